"""Drops undetected rounds and mismatched bases, from public labels alone."""

from typing import Any

import numpy as np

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

    detected = np.ones(alice.rounds, np.uint8)
    for labels in (alice, bob):
        if labels.detected.size:
            detected &= labels.detected
    kept, bases, tally, pulsed = detected, None, None, {}
    if alice.bases.size:
        kept = (alice.bases == bob.bases).view(np.uint8)
        kept &= detected
        bases = masks.pick(alice.bases, kept)
        columns = [detected, alice.bases, bob.bases]
        if choices:
            pulsed = _settings(choices, columns, kept)
            tally = pulsed["setting_tally"].sum(axis=-1)
        else:
            tally = masks.tally(columns, (2, 2, 2))[1]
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


def _settings(choices: Choices, columns: list[Bits], kept: Bits) -> dict[str, Any]:
    """`columns` are the detections, and then both parties' bases."""
    settings = choices.high_bits + choices.high_bits
    settings += choices.low_bits
    try:
        sent = Record(NO_BITS, sent=from_json(choices.sent)).sent
    except InputError:
        raise Abort(Step.MESSAGE_CHECK, "the tally of Alice's pulses is malformed") from None
    return {
        "settings": masks.pick(settings, kept),
        "setting_tally": masks.tally([*columns, settings], (2, 2, 2, MAX_SETTINGS))[1],
        "sent": sent,
    }
