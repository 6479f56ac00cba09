"""`plan` for weak pulses, against real runs and formulas written out again."""

import json

import numpy as np
import pytest

import leftover
from leftover import InputError, Source
from leftover.analyses.decoy.knobs import REACH, Knobs
from leftover.bounds import binary_entropy
from tests.blocks import distil

PLAIN = Source([0.6, 0.15, 0], [0.7, 0.2, 0.1], 0.8, 0.8)
LOOSE = Source(
    [[0.0, 0.001], [0.59, 0.61], [0.148, 0.152]],
    [0.1, 0.7, 0.2],
    0.8,
    [0.79, 0.81],
    labels=["off", "signal", "decoy"],
    receiver="passive",
)
LINK = {"pulses": 1.903e8, "loss": "25dB", "background": 1e-6, "misalignment": 0.01}
MODEL = {"xi": (1.16, 0), "eps_tot": 1e-9}


def plan(source=PLAIN, **options):
    return leftover.plan(source=source, **LINK | options)


def widths(source):
    ends = np.array([*source.intensities, source.alice_z, source.bob_z])
    return np.diff(ends).ravel() / np.maximum(ends.sum(axis=1), 1e-300)


def test_real_runs_give_what_was_planned():
    planned = plan()
    blocks = (leftover.simulate(source=PLAIN, seed=seed, **LINK) for seed in range(3))
    runs = [distil(*block, source=PLAIN) for block in blocks]
    error = planned.spread_bits / 3**0.5
    assert error < 0.02 * planned.key_bits
    assert np.mean([run.key_bits for run in runs]) == pytest.approx(planned.key_bits, abs=3 * error)
    assert runs[0].rounds == pytest.approx(planned.rounds, rel=0.01)


def test_the_costs_are_those_of_the_channel():
    planned = plan(background=0, **MODEL)
    costs, mu, chances = planned.costs(), np.array([0.6, 0.15]), np.array([0.7, 0.2])
    sifted = 1.903e8 * (0.8**2 + 0.2**2)
    clicks, singles = (
        sifted * chances @ share
        for share in (1 - np.exp(-mu * 10**-2.5), mu * np.exp(-mu) * 10**-2.5)
    )
    assert planned.rounds == round(clicks) and not costs["test_basis"]
    assert costs["multi_photon"] == pytest.approx(clicks - singles, abs=2)
    assert costs["phase_errors"] == pytest.approx(singles * binary_entropy(0.01), abs=2)
    assert costs["leak"] == pytest.approx(1.16 * clicks * binary_entropy(0.01), rel=0.005)
    assert min(costs.values()) >= 0 and costs["finite_size"] > 0
    endless = plan(background=0, pulses=1e14, **MODEL)
    assert endless.key_per_pulse == pytest.approx(planned.limit_key_bits / 1.903e8, rel=0.01)


def test_the_summary_prices_the_intervals():
    planned = plan(LOOSE, **MODEL)
    exact = Source([0.0005, 0.6, 0.15], [0.1, 0.7, 0.2], 0.8, 0.8, receiver="passive")
    fields = json.loads(json.dumps(planned.report().fields))
    assert fields["costs"]["intervals"] == plan(exact, **MODEL).key_bits - planned.key_bits > 0
    assert fields["interval_costs"]["intensity decoy"] > fields["interval_costs"]["intensity off"]
    assert (fields["analysis"], fields["rounds"]) == ("decoy", planned.rounds)
    assert Source(**fields["source"]) == LOOSE
    assert f"{planned.textbook_key_bits:,}" in str(planned) and "not peer reviewed" in str(planned)


def test_advice_is_true():
    none = plan(loss=42, **MODEL)
    assert none.key_bits == 0 and none.costs() == {}
    pulses, less = none.report().fields["advice"].split(": ")[1].split("; ")[:2]
    assert plan(loss=42, pulses=float(pulses.split()[0]), **MODEL).key_chance >= 0.5
    chances = [plan(loss=42 - int(less.split()[0]) + d, **MODEL).key_chance for d in (0, 1)]
    assert chances[0] >= 0.5 > chances[1]


def test_a_link_without_light_has_a_plan():
    assert plan(pulses=1, loss=200, background=0).key_bits == 0


def test_the_optimum_beats_the_prototypes_and_the_textbooks_is_satqumas():
    best = plan(optimise=True, **MODEL)
    assert 69_962 <= best.key_bits < best.limit_key_bits
    assert best.textbook_key_bits == pytest.approx(31_008, rel=0.005)
    assert plan(best.source, **MODEL).key_bits == best.key_bits


def test_a_key_is_found_near_the_cut_off_from_a_source_without_one():
    poor, link = Source([0.9, 0.8], [0.5, 0.5], 0.97, 0.97), {"pulses": 1e11, "loss": 46}
    assert plan(poor, **link, **MODEL).key_bits == 0
    assert plan(poor, optimise=True, **link, **MODEL).key_bits > 50_000


def test_the_given_source_stays_if_the_estimate_misleads(monkeypatch):
    def misleading(self, source, link):
        return 1e5 * (2 - source.intensities[0][0])

    monkeypatch.setattr("leftover.analyses.decoy.tuning._Estimate.__call__", misleading)
    given = Source([0.55, 0.17], [0.85, 0.15], 0.85, 0.85)
    assert plan(given, optimise=True, **MODEL).source == given


@pytest.mark.parametrize(
    "source",
    [LOOSE, Source([0.6, 0.3, 0.1, 0], [1, 0, 0, 0], 0.3, 0.3, probabilities_x=[0.25] * 4)],
)
def test_every_setting_of_the_knobs_keeps_the_hardware(source):
    knobs = Knobs(source)
    size = len(knobs.start(0.5, 0.2, 0.1))
    for values in np.random.default_rng(0).uniform(-REACH, REACH, (100, size)):
        tuned = knobs.source(values, rounded=True)
        assert (tuned.labels, tuned.receiver) == (source.labels, source.receiver)
        assert widths(tuned) == pytest.approx(widths(source), rel=1e-8)
        assert np.array_equal(np.sign(tuned.probabilities), np.sign(source.probabilities))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"loss": 0.1}, "decibels or a share"),
        ({"loss": None}, "`pulses` and `loss`"),
        ({"window": 100}, "`window`"),
        ({"pulse_rate": 1e8}, "`loss_profile`"),
        ({"rounds": 1000}, "`rounds` is not an option"),
        ({"analysis": "fixed"}, "belongs to `analysis` decoy"),
        ({"misalignment": 1}, "did you mean 1%"),
        ({"pulses": 1e15, "loss": 0}, "at most"),
        ({"leak": "code", "xi": (1.1, 0)}, "`xi`"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        plan(**options)
