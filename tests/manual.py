"""Runs a page of the manual as it is written, in a scratch folder.

Indented blocks and `sh` fences are shell lines. `python` fences share one namespace. Any other
fence whose first line is a comment with a file's name becomes that file; the rest are only shown.
"""

import io
import os
import re
import shlex
import subprocess
import sys
import textwrap
from contextlib import chdir, redirect_stdout
from dataclasses import dataclass, field
from pathlib import Path

from leftover.cli import main

ROOT = Path(__file__).parents[1]

_BLOCK = re.compile(
    r"^```(?P<language>\w*)\n(?P<fenced>(?s:.*?))^```$|(?<=\n\n)(?P<indented>(?: {4}.*\n)+)",
    re.MULTILINE,
)
_SHELLS = ("sh", "bash", "shell")


@dataclass
class Run:
    names: dict = field(default_factory=dict)
    """What the Python blocks defined."""
    printed: list[tuple[str, str]] = field(default_factory=list)
    """Each command or Python block, and its output."""

    def output(self, part):
        """Of the one step whose text has this part."""
        (found,) = (out for step, out in self.printed if part in step)
        return found


def run_page(page, folder, skip=(), changes=None):
    """Fails at the first step that fails. Steps that contain a text in `skip` are left out."""
    run, markdown = Run(), (ROOT / page).read_text()
    for old, new in (changes or {}).items():
        markdown = markdown.replace(old, new)
    with chdir(folder):
        for language, text in steps(markdown):
            if not any(part in text for part in skip):
                with redirect_stdout(io.StringIO()) as out:
                    _do(language, text, run.names, page)
                run.printed.append((text, out.getvalue()))
    return run


def steps(markdown):
    for block in _BLOCK.finditer(markdown):
        language, text = block["language"], block["fenced"]
        if block["indented"]:
            language, text = "sh", textwrap.dedent(block["indented"])
        if language in _SHELLS:
            lines = text.replace("\\\n", "").splitlines()
            yield from (("sh", line) for line in lines if line.strip())
        elif language == "python" or re.match(r"# [\w-]+\.\w+\n", text):
            yield language, text


def _do(language, text, names, page):
    if language == "python":
        exec(compile(text, str(page), "exec"), names)
    elif language != "sh":
        Path(text.split()[1]).write_text(text)
    elif text.startswith("leftover ") and not re.search(r"[|&;<>$*`]", text):
        # In this process, since the imports take longer than most commands.
        try:
            main(shlex.split(text, comments=True)[1:])
        except SystemExit as stopped:
            assert stopped.code == 0, text
    else:
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        done = subprocess.run(
            text, shell=True, env=os.environ | {"PATH": path}, capture_output=True, text=True
        )
        assert done.returncode == 0, f"{text}\n{done.stderr}"
        print(done.stdout, end="")
