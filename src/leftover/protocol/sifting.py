"""Drops undetected rounds and mismatched bases, from public labels alone."""

import numpy as np

from leftover.analyses.sifted import Sifted
from leftover.errors import InputError
from leftover.protocol.messages import Labels


def sift(alice: Labels, bob: Labels) -> Sifted:
    if alice.rounds != bob.rounds:
        raise InputError(
            f"Alice has {alice.rounds:,} rounds and Bob has {bob.rounds:,}; "
            "both records must cover the same rounds"
        )
    if bool(alice.bases.size) != bool(bob.bases.size):
        raise InputError("only one party's rounds have basis labels; give both or neither")
    if not (alice.bases.size or alice.detected.size or bob.detected.size):
        return Sifted(rounds=alice.rounds)

    detected = np.ones(alice.rounds, dtype=bool)
    for labels in (alice, bob):
        if labels.detected.size:
            detected &= labels.detected.view(bool)
    kept, bases, tally = detected, None, None
    if alice.bases.size:
        kept = detected & (alice.bases == bob.bases)
        bases = alice.bases[kept]
        kinds = (2 * alice.bases + bob.bases + 1) * detected  # 0 without a detection
        tally = np.array([np.count_nonzero(kinds == kind) for kind in range(1, 5)]).reshape(2, 2)
    seen, rounds = int(np.count_nonzero(detected)), int(np.count_nonzero(kept))
    return Sifted(
        rounds=rounds,
        undetected_rounds=alice.rounds - seen,
        mismatched_rounds=seen - rounds,
        kept=kept.view(np.uint8),
        bases=bases,
        tally=tally,
    )
