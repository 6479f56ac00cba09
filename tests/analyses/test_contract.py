"""What every row of the table must do. A new analysis is tested here without an edit."""

import json

import numpy as np
import pytest

import leftover
from leftover.analyses import table
from leftover.certificates.kinds import KINDS
from tests.blocks import block, distil
from tests.decoy.links import PLAIN

ROUNDS = 6000


def single_photons(intercepted):
    return *block(ROUNDS, 0.25 if intercepted else 0.008), {"qber": 0.01}


def weak_pulses(intercepted):
    link = {"pulses": 10**7, "loss": 22, "misalignment": 0.25 if intercepted else 0.008}
    return *leftover.simulate(source=PLAIN, seed=1, **link), {"source": PLAIN}


# An analysis that needs other rounds or options names its own maker here.
BLOCKS = {"decoy": weak_pulses}


def run(name, intercepted=False):
    alice, bob, options = BLOCKS.get(name, single_photons)(intercepted)
    return distil(alice, bob, analysis=name, **options)


@pytest.fixture(scope="module", params=table.offering("distil"))
def result(request):
    return run(request.param)


def test_the_keys_are_equal(result):
    assert np.array_equal(result.alice_key, result.bob_key)
    assert len(result.alice_key) == result.key_bits > 0


def test_the_certificate_is_valid(result):
    report = leftover.check(json.loads(json.dumps(result.certificate)))
    assert (report.analysis, report.key_bits) == (result.analysis, result.key_bits)
    assert report.eps_proved <= 1e-10 and len(report.assumptions) > 5


def test_one_bit_more_is_refused(result):
    for part in range(len(result.certificate.get("parts", [None]))):
        claim = json.loads(json.dumps(result.certificate))
        claim["key_bits"] += 1
        if "parts" in claim:
            claim["parts"][part]["key_bits"] += 1
        if "eps_pa" in claim:
            claim["eps_pa"] *= 2**0.5
        with pytest.raises(leftover.CertificateError, match="key length"):
            leftover.check(claim)


def test_the_summary_has_the_note_and_no_key(result):
    assert table.ANALYSES[result.analysis].note in str(result)
    assert {"analysis", "rounds", "key_bits"} <= json.loads(
        json.dumps(result.report().fields)
    ).keys()
    assert "".join(map(str, result.alice_key[:24])) not in str(result) + repr(result)


@pytest.mark.parametrize("name", table.offering("distil"))
def test_an_intercepted_run_gives_no_key(name):
    with pytest.raises(leftover.Abort) as raised:
        run(name, intercepted=True)
    assert raised.value.spent and raised.value.step is leftover.Step.PARAMETER_ESTIMATION


@pytest.mark.parametrize("name", table.offering("distil"))
def test_there_is_a_kind_of_certificate(name):
    assert name in {analysis for analysis, _ in KINDS}


@pytest.mark.parametrize("name", [n for n in table.offering("plan") if n not in BLOCKS])
def test_a_plan_is_a_result(name):
    plan, none = (leftover.plan(rounds, 0.01, analysis=name) for rounds in (ROUNDS, 100))
    assert plan.report().fields["analysis"] == name and f"{plan.key_bits:,} key bits" in str(plan)
    assert none.key_bits == 0 < plan.key_bits and "would give a key" in str(none)


@pytest.mark.parametrize("job", ["plan", "min_block", "certify", "simulate", "distil"])
def test_unknown_analyses_and_options_are_refused(job):
    arguments = {"min_block": [0.01], "distil": ["01", "01", 0.01]}.get(job, [1000, 0.01])
    with pytest.raises(leftover.InputError, match="`analysis` must be fixed"):
        getattr(leftover, job)(*arguments, analysis="best")
    with pytest.raises(leftover.InputError, match="`luck` is not an option of the fixed"):
        getattr(leftover, job)(*arguments, luck=1)
