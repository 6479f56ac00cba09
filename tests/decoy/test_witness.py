"""The search: valid, nearly the best, and blind to every count but M."""

import itertools
import json
import math
from dataclasses import fields, replace

import numpy as np
import pytest
from scipy.optimize import minimize

from leftover import NumericalError
from leftover.analyses.decoy import designs, solver
from leftover.analyses.decoy.budget import secrecy_shares
from leftover.analyses.decoy.channel import expected_counts
from leftover.analyses.decoy.counts import Counts
from leftover.analyses.decoy.designs import Designs, bound, ideal_length
from leftover.analyses.decoy.source import Source, bob_z_range
from leftover.analyses.decoy.textbook import textbook_key_bits
from leftover.analyses.decoy.witness import repaired, table
from tests.decoy.links import PLAIN, SOURCES, channel, honest_run, pulse_kinds


def moments(source, witness, basis, *apparatus, **options):
    """(The mean of 2^(gamma (weight - score)) - 1) / gamma, for each kind of pulse."""
    rate = witness.gamma * math.log(2)
    return np.array(
        [
            chances @ np.expm1(rate * (witness.weights[which, setting] - score)) / witness.gamma
            for chances, which, setting, score in pulse_kinds(
                source, witness, basis, *apparatus, **options
            )
        ]
    )


@pytest.mark.parametrize("name", SOURCES)
@pytest.mark.parametrize(("detections", "basis"), [(1e3, 0), (1e6, 1), (1e12, 0)])
def test_no_kind_of_pulse_gains_anywhere_in_the_intervals(name, detections, basis):
    source, rng = SOURCES[name], np.random.default_rng(1)
    witness = Designs(source, basis, detections, detections != 1e6, 1e-10).witness(1)
    intervals = [*source.intensities, source.alice_z, bob_z_range(source)]
    corners = list(itertools.product(*map(set, intervals)))
    inside = [[rng.uniform(*ends) for ends in intervals]]
    worst = max(
        moments(source, witness, basis, point[:-2], *point[-2:], last=5).max()
        for point in corners + inside
    )
    assert -1e-5 < worst <= 0
    assert moments(source, witness, basis, inside[0][:-2], *inside[0][-2:], last=100).max() <= 0


def test_a_general_optimiser_finds_no_better_witness():
    source = SOURCES["two settings"]
    kinds = expected_counts(source, channel(source, 1e5), dropped=False).kinds(0)
    ours = solver.solve(source, 0, kinds, 30, 0.5)

    def unpacked(x):
        return replace(ours, gamma=math.exp(x[0]), q=math.exp(x[1]), weights=x[2:].reshape(3, 2))

    def slack(x):
        return -moments(source, unpacked(x), 0, [0.45, 0.13], 0.6, 0.6, last=40)[np.r_[:6, -3:0]]

    theirs = minimize(
        lambda x: -unpacked(x).length(kinds, 2.0**-30, 0) / 1e5,
        [-4, -3, *[0] * 6],
        method="SLSQP",
        constraints={"type": "ineq", "fun": slack},
        bounds=[(-9, -1.4), (-9, -0.7), *[(-90, 90)] * 6],
        options={"ftol": 1e-9, "maxiter": 200},
    )
    assert ours.length(kinds, 2.0**-30, 0) == pytest.approx(-1e5 * theirs.fun, rel=1e-4)


def test_a_witness_depends_only_on_source_target_detections_and_index():
    inputs = ["source", "basis", "detections", "dropped", "eps_sec", "overlap"]
    assert [field.name for field in fields(Designs)] == inputs
    counts = honest_run(PLAIN, 2e5, seed=1).counts(3)
    moved = np.array([[40, -45, 5], [-9, 9, 0]])
    other = Counts(counts.sifted + moved, counts.errors + 3, counts.dropped - moved[::-1])
    first, second = (bound(PLAIN, seen, 0, 1e-10) for seen in (counts, other))
    assert first.design == second.design and first.length != second.length

    # Nothing that was solved before leaves a trace.
    table.cache_clear()
    solver._program.cache_clear()
    fresh = Designs(PLAIN, 0, counts.detections, True, 1e-10)
    assert len(fresh.kinds) == 2**first.design_bits
    alone = fresh.witness(first.design)
    for found in (first.witness, second.witness):
        assert (found.gamma, found.q) == (alone.gamma, alone.q)
        assert np.array_equal(found.weights, alone.weights)


@pytest.mark.parametrize("detections", [3e4, 1e6, 1e9, 1e12])
@pytest.mark.parametrize(
    ("efficiency", "background", "error"),
    [(0.8, 1e-6, 0), (1e-3, 0, 0.03), (1e-4, 4e-6, 0.005), (0.1, 1e-5, 0.1)],
)
def test_the_list_has_a_design_near_every_channel(detections, efficiency, background, error):
    counts = expected_counts(PLAIN, channel(PLAIN, detections, efficiency, background, error))
    lost = ideal_length(PLAIN, counts, 0, 1e-10) - bound(PLAIN, counts, 0, 1e-10).length
    assert -1e-5 < lost / counts.sifted[0].sum() < 0.001 + 0.25 * detections**-0.25


def test_the_bound_fails_no_more_often_than_stated_under_the_worst_mix():
    """Eve passes only the kinds of pulse whose rows are tight, and any design may be taken."""
    eps, detections, trials = 0.1, 20_000, 3000
    rng, choices = np.random.default_rng(2), Designs(PLAIN, 0, detections, True, eps)
    witnesses = [choices.witness(design) for design in range(2**choices.bits)]
    apparatus = [0.55, 0.12, 0], 0.7, 0.7
    tight = np.flatnonzero(moments(PLAIN, witnesses[1], 0, *apparatus) > -1e-3)
    kinds = [list(pulse_kinds(PLAIN, witness, 0, *apparatus)) for witness in witnesses]
    worst = 0
    for mix in [*np.eye(len(tight)), np.full(len(tight), 1 / len(tight))]:
        excess = np.zeros((len(witnesses), trials))
        for kind, share in zip(tight[mix > 0], mix[mix > 0], strict=True):
            drawn = rng.multinomial(int(share * detections), kinds[0][kind][0], trials)
            for row, witness, rounds in zip(excess, witnesses, kinds, strict=True):
                _, which, setting, score = rounds[kind]
                row += witness.gamma * (drawn @ (witness.weights[which, setting] - score))
        # This is L > S without the hashing terms, which only make it rarer.
        worst = max(worst, np.mean(excess.max(axis=0) > choices.bits - math.log2(eps)))
    assert 0 < worst <= eps


def test_repair_lowers_an_invalid_witness_just_enough():
    valid = Designs(PLAIN, 0, 1e6, True, 1e-10).witness(3)
    mended = repaired(replace(valid, weights=valid.weights + 0.1), table(PLAIN, 0, True), 0.5)
    assert mended.weights == pytest.approx(valid.weights, abs=1e-5)
    with pytest.raises(NumericalError):
        repaired(replace(valid, weights=valid.weights * np.nan), table(PLAIN, 0, True), 0.5)


def test_a_failed_solve_gives_no_length_and_says_why(monkeypatch):
    monkeypatch.setattr(solver, "maximise", lambda *problem: (np.full(15, 1e300), 5.0, 0.1))
    with pytest.raises(NumericalError, match="search for a decoy-state witness"):
        bound(PLAIN, honest_run(PLAIN, 1e4, seed=1).counts(3), 0, 1e-10)


def test_a_design_that_fails_is_passed_over(monkeypatch):
    counts = honest_run(PLAIN, 1e5, seed=1).counts(3)
    best, real = bound(PLAIN, counts, 0, 1e-10), designs.Designs.witness

    def witness(self, design):
        if design == best.design:
            raise NumericalError("no luck")
        return real(self, design)

    monkeypatch.setattr(designs.Designs, "witness", witness)
    assert 0.95 * best.length < bound(PLAIN, counts, 0, 1e-10).length < best.length


@pytest.mark.parametrize(
    ("z", "detections", "yields"),
    [(0.5, 1e5, [1, 1]), (0.9, 2e4, [1, 0]), (0.1, 2e4, [0, 1]), (0.9, 1e8, [1, 1])],
)
def test_the_second_basis_gets_a_share_only_where_it_pays(z, detections, yields):
    shares = secrecy_shares(
        Source([0.5, 0.1, 0], [0.7, 0.2, 0.1], z, z), detections, True, 1e-9, 0.5
    )
    assert [share > 0 for share in shares] == yields
    assert 0.999e-9 < sum(shares) <= 1e-9


def test_the_reference_counts(experiment_data):
    for case in json.loads((experiment_data / "decoy" / "counts.json").read_text()):
        source = Source(case["intensities"], case["probabilities"], *[case["z_probability"]] * 2)
        counts = Counts(*(np.array([case[f"z_{n}"], case[f"x_{n}"]]) for n in ("sifted", "errors")))
        leak = case["leak_bits"]
        assert bound(source, counts, 0, 1e-9).length - leak >= 0.98 * (case["L"] - leak)
        textbook = textbook_key_bits(source, counts, leak, 1e-9, 1e-15)
        three = len(case["intensities"]) == 3
        assert textbook == (pytest.approx(case["peer_key_bits"], rel=0.002) if three else None)
