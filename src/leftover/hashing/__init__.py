"""Exact Toeplitz hashing over GF(2)."""

from leftover.hashing.products import toeplitz, toeplitz_packed

__all__ = ["toeplitz", "toeplitz_packed"]
