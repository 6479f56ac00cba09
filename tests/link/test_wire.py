"""The parser under fuzzing, and the frames of each wire version. Never regenerate a sample."""

import json
import socket
from contextlib import suppress
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leftover.errors import LeftoverError, LinkError
from leftover.link import codec, seals
from leftover.link.channel import Channel
from leftover.link.mac import Conversation
from leftover.protocol import messages
from leftover.store.pool import Secret, Slot
from tests.blocks import block, parties, relay
from tests.link.pair import ADAPTIVE, FIXED, Pair, secret_bytes
from tests.link.relay import body_of

SAMPLES = Path(__file__).parents[1] / "samples"
OLD, SAMPLE = (json.loads((SAMPLES / f"wire-{n}.json").read_text()) for n in (1, 2))
SECRET = Secret.parse(bytes.fromhex(SAMPLE["secret"]), "sample")
SAID = [(sender, name, bytes.fromhex(data)) for sender, name, data in SAMPLE["said"]]
GREETINGS = {sender: data for sender, name, data in SAID if name == "greeting"}
FRAMES = [unit for unit in SAID if unit[1] not in ("greeting", "proof")]
SEALS = seals.Seals(SECRET.gate_key, GREETINGS["alice"], GREETINGS["bob"])


def heard(stream):
    """What Bob makes of these bytes from Alice, until they end or he refuses them."""
    near, far = socket.socketpair()
    with near, far, suppress(LinkError):
        far.sendall(stream)
        far.shutdown(socket.SHUT_WR)
        channel = Channel(near, "bob", SEALS, SECRET.hash_key, 60)
        while True:
            yield codec.encode(channel.receive())


def test_the_sample_frames_still_open():
    names = {name for _, name, _ in FRAMES} | SAMPLE["bodies"].keys()
    assert names == {model.__name__ for model in codec.KINDS.values()}
    for sender, name, data in SAID:
        if name == "greeting":
            seals.check_preamble(data)
        elif name == "proof":
            assert SEALS.holds(data, sender)
        else:
            content = codec.decode(data[0], body_of(data))
            assert type(content).__name__ == name
            assert SEALS.frame(sender, data[:9], codec.encode(content)[1]) == data
    for name, (kind, body) in [*SAMPLE["bodies"].items(), *OLD["adaptive"].items()]:
        content = codec.decode(kind, bytes.fromhex(body))
        assert type(content).__name__ == name and codec.encode(content)[1].hex() == body


def test_a_peer_of_version_1_is_told_to_upgrade(tmp_path):
    old = next(bytes.fromhex(data) for *said, data in OLD["said"] if said == ["alice", "greeting"])
    answers = []

    def call(address):
        with socket.create_connection(address, 60) as connection:
            connection.sendall(old)
            answers.append(connection.recv(seals.PREAMBLE_BYTES, socket.MSG_WAITALL))

    run = Pair(tmp_path).run(before=call)
    # That greeting is all that the old release needs to name the fault to its own user.
    assert answers == [b"leftover\0\2"] and run.bob.error is None
    assert "version 1, and this side 2; install the same release" in run.notices[0]


def test_the_sample_tags_still_verify():
    conversation, verified = Conversation(SECRET.hash_key), 0
    for sender, greeting in GREETINGS.items():
        conversation.add(sender, greeting)
    for sender, name, data in FRAMES:
        if name == "Tag":
            pad = Slot(0, SECRET.pads[:32]).pad(sender, SAMPLE["tag_bits"])
            assert conversation.tag(0, pad).hex() == json.loads(body_of(data))["tag"]
            verified += 1
        conversation.add(sender, data[:9])
        conversation.add(sender, body_of(data))
    assert verified == 2


def test_every_message_of_the_protocol_has_a_kind():
    states = messages.TESTED_STATES | messages.STAGED_STATES
    assert set(states) - {None} <= set(codec.KINDS.values())


bit_strings = st.lists(st.integers(0, 1), max_size=40).map(lambda bits: np.array(bits, np.uint8))


@st.composite
def protocol_messages(draw, models):
    model = draw(st.sampled_from(models))
    kinds = {
        bytes: st.binary(max_size=9),
        int: st.integers(0, 2**64 - 1),
        messages.PerPart: st.tuples(bit_strings, bit_strings),
    }
    return model(*(draw(kinds.get(field.type, bit_strings)) for field in fields(model)))


MODELS = [model for model in codec.KINDS.values() if issubclass(model, messages.Message)]


@given(protocol_messages(MODELS))
def test_messages_survive_the_wire(message):
    back = codec.decode(*codec.encode(message))
    assert type(back) is type(message)
    np.testing.assert_equal(vars(back), vars(message))


@st.composite
def mangled(draw, data):
    start = draw(st.integers(0, len(data)))
    stop = draw(st.integers(start, min(len(data), start + 9)) | st.just(len(data)))
    return data[:start] + draw(st.binary(max_size=9)) + data[stop:]


BODIES = [(data[0], body_of(data)) for _, _, data in FRAMES]
BODIES += [(kind, bytes.fromhex(body)) for kind, body in SAMPLE["bodies"].values()]


@settings(max_examples=400)
@given(
    st.tuples(st.sampled_from([0, 255, *codec.KINDS]), st.binary(max_size=80))
    | st.sampled_from(BODIES).flatmap(lambda one: st.tuples(st.just(one[0]), mangled(one[1])))
)
def test_any_body_gives_a_message_or_a_clear_error(frame):
    try:
        content = codec.decode(*frame)
    except LinkError as error:
        assert "malformed" in str(error) or "unknown kind" in str(error)
    else:
        assert isinstance(content, codec.Control) or codec.encode(content) == frame


@pytest.mark.parametrize("body", [b"[" * 5000, b'{"slot":1e999,"tag":"00"}', b"\xff", b"null"])
def test_hostile_json_is_refused(body):
    with pytest.raises(LinkError, match="malformed"):
        codec.decode(2, body)


@given(st.text("a \x00\x1b\n\r\x7f\x9b\u202e\u00e9"))
def test_a_peers_text_is_short_and_printable(text):
    reason = codec.decode(
        4, json.dumps({"cause": "abort", "reason": text[:50] * 20}).encode()
    ).reason
    assert reason.isascii() and reason.isprintable() and len(reason) <= 600


HERS = [data for sender, _, data in FRAMES if sender == "alice"]


@settings(max_examples=200)
@given(mangled(b"".join(HERS)))
def test_a_mangled_stream_gives_only_the_frames_before_the_damage(stream):
    intact = [data for i, data in enumerate(HERS) if stream.startswith(b"".join(HERS[: i + 1]))]
    assert list(heard(stream)) == [(data[0], body_of(data)) for data in intact]


@settings(max_examples=40)
@given(st.sampled_from([FIXED, ADAPTIVE]), st.integers(0, 5), st.data())
def test_a_party_refuses_any_well_formed_nonsense(options, turn, data):
    turns = iter(range(99))

    def nonsense(message):
        if next(turns) != turn:
            return message
        same_sender = [m for m in MODELS if m.sender == message.sender and fields(m)]
        return data.draw(protocol_messages(same_sender))

    with pytest.raises(LeftoverError):
        relay(*parties(*block(1500, 0), **options), nonsense)


def test_the_secret_is_cut_into_disjoint_pieces():
    data = secret_bytes(170)
    secret = Secret.parse(data, "secret")
    assert secret.gate_key + secret.hash_key + secret.pads == data[:160]
    assert data[:4].hex() not in repr(secret) and str(data[:4])[2:-1] not in repr(secret)
