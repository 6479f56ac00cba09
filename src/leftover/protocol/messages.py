"""Everything that Alice and Bob say, and the order in which they may say it.

Fields are non-negative integers, bytes, bit strings, or one bit string for each part.
"""

import json
from dataclasses import dataclass
from typing import Any, ClassVar

from leftover.core.bits import Bits
from leftover.errors import Abort, Step

PerPart = tuple[Bits, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Message:
    sender: ClassVar[str]


@dataclass(frozen=True, eq=False, repr=False)
class Labels(Message):
    """Which rounds were detected, and in which bases. Each is empty where a record lacks it."""

    rounds: int
    detected: Bits
    bases: Bits


class BobLabels(Labels):
    sender = "bob"


class AliceLabels(Labels):
    sender = "alice"


@dataclass(frozen=True, eq=False, repr=False)
class Choices(Message):
    """Each round's decoy setting, as its two binary digits, and the tally of all pulses as JSON."""

    sender = "alice"
    high_bits: Bits
    low_bits: Bits
    sent: bytes


@dataclass(frozen=True, eq=False, repr=False)
class Sample(Message):
    """The plan, which sifted rounds are the test, and Alice's bits in them."""

    sender = "alice"
    max_errors: int
    leak_bits: int
    key_bits: int
    tested: Bits
    test_bits: Bits


class SampleAccepted(Message):
    sender = "bob"


@dataclass(frozen=True, eq=False, repr=False)
class Syndrome(Message):
    sender = "alice"
    syndrome: Bits
    tag_seed: Bits
    tag: Bits


class Verified(Message):
    sender = "bob"


@dataclass(frozen=True, eq=False, repr=False)
class HashSeed(Message):
    sender = "alice"
    seed: Bits


@dataclass(frozen=True, eq=False, repr=False)
class Split(Message):
    """Which sifted rounds form part B, if there is one, and a tag for each part."""

    sender = "alice"
    in_part_b: Bits
    tag_seeds: PerPart
    tags: PerPart


@dataclass(frozen=True, eq=False, repr=False)
class Parities(Message):
    """The next stage of each part; empty for a part that has stopped."""

    sender = "alice"
    parities: PerPart


@dataclass(frozen=True, eq=False, repr=False)
class Requests(Message):
    """Which parts have verified, and what steers the next stage of the others."""

    sender = "bob"
    stopped: Bits
    requests: PerPart


@dataclass(frozen=True, eq=False, repr=False)
class Counts(Message):
    """Every part has verified, with these error counts."""

    sender = "bob"
    errors: PerPart


@dataclass(frozen=True, eq=False, repr=False)
class Witness(Message):
    """What Alice's search found, as JSON. It depends on public counts alone."""

    sender = "alice"
    content: bytes


@dataclass(frozen=True, eq=False, repr=False)
class HashSeeds(Message):
    sender = "alice"
    seeds: PerPart


# A party's state is the last message of the run. Each state lists the messages that may follow.
States = dict[type[Message] | None, tuple[type[Message], ...]]

TESTED_STATES: States = {
    None: (BobLabels,),
    BobLabels: (AliceLabels,),
    AliceLabels: (Sample,),
    Sample: (SampleAccepted,),
    SampleAccepted: (Syndrome,),
    Syndrome: (Verified,),
    Verified: (HashSeed,),
    HashSeed: (),
}

STAGED_STATES: States = {
    None: (BobLabels,),
    BobLabels: (AliceLabels, Choices),
    Choices: (AliceLabels,),
    AliceLabels: (Split,),
    Split: (Parities,),
    Parities: (Requests, Counts),
    Requests: (Parities,),
    Counts: (HashSeeds, Witness),
    Witness: (HashSeeds,),
    HashSeeds: (),
}

ANNOUNCEMENTS = (Labels, Choices)
"""The messages that hold none of a party's bits."""

_MAX_JSON_BYTES = 1 << 16


def from_json(content: bytes) -> Any:
    try:
        if len(content) <= _MAX_JSON_BYTES:
            return json.loads(content)
    except (ValueError, RecursionError):
        pass
    raise Abort(Step.MESSAGE_CHECK, "the peer sent malformed JSON")
