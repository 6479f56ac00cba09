"""Honest runs, and runs that end for an honest reason."""

import io
from dataclasses import replace

import numpy as np
import pytest

import leftover
from leftover.core.record import Record
from leftover.errors import SPENT_WARNING, Abort, InputError, LinkError
from leftover.link import session
from leftover.link.exchange import Made
from leftover.store.database import sole_link
from leftover.store.store import Store
from tests.blocks import block, labelled_block, matrix_hash, seeded
from tests.link import relay as faults
from tests.link.pair import ADAPTIVE, FIXED, ROLES, Pair, records, secret_bytes
from tests.link.relay import Relay


def made(side):
    return [isinstance(result, Made) for result in side.blocks]


@pytest.mark.parametrize("options", [FIXED, ADAPTIVE], ids=["fixed", "adaptive"])
def test_both_sides_store_one_key_and_refill_the_pool(pair, options):
    before, relay = pair.pool("alice"), Relay()
    run = pair.run(options=options, relay=relay)
    (hers,), (his,) = run.alice.blocks, run.bob.blocks
    assert (hers.key_id, hers.net_key_bits) == (his.key_id, his.net_key_bits)
    assert hers.summary.certificate == his.summary.certificate
    pair.assert_in_step()
    certificate = hers.summary.certificate
    assert 0 < certificate["eps_auth"] < leftover.check(certificate).eps_proved <= 1e-10
    tag_bits = certificate["authentication"]["tag_bits"]
    assert hers.net_key_bits == certificate["key_bits"] - 2 * tag_bits
    assert len(pair.keys("bob")[hers.key_id]) == -(-hers.net_key_bits // 8)
    assert len(pair.pool("alice")) == len(before) and 0 not in pair.pool("alice")
    for role in ROLES:
        counted = sum(len(data) for sender, _, data in relay.seen if sender == role)
        assert getattr(run, role).bytes_sent == counted
    assert run.alice.round_trips == run.bob.round_trips <= 6


def test_the_stored_key_and_the_refill_are_disjoint_parts_of_the_hash(pair):
    (alice, bob), relay, old = pair.fresh(), Relay(), pair.pool("alice")
    result = pair.run([(alice, bob)], relay=relay).alice.blocks[0]
    bodies = {name: faults.body_of(data) for _, name, data in relay.seen}
    unpack = lambda data: np.unpackbits(np.frombuffer(data, np.uint8))  # noqa: E731
    untested = alice.bits[unpack(bodies["Sample"][32:])[: len(alice)] == 0]
    length, t = (
        result.summary.certificate["key_bits"],
        result.summary.certificate["authentication"]["tag_bits"],
    )
    seed = unpack(bodies["HashSeed"][8:])[: len(untested) + length - 1]
    key, used = matrix_hash(untested, seed, length), unpack(old[0])
    assert pair.keys("bob")[result.key_id] == np.packbits(key[2 * t :]).tobytes()
    refill = np.concatenate([key[:t], used[t:128], key[t : 2 * t], used[128 + t :]])
    assert pair.pool("bob")[len(old)] == np.packbits(refill).tobytes()


@pytest.mark.parametrize(
    "options", [ADAPTIVE, FIXED | {"test_basis": "X"}, FIXED | {"uniform_bases": True}]
)
def test_labelled_rounds_are_sifted_over_the_link(pair, options):
    rounds = labelled_block(8000, 0, 0)
    seen = (np.arange(8000) % 5 > 0).astype(np.uint8)
    alice = Record(rounds["alice"], rounds["alice_bases"])
    bob = Record(rounds["bob"] & seen, rounds["bob_bases"] & seen, seen)
    result = pair.run([(alice, bob)], options).bob.blocks[0]
    assert result.summary.undetected_rounds == 1600
    assert result.summary.certificate["rounds"] == (seen & (alice.bases == bob.bases)).sum()
    pair.assert_in_step()


def test_errors_are_corrected_in_stages(pair):
    run = pair.run([pair.fresh(6000, 0.03)], {"adaptive": True})
    assert sum(part["errors"] for part in run.alice.blocks[0].summary.certificate["parts"]) > 100
    pair.assert_in_step()


def test_a_pool_of_one_slot_lasts_for_many_blocks(tmp_path):
    pair = Pair(tmp_path, secret_size=128)
    run = pair.run([pair.fresh(12 * 1500)], cut=1500)
    assert made(run.alice) == [True] * 12 and len(pair.keys("bob")) == 12
    assert run.bob.status.eps_spent == pytest.approx(12e-10)
    pair.assert_in_step()


def test_an_empty_pool_spends_no_block(tmp_path):
    pair = Pair(tmp_path, secret_size=128)
    pair.run(relay=Relay(("alice", "Tag"), faults.cut))
    run = pair.run()
    assert all("pool is empty" in str(side.error) for side in (run.alice, run.bob))
    assert pair.spent() == [1, 1]


def test_lost_slots_are_replaced_from_later_keys(pair):
    full = len(pair.pool("alice"))
    for _ in range(2):
        pair.run(relay=Relay(("alice", "Tag"), faults.cut))
    result = pair.run([pair.fresh(3000)]).alice.blocks[0]
    tags = 2 * result.summary.certificate["authentication"]["tag_bits"]
    assert result.summary.certificate["key_bits"] - result.net_key_bits == tags + 2 * 256
    assert len(pair.pool("bob")) == full
    pair.assert_recovers()


@pytest.mark.parametrize("options", [FIXED, ADAPTIVE], ids=["fixed", "adaptive"])
def test_blocks_that_fail_do_not_stop_the_rest(pair, options):
    good, constant = pair.fresh(), Record(np.zeros(1500, np.uint8))
    blocks = [
        pair.fresh(qber=0.25),
        good,
        good,
        (pair.fresh()[0], constant),
        (constant, pair.fresh()[1]),
        (pair.fresh()[0], pair.fresh(1400)[1]),
        pair.fresh(100),
        pair.fresh(),
    ]
    run = pair.run(blocks, options)
    for side in (run.alice, run.bob):
        assert side.error is None
        assert made(side) == [False, True, False, False, False, False, False, True]
        causes = [str(getattr(result, "error", "")) for result in side.blocks]
        assert "parameter estimation" in causes[0] and "already spent" in causes[2]
        assert "health check" in causes[3] and "health check" in causes[4]
        assert "1,400" in causes[5] and "planning" in causes[6]
        assert SPENT_WARNING in causes[0] and SPENT_WARNING not in causes[6]
    # A verdict on unspent bits stays with their owner.
    assert "constant" in str(run.alice.blocks[4].error)
    assert "constant" not in str(run.bob.blocks[4].error)
    assert pair.spent() == [3, 3]
    pair.assert_in_step()


def test_a_key_that_would_not_repay_its_tags_is_not_started(pair):
    def short(rounds):
        return 30 < leftover.plan(rounds, **FIXED).key_bits < 65

    run = pair.run([pair.fresh(next(filter(short, range(400, 1500, 25))))])
    assert "would not repay" in str(run.bob.blocks[0].error)
    assert pair.spent() == [0, 0] and 0 in pair.pool("alice")


@pytest.mark.parametrize("qber", [0, 0.25], ids=["after a key", "after an abort"])
def test_spent_bits_are_refused_however_they_are_cut(pair, qber):
    bits = np.array(block(30_000, qber))
    first = pair.run([records(bits[:, 3000:23_000])]).alice.blocks[0]
    assert isinstance(first, Made) or isinstance(first.error, Abort)
    for again, cut in [
        (bits[:, 3000:23_000], None),
        (bits[:, 3000:23_000], 1500),
        (bits[:, 3003:9000], None),
        (bits, None),
    ]:
        run = pair.run([records(again)], ADAPTIVE, cut=cut)
        for side in (run.alice, run.bob):
            assert isinstance(side.error, InputError) and "already spent" in str(side.error)
    run = pair.run([records(bits)], cut=3000)
    skipped = ["already spent" in str(getattr(result, "error", "")) for result in run.bob.blocks]
    assert skipped == [False] + [True] * 7 + [False] * 2


def test_spent_bits_are_known_without_their_undetected_rounds(pair):
    alice, bob = pair.fresh(6000)
    seen = (np.random.default_rng(0).random(6000) < 0.4).astype(np.uint8)
    assert made(pair.run([(alice, Record(bob.bits & seen, None, seen))]).bob) == [True]
    kept = Record(bob.bits[seen == 1])
    assert "already spent" in str(pair.run([(kept, kept)]).bob.error)


def test_a_verdict_on_the_seeds_stays_with_alice(pair):
    both = pair.fresh()
    data = np.packbits(both[0].bits).tobytes() + seeded()(5000)
    run = pair.run([both], relay=(relay := Relay()), randomness=io.BytesIO(data).read)
    assert "repeats the secret bits" in str(run.alice.blocks[0].error)
    assert isinstance(run.bob.blocks[0].error, InputError) and pair.spent() == [0, 0]
    assert not any(b"secret bits" in frame for _, _, frame in relay.seen)


@pytest.mark.parametrize("owner", ROLES)
def test_a_verdict_on_bits_that_the_peer_chose_spends_them(pair, owner):
    own, other = pair.fresh(4000)
    chooser = Record(pair.fresh(4000)[0].bits, None, own.bits)
    run = pair.run([(own, chooser) if owner == "alice" else (chooser, own)])
    error = getattr(run, owner).blocks[0].error
    assert error.step == "health check" and str(error).count(SPENT_WARNING) == 1
    again = pair.run([(own, other)], wait=0.1)
    assert "already spent" in str(getattr(again, owner).error)


def test_no_mark_goes_on_the_wire(pair):
    pair.run(relay=(relay := Relay()))
    wire = b"".join(data for _, _, data in relay.seen)
    marks = [mark for (mark,) in pair.query("alice", "SELECT mark FROM spent")]
    assert len(marks) > 2
    assert not any(m.to_bytes(8, signed=True) in wire or str(m).encode() in wire for m in marks)


@pytest.mark.parametrize("options", [FIXED, ADAPTIVE], ids=["fixed", "adaptive"])
def test_published_random_bytes_are_refused_wherever_a_copy_resumes(pair, options):
    data = seeded(1)(5000)
    pair.run(options=options, randomness=io.BytesIO(data).read)
    for offset in (0, 16, 333):
        run = pair.run(options=options, randomness=io.BytesIO(data[offset:]).read)
        assert "earlier block used" in str(run.alice.blocks[0].error) and pair.spent() == [1, 1]
    assert made(pair.run(options=options, randomness=io.BytesIO(data[2500:]).read).bob) == [True]


@pytest.mark.parametrize("offset", [0, 500])
def test_seeds_are_not_drawn_from_the_links_secret(pair, offset):
    data = secret_bytes()[offset:] + seeded()(5000)
    run = pair.run(randomness=io.BytesIO(data).read)
    assert "link's secret" in str(run.alice.blocks[0].error) and pair.spent() == [0, 0]


@pytest.mark.parametrize(
    ("bob", "cause"),
    [
        ({"options": {"qber": 0.003}}, "`qber` is 0.002 for Alice and 0.003 for Bob"),
        ({"options": ADAPTIVE}, "`analysis` is fixed for Alice and adaptive for Bob"),
        ({"options": FIXED | {"eps_tot": 1e-9}}, "`eps_tot`"),
        ({"options": FIXED | {"overlap": 0.51}}, "`overlap`"),
        ({"options": FIXED | {"anticorrelated": True}}, "`anticorrelated`"),
        ({"cut": 1000}, "`block_rounds`"),
        ({"blocks": []}, "number of blocks is 1 for Alice and 0 for Bob"),
    ],
)
def test_different_options_are_found_before_anything_is_disclosed(pair, bob, cause):
    run = pair.run(relay=(relay := Relay()), bob=bob)
    for side in (run.alice, run.bob):
        assert isinstance(side.error, InputError) and cause in str(side.error)
    assert set(relay.names()) <= {"greeting", "proof", "Hello", "Stop"}
    assert pair.spent() == [0, 0]


def test_different_releases_are_refused(pair, monkeypatch):
    send = session.Channel.send

    def send_as_older(channel, content):
        if channel.role == "alice" and isinstance(content, session.Hello):
            content = content.model_copy(update={"version": "0.0.1"})
        send(channel, content)

    monkeypatch.setattr(session.Channel, "send", send_as_older)
    run = pair.run()
    for side in (run.alice, run.bob):
        assert isinstance(side.error, LinkError) and "version 0.0.1" in str(side.error)
    assert pair.spent() == [0, 0]


def test_a_store_made_anew_is_refused(pair, tmp_path):
    pair.run()
    Store.create(tmp_path / "anew.db", pair.secret)
    run = pair.run(alice={"store": tmp_path / "anew.db"})
    assert all("different histories" in str(side.error) for side in (run.alice, run.bob))


def test_a_different_hash_key_fails_at_the_tag(pair, tmp_path):
    Store.create(tmp_path / "other.db", replace(pair.secret, hash_key=pair.secret.hash_key[::-1]))
    run = pair.run(bob={"store": tmp_path / "other.db"})
    assert all("tag is wrong" in str(side.error) for side in (run.alice, run.bob))
    assert not pair.keys("alice")


def test_a_store_keeps_its_role(pair):
    pair.run()
    run = pair.run(alice={"store": pair.paths["bob"]}, bob={"store": pair.paths["alice"]})
    assert "is bob's store" in str(run.alice.error) and "is alice's store" in str(run.bob.error)


def test_one_link_at_a_time_uses_a_store(pair):
    with sole_link(pair.paths["bob"]):
        assert "another link" in str(pair.run().bob.error)
    pair.assert_recovers()
