"""`min_block`: the smallest block that gives a key of a wanted length."""

import math
from collections.abc import Sequence
from dataclasses import replace

from leftover.analyses.fixed.margins import Security, checked_security
from leftover.analyses.fixed.min_block_bracket import first_planned, is_flat, limiting_rate
from leftover.analyses.fixed.min_block_exclusion import smallest_block
from leftover.analyses.fixed.plans import FixedPlan, leak_lines, plan_fixed
from leftover.analyses.fixed.protocols import protocol_lines
from leftover.analyses.leaks import Leak
from leftover.analyses.min_block import MinBlock
from leftover.bounds.lemmas import kappa
from leftover.core import validate
from leftover.core.defaults import EPS_COM, EPS_TOT, OVERLAP

# The exclusion alone searches this far. Beyond, plans bracket the answer for it first.
_SHORT_BLOCKS = 2**15 - 1
# The exclusion looks up every length's leak, so it is not tried on longer blocks than this.
_LONGEST_EXCLUSION = 2**20
_BOUNDS = {
    True: "The bound is Theorem 1 in full, as in the paper; Theorem 2, in plan, may need more.",
    False: "The bound is Theorem 2, as in plan.",
}


def min_block(
    qber: float,
    *,
    key_bits: int = 1,
    eps_tot: float = EPS_TOT,
    eps_com: float = EPS_COM,
    overlap: float = OVERLAP,
    leak: str | None = None,
    xi: Sequence[float] | None = None,
    lhl: str = "new",
    tails: str = "exact",
) -> MinBlock:
    qber = validate.error_rate("qber", qber)
    key_bits = validate.count("key_bits", key_bits, 1)
    security = checked_security(eps_tot, overlap, lhl, tails)
    expected_leak = Leak.from_options(qber, eps_com, leak, xi)
    one_bit = key_bits == 1 and expected_leak.name == "model" and lhl == "new"
    if one_bit:
        security = _theorem_1_at_one_bit(security)

    witness, proved = _search(key_bits, expected_leak, security, must_be_planned=not one_bit)
    if one_bit and witness:
        eps_pa = witness.eps_pa * 2 ** ((1 - witness.key_bits) / 2)
        witness = replace(witness, key_bits=1, eps_pa=eps_pa, lhl=lhl)
    return MinBlock(
        analysis="fixed",
        rounds=witness.rounds if witness else None,
        key_bits=key_bits,
        qber=qber,
        bound="Theorem 1" if one_bit else "Theorem 2",
        proved_minimal=proved,
        witness=witness,
        details=()
        if witness is None
        else (_BOUNDS[one_bit], *protocol_lines(witness), *leak_lines(witness)),
    )


def _theorem_1_at_one_bit(security: Security) -> Security:
    """Keeps 2^1 - 1 and kappa. It takes kappa at eps_tot, which bounds kappa at eps_pe."""
    bonus = 3 - math.log2(kappa(math.sqrt(security.eps_tot)))
    return replace(security, lemma=replace(security.lemma, bonus=bonus))


def _search(
    key_bits: int, leak: Leak, security: Security, must_be_planned: bool
) -> tuple[FixedPlan | None, bool]:
    """The witness, and whether all smaller blocks are excluded."""
    least = smallest_block(key_bits, leak, security, _SHORT_BLOCKS)
    if least.rounds is None:
        rate = limiting_rate(leak, security)
        if rate * validate.MAX_PLANNED_ROUNDS < key_bits:
            return None, False
        short = max(_SHORT_BLOCKS if least.complete else 1000, int(key_bits / rate))
        enough = first_planned(key_bits, leak, security, short, step=short)
        if enough is None or not least.complete:
            return enough, False
        if enough.rounds > _LONGEST_EXCLUSION or is_flat(enough, leak, security):
            return enough, False
        least = smallest_block(key_bits, leak, security, enough.rounds - 1)
        if least.rounds is None:
            return enough, least.complete
    if not must_be_planned:
        return plan_fixed(least.rounds, leak, security, least.test_rounds), least.complete
    # `distil` runs the planner's protocol, and the planner's search could miss this one.
    planned = first_planned(key_bits, leak, security, least.rounds - 1, step=1)
    return planned, least.complete and planned is not None and planned.rounds == least.rounds
