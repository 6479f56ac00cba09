"""Format 1 of the certificate. Released certificates must validate here for ever."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

FORMAT = 1
AUTHENTICATION_SCHEME = "wegman-carter-poly255-toeplitz"

Count = Annotated[int, Field(ge=0, le=10**12)]
Positive = Annotated[int, Field(ge=1, le=10**12)]
Probability = Annotated[float, Field(ge=0, lt=1)]
Target = Annotated[float, Field(gt=0, lt=1)]


class Model(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid", frozen=True, allow_inf_nan=False)


class Certificate(Model):
    format: Annotated[int, Field(ge=FORMAT, le=FORMAT)]
    analysis: str
    rounds: Positive
    key_bits: Positive
    assumptions: list[str]


class Authentication(Model):
    scheme: str
    tags: Count
    tag_bits: Annotated[int, Field(ge=1, le=128)]


class KeyDistribution(Certificate):
    sampling: Literal["random", "bases"]
    overlap: Annotated[float, Field(ge=0.5, lt=1)]
    eps_tot: Target
    eps_auth: Probability
    authentication: Authentication | None = None


class Fixed(KeyDistribution):
    test_rounds: Positive
    max_errors: Count
    nu_steps: Positive
    leak_bits: Count
    tag_bits: Positive
    candidates: Positive
    eps_cor: Annotated[float, Field(ge=0)]
    eps_pe: Annotated[float, Field(ge=0)]
    eps_pa: Annotated[float, Field(ge=0)]


class Part(Model):
    rounds: Positive
    errors: Count
    phase_errors: Positive | None
    max_stages: Positive
    candidates: Positive
    syndrome_bits: Count
    request_bits: Count
    stop_bits: Count
    tag_bits: Positive
    count_bits: Count
    charged_bits: Count
    eps_cor: Probability
    eps_pe: Target
    eps_pa: Target
    key_bits: Count


class Adaptive(KeyDistribution):
    parts: Annotated[list[Part], Field(min_length=2, max_length=2)]


class Extract(Certificate):
    min_entropy: Annotated[float, Field(gt=0)]
    smoothing: Probability
    seed_bits: Annotated[int, Field(ge=1)]
    eps_smooth: Annotated[float, Field(ge=0)]
    eps_pa: Annotated[float, Field(ge=0)]
    eps_sec: Target


MODELS: dict[str, type[Certificate]] = {"fixed": Fixed, "adaptive": Adaptive, "extract": Extract}
