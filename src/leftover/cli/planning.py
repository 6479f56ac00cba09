"""`leftover plan` and `leftover min-block`."""

from typing import Annotated

import leftover
from leftover.cli.command import Report, status
from leftover.cli.options import ModelFlags, Qber, Rounds, count_option


def plan(rounds: Rounds, qber: Qber, model: ModelFlags) -> Report:
    """Find the best protocol for a block, and its key length."""
    return leftover.plan(rounds, qber, **model.keywords()).report()


def min_block(
    qber: Qber,
    model: ModelFlags,
    key_bits: Annotated[int, count_option("The wanted key length.")] = 1,
) -> Report:
    """Find the smallest block that gives a key."""
    with status("Searching"):
        return leftover.min_block(qber, key_bits=key_bits, **model.keywords()).report()
