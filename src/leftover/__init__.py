"""The longest provably secret key from the bits of a quantum key distribution run.

The public interface is this module, `leftover.bounds` and `leftover.oneshot`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from leftover.core.version import __version__
from leftover.errors import Abort, CertificateError, InputError, LeftoverError, NumericalError

if TYPE_CHECKING:
    from leftover.files.certificates import check
    from leftover.hashing import toeplitz, toeplitz_packed
    from leftover.planning.min_block import min_block
    from leftover.planning.plans import plan
    from leftover.protocol.certify import certify
    from leftover.protocol.distillation import distil
    from leftover.protocol.extraction import extract
    from leftover.studies.sweep import sweep

# Loaded on first use, so that the command starts quickly.
_HOMES = {
    "certify": "protocol.certify",
    "check": "files.certificates",
    "distil": "protocol.distillation",
    "extract": "protocol.extraction",
    "min_block": "planning.min_block",
    "plan": "planning.plans",
    "sweep": "studies.sweep",
    "toeplitz": "hashing",
    "toeplitz_packed": "hashing",
}

__all__ = [
    "Abort",
    "CertificateError",
    "InputError",
    "LeftoverError",
    "NumericalError",
    "__version__",
    "certify",
    "check",
    "distil",
    "extract",
    "min_block",
    "plan",
    "sweep",
    "toeplitz",
    "toeplitz_packed",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name in ("bounds", "oneshot"):
            return import_module(f"leftover.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module 'leftover' has no attribute {name!r}")
        globals()[name] = value = getattr(import_module(f"leftover.{_HOMES[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return [*__all__, "bounds", "oneshot"]
