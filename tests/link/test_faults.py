"""Every fault at every step. After each, the stores are safe and the next run mends them."""

import itertools
import json
import select
import threading
import time

import pytest

from leftover.errors import LinkError
from leftover.link import channel
from leftover.store.store import Store
from tests.link import relay as faults
from tests.link.pair import ADAPTIVE, FIXED, ROLES, Crash
from tests.link.relay import Relay, body_of, flipped

OPENING = [("alice", "Hello"), ("bob", "Hello"), ("bob", "BobLabels"), ("alice", "AliceLabels")]
FIXED_ONLY = [
    ("alice", "Sample"),
    ("bob", "SampleAccepted"),
    ("alice", "Syndrome"),
    ("bob", "Verified"),
    ("alice", "HashSeed"),
]
ADAPTIVE_ONLY = [
    ("alice", "Split"),
    ("alice", "Parities"),
    ("bob", "Counts"),
    ("alice", "HashSeeds"),
]
CLOSING = [("alice", "Tag"), ("bob", "Tag"), ("alice", "Receipt")]
STEPS = OPENING + FIXED_ONLY + ADAPTIVE_ONLY + CLOSING
# Another message of the same sender follows these at once.
FOLLOWED = {"AliceLabels", "Split", "HashSeed", "HashSeeds"}

each_step = pytest.mark.parametrize("step", STEPS, ids="-".join)


def strike(pair, step, fault, **changes):
    relay = Relay(step, fault)
    run = pair.run(options=ADAPTIVE if step in ADAPTIVE_ONLY else FIXED, relay=relay, **changes)
    assert relay.struck
    return run


def victim(run, step):
    return run.bob if step[0] == "alice" else run.alice


def assert_holdings(pair, step):
    """What docs/link.md says that each side holds when this message does not arrive."""
    assert len(pair.keys("alice")) == (step == ("alice", "Receipt"))
    assert len(pair.keys("bob", "unconfirmed")) == (step in CLOSING[1:])
    assert not pair.keys("bob")
    pair.assert_recovers()


@pytest.mark.parametrize(
    ("options", "middle"),
    [(FIXED, FIXED_ONLY), (ADAPTIVE, ADAPTIVE_ONLY)],
    ids=["fixed", "adaptive"],
)
def test_these_are_all_the_steps(pair, options, middle):
    pair.run(options=options, relay=(relay := Relay()))
    assert [seen[:2] for seen in relay.seen[4:]] == OPENING + middle + CLOSING


@each_step
def test_a_cut(pair, step):
    error = victim(strike(pair, step, faults.cut), step).error
    assert isinstance(error, LinkError) and "was lost" in str(error)
    assert_holdings(pair, step)


@each_step
def test_a_changed_message(pair, step):
    run = strike(pair, step, faults.change)
    for side in [run.bob] if step == CLOSING[-1] else [run.alice, run.bob]:
        assert isinstance(side.error, LinkError) and "was changed on the way" in str(side.error)
    assert_holdings(pair, step)


@each_step
def test_a_dropped_message(pair, step):
    dropped, read = threading.Event(), channel.read_exactly

    def drop(*arguments):
        dropped.set()
        return faults.drop(*arguments)

    def read_impatiently(connection, size, deadline):
        """The short deadline starts at the drop, so a slow machine cannot bring it early."""
        while size and not dropped.is_set() and not select.select([connection], [], [], 0.02)[0]:
            pass
        return read(connection, size, time.monotonic() + 0.1 if dropped.is_set() else deadline)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(channel, "read_exactly", read_impatiently)
        error = str(victim(strike(pair, step, drop), step).error)
    assert "dropped" in error or (step == CLOSING[-1] and "was lost" in error)
    assert_holdings(pair, step)


@each_step
def test_a_repeated_message(pair, step):
    run = strike(pair, step, faults.repeat)
    if step in CLOSING[1:]:
        # Nothing is read after a side's last message, so the run has already succeeded.
        assert run.alice.error is run.bob.error is None
    else:
        assert "repeated" in str(victim(run, step).error) and not pair.keys("bob")
        assert len(pair.keys("alice")) == (step == CLOSING[0])
    pair.assert_recovers()


@pytest.mark.parametrize("step", [s for s in STEPS if s[1] in FOLLOWED], ids="-".join)
def test_reordered_messages(pair, step):
    run = strike(pair, step, faults.delay)
    assert all("reordered" in str(side.error) for side in (run.alice, run.bob))
    assert_holdings(pair, step)


@pytest.mark.parametrize("step", [(r, name) for r in ROLES for name in ("greeting", "proof")])
@pytest.mark.parametrize("fault", [faults.cut, faults.change])
def test_a_fault_in_the_handshake(pair, step, fault):
    run = pair.run(relay=Relay(step, fault), bob={"wait": 0.5})
    assert isinstance(run.alice.error, LinkError) and isinstance(run.bob.error, LinkError)
    assert pair.spent() == [0, 0]
    pair.assert_recovers()


@pytest.mark.parametrize("after", [False, True], ids=["before", "after"])
@pytest.mark.parametrize(
    ("role", "write"),
    [*itertools.product(ROLES, ["adopt_role", "spend", "use_slot", "add_key"]), ("bob", "settle")],
)
def test_a_crash_around_each_write(pair, role, write, after):
    real, calls = getattr(Store, write), itertools.count(write != "settle")

    def crashing(store, *arguments):
        if store.path != pair.paths[role] or next(calls) != 1:
            return real(store, *arguments)
        if after:
            real(store, *arguments)
        raise Crash

    pair.run()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Store, write, crashing)
        assert isinstance(getattr(pair.run(), role).error, Crash)
    pair.assert_recovers()


@pytest.mark.parametrize("step", [FIXED_ONLY[0], ADAPTIVE_ONLY[0]], ids="-".join)
def test_a_block_is_spent_before_its_first_bit_leaves(pair, step):
    spent = []
    strike(pair, step, lambda relay, sender, data: spent.extend(pair.spent()) or data)
    assert spent == [1, 0] and pair.spent() == [1, 1]


def test_a_slot_is_gone_before_its_tag_leaves(pair):
    for slot, step in enumerate(CLOSING[:2]):
        pools = []
        strike(pair, step, lambda _, sender, data, to=pools: to.append(pair.pool(sender)) or data)
        assert min(pools[0]) == slot + 1


def test_faults_in_a_row(pair):
    for first, second in itertools.product(CLOSING, repeat=2):
        for step in (first, second):
            strike(pair, step, faults.cut)
            pair.assert_safe()
    pair.assert_recovers()


@pytest.mark.parametrize(("step", "state"), [(CLOSING[1], "orphaned"), (CLOSING[2], "ready")])
def test_a_sync_settles_the_key_in_doubt(pair, step, state):
    assert "unconfirmed" in str(strike(pair, step, faults.cut).bob.error)
    assert pair.run([]).bob.settled.state == state
    assert len(pair.keys("bob", state)) == 1 and pair.spent() == [1, 1]
    pair.assert_recovers()


def test_keys_made_before_a_cut_stand(pair):
    def cut_second_block(relay, sender, data):
        relay.step, relay.fault, relay.struck = ("alice", "Sample"), faults.cut, False
        return data

    blocks = [pair.fresh() for _ in range(3)]
    run = pair.run(blocks, relay=Relay(("alice", "Receipt"), cut_second_block))
    assert isinstance(run.bob.error, LinkError) and len(pair.keys("bob")) == 1
    again = pair.run(blocks)
    assert [hasattr(block, "key_id") for block in again.bob.blocks] == [False, False, True]
    pair.assert_in_step()


class TestAnAdversaryWhoForgesSeals:
    """Seals are only computationally secure. The tags must stand without them."""

    @staticmethod
    def forging(pair, edit):
        return lambda relay, sender, frame: relay.resealed(
            pair.secret.gate_key, sender, frame, edit(body_of(frame))
        )

    @staticmethod
    def with_fields(**fields):
        return lambda body: json.dumps(json.loads(body) | fields).encode()

    def test_the_forger_seals_correctly(self, pair):
        run = strike(pair, ("alice", "Sample"), self.forging(pair, lambda body: body))
        assert run.bob.error is None and len(pair.keys("bob")) == 1

    @pytest.mark.parametrize(
        ("step", "edit"),
        [
            (("alice", "Hello"), lambda body: body + b" "),
            (("bob", "Hello"), lambda body: body + b" "),
            (("bob", "Hello"), with_fields(first_slot=3)),
            (("alice", "HashSeed"), lambda body: flipped(body, 20)),
            (("alice", "HashSeeds"), lambda body: flipped(body, 20)),
            (("alice", "Tag"), with_fields(tag="00" * 5)),
            (("alice", "Tag"), with_fields(tag="00")),
            (("alice", "Tag"), with_fields(slot=2)),
            (("bob", "Tag"), with_fields(tag="00" * 5)),
            (("bob", "Tag"), with_fields(slot=2)),
        ],
    )
    def test_a_change_that_passes_the_seal_fails_at_a_tag(self, pair, step, edit):
        run = strike(pair, step, self.forging(pair, edit))
        assert all("tag is wrong" in str(side.error) for side in (run.alice, run.bob))
        assert not pair.keys("alice") and not pair.keys("bob")
        pair.assert_recovers()

    def test_a_used_slot_cannot_be_named_again(self, pair):
        pair.run()
        run = strike(pair, CLOSING[0], self.forging(pair, self.with_fields(slot=0)))
        assert "slot 0 is not in the pool" in str(run.bob.error)
        pair.assert_recovers()

    def test_a_false_hello_cannot_erase_a_key(self, pair):
        strike(pair, CLOSING[2], faults.cut)
        strike(pair, OPENING[0], self.forging(pair, self.with_fields(last_key=None)))
        assert pair.keys("bob", "orphaned") == pair.keys("alice") != {}
        pair.run([])
        assert pair.keys("bob") == pair.keys("alice")

    @pytest.mark.parametrize(
        ("kind", "body", "size", "cause"),
        [
            (18, b"", 2**32 - 1, "over the limit"),
            (99, b"", None, "unknown kind"),
            (18, b"\x80\x04cos\nsystem\n", None, "malformed"),
            (3, b'{"key_id":""}', None, "out of turn"),
            (4, b'{"cause":"link","reason":"\\u001b[2J\\nhi"}', None, "ended the run: ?[2J?hi"),
        ],
    )
    def test_hostile_frames(self, pair, kind, body, size, cause):
        def hostile(relay, sender, frame):
            return relay.sealed(pair.secret.gate_key, sender, kind, 2, body, size)

        assert cause in str(strike(pair, ("alice", "Sample"), hostile).bob.error)
        assert not pair.keys("bob")
