"""From a block's counts and charges to its key lengths and certificate."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from leftover.analyses.charges import Charges
from leftover.analyses.decoy.budget import Budget
from leftover.analyses.decoy.counts import Counts
from leftover.analyses.decoy.designs import Bound, Designs, designs_for
from leftover.analyses.decoy.source import Source
from leftover.analyses.decoy.witness import Witness
from leftover.analyses.target import Target
from leftover.certificates import issue
from leftover.certificates.kinds import decoy_witness as schema
from leftover.errors import Abort, Step

Bounds = Sequence[Bound | None]
"""For Z and X; None where a basis gives no key."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Claim:
    """All that is public about a reconciled block. Sequences are by basis."""

    source: Source
    counts: Counts
    charges: Sequence[Charges]
    candidates: Sequence[int]
    budget: Budget
    target: Target
    overlap: float

    def designs(self, basis: int) -> Designs:
        eps_sec = self.budget.eps_sec[basis]
        return designs_for(self.source, self.counts, basis, eps_sec, self.overlap)

    def search(self) -> Bounds:
        """Raises NumericalError if no witness is found."""
        shares = enumerate(self.budget.eps_sec)
        found = [self.designs(basis).best(self.counts) if eps else None for basis, eps in shares]
        return [b if bits else None for b, bits in zip(found, self.key_bits(found), strict=True)]

    def key_bits(self, bounds: Bounds) -> tuple[int, ...]:
        return tuple(
            max(0, math.floor(bound.length) - charges.charged_bits) if bound else 0
            for bound, charges in zip(bounds, self.charges, strict=True)
        )

    def received(self, witnesses: Any) -> Bounds:
        """Alice's witnesses, priced with this side's own counts and budget."""
        try:
            z, x = (None if w is None else schema.Witness.model_validate(w) for w in witnesses)
            return [None if w is None else self._bound(basis, w) for basis, w in enumerate((z, x))]
        except (TypeError, ValueError, OverflowError):
            reason = "Alice's witness does not fit this block and its budget"
            raise Abort(Step.MESSAGE_CHECK, reason) from None

    def _bound(self, basis: int, stated: schema.Witness) -> Bound:
        designs, kinds = self.designs(basis), self.counts.kinds(basis)
        if not designs.eps_sec or stated.design_bits != designs.bits:
            raise ValueError
        weights = np.reshape(stated.weights(), (5, kinds.shape[1]))[: len(kinds)]
        witness = Witness(stated.gamma, stated.q, weights)
        length = witness.length(kinds, designs.eps_sec, designs.bits)
        if not math.isfinite(length):
            raise OverflowError
        return Bound(length, witness, stated.design, designs.bits)

    def certificate(self, bounds: Bounds) -> dict[str, Any] | None:
        """None if there is no key. Raises CertificateError unless the checker agrees."""
        counts, key_bits = self.counts, self.key_bits(bounds)
        if not any(key_bits):
            return None
        parts = [
            {
                "rounds": int(counts.sifted[i].sum()),
                "sifted": _whole(counts.sifted[i]),
                "errors": _whole(counts.errors[i]),
                "dropped": None if counts.dropped is None else _whole(counts.dropped[i]),
                "candidates": self.candidates[i],
                **self.charges[i].certificate_fields(),
                "eps_sec": self.budget.eps_sec[i],
                "witness": witness_fields(bound),
                "key_bits": key_bits[i],
            }
            for i, bound in enumerate(bounds)
        ]
        return issue(
            "decoy",
            rounds=int(counts.sifted.sum()),
            key_bits=sum(key_bits),
            source={name: np.array(value).tolist() for name, value in vars(self.source).items()},
            parts=parts,
            overlap=self.overlap,
            eps_cor=self.budget.eps_cor,
            **self.target.certificate_fields(),
        )


def _whole(counts: Any) -> list[int]:
    return [int(count) for count in counts]


def witness_fields(bound: Bound | None) -> dict[str, Any] | None:
    """As a certificate states it, and as Alice sends it."""
    if bound is None:
        return None
    witness = bound.witness
    weights = np.pad(witness.weights, ((0, 5 - len(witness.weights)), (0, 0)))
    return {
        "design": bound.design,
        "design_bits": bound.design_bits,
        "gamma": witness.gamma,
        "q": witness.q,
        **dict(zip("zxyuv", weights.tolist(), strict=True)),
    }
