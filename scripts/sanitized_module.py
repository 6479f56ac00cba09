"""The pytest plugin of sanitize.sh: imports `leftover._native` from the sanitized build."""

import importlib.util
import os
import sys
from pathlib import Path

import pytest

MODULE = Path(os.environ["LEFTOVER_SANITIZED_MODULE"])


class Finder:
    @staticmethod
    def find_spec(name, path=None, target=None):
        if name == "leftover._native":
            return importlib.util.spec_from_file_location(name, MODULE)
        return None


# Ahead of the finder of an editable install, which PYTHONPATH cannot override.
sys.meta_path.insert(0, Finder)


def pytest_sessionstart():
    loaded = importlib.import_module("leftover._native").__file__
    if Path(loaded) != MODULE or str(MODULE.resolve()) not in Path("/proc/self/maps").read_text():
        raise pytest.UsageError(f"expected {MODULE} to be loaded, but found {loaded}")
    code = MODULE.read_bytes()
    if b"__asan_report_load" not in code or b"__ubsan_handle" not in code:
        raise pytest.UsageError(f"{MODULE} was built without the sanitizers")


def pytest_terminal_summary(terminalreporter):
    terminalreporter.write_line(f"sanitized module: {MODULE}")
