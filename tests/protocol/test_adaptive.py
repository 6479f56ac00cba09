import dataclasses
import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

import leftover
from leftover.protocol import messages, staged
from tests.blocks import block, distil, labelled_block, matrix_hash, parties, relay


def adaptive(*arguments, **options):
    result = distil(*arguments, adaptive=True, **options)
    assert np.array_equal(result.alice_key, result.bob_key)
    assert leftover.check(result.certificate).key_bits == len(result.alice_key)
    return result


@pytest.mark.parametrize(
    ("rounds", "qber", "hint"), [(3001, 0.015, None), (12_000, 0.015, 0.08), (60_000, 0.06, 0.0)]
)
def test_any_hint_reconciles_with_exact_counts(rounds, qber, hint):
    alice, bob = block(rounds, qber)
    result = adaptive(alice, bob, hint)
    for i, part in enumerate(result.certificate["parts"]):
        inside = result.transcript["in_part_b"] == i
        assert (part["rounds"], part["errors"]) == (inside.sum(), (alice != bob)[inside].sum())


def test_charges_recounted_from_the_transcript_give_the_key():
    alice, bob = block(7000, 0.01)
    result = adaptive(alice, bob)
    said, parts, keys = result.transcript, result.certificate["parts"], []
    for i, name in enumerate("ab"):
        part, other = parts[i], parts[1 - i]
        n, k, c = part["rounds"], other["rounds"], other["errors"]
        sent = sum(len(said[f"{name}_{what}"]) for what in ("syndrome", "request", "tag", "count"))
        stages = len(said[f"{name}_syndrome_lengths"])
        assert part["stages"] <= stages
        charged = sent + part["stop_code"][part["stages"] - 1]
        assert part["charged_bits"] == charged
        assert not said[f"{name}_syndrome_lengths"][part["stages"] :].any()

        def tail(b, n=n, k=k, c=c):
            ways = sum(math.comb(k, j) * math.comb(n, c + b - j) for j in range(c + 1))
            return Fraction(ways, math.comb(n + k, c + b))

        allowed, rungs = [], [1, *part["rungs"]]
        for rung, b in enumerate(part["phase_errors"]):
            assert tail(b) <= rungs[rung + 1] < tail(b - 1)
            entropy = n - math.log2(sum(math.comb(n, j) for j in range(b)))
            weight = 2 * part["shares"][rung] / (rungs[rung] + rungs[rung + 1])
            allowed.append(entropy + 2 * math.log2(weight))
        length = math.floor(min(allowed) - charged)
        keys.append(matrix_hash(alice[said["in_part_b"] == i], said[f"{name}_hash_seed"], length))
    assert np.array_equal(np.concatenate(keys), result.bob_key)


def test_every_bit_on_the_channel_is_charged_or_independent_of_the_bits():
    alice, bob = parties(*block(9000, 0.02), adaptive=True)
    relay(alice, bob)
    free = {"rounds", "detected", "bases", "in_part_b", "tag_seeds", "seeds", "stopped"}
    on_the_channel = sum(
        len(bits)
        for m in bob.log
        for name, pair in vars(m).items()
        if name not in free
        for bits in pair
    )
    parts = bob.finish().summary.certificate["parts"]
    assert sum(part["charged_bits"] - part["stop_bits"] for part in parts) == on_the_channel


def test_one_parts_messages_ignore_the_other_parts_bits():
    rounds = labelled_block(30_000, 0.01, 0.01)
    noisier = rounds["bob"] ^ (rounds["bob_bases"] & np.bitwise_xor(*block(30_000, 0.03, seed=9)))
    first, second = adaptive(**rounds).transcript, adaptive(**rounds | {"bob": noisier}).transcript
    assert all(np.array_equal(first[f"a_{x}"], second[f"a_{x}"]) for x in ("syndrome", "request"))
    assert len(first["b_syndrome"]) < len(second["b_syndrome"])


def test_errors_all_in_one_basis_are_paid_for_by_the_other():
    z, x = adaptive(**labelled_block(40_000, 0, 0.06)).certificate["parts"]
    assert z["errors"] == 0 < x["errors"]
    assert z["phase_errors"][0] > 0.06 * z["rounds"] and x["phase_errors"][-1] < 40
    assert z["syndrome_bits"] < 100 and x["syndrome_bits"] > 0.32 * x["rounds"]


def test_a_published_part_gives_no_key_and_still_certifies_the_other():
    z, x = adaptive(**labelled_block(40_000, 0.002, 0.24)).certificate["parts"]
    assert x["key_bits"] == 0 < z["key_bits"]
    assert x["syndrome_bits"] >= x["rounds"]


def test_a_burst_costs_no_more_than_scattered_errors():
    rates = np.full(60_000, 0.002)
    rates[20_000:21_000] = 0.5
    burst, even = adaptive(*block(60_000, rates)), adaptive(*block(60_000, rates.mean()))
    assert burst.key_bits > 0.97 * even.key_bits


@pytest.mark.parametrize("rounds", [1500, 100_000])
def test_no_errors_at_all(rounds):
    result = adaptive(*block(rounds, 0))
    assert [part["errors"] for part in result.certificate["parts"]] == [0, 0]
    assert result.key_bits > rounds - 1500 * (rounds / 100_000) ** 0.1


@pytest.mark.parametrize(
    ("qber", "cause"), [(0.25, "intercept"), (0.5, "misaligned"), (1, "inverted")]
)
def test_too_many_errors_give_no_key(qber, cause):
    with pytest.raises(leftover.Abort, match=f"no key.*{cause}.*Do not try"):
        adaptive(*block(30_000, qber))


@pytest.mark.parametrize("part", [0, 1])
def test_a_failed_verification_in_one_part_gives_no_key_from_either(part):
    def spoil(message):
        if not isinstance(message, messages.Split):
            return message
        tags = tuple(tag ^ np.uint8(i == part) for i, tag in enumerate(message.tags))
        return dataclasses.replace(message, tags=tags)

    alice, bob = parties(*block(1500, 0.005), adaptive=True)
    with pytest.raises(leftover.Abort, match=f"verification failed for part {'AB'[part]}"):
        relay(alice, bob, spoil)
    assert not any(isinstance(message, messages.Counts) for message in bob.log)
    for party in (alice, bob):
        with pytest.raises(RuntimeError, match="no key"):
            party.finish()


def test_a_block_that_is_too_small_is_not_spent():
    with pytest.raises(leftover.Abort, match="no bit was disclosed"):
        adaptive(*block(200, 0))


def test_the_plan_predicts_real_runs():
    mean = np.mean([adaptive(*block(100_000, 0.02, seed), 0.02).key_bits for seed in range(8)])
    expected = leftover.plan(100_000, 0.02, analysis="adaptive").key_bits
    assert mean == pytest.approx(expected, rel=0.02)
    assert mean > 1.1 * leftover.plan(100_000, 0.02).key_bits


@pytest.mark.parametrize("analysis", ["adaptive", "joint"])
def test_bob_tries_no_more_candidates_than_are_paid_for(monkeypatch, analysis):
    alice, bob = parties(*block(1500, 0.005), analysis=analysis)
    compared = []

    def endless(honest):
        return lambda parities: itertools.chain(list(honest(parities)), itertools.repeat(None))

    def spoil(message):
        if isinstance(message, messages.Parities) and not compared:
            for receiver in bob._receivers:
                receiver.candidates = endless(receiver.candidates)
        return message

    monkeypatch.setattr(staged, "first_match", lambda guesses, *_: compared.extend(guesses))
    with pytest.raises(leftover.Abort, match="verification failed"):
        relay(alice, bob, spoil)
    assert len(compared) == sum(part.reconciliation.candidates for part in bob._order.parts)
