"""Decoy-state certificates: the source, the counts, and a witness for each basis with a key."""

from typing import Annotated

from flint import arb
from pydantic import Field

from leftover.certificates.charges import Charged, check_charges, reported, verification_error
from leftover.certificates.kind import Kind, Proof, check_authentication, require, show
from leftover.certificates.kinds.decoy_assumptions import assumptions
from leftover.certificates.kinds.decoy_witness import (
    PerSetting,
    Source,
    Witness,
    check_source,
    check_witness,
    length,
)
from leftover.certificates.schema import Count, KeyDistribution, Probability, Target

# The share of eps_tot for taking a whole record, with no mismatched round, for a sifted one.
_UNSIFTED_RISK = 2.0**-30

_Counts = Annotated[list[Count], PerSetting]


class Part(Charged):
    """The rounds that Alice sent in one basis."""

    sifted: _Counts
    errors: _Counts
    dropped: _Counts | None
    eps_sec: Probability
    witness: Witness | None
    key_bits: Count


class Decoy(KeyDistribution):
    source: Source
    eps_cor: Target
    parts: Annotated[list[Part], Field(min_length=2, max_length=2)]


def prove(c: Decoy) -> Proof:
    check_authentication(c)
    check_source(c.source)
    _counts(c)
    total = arb(c.eps_auth) + arb(c.eps_tot) * _UNSIFTED_RISK
    for basis, part in enumerate(c.parts):
        name = f"basis {'ZX'[basis]}"
        check_charges(name, part, part.errors, part.sifted)
        risk = verification_error(part)
        require(risk <= 2 * c.eps_cor, "verification", f"{name}: N 2^-t is above eps_cor")
        total += 2 * arb(c.eps_cor) + part.eps_sec
        if part.key_bits or part.witness:
            _key(c, basis)
    require(
        sum(part.key_bits for part in c.parts) == c.key_bits,
        "key length",
        "key_bits is not the sum of the parts' key_bits",
    )
    require(total <= c.eps_tot, "budget", f"the shares add up to {show(total)}, above eps_tot")
    return total, {}


def _counts(c: Decoy) -> None:
    size, (z, x) = len(c.source.labels), c.parts
    require((z.dropped is None) == (x.dropped is None), "block", "one basis lacks dropped rounds")
    for basis, part in enumerate(c.parts):
        columns = part.sifted, part.errors, part.dropped or [0] * size
        require(all(len(column) == size for column in columns), "block", "a setting lacks a count")
        for chance, sifted, errors, dropped in zip(c.source.chances(basis), *columns, strict=True):
            require(errors <= sifted, "block", "more errors than rounds")
            require(chance > 0 or sifted + dropped == 0, "block", "a round has probability 0")
        require(sum(part.sifted) == part.rounds, "block", "the settings' rounds miss the total")
    require(z.rounds + x.rounds == c.rounds, "block", "the parts' rounds miss the total")
    if z.dropped is None or x.dropped is None:
        low, high = c.source.bob_z_range()
        require(
            all(p**c.rounds <= arb(c.eps_tot) * _UNSIFTED_RISK for p in (1 - arb(low), arb(high))),
            "block",
            "so few rounds do not show that the mismatched ones were sifted out",
        )
    else:
        require(any(z.dropped) and any(x.dropped), "block", "dropped rounds are stated as zeros")


def _key(c: Decoy, basis: int) -> None:
    part, other, name = c.parts[basis], c.parts[1 - basis], f"basis {'ZX'[basis]}"
    witness, size = part.witness, len(part.sifted)
    require(
        witness is not None and part.eps_sec > 0,
        "key length",
        f"{name}: a key needs a witness and an eps_sec",
    )
    assert witness is not None
    require(
        all(len(w) == size for w in witness.weights()), "witness", f"{name}: a weight is absent"
    )
    require(witness.design < 2**witness.design_bits, "witness", f"{name}: no such design")
    require(
        part.dropped is not None or not any(witness.u + witness.v),
        "witness",
        f"{name}: u and v must be 0, since dropped rounds were not recorded",
    )
    check_witness(witness, c.source, basis, c.overlap)
    right = [sifted - errors for sifted, errors in zip(other.sifted, other.errors, strict=True)]
    dropped = [p.dropped or [0] * size for p in (part, other)]
    left = length(witness, [part.sifted, right, other.errors, *dropped], part.eps_sec)
    left -= part.charged_bits
    require(
        part.key_bits <= left,
        "key length",
        f"{name}: key_bits is {part.key_bits}, but its witness and charges give "
        f"{float(left.lower()):.2f}",
    )


KINDS = [
    Kind(
        analysis="decoy",
        format=1,
        model=Decoy,
        prove=prove,
        assumptions=lambda c: assumptions(
            c.source.receiver, c.parts[0].dropped is not None, reported(c.parts)
        ),
    )
]
