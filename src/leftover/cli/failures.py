"""How an error reads on the command line, and its exit code."""

import re
from typing import Any

from leftover.errors import Abort, InputError, LeftoverError, LinkError


def failure_fields(error: LeftoverError) -> dict[str, Any]:
    code = 2 if isinstance(error, InputError) else 3 if isinstance(error, LinkError) else 1
    step = {"step": error.step, "spent": error.spent} if isinstance(error, Abort) else {}
    return {"error": as_flags(str(error)), "exit_code": code, **step}


def as_flags(message: str) -> str:
    """The library writes an argument as `test_rounds`; here it is --test-rounds."""
    return re.sub(r"`([a-z_]+)`", lambda name: "--" + name[1].replace("_", "-"), message)
