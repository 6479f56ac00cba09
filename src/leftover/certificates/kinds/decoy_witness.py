"""Whether a decoy-state witness is valid for a source, and the length L that it then proves.

The letters are those of docs/proofs/decoy.md, for the key from Z. For the key from X the caller
passes basis 1, and the two bases trade places.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Annotated, Literal

from flint import arb
from pydantic import Field

from leftover.certificates import balls
from leftover.certificates.kind import require
from leftover.certificates.schema import Count, Model

LAST_PHOTON_NUMBER = 64

_Pair = Field(min_length=2, max_length=2)
PerSetting = Field(min_length=2, max_length=4)
_Intensity = Annotated[list[Annotated[float, Field(ge=0, lt=LAST_PHOTON_NUMBER)]], _Pair]
_ChanceOfZ = Annotated[list[Annotated[float, Field(gt=0, lt=1)]], _Pair]
_Chances = Annotated[list[Annotated[float, Field(ge=0, le=1)]], PerSetting]
_Weights = Annotated[list[Annotated[float, Field(ge=-1e15, le=1e15)]], PerSetting]


class Source(Model):
    intensities: Annotated[list[_Intensity], PerSetting]
    probabilities: _Chances
    probabilities_x: _Chances
    labels: Annotated[list[str], PerSetting]
    alice_z: _ChanceOfZ
    bob_z: _ChanceOfZ
    receiver: Literal["active", "passive"]

    def chances(self, basis: int) -> list[float]:
        return self.probabilities_x if basis else self.probabilities

    def bob_z_range(self) -> tuple[float, float]:
        ends = [*self.bob_z, 0.5] if self.receiver == "passive" else self.bob_z
        return min(ends), max(ends)


class Witness(Model):
    design: Count
    design_bits: Annotated[int, Field(ge=0, le=32)]
    gamma: Annotated[float, Field(gt=0, le=0.25)]
    q: Annotated[float, Field(gt=0, lt=1)]
    z: _Weights
    x: _Weights
    y: _Weights
    u: _Weights
    v: _Weights

    def weights(self) -> list[list[float]]:
        return [self.z, self.x, self.y, self.u, self.v]


def check_source(source: Source) -> None:
    lists = source.probabilities, source.probabilities_x, source.labels
    require(
        all(len(entries) == len(source.intensities) for entries in lists),
        "source",
        "its lists differ in length",
    )
    intervals = *source.intensities, source.alice_z, source.bob_z
    require(all(low <= high for low, high in intervals), "source", "an interval is reversed")
    require(
        all(abs(sum(source.chances(basis)) - 1) < 2e-9 for basis in (0, 1)),
        "source",
        "its probabilities do not sum to 1",
    )


def length(witness: Witness, kinds: Sequence[Sequence[int]], eps_sec: float) -> arb:
    """L, from the counts of the kinds z, x, y, u and v."""
    total = arb(0)
    for weights, counts in zip(witness.weights(), kinds, strict=True):
        total += sum(arb(weight) * count for weight, count in zip(weights, counts, strict=True))
    gamma = arb(witness.gamma)
    penalty = (witness.design_bits - balls.log2(arb(eps_sec))) / gamma
    return total - penalty + 2 * balls.log2(gamma) - 7


def check_witness(witness: Witness, source: Source, basis: int, overlap: float) -> None:
    """Every row of the table, at every corner of the basis intervals, and the tail."""
    for row, total in rows(witness, source, basis, overlap):
        require(total <= 0, "witness", f"basis {'ZX'[basis]}: the row for {row} is above 0")


def rows(witness: Witness, source: Source, basis: int, overlap: float) -> Iterator[tuple[str, arb]]:
    """Each row's name, and its largest sum over the intensity intervals, corner by corner."""
    chances = [
        [_photon_chances(j, *ends) for ends in source.intensities]
        for j in range(LAST_PHOTON_NUMBER + 1)
    ]
    for corner in product(set(source.alice_z), set(source.bob_z_range())):
        alice, bob = (1 - _written(z) if basis else _written(z) for z in corner)
        first, later = _brackets(witness, source, basis, overlap, alice, bob)
        for name, j, brackets in first:
            yield name, _worst(brackets, chances[j])
        for name, sent_in, brackets in later:
            for j in range(2, LAST_PHOTON_NUMBER + 1):
                yield f"{j} photons {name}", _worst(brackets, chances[j])
            # Past 64 the other settings only lose ground to the brightest, so one row covers all.
            favoured = _brightest(source, sent_in)
            tail = [
                ends if i == favoured else (arb(0), ends[1]) for i, ends in enumerate(chances[-1])
            ]
            yield f"more than {LAST_PHOTON_NUMBER} photons {name}", _worst(brackets, tail)


_Rows = list[tuple[str, int, list[arb]]]


def _brackets(
    witness: Witness, source: Source, basis: int, overlap: float, alice: arb, bob: arb
) -> tuple[_Rows, _Rows]:
    """What multiplies P(j|i): the first rows with their j, and the rest with Alice's basis."""
    in_key, in_test = (_normalised(source.chances(b)) for b in (basis, 1 - basis))
    rate, q = witness.gamma * arb.const_log2(), arb(witness.q)

    def grow(weight: arb | float) -> arb:
        return (rate * weight).expm1()

    def key(score: arb) -> list[arb]:
        return [
            alice * p * (bob * grow(z - score) + (1 - bob) * grow(u))
            for p, z, u in zip(in_key, witness.z, witness.u, strict=True)
        ]

    def test(weights: list[float]) -> list[arb]:
        return [
            (1 - alice) * p * ((1 - bob) * grow(weight) + bob * grow(v))
            for p, weight, v in zip(in_test, weights, witness.v, strict=True)
        ]

    def added(first: list[arb], second: list[arb]) -> list[arb]:
        return [a + b for a, b in zip(first, second, strict=True)]

    right, wrong = test(witness.x), test(witness.y)
    ok, err = (balls.log2(share / _written(overlap)) for share in (1 - q, q))
    return [
        ("no photon", 0, added(key(arb(1)), [both / 2 for both in added(right, wrong)])),
        ("one photon without an error", 1, added(key(ok), right)),
        ("one photon with an error", 1, added(key(err), wrong)),
    ], [
        ("in the key's basis", basis, key(arb(0))),
        ("without an error in the other basis", 1 - basis, right),
        ("with an error in the other basis", 1 - basis, wrong),
    ]


def _written(number: float) -> arb:
    """A ball that holds a double and every decimal that rounds to it."""
    return number * arb(1, 2.0**-53)


def _normalised(chances: list[float]) -> list[arb]:
    written = [_written(chance) for chance in chances]
    return [chance / sum(written) for chance in written]


def _photon_chances(j: int, low: float, high: float) -> tuple[arb, arb]:
    """Exact numbers below and above P(j|mu) on the interval. It rises up to mu = j, then falls."""

    def chance(mu: float) -> arb:
        return (-_written(mu)).exp() * _written(mu) ** j / arb.fac_ui(j)

    least = min(chance(low).lower(), chance(high).lower())
    return least, chance(min(max(j, low), high)).upper()


def _worst(brackets: list[arb], chances: list[tuple[arb, arb]]) -> arb:
    total = arb(0)
    for bracket, (least, most) in zip(brackets, chances, strict=True):
        top = bracket.upper()
        total += top * (least if top < 0 else most)
    return total


def _brightest(source: Source, basis: int) -> int | None:
    """The setting of this basis whose interval lies wholly above the others', if there is one."""
    sent = [i for i, chance in enumerate(source.chances(basis)) if chance]
    top = max(sent, key=lambda i: source.intensities[i])
    above = all(source.intensities[top][0] > source.intensities[i][1] for i in sent if i != top)
    return top if above else None
