"""The options that both parties must share."""

import math
from dataclasses import dataclass

from leftover.certificates.schema import AUTHENTICATION_SCHEME
from leftover.core import validate
from leftover.core.defaults import EPS_COM, EPS_TOT, OVERLAP
from leftover.core.record import BASIS_NAMES
from leftover.errors import InputError

_BASIS_ALIASES = {"0": "Z", "+": "Z", "RECTILINEAR": "Z", "1": "X", "DIAGONAL": "X"}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Checked on construction. `distil` documents the fields."""

    qber: float | None = None
    adaptive: bool = False
    test_basis: str | None = None
    test_qber: float | None = None
    uniform_bases: bool = False
    anticorrelated: bool = False
    anticorrelated_basis: str | None = None
    eps_tot: float = EPS_TOT
    eps_com: float = EPS_COM
    overlap: float = OVERLAP
    auth_tag_bits: int = 0
    """The length of the link's two tags; 0 where the channel is simply assumed authentic."""

    def __post_init__(self) -> None:
        checked: dict[str, object] = {"overlap": validate.overlap(self.overlap)}
        for names, check in (
            (("eps_tot", "eps_com"), validate.epsilon),
            (("qber", "test_qber"), validate.error_rate),
            (("test_basis", "anticorrelated_basis"), _basis_name),
        ):
            for name in names:
                if getattr(self, name) is not None or name.startswith("eps"):
                    checked[name] = check(name, getattr(self, name))
        for name in ("adaptive", "uniform_bases", "anticorrelated"):
            if (flag := getattr(self, name)) not in (True, False):
                raise InputError(f"`{name}` must be True or False, not {flag!r}")
            checked[name] = bool(flag)
        for name, value in checked.items():
            object.__setattr__(self, name, value)

        if self.qber is None and not self.adaptive:
            raise InputError("give the expected error rate with `qber`, or use `adaptive`")
        if self.test_basis and (self.adaptive or self.uniform_bases):
            raise InputError("`test_basis` goes with neither `adaptive` nor `uniform_bases`")
        if self.test_qber is not None and not self.test_basis:
            raise InputError("`test_qber` is the test basis's error rate, so it needs `test_basis`")
        if self.anticorrelated and self.anticorrelated_basis:
            raise InputError("give `anticorrelated` (both bases) or `anticorrelated_basis` (one)")
        if self.eps_auth >= self.eps_tot:
            raise InputError("authentication must take less than all of `eps_tot`")

    @property
    def eps_auth(self) -> float:
        """One forgery chance each way. The step up covers the polynomial hash's 2^-190 each."""
        return math.nextafter(2.0 ** (1 - self.auth_tag_bits), 2) if self.auth_tag_bits else 0.0

    @property
    def eps_distil(self) -> float:
        """What is left of `eps_tot` after authentication, rounded down."""
        return math.nextafter(self.eps_tot - self.eps_auth, 0) if self.eps_auth else self.eps_tot

    def budget_fields(self) -> dict[str, object]:
        """The certificate's fields for the target and for authentication."""
        fields: dict[str, object] = {"eps_tot": self.eps_tot, "eps_auth": self.eps_auth}
        if self.auth_tag_bits:
            tags = {"scheme": AUTHENTICATION_SCHEME, "tags": 2, "tag_bits": self.auth_tag_bits}
            fields["authentication"] = tags
        return fields

    def check_labels(self, labelled: bool) -> None:
        """Refuse options that do not suit rounds with, or without, basis labels."""
        if labelled and not (self.test_basis or self.uniform_bases or self.adaptive):
            raise InputError(
                "the rounds have basis labels, so choose how phase errors are bounded: "
                "`adaptive` lets each basis certify the other and gives most key; "
                "`test_basis` Z or X spends that basis on the test, at any constant basis bias; "
                "`uniform_bases` tests a random sample, which is sound only if the apparatus "
                "picks the bases exactly 50:50"
            )
        for name in ("test_basis", "anticorrelated_basis"):
            if getattr(self, name) and not labelled:
                raise InputError(f"`{name}` needs rounds with basis labels, and these have none")


def _basis_name(name: str, value: object) -> str:
    spelled = str(value).upper()
    return validate.choice(name, _BASIS_ALIASES.get(spelled, spelled), BASIS_NAMES)
