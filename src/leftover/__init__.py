"""The longest provably secret key from the bits of a quantum key distribution run.

The public interface is this module, `leftover.bounds` and `leftover.oneshot`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from leftover.core.version import __version__ as __version__

if TYPE_CHECKING:
    from leftover.analyses.adaptive import AdaptivePlan as AdaptivePlan
    from leftover.analyses.decoy.plans import DecoyPlan as DecoyPlan
    from leftover.analyses.decoy.source import Source as Source
    from leftover.analyses.fixed.certify import Certification as Certification
    from leftover.analyses.fixed.plans import FixedPlan as FixedPlan
    from leftover.analyses.jobs import certify as certify
    from leftover.analyses.jobs import min_block as min_block
    from leftover.analyses.jobs import plan as plan
    from leftover.analyses.jobs import simulate as simulate
    from leftover.analyses.joint import JointPlan as JointPlan
    from leftover.analyses.min_block import MinBlock as MinBlock
    from leftover.analyses.optics.pairs import PassPlan as PassPlan
    from leftover.analyses.reat import ReatPlan as ReatPlan
    from leftover.analyses.reported import CountCertification as CountCertification
    from leftover.certificates import CheckReport as CheckReport
    from leftover.core.record import Record as Record
    from leftover.errors import Abort as Abort
    from leftover.errors import CertificateError as CertificateError
    from leftover.errors import InputError as InputError
    from leftover.errors import LeftoverError as LeftoverError
    from leftover.errors import LinkError as LinkError
    from leftover.errors import NumericalError as NumericalError
    from leftover.errors import Step as Step
    from leftover.files.certificates import check as check
    from leftover.files.reading import read as read
    from leftover.files.reading import read_one as read_one
    from leftover.hashing import toeplitz as toeplitz
    from leftover.hashing import toeplitz_packed as toeplitz_packed
    from leftover.keystore.interface import KeyStore as KeyStore
    from leftover.keystore.linking import LinkRun as LinkRun
    from leftover.protocol.distillation import Distillation as Distillation
    from leftover.protocol.distillation import distil as distil
    from leftover.protocol.extraction import Extraction as Extraction
    from leftover.protocol.extraction import extract as extract
    from leftover.protocol.summary import Summary as Summary
    from leftover.saving import save as save
    from leftover.store.inventory import Inventory as Inventory
    from leftover.studies.inspection import Inspection as Inspection
    from leftover.studies.inspection import inspect as inspect
    from leftover.studies.points import Point as Point
    from leftover.studies.reproduction import reproduce as reproduce
    from leftover.studies.sweep import sweep as sweep

# Loaded on first use, so that the command starts quickly.
_HOMES = {
    "Abort": "errors",
    "AdaptivePlan": "analyses.adaptive",
    "CertificateError": "errors",
    "Certification": "analyses.fixed.certify",
    "CheckReport": "certificates",
    "CountCertification": "analyses.reported",
    "DecoyPlan": "analyses.decoy.plans",
    "Distillation": "protocol.distillation",
    "Extraction": "protocol.extraction",
    "FixedPlan": "analyses.fixed.plans",
    "InputError": "errors",
    "Inspection": "studies.inspection",
    "Inventory": "store.inventory",
    "JointPlan": "analyses.joint",
    "KeyStore": "keystore.interface",
    "LeftoverError": "errors",
    "LinkError": "errors",
    "LinkRun": "keystore.linking",
    "MinBlock": "analyses.min_block",
    "NumericalError": "errors",
    "PassPlan": "analyses.optics.pairs",
    "Point": "studies.points",
    "ReatPlan": "analyses.reat",
    "Record": "core.record",
    "Source": "analyses.decoy.source",
    "Step": "errors",
    "Summary": "protocol.summary",
    "certify": "analyses.jobs",
    "check": "files.certificates",
    "distil": "protocol.distillation",
    "extract": "protocol.extraction",
    "inspect": "studies.inspection",
    "min_block": "analyses.jobs",
    "plan": "analyses.jobs",
    "read": "files.reading",
    "read_one": "files.reading",
    "reproduce": "studies.reproduction",
    "save": "saving",
    "simulate": "analyses.jobs",
    "sweep": "studies.sweep",
    "toeplitz": "hashing",
    "toeplitz_packed": "hashing",
}

if not TYPE_CHECKING:
    __all__ = ["__version__", *_HOMES]

    def __getattr__(name: str) -> Any:
        if name in ("bounds", "oneshot"):
            return import_module(f"leftover.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module 'leftover' has no attribute {name!r}")
        globals()[name] = value = getattr(import_module(f"leftover.{_HOMES[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return [*__all__, "bounds", "oneshot"]
