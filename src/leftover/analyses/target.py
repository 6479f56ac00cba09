"""The security target, and authentication's share of it."""

import math
from dataclasses import dataclass

from leftover.certificates.schema import AUTHENTICATION_SCHEME
from leftover.core import validate
from leftover.errors import InputError


@dataclass(frozen=True)
class Target:
    eps_tot: float
    auth_tag_bits: int = 0
    """The length of the link's two tags; 0 where the channel is simply assumed authentic."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "eps_tot", validate.epsilon("eps_tot", self.eps_tot))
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

    def certificate_fields(self) -> dict[str, object]:
        fields: dict[str, object] = {"eps_tot": self.eps_tot, "eps_auth": self.eps_auth}
        if self.auth_tag_bits:
            tags = {"scheme": AUTHENTICATION_SCHEME, "tags": 2, "tag_bits": self.auth_tag_bits}
            fields["authentication"] = tags
        return fields
