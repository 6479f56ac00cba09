"""Drops undetected rounds and mismatched bases, from public labels alone."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from leftover.analyses.sifted import Sifted
from leftover.core import masks
from leftover.core.bits import NO_BITS, Bits
from leftover.core.record import MAX_SETTINGS, Record
from leftover.errors import Abort, InputError, Step
from leftover.protocol.messages import Choices, Labels, from_json


def sift(alice: Labels, bob: Labels, choices: Choices | None) -> Sifted:
    if alice.rounds != bob.rounds:
        raise InputError(
            f"Alice has {alice.rounds:,} rounds and Bob has {bob.rounds:,}; "
            "both records must cover the same rounds"
        )
    if bool(alice.bases.size) != bool(bob.bases.size):
        raise InputError("only one party's rounds have basis labels; give both or neither")
    if choices and not (len(choices.high_bits) == len(choices.low_bits) == alice.bases.size):
        raise Abort(Step.MESSAGE_CHECK, "the settings do not fit the rounds and their bases")
    if not (alice.bases.size or alice.detected.size or bob.detected.size):
        return Sifted(rounds=alice.rounds)

    detected = np.ones(alice.rounds, dtype=bool)
    for labels in (alice, bob):
        if labels.detected.size:
            detected &= labels.detected.view(bool)
    kept, bases, tally, pulsed = detected.view(np.uint8), None, None, {}
    if alice.bases.size:
        kept = (detected & (alice.bases == bob.bases)).view(np.uint8)
        bases = masks.pick(alice.bases, kept)
        kinds = (2 * alice.bases + bob.bases + 1) * detected  # 0 without a detection
        pulsed = _settings(choices, kinds, kept) if choices else {}
        tally = np.array([np.count_nonzero(kinds == kind) for kind in range(1, 5)]).reshape(2, 2)
    seen, rounds = int(np.count_nonzero(detected)), int(np.count_nonzero(kept))
    return Sifted(
        rounds=rounds,
        undetected_rounds=alice.rounds - seen,
        mismatched_rounds=seen - rounds,
        kept=kept,
        bases=bases,
        tally=tally,
        **pulsed,
    )


def _settings(choices: Choices, kinds: NDArray[Any], kept: Bits) -> dict[str, Any]:
    settings: NDArray[Any] = 2 * choices.high_bits + choices.low_bits
    cells = kinds * MAX_SETTINGS + settings
    tally = masks.tally(cells, 5 * MAX_SETTINGS)[MAX_SETTINGS:]
    try:
        sent = Record(NO_BITS, sent=from_json(choices.sent)).sent
    except InputError:
        raise Abort(Step.MESSAGE_CHECK, "the tally of Alice's pulses is malformed") from None
    return {
        "settings": masks.pick(settings, kept),
        "setting_tally": np.reshape(tally, (2, 2, MAX_SETTINGS)),
        "sent": sent,
    }
