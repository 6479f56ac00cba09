"""A decoy-state run: the two bases are the staged dialogue's parts, counted by setting."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import compress
from typing import Any

import numpy as np

from leftover import reconciliation
from leftover.analyses.decoy import refusals
from leftover.analyses.decoy.budget import Budget
from leftover.analyses.decoy.counts import Counts
from leftover.analyses.decoy.designs import designs_for
from leftover.analyses.decoy.noise import PartlyPublished, noisy_settings
from leftover.analyses.decoy.pricing import Claim, witness_fields
from leftover.analyses.decoy.source import Source, as_source
from leftover.analyses.dialogues import Part, Priced, Reconciled, Staged
from leftover.analyses.interface import Rules
from leftover.analyses.sifted import Sifted
from leftover.analyses.target import Target
from leftover.bounds.tails import Ints
from leftover.core import masks
from leftover.core.record import Record
from leftover.errors import Abort, InputError, Step


@dataclass(frozen=True, kw_only=True)
class DecoyRules(Rules):
    dialogue = Staged
    has_settings = True

    source: Source

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "source", as_source(self.source))

    def check_record(self, record: Record, role: str) -> None:
        if record.bases is None:
            raise InputError(f"`source` needs basis labels, and {role.title()}'s rounds have none")
        if role == "bob":
            return
        if record.settings is None:
            raise InputError(
                "`source` declares decoy states, but Alice's rounds do not say which setting "
                "each pulse had; her record needs a setting column"
            )
        tally = refusals.bit_tally(record)
        refusals.check_alices_bits(self.source, tally)
        self._by_setting(tally[1].sum(axis=-1))

    def prepare(self, block: Sifted, target: Target) -> Staged:
        if block.sent is not None:
            refusals.check_sent(self.source, self._by_setting(np.array(block.sent)))
        counts = self._counts(block)
        refusals.check_counts(self.source, counts, target.eps_tot)
        block.require_both_bases()
        dropped = counts.dropped is not None
        budget = Budget.of(self.source, counts.detections, dropped, target, self.overlap)
        self._require_hope(counts, budget)
        parts = tuple(self._part(block, counts, budget, basis) for basis in (0, 1))

        def claim(said: Sequence[Reconciled]) -> Claim:
            return Claim(
                source=self.source,
                counts=replace(counts, errors=np.array([part.errors for part in said])),
                charges=[part.charges for part in said],
                candidates=[part.reconciliation.candidates for part in parts],
                budget=budget,
                target=target,
                overlap=self.overlap,
            )

        def search(said: Sequence[Reconciled]) -> list[dict[str, Any] | None]:
            return [witness_fields(found) for found in claim(said).search()]

        def price(said: Sequence[Reconciled], witnesses: Any) -> Priced:
            own = claim(said)
            bounds = own.received(witnesses)
            return Priced(own.key_bits(bounds), own.certificate(bounds))

        return Staged(parts=parts, in_part_b=block.bases, price=price, witness=search)

    def _by_setting(self, tally: Ints) -> Ints:
        """The tally with one entry on its last axis for each of the source's settings."""
        size, setting = len(self.source.labels), np.nonzero(tally)[-1].max(initial=0)
        if setting >= size:
            raise InputError(
                f"a pulse has setting {setting}, and `source` has only 0 to {size - 1}"
            )
        return np.pad(tally, [(0, 0)] * (tally.ndim - 1) + [(0, size)])[..., :size]

    def _counts(self, block: Sifted) -> Counts:
        """Records without a mismatched round were sifted beforehand, and say nothing of those."""
        if block.setting_tally is None:
            raise Abort(Step.MESSAGE_CHECK, "Alice did not announce her settings")
        tally = self._by_setting(block.setting_tally)
        sifted, dropped = tally[[0, 1], [0, 1]], tally[[0, 1], [1, 0]]
        return Counts(sifted, np.zeros_like(sifted), dropped if dropped.any() else None)

    def _require_hope(self, counts: Counts, budget: Budget) -> None:
        if not any(
            eps and designs_for(self.source, counts, basis, eps, self.overlap).may_give_key(counts)
            for basis, eps in enumerate(budget.eps_sec)
        ):
            raise Abort(
                Step.PLANNING,
                f"these {counts.detections:,.0f} detections give no key even without errors, so no "
                "bit was disclosed. The block is too small, the intervals of `source` are too "
                "wide, or the settings' counts do not fit its intensities, as under a "
                "photon-number-splitting attack. Measure a new block, and do not extend this one: "
                "its settings count as announced",
            )

    def _part(self, block: Sifted, counts: Counts, budget: Budget, basis: int) -> Part:
        assert block.settings is not None and block.bases is not None
        settings, sizes = masks.pick(block.settings, block.bases, basis == 1), counts.sifted[basis]
        noisy = noisy_settings(self.source, basis, sizes)
        code = reconciliation.charged(int(sizes[~noisy].sum()))
        groups = tuple((settings == i).view(np.uint8) for i in range(len(sizes)))
        if noisy.any():
            code = PartlyPublished(reduce(np.bitwise_or, compress(groups, noisy)), code)
        return Part(len(settings), code, budget.tag_bits(code.candidates), groups)
