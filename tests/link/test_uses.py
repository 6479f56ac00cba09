"""A key goes to a file or to applications, never to both."""

from contextlib import ExitStack

import pytest

from leftover.errors import InputError
from leftover.store import handover, uses
from leftover.store.lanes import Missing, Shortage
from leftover.store.store import Store
from tests.link.pair import ROLES, secret_bytes
from tests.store.filled import add_key, served, traces

KEYS = [bytes([number]) * 32 + bytes([number + 100]) * 32 for number in range(1, 5)]


@pytest.fixture(params=[1, -1], ids=["alice takes", "bob takes"])
def sides(request, pair):
    """The store that takes, the one that serves, and the ids of four keys in both."""
    with ExitStack() as stack:
        stores = [stack.enter_context(Store.open(pair.paths[role])) for role in ROLES]
        for role, store in zip(ROLES, stores, strict=True):
            store.adopt_role(role)
            ids = [add_key(store, key) for key in KEYS]
        yield *stores[:: request.param], ids


def drain(store):
    """The numbers of the keys that this side serves, and their spans."""
    keys = served(store, lambda lanes: lanes.issue(lanes.available(32), 32))
    return {key[0] % 100: span for span, key in keys}


def refusal(store, key_id):
    with pytest.raises(InputError) as caught:
        handover.take_bits(store, key_id)
    return str(caught.value)


def test_serving_ends_taking_here_at_once_and_there_at_the_next_contact(pair, sides):
    taker, server, ids = sides
    uses.start_serving(server.connection)
    assert "for applications" in refusal(server, ids[0])
    pair.run([])
    new = pair.run().alice.blocks[0].key_id
    assert all("for applications" in refusal(taker, key_id) for key_id in (*ids, new))


def test_a_key_known_to_be_taken_is_kept_for_the_peers_take(pair, sides):
    taker, server, ids = sides
    key = handover.take_bits(taker, ids[1])
    pair.run([])
    spans = drain(server)
    assert [*spans] == [1, 3, 4] == [*drain(taker)]
    assert (handover.take_bits(server, ids[1]) == key).all()
    assert served(taker, lambda lanes: lanes.fetch([spans[3]], 0))[0] in KEYS[2]


def test_a_take_that_is_heard_late_withdraws_the_key_and_warns(pair, sides):
    taker, server, ids = sides
    ((span, _),) = served(server, lambda lanes: lanes.issue(1, 8))
    for key_id in ids[:3]:
        handover.take_bits(taker, key_id)
    with pytest.raises(Missing):
        served(taker, lambda lanes: lanes.fetch([span], 0))
    run = pair.run([])
    heard = run.alice.withdrawn | run.bob.withdrawn
    assert heard == {ids[0]: True, ids[1]: False, ids[2]: False}
    assert [ids[0] in text for text in run.notices if "WARNING" in text] == [True]
    assert not traces(server.path, KEYS[:3]) and [*drain(server)] == [4]
    assert not pair.run([]).notices


def test_many_takes_are_told_by_a_bound_that_both_sides_keep(pair, sides):
    taker, server, ids = sides
    for store in (taker, server):
        store.connection.execute("PRAGMA synchronous = OFF")
        many = [add_key(store, b"xx") for _ in range(uses.MAX_LISTED + 20)]
    for key_id in many:
        handover.take_bits(taker, key_id)
    run = pair.run([])
    assert run.alice.error is run.bob.error is None
    for store in (taker, server):
        with pytest.raises(Shortage):
            served(store, lambda lanes: lanes.issue(1, 1))
        assert len(handover.take_bits(store, ids[0])) == 512


def test_a_store_made_for_serving_tells_the_peer_before_any_key_exists(run, pair):
    pair.paths["bob"].unlink()
    pair.paths["bob"].with_name("secret").write_bytes(secret_bytes())
    assert run("link init bob.db --secret secret --serve").code == 0
    made = pair.run().alice.blocks[0]
    result = run(f"keys take alice.db --id {made.key_id} --out a.key")
    assert result.code == 2 and "for applications" in result.err
    listed = run("keys list alice.db --all --json").fields
    assert listed["unserved_bits"] == made.net_key_bits // 16 * 8 and listed["ready_bits"] == 0
    assert [key["state"] for key in listed["keys"]] == ["serving"]


def test_a_link_that_never_serves_lists_what_it_always_did(run, sides):
    fields = run("keys list alice.db --json").fields
    assert [*fields] == ["keys", "ready_bits", "role", "pool_slots", "spent_blocks", "eps_spent"]
