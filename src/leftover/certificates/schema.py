"""The fields that certificates share. Released certificates must validate here for ever."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

AUTHENTICATION_SCHEME = "wegman-carter-poly255-toeplitz"

Count = Annotated[int, Field(ge=0, le=10**12)]
Positive = Annotated[int, Field(ge=1, le=10**12)]
Probability = Annotated[float, Field(ge=0, lt=1)]
Target = Annotated[float, Field(gt=0, lt=1)]


class Model(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid", frozen=True, allow_inf_nan=False)


class Certificate(Model):
    format: Positive
    analysis: str
    rounds: Positive
    key_bits: Positive
    assumptions: list[str]


class Authentication(Model):
    scheme: str
    tags: Count
    tag_bits: Annotated[int, Field(ge=1, le=128)]


class KeyDistribution(Certificate):
    overlap: Annotated[float, Field(ge=0.5, lt=1)]
    eps_tot: Target
    eps_auth: Probability
    authentication: Authentication | None = None


class Sampled(KeyDistribution):
    sampling: Literal["random", "bases"]
