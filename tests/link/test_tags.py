"""The tags against their definition, and their share of the error budget."""

import copy
import json
import math
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import leftover
from leftover.analyses.target import Target
from leftover.core.record import MAX_ROUNDS
from leftover.errors import CertificateError, InputError
from leftover.link import mac
from tests.blocks import matrix_hash
from tests.link.pair import secret_bytes

SAMPLE = Path(__file__).parents[1] / "samples" / "certificate-1-linked.json"
PRIME = 2**255 - 19


def defined_tag(key, said, slot, pad):
    """docs/wire.md, term by term."""

    def chunks(role):
        pieces = [data for speaker, data in said if speaker == role]
        return [
            int.from_bytes(data[i : i + 31].ljust(31, b"\0"))
            for data in pieces
            for i in range(0, len(data), 31)
        ]

    terms = [1, *chunks("alice"), *chunks("bob"), len(chunks("alice")), slot]
    point = int.from_bytes(key[:32]) // 4
    value = sum(term * pow(point, i, PRIME) for i, term in enumerate(reversed(terms))) % PRIME
    digest = np.array(list(f"{value:0255b}"), np.uint8)
    seed = np.unpackbits(np.frombuffer(key[32:], np.uint8))[:382]
    return np.packbits(matrix_hash(digest, seed, 128)[: len(pad)] ^ pad).tobytes()


def tag(key, said, slot, pad):
    conversation = mac.Conversation(key)
    for speaker, data in said:
        conversation.add(speaker, data)
    return conversation.tag(slot, pad)


@given(
    st.integers(0, 99),
    st.lists(st.tuples(st.sampled_from(["alice", "bob"]), st.binary(max_size=200)), max_size=6),
    st.integers(0, 2**63),
    st.lists(st.integers(0, 1), min_size=1, max_size=128),
)
def test_tags_equal_their_definition(seed, said, slot, pad):
    arguments = secret_bytes(80, seed), said, slot, np.array(pad, np.uint8)
    assert tag(*arguments) == defined_tag(*arguments)


@pytest.mark.parametrize(
    "forged",
    [
        [("alice", b"\x01"), ("bob", b"\x03")],
        [("bob", b"\x01"), ("bob", b"\x02")],
        [("alice", b"\x00"), ("alice", b"\x01"), ("bob", b"\x02")],
    ],
    ids=["one bit", "another speaker", "leading zeros"],
)
def test_every_difference_of_short_tags_is_equally_likely(forged):
    said, pad = [("alice", b"\x01"), ("bob", b"\x02")], np.zeros(3, np.uint8)
    keys = (secret_bytes(80, seed) for seed in range(1600))
    differences = [(tag(k, said, 0, pad)[0] ^ tag(k, forged, 0, pad)[0]) >> 5 for k in keys]
    assert np.abs(np.bincount(differences, minlength=8) - 200).max() < 55


@pytest.mark.parametrize("eps_tot", [0.9, 1e-3, 1e-10, mac.MIN_EPS_TOT])
@pytest.mark.parametrize("rounds", [1, 1000, 10**6, MAX_ROUNDS])
def test_tags_are_the_shortest_that_fit_their_share(rounds, eps_tot):
    bits, share = mac.tag_length(rounds, eps_tot), eps_tot / (5 + math.sqrt(rounds) / 10)
    assert 2 * 2.0**-bits <= share < 2 * 2.0 ** -(bits - 1) and bits <= mac.MAX_TAG_BITS
    settings = Target(eps_tot, bits)
    assert Fraction(settings.eps_auth) >= 2 * (Fraction(1, 2**bits) + Fraction(1, 2**190))
    assert Fraction(settings.eps_auth) + Fraction(settings.eps_distil) <= Fraction(eps_tot)


def test_a_target_beyond_the_pads_is_refused():
    with pytest.raises(InputError, match="at least 1e-34"):
        mac.tag_length(1000, 1e-35)


def test_any_falsified_authentication_field_fails():
    true = json.loads(SAMPLE.read_text())
    tags, share = true["authentication"], true["eps_auth"]
    lies = [
        {"authentication": tags | change}
        for change in (
            {"tag_bits": tags["tag_bits"] - 1},
            {"tag_bits": tags["tag_bits"] + 1},
            {"tags": 1},
            {"tags": 1, "tag_bits": tags["tag_bits"] - 1},
            {"scheme": "hmac-sha256"},
            {"pads": 1},
        )
    ]
    lies += [{"authentication": None}, {"eps_auth": 0.0}, {"eps_auth": share * 1.001}]
    lies += [{"eps_auth": math.nextafter(share, 0)}]
    for lie in lies:
        with pytest.raises(CertificateError, match="authentication"):
            leftover.check(copy.deepcopy(true) | lie)
    # Shorter tags, honestly stated, no longer fit the target.
    shorter = {"authentication": tags | {"tag_bits": tags["tag_bits"] - 3}, "eps_auth": 8 * share}
    with pytest.raises(CertificateError, match="above eps_tot"):
        leftover.check(true | shorter)
