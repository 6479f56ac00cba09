"""`distil`: both parties in one process, connected in memory."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from leftover.core.bits import Bits, as_bits
from leftover.core.defaults import EPS_COM, EPS_TOT, OVERLAP
from leftover.core.record import Record
from leftover.core.threads import both
from leftover.errors import Abort, InputError, Step
from leftover.protocol.adaptive import AdaptiveAlice, AdaptiveBob
from leftover.protocol.fixed import FixedAlice, FixedBob
from leftover.protocol.messages import Message
from leftover.protocol.party import Party, Transcript
from leftover.protocol.randomness import Randomness
from leftover.protocol.settings import Settings

_PARTIES: dict[tuple[str, bool], Callable[[Record, Settings, Randomness], Party]] = {
    ("alice", False): FixedAlice,
    ("bob", False): FixedBob,
    ("alice", True): AdaptiveAlice,
    ("bob", True): AdaptiveBob,
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Distillation:
    """Two equal keys, as arrays of 0 and 1, with the public record of how they were made."""

    key_bits: int
    alice_key: Bits = field(repr=False)
    bob_key: Bits = field(repr=False)
    certificate: dict[str, Any] = field(repr=False)
    transcript: Transcript = field(repr=False)
    analysis: str
    rounds: int
    undetected_rounds: int
    mismatched_rounds: int
    round_trips: int
    test_errors: int | None
    """None in the adaptive protocol, whose certificate has the exact counts."""
    calibrated: bool
    """False if the code's leak was a conservative extrapolation."""


def make_party(
    role: str, record: Record, settings: Settings, randomness: Randomness = os.urandom
) -> Party:
    return _PARTIES[role, settings.adaptive](record, settings, randomness)


def converse(alice: Party, bob: Party, watch: Callable[[Message], None] | None = None) -> int:
    """Pass messages until both parties are done, and count the round trips."""
    flight, listener, flights = both(alice.start, bob.start)[1], alice, 0
    while flight:
        replies = []
        for message in flight:
            if watch:
                watch(message)
            replies += listener.receive(message)
        flight, listener, flights = replies, bob if listener is alice else alice, flights + 1
    return flights // 2


def distil_records(
    alice_record: Record,
    bob_record: Record,
    settings: Settings,
    randomness: Randomness = os.urandom,
    watch: Callable[[Message], None] | None = None,
) -> Distillation:
    alice = make_party("alice", alice_record, settings, randomness)
    bob = make_party("bob", bob_record, settings)
    round_trips = converse(alice, bob, watch)
    hers, his = both(alice.finish, bob.finish)
    if hers.certificate != his.certificate or not np.array_equal(hers.key, his.key):
        raise Abort(Step.PRIVACY_AMPLIFICATION, "the two results differ").spending()
    return Distillation(
        key_bits=len(hers.key),
        alice_key=hers.key,
        bob_key=his.key,
        certificate=hers.certificate,
        transcript=hers.transcript,
        analysis=hers.certificate["analysis"],
        rounds=hers.sifting.rounds,
        undetected_rounds=hers.sifting.undetected_rounds,
        mismatched_rounds=hers.sifting.mismatched_rounds,
        round_trips=round_trips,
        test_errors=his.test_errors,
        calibrated=hers.calibrated,
    )


def distil(
    alice: ArrayLike,
    bob: ArrayLike,
    qber: float | None = None,
    *,
    adaptive: bool = False,
    alice_bases: ArrayLike | None = None,
    bob_bases: ArrayLike | None = None,
    test_basis: str | None = None,
    test_qber: float | None = None,
    uniform_bases: bool = False,
    anticorrelated: bool = False,
    anticorrelated_basis: str | None = None,
    eps_tot: float = EPS_TOT,
    eps_com: float = EPS_COM,
    overlap: float = OVERLAP,
    randomness: Callable[[int], bytes] = os.urandom,
) -> Distillation:
    """Turn both parties' bits into a certified secret key, or raise Abort. Use a block only once.

    `qber` is the error rate that was expected before looking at the bits; with `adaptive` it is
    an optional hint. Bits without bases are taken to be sifted, from exactly uniform bases.
    With bases (0 for Z, 1 for X) they are sifted here, and need `adaptive`, `uniform_bases`, or
    a `test_basis`, whose expected rate is `test_qber`. `anticorrelated` inverts all of Bob's
    bits, and `anticorrelated_basis` those in one basis. `randomness(n)` must return n fresh,
    uniform bytes that no adversary can predict.
    """
    settings = Settings(
        qber=qber,
        adaptive=adaptive,
        test_basis=test_basis,
        test_qber=test_qber,
        uniform_bases=uniform_bases,
        anticorrelated=anticorrelated,
        anticorrelated_basis=anticorrelated_basis,
        eps_tot=eps_tot,
        eps_com=eps_com,
        overlap=overlap,
    )
    if (alice_bases is None) != (bob_bases is None):
        raise InputError("give both `alice_bases` and `bob_bases`, or neither")
    records = _record("alice", alice, alice_bases), _record("bob", bob, bob_bases)
    return distil_records(*records, settings, randomness)


def _record(name: str, bits: ArrayLike, bases: ArrayLike | None) -> Record:
    record = Record(
        as_bits(bits, f"`{name}`"), None if bases is None else as_bits(bases, f"`{name}_bases`")
    )
    if record.bases is not None and len(record.bases) != len(record):
        raise InputError(f"`{name}` has {len(record):,} bits but {len(record.bases):,} bases")
    return record
