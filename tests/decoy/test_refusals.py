"""False sources and false logs are refused, and no channel is taken for one."""

import copy
import sys
from dataclasses import replace

import numpy as np
import pytest

import leftover
from leftover import Abort, CertificateError, InputError, Record
from leftover.analyses.decoy.pulses import PHOTONS
from leftover.analyses.decoy.rules import DecoyRules
from leftover.analyses.decoy.source import setting_chances
from leftover.analyses.decoy.yields import fits_no_yields
from tests.blocks import distil
from tests.decoy.links import PLAIN, SOURCES, changed, count_rows, honest_run, records

ROWS = count_rows(PLAIN, 4e5)
OTHER = {"signal": "decoy", "decoy": "signal", "vacuum": "vacuum"}
SWAPPED = [row | {"setting": OTHER[row["setting"]]} for row in ROWS]
RUN = honest_run(PLAIN, 40_000, seed=1)


def certify(source=PLAIN, counts=ROWS, leak_bits=20_000, **options):
    return leftover.certify(
        source=source, counts=counts, leak_bits=leak_bits, tag_bits=45, **options
    )


def test_counts_that_no_channel_gives_are_refused_before_any_disclosure():
    false = changed(probabilities=[0.7, 0.1, 0.2])
    swapped = np.array([1, 0, 2], np.uint8)[RUN.settings]
    for attempt in (
        lambda: certify(counts=SWAPPED),
        lambda: certify(false),
        lambda: distil(*records(RUN, settings=swapped), source=PLAIN),
        lambda: distil(*records(RUN), source=false),
    ):
        with pytest.raises(InputError, match="no channel turns") as caught:
            attempt()
        assert not caught.value.spent


@pytest.mark.parametrize("name", SOURCES)
def test_no_choice_of_yields_is_taken_for_a_false_source(name):
    source, rng = SOURCES[name], np.random.default_rng(1)
    for trial in range(60):
        basis, seen = trial % 2, np.zeros(len(source.labels))
        # Single photon numbers, at the ends of the intervals, are the edges of what is possible.
        for j in rng.choice([0, 1, 2, 3, 7, 64, 65, 200], 1 + trial % 3):
            mu = np.array([rng.choice(ends) for ends in source.intensities])
            shares = setting_chances(source)[basis] * np.exp(-mu) * mu ** float(j)
            seen += rng.multinomial(int(10 ** rng.uniform(0, 12)), shares / shares.sum())
        assert not fits_no_yields(source, basis, seen, 1e-9)


def test_false_alarms_of_the_yields_are_as_rare_as_stated():
    rng, mu = np.random.default_rng(2), np.array([0.55, 0.12, 0])
    shares = setting_chances(PLAIN)[0] * np.exp(-mu) * mu ** PHOTONS[1]
    draws = rng.multinomial(10**5, shares / shares.sum(), 200)
    assert sum(fits_no_yields(PLAIN, 0, seen, 0.01) for seen in draws) <= 200 * 6 * 0.01
    assert all(fits_no_yields(PLAIN, 0, seen * [1, 1.2, 1], 1e-9) for seen in draws[:5])


def test_more_entropy_than_rounds_is_refused_by_the_pricing_and_the_checker(monkeypatch):
    monkeypatch.setattr(
        sys.modules["leftover.analyses.decoy.certify"], "check_counts", lambda *given: None
    )
    with pytest.raises(InputError, match="secret bits into the"):
        certify(counts=SWAPPED)
    claim = certify().certificate
    for part in claim["parts"]:
        for name in ("sifted", "errors", "dropped"):
            part[name][:2] = part[name][1::-1]
    with pytest.raises(CertificateError, match="more entropy than rounds"):
        leftover.check(claim)


@pytest.mark.parametrize("leak_bits", [250_000, (20_000, 50_000)])
def test_no_more_bits_are_sent_than_there_are_rounds(leak_bits):
    with pytest.raises(InputError, match="too many"):
        certify(leak_bits=leak_bits, dialogue="staged", frames=2)


def test_the_checker_bounds_the_bits_sent():
    claim = certify().certificate
    for name in ("syndrome_bits", "charged_bits"):
        claim["parts"][1][name] += claim["rounds"]
    with pytest.raises(CertificateError, match="more bits were sent"):
        leftover.check(claim)


def test_certify_names_what_the_other_system_must_do():
    result = certify()
    for text in (str(result), " ".join(result.certificate["assumptions"])):
        assert "sifted round of every setting" in text and "fixed before the run" in text


def test_dark_counts_in_the_weak_setting_leave_hope():
    source = leftover.Source([0.3, 0.005], [0.6, 0.4], 0.5, 0.5)
    link = {"pulses": 3e9, "loss": 30, "background": 1e-5, "misalignment": 0.005, "seed": 1}
    assert distil(*leftover.simulate(source=source, **link), source=source).key_bits > 60_000


def test_a_hopeless_block_gives_no_key_if_it_is_run_anyway(monkeypatch):
    short = records(RUN, slice(1000))
    with pytest.raises(Abort, match="Measure a new block, and do not extend"):
        distil(*short, source=PLAIN)
    monkeypatch.setattr(DecoyRules, "_require_hope", lambda *given: None)
    with pytest.raises(Abort, match="leaves no key"):
        distil(*short, source=PLAIN)


@pytest.mark.parametrize("constant", [[0, 1], [1]])
def test_three_states_are_found_in_any_setting(constant):
    source = changed(intensities=[0.55, 0.12, [0, 1e-4]])
    run = honest_run(source, 40_000, seed=1, background=1e-4)
    bits = run.alice_bits & ~((run.alice_bases == 1) & np.isin(run.settings, constant))
    with pytest.raises(InputError, match="basis X: this is a three-state"):
        distil(*records(replace(run, alice_bits=bits)), source=source)


@pytest.mark.parametrize("logged", [True, False])
def test_undetected_pulses_show_a_constant_bit_where_they_were_logged(logged):
    rng, (alice, bob) = np.random.default_rng(3), records(RUN)
    settings = np.r_[alice.settings, rng.integers(3, size=900)]
    bases, bits = rng.integers(2, size=(2, 900), dtype=np.uint8) * logged
    detected = np.arange(len(settings)) < len(alice)
    hers = np.r_[alice.bits, bits] & (settings != 2)
    pair = (
        Record(hers, np.r_[alice.bases, bases], detected, settings=settings),
        Record(np.r_[bob.bits, bits], np.r_[bob.bases, bases], detected),
    )
    if logged:
        with pytest.raises(InputError, match=r"logged as a constant.*'vacuum'"):
            distil(*pair, source=PLAIN)
    else:
        assert distil(*pair, source=PLAIN).key_bits > 0


def test_the_checker_refuses_one_settings_dropped_rounds_as_zeros():
    claim = certify().certificate
    for part in claim["parts"]:
        part["dropped"][0] = 0
    with pytest.raises(CertificateError, match="dropped rounds are missing"):
        leftover.check(claim)


def test_the_checker_accepts_the_most_uneven_share_that_the_analysis_does():
    def accepted(dropped):
        try:
            return certify(counts=[ROWS[0], ROWS[1] | {"dropped": dropped}, *ROWS[2:]]).key_bits
        except InputError:
            return 0

    low, high = 0, ROWS[1]["dropped"]
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if accepted(middle) else (middle, high)
    assert low > 0 and accepted(high)


def test_the_checker_refuses_too_few_rounds_for_a_sifted_record():
    claim = certify(counts=count_rows(PLAIN, 4e5, dropped=False)).certificate
    claim["source"]["bob_z"] = [0.7, 0.99999]
    with pytest.raises(CertificateError, match="so few rounds"):
        leftover.check(claim)


@pytest.mark.parametrize("basis", [0, 1])
def test_check_refuses_any_weight_that_is_raised(basis):
    issued = certify(leak_bits=(100, 100)).certificate
    assert issued["parts"][basis]["key_bits"] and issued["parts"][basis]["dropped"]
    for kind in "zxyuv":
        for setting in (0, 1):
            claim = copy.deepcopy(issued)
            claim["parts"][basis]["witness"][kind][setting] += 1
            with pytest.raises(CertificateError, match=f"basis {'ZX'[basis]}: the row for"):
                leftover.check(claim)
