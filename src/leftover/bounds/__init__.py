"""The paper's formulas, and our ladder lemma. Entropies and lengths are in bits."""

from leftover.bounds.entropy import binary_entropy, model_leak
from leftover.bounds.ladder import ladder_distance, ladder_length
from leftover.bounds.lemmas import (
    converse_distance,
    converse_key_bits,
    hashing_distance,
    hashing_key_bits,
    kappa,
)
from leftover.bounds.tails import log_binomial_above, log_hypergeometric_at_most

__all__ = [
    "binary_entropy",
    "converse_distance",
    "converse_key_bits",
    "hashing_distance",
    "hashing_key_bits",
    "kappa",
    "ladder_distance",
    "ladder_length",
    "log_binomial_above",
    "log_hypergeometric_at_most",
    "model_leak",
]
