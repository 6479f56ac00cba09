"""Everything that Alice and Bob say, and the order in which they may say it.

Fields are non-negative integers, bit strings, or one bit string for each part.
"""

from dataclasses import dataclass
from typing import ClassVar

from leftover.core.bits import Bits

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
    BobLabels: (AliceLabels,),
    AliceLabels: (Split,),
    Split: (Parities,),
    Parities: (Requests, Counts),
    Requests: (Parities,),
    Counts: (HashSeeds,),
    HashSeeds: (),
}
