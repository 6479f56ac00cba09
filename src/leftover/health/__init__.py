"""Checks that refuse bits which cannot be fresh measurements. They never change a key's length."""

from leftover.health.checks import check_bits

__all__ = ["check_bits"]
