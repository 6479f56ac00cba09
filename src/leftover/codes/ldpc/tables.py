"""The shipped tables, which scripts/ldpc_tune.py and scripts/ldpc_calibrate.py write."""

import json
from functools import cache
from pathlib import Path
from typing import Any


def table_path(name: str) -> Path:
    return Path(__file__).with_name(f"{name}.json")


@cache
def load_table(name: str) -> dict[str, Any]:
    return json.loads(table_path(name).read_text(encoding="utf-8"))
