"""What each part of a staged run is charged, from the messages that were really exchanged."""

from collections.abc import Iterable, Sequence
from dataclasses import fields

import numpy as np

from leftover.analyses.charges import Charges
from leftover.core.bits import NO_BITS, Bits
from leftover.protocol import messages
from leftover.protocol.messages import Message
from leftover.protocol.party import Transcript

# The account of every field. A field that is missing here stops the run.
_ACCOUNTS: dict[tuple[type[Message], str], str | None] = {
    (messages.Parities, "parities"): "syndrome",
    (messages.Requests, "requests"): "request",
    (messages.Split, "tags"): "tag",
    (messages.Counts, "errors"): "count",
    # All of a part's flags together say only at which stage it stopped, which stop_bits pays for.
    (messages.Requests, "stopped"): None,
    # Labels and fresh randomness do not depend on any bit value.
    (messages.Split, "in_part_b"): None,
    (messages.Split, "tag_seeds"): None,
    **{(messages.Choices, name): None for name in ("high_bits", "low_bits", "sent")},
    # It follows from counts that are charged.
    (messages.Witness, "content"): None,
    **{
        (labels, name): None
        for labels in (messages.AliceLabels, messages.BobLabels)
        for name in ("rounds", "detected", "bases")
    },
}
PART_NAMES = ("a", "b")


def disclosed(log: Iterable[Message], part: int) -> dict[str, list[Bits]]:
    """Every bit string that this part's bits influenced, by account."""
    accounts: dict[str, list[Bits]] = {"syndrome": [], "request": [], "tag": [], "count": []}
    for message in log:
        for field in fields(message):
            if account := _ACCOUNTS[type(message), field.name]:
                accounts[account].append(getattr(message, field.name)[part])
    return accounts


def charges(log: Sequence[Message], part: int, stop_code: Sequence[int]) -> Charges:
    bits = {f"{name}_bits": sum(map(len, said)) for name, said in disclosed(log, part).items()}
    failed = sum(isinstance(m, messages.Requests) and not m.stopped[part] for m in log)
    return Charges(
        dialogue="own",
        **bits,
        stop_bits=stop_code[failed],
        stages=failed + 1,
        stop_code=tuple(stop_code),
    )


def dialogue(log: Iterable[Message], part: int) -> Transcript:
    """The same strings for the transcript, joined, with the length of each stage's share."""
    arrays: Transcript = {}
    for account, said in disclosed(log, part).items():
        name = f"{PART_NAMES[part]}_{account}"
        arrays[name] = np.concatenate([NO_BITS, *said])
        if account in ("syndrome", "request"):
            arrays[f"{name}_lengths"] = np.array([len(bits) for bits in said], dtype=np.int64)
    return arrays
