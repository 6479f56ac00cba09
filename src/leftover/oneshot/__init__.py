"""One-shot entropies of explicit states, after Appendix A of arXiv:2609.38306.

A classical-quantum state is `blocks`: an array of shape (|X|, d, d) that holds Eve's operators
rho_E^x, whose traces sum to at most 1. Entropies, divergences and lengths are in bits.
"""

from leftover.oneshot.bracket import LengthBounds, extractable_length
from leftover.oneshot.classical import classical_collision_divergence
from leftover.oneshot.collision import collision_divergence
from leftover.oneshot.distances import (
    bures_norm,
    fidelity,
    hermitian_approximation,
    purified_distance,
)
from leftover.oneshot.secrecy import secrecy_distance
from leftover.oneshot.smoothing import min_entropy, smoothed_state

__all__ = [
    "LengthBounds",
    "bures_norm",
    "classical_collision_divergence",
    "collision_divergence",
    "extractable_length",
    "fidelity",
    "hermitian_approximation",
    "min_entropy",
    "purified_distance",
    "secrecy_distance",
    "smoothed_state",
]
