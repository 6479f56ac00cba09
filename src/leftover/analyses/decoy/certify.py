"""`certify`: the key of a decoy-state block that another system reconciled."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from leftover.analyses.charges import reported_charges
from leftover.analyses.count_tables import Table
from leftover.analyses.decoy import summary
from leftover.analyses.decoy.budget import Budget
from leftover.analyses.decoy.count_table import read_counts
from leftover.analyses.decoy.pricing import Claim
from leftover.analyses.decoy.refusals import check_counts
from leftover.analyses.decoy.source import Source, as_source
from leftover.analyses.reported import CountCertification, per_part
from leftover.analyses.target import Target
from leftover.core import validate
from leftover.core.defaults import EPS_TOT, OVERLAP
from leftover.core.results import Report
from leftover.errors import InputError

_MAX_TAG_BITS = 1000
_OBSTACLE = (
    "No entropy is left: a key needs more detections, fewer errors, less leak or narrower "
    "intervals, and counts that fit the intensities of `source`."
)


@dataclass(frozen=True, kw_only=True)
class DecoyCertification(CountCertification):
    """The longest key for another system's decoy-state block."""

    textbook_key_bits: int | None
    """What the usual bound gives for the same counts; None where it does not apply."""

    def report(self) -> Report:
        report = super().report()
        own = {"textbook_key_bits": self.textbook_key_bits, "note": summary.NOTE}
        return replace(report, fields={**report.fields, **own})


def certify(
    source: Source,
    counts: Table,
    leak_bits: int | Sequence[int],
    tag_bits: int,
    *,
    candidates: int = 1,
    dialogue: str = "fixed",
    frames: int | Sequence[int] | None = None,
    eps_tot: float = EPS_TOT,
    overlap: float = OVERLAP,
) -> DecoyCertification:
    source, target, overlap = as_source(source), Target(eps_tot), validate.overlap(overlap)
    tag_bits = validate.count("tag_bits", tag_bits, 1, _MAX_TAG_BITS)
    candidates = validate.count("candidates", candidates, 1)
    seen = read_counts(counts, source)
    check_counts(source, seen, target.eps_tot)
    sizes, errors = (array.astype(int).tolist() for array in (seen.sifted, seen.errors))
    if not all(map(any, sizes)):
        raise InputError("`counts` must have sifted rounds in both bases")
    rounds = sum(map(sum, sizes))
    leaks = per_part("leak_bits", leak_bits, 2, 0, rounds)
    cuts = [None] * 2 if frames is None else per_part("frames", frames, 2, 1, rounds)
    charges = [
        reported_charges(dialogue, leaks[i], tag_bits, cuts[i], errors[i], sizes[i]) for i in (0, 1)
    ]
    budget = Budget.of(
        source,
        seen.detections,
        seen.dropped is not None,
        target,
        overlap,
        eps_cor=candidates * 2.0**-tag_bits,
        only_z=np.size(leak_bits) == 1 and not isinstance(leak_bits, validate.CountOrPair),
    )
    claim = Claim(
        source=source,
        counts=seen,
        charges=charges,
        candidates=(candidates, candidates),
        budget=budget,
        target=target,
        overlap=overlap,
    )
    bounds = claim.search()
    certificate = claim.certificate(bounds)
    textbook = summary.textbook(source, seen, leaks[0], tag_bits, target.eps_tot)
    details = [_OBSTACLE, summary.textbook_line(textbook)]
    if certificate:
        details = [*summary.summarise(certificate), *summary.caveats(certificate)]
        details.append("Hash each basis to its own key bits, with its own seed.")
    return DecoyCertification(
        analysis="decoy",
        rounds=rounds,
        key_bits=sum(claim.key_bits(bounds)),
        textbook_key_bits=textbook,
        certificate=certificate,
        details=(*details, summary.NOTE),
    )
