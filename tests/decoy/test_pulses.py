"""The simulator against the channel model, and the bound against the simulator's hidden truth."""

import numpy as np
import pytest

from leftover import InputError
from leftover.analyses.decoy.channel import Channel, expected_counts
from leftover.analyses.decoy.designs import bound
from leftover.analyses.decoy.pulses import PHOTONS, Response, detect, honest_response
from leftover.bounds.entropy import binary_entropy
from tests.decoy.links import PLAIN, SOURCES, changed, honest_run, true_entropy


def test_the_model_clicks_and_errs_as_documented():
    lit = 1 - np.exp(-0.2 * np.array([0.55, 0.12, 0]))
    first = lit + 1e-3 * (1 - lit)
    wrong = 0.02 * lit + (1e-3 * (1 - lit) + 0.01 * first) / 2
    sent = 1e6 * 0.7 * np.array([0.7, 0.2, 0.1])
    counts = expected_counts(PLAIN, Channel(1e6, 0.2, 1e-3, 0.02, 0.01))
    assert counts.sifted[0] == pytest.approx(sent * 0.7 * first * 1.01)
    assert counts.dropped[0] == pytest.approx(sent * 0.3 * first * 1.01)
    assert counts.errors[0] == pytest.approx(sent * 0.7 * wrong)


def test_stretches_of_a_pass_add_up():
    parts = [expected_counts(PLAIN, Channel(n, e, 1e-5, 0.01)) for n, e in [(1e6, 0.1), (3e6, 0.5)]]
    whole = expected_counts(PLAIN, Channel([1e6, 3e6], [0.1, 0.5], 1e-5, 0.01))
    assert whole.kinds(1) == pytest.approx(parts[0].kinds(1) + parts[1].kinds(1))


@pytest.mark.parametrize("source", [SOURCES["by basis"], changed(bob_z=0.9, receiver="passive")])
def test_simulated_counts_follow_the_model(source):
    link = Channel(10**6, 0.6, 0.01, 0.03, 0.02)
    run = detect(source, link.pulses, honest_response(source, link), np.random.default_rng(1))
    assert np.all(np.diff(run.pulses) > 0) and 0.999e6 < run.pulses[-1] < 1e6
    for basis in (0, 1):
        mean = expected_counts(source, link).kinds(basis)
        assert np.all(abs(run.counts(len(source.labels)).kinds(basis) - mean) <= 4.5 * mean**0.5)


def test_the_work_goes_by_detections_and_is_limited():
    assert len(honest_run(PLAIN, 1000, 1, efficiency=1e-12, background=0).pulses) < 1200
    with pytest.raises(InputError, match="at most 200,000,000"):
        honest_run(PLAIN, 1e9, 1)


@pytest.mark.parametrize("name", SOURCES)
@pytest.mark.parametrize("error", [0, 0.03])
def test_the_length_stays_below_the_truth(name, error):
    source = SOURCES[name]
    run = honest_run(source, 5e5, seed=3, error=error, background=0)
    for basis in (0, 1):
        length = bound(source, run.counts(len(source.labels)), basis, 1e-3).length
        assert 0 < length < true_entropy(run, basis, error)


def attacked(clicks, wrong_share):
    clicks = np.array([[0.7], [0.3]]) * clicks
    return detect(
        PLAIN, 4 * 10**7, Response(clicks, clicks * wrong_share), np.random.default_rng(4)
    )


@pytest.mark.parametrize("singles_kept", [0, 0.1, 0.5])
def test_number_splitting(singles_kept):
    """Eve blocks single photons, and makes up the signal's rate with larger pulses."""
    lost = (1 - singles_kept) * 0.01 * 0.55 * np.exp(-0.55) / (1 - 1.55 * np.exp(-0.55))
    honest = 1 - 0.99**PHOTONS
    run = attacked(np.where(PHOTONS == 1, singles_kept * honest, honest + lost * (PHOTONS > 1)), 0)
    assert bound(PLAIN, run.counts(3), 0, 1e-3).length < true_entropy(run, 0, 0)


@pytest.mark.parametrize("injected", [1e-4, 1e-3, 1e-2])
def test_vacuum_injection(injected):
    """Eve splits all pulses, and fills the weak setting's counts with clicks on empty ones."""
    run = attacked(0.03 * (PHOTONS > 1) + injected * (PHOTONS == 0), 0.5 * (PHOTONS == 0))
    counts = run.counts(3)
    length = bound(PLAIN, counts, 0, 1e-3).length
    assert length < true_entropy(run, 0, 0)
    # Bob knows nothing of an empty pulse's bit, so correcting it costs all that it gave.
    assert length < counts.sifted[0] @ binary_entropy(counts.errors[0] / counts.sifted[0])


@pytest.mark.parametrize("share", [0.1, 0.5, 1])
def test_intercept_and_resend(share):
    run = attacked(1 - 0.99**PHOTONS, share / 4)
    counts = run.counts(3)
    length = bound(PLAIN, counts, 0, 1e-3).length
    assert length < true_entropy(run, 0, share / 4)
    assert (length > counts.sifted[0].sum() * binary_entropy(share / 4)) == (share == 0.1)
