"""Whole runs, and every record that must be refused."""

import json
from dataclasses import replace

import numpy as np
import pytest

import leftover
from leftover import Abort, InputError
from leftover.analyses.decoy.pulses import PHOTONS, Response, detect
from leftover.protocol import messages
from leftover.protocol.distillation import make_party
from leftover.protocol.settings import Settings
from tests.blocks import distil, relay, seeded
from tests.decoy.links import PLAIN, SOURCES, changed, honest_run, records, true_entropy

RUN = honest_run(PLAIN, 40_000, seed=1)
MATCHED = RUN.alice_bases == RUN.bob_bases


@pytest.fixture(scope="module")
def result():
    return distil(*records(RUN), source=PLAIN)


def parties(run=RUN):
    settings, (alice, bob) = Settings(source=PLAIN), records(run)
    return make_party("alice", alice, settings, seeded()), make_party("bob", bob, settings)


@pytest.mark.parametrize("name", SOURCES)
def test_the_key_is_equal_valid_and_below_the_truth(name):
    source = SOURCES[name]
    run = honest_run(source, 150_000, seed=2, background=0)
    result = distil(*records(run), source=source)
    assert np.array_equal(result.alice_key, result.bob_key)
    assert leftover.check(json.loads(json.dumps(result.certificate))).key_bits == result.key_bits
    for basis, part in enumerate(result.certificate["parts"]):
        assert 0 < part["key_bits"] < true_entropy(run, basis, 0.01) - part["charged_bits"]


def test_the_certificate_holds_the_true_counts(result):
    for name, counts in vars(RUN.counts(3)).items():
        assert [part[name] for part in result.certificate["parts"]] == counts.tolist()


def test_the_summary_compares_and_warns(result):
    textbook = result.report().fields["textbook_key_bits"]
    assert f"textbook bound would give {textbook:,} bits" in str(result)
    assert textbook < result.key_bits and "not peer reviewed" in str(result)


def test_every_disclosed_bit_is_charged():
    alice, bob = parties()
    relay(alice, bob)
    spoken = ("parities", "requests", "tags", "errors")
    for i, part in enumerate(bob.finish().summary.certificate["parts"]):
        said = sum(len(getattr(m, n)[i]) for m in alice.log for n in spoken if hasattr(m, n))
        assert part["charged_bits"] == said + part["stop_bits"]


def test_empty_rounds_cost_about_one_bit_each():
    source = changed(probabilities=[0.3, 0.1, 0.6])
    run = honest_run(source, 200_000, seed=3, background=5e-5, error=0.003)
    z = distil(*records(run), source=source).certificate["parts"][0]
    lit = distil(
        *(leftover.Record(r.bits, r.bases) for r in records(run, run.settings < 2)), adaptive=True
    ).certificate["parts"][0]
    assert z["sifted"][2] > 1000
    assert z["syndrome_bits"] - lit["syndrome_bits"] == pytest.approx(z["sifted"][2], rel=0.4)


def test_sifted_records_get_no_weight_on_dropped_rounds(result):
    sifted = distil(*records(RUN, MATCHED), source=PLAIN)
    z = sifted.certificate["parts"][0]
    assert z["dropped"] is None and z["witness"]["u"] == z["witness"]["v"] == [0, 0, 0]
    assert 0 < sifted.key_bits < result.key_bits and "were not recorded" in str(sifted)


@pytest.mark.parametrize(
    "also_kept",
    [RUN.alice_bases == 0, RUN.alice_bases == 1, RUN.pulses % 5 > 0, RUN.settings == 0],
    ids=["only ZX", "only XZ", "thinned", "only signals"],
)
def test_partly_recorded_mismatches_are_refused(also_kept):
    with pytest.raises(InputError, match="record all of them or none") as caught:
        distil(*records(RUN, MATCHED | also_kept), source=PLAIN)
    assert not caught.value.spent


def test_one_kind_of_mismatch_is_refused_even_where_chance_could_explain_it():
    with pytest.raises(InputError, match="basis is X in every round with mismatched"):
        distil(*records(RUN, np.flatnonzero(MATCHED | (RUN.alice_bases == 1))[:30]), source=PLAIN)


def test_a_few_matching_rounds_are_not_taken_for_a_sifted_record():
    with pytest.raises(InputError, match="too few to be sure"):
        distil(*records(RUN, np.flatnonzero(MATCHED)[:100]), source=PLAIN)


def test_bobs_bases_can_refute_the_source():
    with pytest.raises(InputError, match=r"refute `source`.*Bob's basis Z.*declares 0\.72"):
        distil(*records(RUN), source=changed(bob_z=0.72))


def test_what_the_channel_can_shift_refutes_nothing():
    """Eve can favour one of Alice's bases, or a setting, through pulses of many photons."""
    kept = (RUN.photons < 2) | (RUN.alice_bases == 1)
    assert distil(*records(RUN, kept), source=PLAIN).key_bits > 0


@pytest.mark.parametrize(
    ("sent", "message"),
    [
        ([[490_500, 139_700, 70_100], [209_900, 59_700, 30_100]], None),
        ([[490_000, 140_000, 70_000], [217_000, 62_000, 31_000]], "sent in basis Z"),
        ([[490_000, 140_000, 70_000], [210_000, 62_000, 28_000]], "in basis X had setting 'decoy'"),
        ([[490_000, 140_000, 70_000, 1], [210_000, 60_000, 30_000, 0]], "has setting 3"),
    ],
)
def test_all_pulses_can_refute_the_source(sent, message):
    if message is None:
        assert distil(*records(RUN, sent=sent), source=PLAIN).key_bits > 0
    else:
        with pytest.raises(InputError, match=message):
            distil(*records(RUN, sent=sent), source=PLAIN)


def test_a_round_that_cannot_happen_is_refused():
    with pytest.raises(InputError, match=r"'decoy' in basis X.*probability 0"):
        distil(*records(RUN), source=changed(probabilities_x=[0.9, 0, 0.1]))


@pytest.mark.parametrize("basis", [0, 1])
def test_a_three_state_protocol_is_refused(basis):
    bits = RUN.alice_bits & (RUN.alice_bases != basis)
    with pytest.raises(InputError, match=f"basis {'ZX'[basis]}: this is a three-state"):
        distil(*records(replace(RUN, alice_bits=bits)), source=PLAIN)


def test_a_constant_bit_in_empty_pulses_is_refused():
    run = honest_run(PLAIN, 40_000, seed=1, background=1e-4)
    bits = run.alice_bits & (run.settings != 2)
    with pytest.raises(InputError, match=r"logged as a constant.*'vacuum'"):
        distil(*records(replace(run, alice_bits=bits)), source=PLAIN)


def test_a_constant_basis_in_empty_pulses_is_refused():
    run = honest_run(PLAIN, 40_000, seed=1, background=1e-4)
    bases = run.alice_bases & (run.settings != 2)
    with pytest.raises(InputError, match="empty setting 'vacuum' are in Alice's basis Z"):
        distil(*records(replace(run, alice_bases=bases)), source=PLAIN)


def test_settings_and_source_need_each_other():
    with pytest.raises(Abort, match="`source`"):
        distil(*records(RUN), adaptive=True)
    with pytest.raises(InputError, match="needs a setting column"):
        distil(*records(RUN, settings=None), source=PLAIN)
    with pytest.raises(InputError, match="needs basis labels"):
        distil(RUN.alice_bits, RUN.bob_bits, source=PLAIN)
    with pytest.raises(InputError, match="has setting 2"):
        distil(*records(RUN), source=SOURCES["two settings"])


def test_number_splitting_gives_no_key_and_discloses_nothing():
    clicks = np.array([[0.7], [0.3]]) * 0.05 * (PHOTONS > 1)
    run = detect(PLAIN, 10**7, Response(clicks, clicks / 100), np.random.default_rng(1))
    with pytest.raises(Abort, match="photon-number-splitting") as caught:
        distil(*records(run), source=PLAIN)
    assert not caught.value.spent


@pytest.mark.parametrize(
    "forge",
    [
        lambda z, x: [z | {"z": [weight + 1e-3 for weight in z["z"]]}, x],
        lambda z, x: [z | {"design_bits": 0, "design": 0}, x],
        lambda z, x: [z | {"design": 2 ** z["design_bits"]}, x],
        lambda z, x: [z | {"gamma": 5e-324}, x],
        lambda z, x: [z | {"q": float("nan")}, x],
        lambda z, x: [z | {"y": z["y"][:2]}, x],
        lambda z, x: [z],
        lambda z, x: 7,
    ],
)
def test_bob_checks_the_witness(forge):
    def change(message):
        if isinstance(message, messages.Witness):
            return messages.Witness(json.dumps(forge(*json.loads(message.content))).encode())
        return message

    alice, bob = parties()
    with pytest.raises(leftover.LeftoverError, match="witness"):
        relay(alice, bob, change)
    with pytest.raises(RuntimeError, match="no key"):
        bob.finish()


def test_the_budget_ignores_how_the_detections_divide(result):
    other = honest_run(PLAIN, 50_000, seed=5, error=0.02)
    second = distil(*records(other, slice(len(RUN.pulses))), source=PLAIN).certificate
    first = result.certificate
    assert first["rounds"] != second["rounds"] and first["eps_cor"] == second["eps_cor"]
    assert [p["eps_sec"] for p in first["parts"]] == [p["eps_sec"] for p in second["parts"]]
