"""`distil`: both parties in one process, connected in memory."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from leftover.analyses.dialogues import Staged, Tested
from leftover.core.bits import Bits, as_flat
from leftover.core.defaults import EPS_COM, EPS_TOT, OVERLAP
from leftover.core.record import Record
from leftover.core.results import Report
from leftover.core.threads import both
from leftover.errors import Abort, InputError, Step
from leftover.protocol.messages import Message
from leftover.protocol.party import Party, Transcript
from leftover.protocol.randomness import Randomness
from leftover.protocol.settings import Settings
from leftover.protocol.staged import StagedAlice, StagedBob
from leftover.protocol.summary import Summary
from leftover.protocol.tested import TestedAlice, TestedBob

_PARTIES: dict[tuple[str, type], Callable[[Record, Settings, Randomness], Party[Any]]] = {
    ("alice", Tested): TestedAlice,
    ("bob", Tested): TestedBob,
    ("alice", Staged): StagedAlice,
    ("bob", Staged): StagedBob,
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Distillation(Summary):
    """Two equal keys, as arrays of 0 and 1, with the public record of how they were made."""

    alice_key: Bits = field(repr=False)
    """Alice's secret key."""
    bob_key: Bits = field(repr=False)
    """Bob's secret key."""
    transcript: Transcript = field(repr=False)
    """What was public, as arrays by name; docs/certificates.md lists them."""
    round_trips: int
    """The round trips that the dialogue took."""

    def report(self) -> Report:
        report = super().report()
        return replace(report, fields={**report.fields, "round_trips": self.round_trips})


def make_party(
    role: str, record: Record, settings: Settings, randomness: Randomness = os.urandom
) -> Party[Any]:
    return _PARTIES[role, settings.rules.dialogue](record, settings, randomness)


def converse(
    alice: Party[Any], bob: Party[Any], watch: Callable[[Message], None] | None = None
) -> int:
    """Pass messages until both parties are done, and count the round trips."""

    def deliver(listener: Party[Any], flight: list[Message]) -> list[Message]:
        replies = []
        for message in flight:
            if watch:
                watch(message)
            replies += listener.receive(message)
        return replies

    opening, ahead = both(alice.start, bob.start)[1], alice.announcement()
    # Her labels go ahead of her answer, as over a link, so that both sift at the same time.
    answer, _ = both(partial(deliver, alice, opening), partial(deliver, bob, ahead))
    flight, listener, flights = answer[len(ahead) :], bob, 1
    while flight:
        flight, flights = deliver(listener, flight), flights + 1
        listener = bob if listener is alice else alice
    return flights // 2


def distil_records(
    alice_record: Record,
    bob_record: Record,
    settings: Settings,
    randomness: Randomness = os.urandom,
    watch: Callable[[Message], None] | None = None,
) -> Distillation:
    numbers = alice_record.pulses, bob_record.pulses
    if (
        numbers[0] is not None
        and numbers[1] is not None
        and not np.array_equal(numbers[0], numbers[1])
    ):
        raise InputError(
            "the two records list different pulses; leftover.read joins them by number"
        )
    alice = make_party("alice", alice_record, settings, randomness)
    bob = make_party("bob", bob_record, settings)
    round_trips = converse(alice, bob, watch)
    hers, his = both(alice.finish, bob.finish)
    summary = his.summary  # he knows more than she does
    if hers.summary.certificate != summary.certificate or not np.array_equal(hers.key, his.key):
        raise Abort(Step.PRIVACY_AMPLIFICATION, "the two results differ").spending()
    warnings = tuple(dict.fromkeys(hers.summary.warnings + summary.warnings))
    return Distillation(
        **vars(replace(summary, warnings=warnings)),
        alice_key=hers.key,
        bob_key=his.key,
        transcript=hers.transcript,
        round_trips=round_trips,
    )


def distil(
    alice: Record | ArrayLike,
    bob: Record | ArrayLike,
    qber: float | None = None,
    *,
    analysis: str | None = None,
    adaptive: bool = False,
    alice_bases: ArrayLike | None = None,
    bob_bases: ArrayLike | None = None,
    detected: ArrayLike | None = None,
    test_basis: str | None = None,
    test_qber: float | None = None,
    uniform_bases: bool = False,
    anticorrelated: bool = False,
    anticorrelated_basis: str | None = None,
    eps_tot: float = EPS_TOT,
    eps_com: float = EPS_COM,
    overlap: float = OVERLAP,
    randomness: Callable[[int], bytes] = os.urandom,
    **options: Any,
) -> Distillation:
    """Turn both parties' bits into a certified secret key. Use a block only once.

    Args:
        alice: Her `Record`, as `read` gives it, or her bits as numbers or a string of 0 and 1.
            Bits without bases must already be sifted.
        bob: The same for him.
        qber: The error rate that was expected before anyone looked at the bits. Only the fixed
            analysis needs it.
        analysis: The security analysis; by default "fixed", the paper's.
        adaptive: The same as analysis="adaptive".
        alice_bases: "Z" and "X", or 0 and 1. Rounds with bases are sifted here.
        bob_bases: The same for him.
        detected: False for the rounds without a detection, whose values are then ignored.
        test_basis: The basis that the fixed analysis spends on its test.
        test_qber: The error rate expected in that basis; by default `qber`.
        uniform_bases: Declares that the bases are exactly 50:50, so a random sample can be tested.
        anticorrelated: Bob's bits are inverted by design.
        anticorrelated_basis: They are inverted in this basis only.
        eps_tot: The security target: the key's distance from ideal.
        eps_com: The largest chance that an honest fixed-length run aborts.
        overlap: The largest overlap of the two bases; 0.5 is ideal.
        randomness: Given n, returns n fresh, uniform bytes that no adversary can predict.
        **options: The analysis's own options, named like the command's flags. A `source` selects
            the decoy analysis, and needs Alice's `Record` to have settings.

    Returns:
        Both keys, with their certificate and transcript. `save` writes them to a folder.

    Raises:
        Abort: If there is no key. Its `spent` says whether the block must be discarded.
        InputError: If the bits or the options cannot be used.

    Example:
        >>> alice, bob = leftover.simulate(5000, 0.01, seed=1)
        >>> result = leftover.distil(alice, bob, analysis="adaptive")
        >>> np.array_equal(result.alice_key, result.bob_key), result.key_bits > 2000
        (True, True)
    """
    settings = Settings(
        analysis=analysis,
        adaptive=adaptive,
        qber=qber,
        test_basis=test_basis,
        test_qber=test_qber,
        uniform_bases=uniform_bases,
        anticorrelated=anticorrelated,
        anticorrelated_basis=anticorrelated_basis,
        eps_tot=eps_tot,
        eps_com=eps_com,
        overlap=overlap,
        **options,
    )
    if (alice_bases is None) != (bob_bases is None):
        raise InputError("give both `alice_bases` and `bob_bases`, or neither")
    if isinstance(alice, Record) and alice is bob:
        raise InputError("`alice` and `bob` are the same record, which would hide every error")
    hers, his = (
        _record("alice", alice, alice_bases, detected),
        _record("bob", bob, bob_bases, detected),
    )
    return distil_records(hers, his, settings, randomness)


def _record(
    name: str, rounds: Record | ArrayLike, bases: ArrayLike | None, detected: ArrayLike | None
) -> Record:
    if isinstance(rounds, Record):
        if bases is not None or detected is not None:
            raise InputError(f"`{name}` is a Record, so put the bases and `detected` into it")
        return rounds
    bits = as_flat(rounds, f"`{name}`")
    try:
        return Record(bits, bases, detected)
    except InputError as error:
        raise InputError(f"in the rounds of `{name}`, {error}") from None
