"""What a decoy-state plan is compared with: the textbook, endless blocks, and the hidden truth."""

import math
from dataclasses import replace

import numpy as np

from leftover.analyses.decoy import summary
from leftover.analyses.decoy.channel import Channel, both_bases
from leftover.analyses.decoy.counts import Counts
from leftover.analyses.decoy.forecast import Forecast, Terms, channel_of
from leftover.analyses.decoy.pulses import honest_response
from leftover.analyses.decoy.solver import solve
from leftover.analyses.decoy.source import Source, middle, setting_chances
from leftover.analyses.optics.link import OpticalLink
from leftover.bounds.entropy import binary_entropy
from leftover.bounds.tails import Floats

# With this many detections the finite size costs about a millionth of a bit for each.
_ENDLESS = 1e16
_INTENSITIES = np.geomspace(0.01, 1.2, 240)[:, None]


def textbook_bits(
    source: Source, counts: Counts, terms: Terms, leak: float | None = None
) -> int | None:
    """As `distil` would show it. Without a `leak`, it pays ours."""
    if counts.sifted.sum(axis=1).min() < 1:
        return summary.textbook(source, counts, 0, 1, terms.eps_tot) and 0
    if leak is None:
        rounds, errors, published = terms.divided(source, counts, 0)
        leak = published + terms.leak_bits(rounds, errors)
    tag_bits = terms.budget(source, counts, only_z=True).tag_bits(1)
    return summary.textbook(source, counts, math.ceil(leak), tag_bits, terms.eps_tot)


def endless_length(source: Source, counts: Counts, basis: int, overlap: float) -> float:
    """These counts' share of the L of an endless block."""
    kinds = counts.kinds(basis)
    witness = solve(source, basis, kinds * (_ENDLESS / counts.detections), 1, overlap)
    return float(np.sum(witness.weights * kinds))


def same_source_limit(found: Forecast, terms: Terms) -> int:
    """The key from these pulses as part of an endless block."""
    counts, total = found.counts, 0.0
    for basis in (0, 1) if counts.detections else ():
        rounds, errors = counts.sifted[basis], counts.errors[basis]
        if terms.leak == "model":
            rounds, errors = rounds.sum(keepdims=True), errors.sum(keepdims=True)
        leak = _least_leak(rounds, errors, terms, found.qber).sum()
        total += max(endless_length(found.source, counts, basis, terms.overlap) - leak, 0)
    return int(total)


def best_source_limit(link: OpticalLink, terms: Terms, qber: float) -> int:
    """The same with the best source: no sifting, and decoys that reveal every yield."""
    channel = channel_of(link, binned=True)
    efficiency = np.asarray(channel.efficiency)
    empty, _ = link.clicks(0 * efficiency)
    single, wrong = link.clicks(efficiency)
    secret = single * _secret_share(wrong / np.maximum(single, 1e-300), terms.overlap)
    leak = _least_leak(*link.clicks(-np.expm1(-_INTENSITIES * efficiency)), terms, qber)
    rates = np.exp(-_INTENSITIES) * (empty + _INTENSITIES * secret) - leak
    return int(np.maximum(rates.max(axis=0), 0) @ np.asarray(channel.pulses))


def true_entropy(found: Forecast, basis: int, overlap: float) -> tuple[float, float]:
    """A basis's sifted rounds from pulses of at most one photon, and the secret bits in them."""
    source, channel = found.source, channel_of(found.link)
    # For at most one photon, a pass is exactly its mean efficiency.
    steady: Channel = replace(channel, efficiency=10 ** (-found.link.mean_loss / 10))
    response, mu = honest_response(source, steady), middle(source.intensities)
    sent = np.sum(channel.pulses) * both_bases(middle(source.alice_z)) * setting_chances(source)
    empty, single = (
        sent[basis] @ (np.exp(-mu) * mu**j) * response.clicks[basis, j] for j in (0, 1)
    )
    phase_errors = response.wrong[1 - basis, 1] / response.clicks[1 - basis, 1]
    return empty + single, empty + single * float(_secret_share(phase_errors, overlap))


def _secret_share(phase_errors: Floats, overlap: float) -> Floats:
    return np.maximum(-math.log2(overlap) - binary_entropy(np.minimum(phase_errors, 0.5)), 0)


def _least_leak(rounds: Floats, errors: Floats, terms: Terms, qber: float) -> Floats:
    """Shannon's limit, or under the model its first term."""
    efficiency = terms.model(qber)[0] if terms.leak == "model" else 1
    return efficiency * rounds * binary_entropy(errors / np.maximum(rounds, 1e-300))
