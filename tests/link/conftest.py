import pytest

from leftover.link.channel import Channel
from leftover.link.codec import Tag
from leftover.store.pool import Slot
from tests.cli.conftest import run  # noqa: F401
from tests.link.pair import Pair


@pytest.fixture
def pair(tmp_path, monkeypatch):
    """Two stores. The test fails if any pad is sent twice, by either side."""
    pads, sent, pad, send = {}, [], Slot.pad, Channel.send

    def watched_pad(slot, sender, tag_bits):
        pads[slot.number, sender] = bits = pad(slot, sender, tag_bits)
        return bits

    def watched_send(channel, content):
        if isinstance(content, Tag):
            sent.append(pads[content.slot, channel.role][:32].tobytes())
        send(channel, content)

    monkeypatch.setattr(Slot, "pad", watched_pad)
    monkeypatch.setattr(Channel, "send", watched_send)
    yield Pair(tmp_path)
    assert len(set(sent)) == len(sent)
