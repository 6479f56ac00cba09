import copy
import json
import math
from fractions import Fraction
from pathlib import Path

import pytest
from flint import arb, ctx, fmpq

import leftover
from leftover.certificates import balls

SAMPLES = Path(__file__).parents[1] / "samples"
NAMES = ["1-fixed", "1-adaptive", "1-extract", "2-fixed", "2-adaptive", "1-joint"]
TARGETS = ("eps_tot", "eps_sec")
# Another stage with a word of the same length is another true claim.
STOPS = ("stages", "stop_code")


def sample(name):
    return json.loads((SAMPLES / f"certificate-{name}.json").read_text())


def falsifications(certificate):
    """Copies in which one field is changed."""
    paths = [(name,) for name in certificate if name != "parts"]
    for i, part in enumerate(certificate.get("parts", [])):
        paths += [("parts", i, name) for name in part if name not in STOPS]
    for *parents, name in paths:
        for variant in range(4):
            changed = holder = copy.deepcopy(certificate)
            for parent in parents:
                holder = holder[parent]
            value = holder[name]
            if variant == 0:
                del holder[name]
            elif variant == 1:
                holder[name] = str(value) + "!"
            elif isinstance(value, int):
                # The stop charge is a rounded logarithm, so only some changes of R are false.
                step = value // 2 if name == "max_stages" else 1
                holder[name] += step if variant == 2 else -step
            elif isinstance(value, float):
                # A weaker target than the one that is proved is still true.
                raised = variant == 2 and name not in TARGETS
                holder[name] = (value * 1.9 if raised else value * 0.2) if value else 5e-11
            elif isinstance(value, list):
                holder[name] = value[:-1] if variant == 2 else [*value, "Trust us."]
            else:
                holder[name] = {"random": "bases", "fixed": "adaptive"}.get(str(value), "fixed")
            yield (*parents, name, variant), changed


@pytest.mark.parametrize("name", NAMES)
def test_any_falsified_field_is_caught(name):
    assert leftover.check(sample(name)).eps_proved <= 1e-10
    accepted = []
    for what, certificate in falsifications(sample(name)):
        try:
            leftover.check(certificate)
            accepted.append(what)
        except leftover.CertificateError:
            pass
    assert not accepted


@pytest.mark.parametrize("name", NAMES)
def test_one_key_bit_too_many_fails_even_if_the_other_fields_agree(name):
    certificate = sample(name)
    certificate["key_bits"] += 1
    if "parts" in certificate:
        certificate["parts"][1]["key_bits"] += 1
    elif "eps_pa" in certificate:
        certificate["eps_pa"] *= math.sqrt(2)
    if name == "1-extract":
        certificate["seed_bits"] += 1
    with pytest.raises(leftover.CertificateError, match="key length condition"):
        leftover.check(certificate)


@pytest.mark.parametrize(
    "change",
    [
        {"key_bits": 10**12},
        {"key_bits": True},
        {"leak_bits": -1},
        {"rounds": 10**400},
        {"rounds": 10**12, "test_rounds": 10**12},
        {"tag_bits": 10**12},
        {"max_errors": 10**11},
        {"eps_tot": math.inf},
        {"eps_pe": math.nan},
        {"format": True},
        {"analysis": ["fixed"]},
        {"key": "0101"},
    ],
)
def test_absurd_fields_fail_cleanly(change):
    with pytest.raises(leftover.CertificateError):
        leftover.check(sample("1-fixed") | change)


def test_a_repeated_field_is_refused(tmp_path):
    path = tmp_path / "twice.json"
    path.write_text('{"key_bits": 999999, ' + json.dumps(sample("1-fixed"))[1:])
    with pytest.raises(leftover.CertificateError, match="twice"):
        leftover.check(path)


@pytest.mark.parametrize(
    ("n", "k", "a", "b"),
    [(30, 20, 0, 9), (1439, 561, 12, 143), (3000, 3000, 600, 700), (9, 9, 8, 1)],
)
def test_the_enclosures_hold_the_exact_values(n, k, a, b):
    ways = sum(math.comb(k, i) * math.comb(n, a + b - i) for i in range(a + 1))
    exact = Fraction(ways, math.comb(n + k, a + b))
    with ctx.workprec(balls.PRECISION):
        tail, volume = balls.sampling_failure(n, k, a, b), balls.log_ball_volume(n, b)
    with ctx.workprec(4000):
        assert tail.contains(arb(fmpq(exact.numerator, exact.denominator)))
        assert volume.overlaps(balls.log2(arb(sum(math.comb(n, i) for i in range(b)))))
    assert volume.rad() < 1e-18
    assert tail.rad() < 1e-18 * float(exact) or exact > 0.5


@pytest.mark.parametrize("name", ["2-adaptive", "1-joint"])
@pytest.mark.parametrize("rung", range(7))
def test_every_rung_is_checked(name, rung):
    for field, change, condition in (
        ("phase_errors", lambda b: b - 1, "sampling|ladder"),
        ("rungs", lambda e: e / 1000, "sampling|ladder"),
        ("shares", lambda s: s * 2.0**-80, "key length"),
        ("shares", lambda s: s + 1e-11, "budget|key length"),
    ):
        certificate = sample(name)
        part = certificate.get("parts", [certificate])[0]
        part[field][rung] = change(part[field][rung])
        with pytest.raises(leftover.CertificateError, match=condition):
            leftover.check(certificate)


def test_the_stop_code_must_be_prefix_free():
    certificate = sample("2-adaptive")
    certificate["parts"][0]["stop_code"] += [1, 1]
    with pytest.raises(leftover.CertificateError, match="prefix-free"):
        leftover.check(certificate)
