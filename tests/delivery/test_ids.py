import hashlib
import hmac
import uuid

from hypothesis import given
from hypothesis import strategies as st

from leftover.delivery.ids import MAX_KEY_BYTES, KeyIds
from leftover.store.lanes import LANE_BYTES, Span

GATE_KEY = bytes(range(16))
IDS = KeyIds(GATE_KEY, "A", "B")


def documented(start, size):
    """The id for A and B as docs/wire.md defines it, in strings of 0 and 1."""

    def digest(label, data):
        key = hmac.digest(GATE_KEY, label, "sha256")
        return hashlib.blake2b(data, key=key, digest_size=8).digest()

    place = int(f"{start:045b}{size - 1:013b}", 2)
    seal = digest(b"seal", b"\0\1A\0\1B" + place.to_bytes(8))
    mask = int(f"{int.from_bytes(digest(b'mask', seal)):064b}"[:58], 2)
    m, s = f"{place ^ mask:058b}", f"{int.from_bytes(seal):064b}"
    return str(uuid.UUID(int=int(f"{m[:32]}{s[:16]}0100{m[32:44]}10{m[44:]}{s[16:]}", 2)))


@given(st.integers(0, 2 * LANE_BYTES - 1), st.integers(1, MAX_KEY_BYTES))
def test_an_id_follows_its_definition_and_names_its_span(start, size):
    key_id = IDS.name(Span(start, size))
    assert key_id == documented(start, size) and IDS.span(key_id) == (start, size)


def test_any_changed_bit_name_or_link_voids_an_id():
    key_id = KeyIds(GATE_KEY, "AB", "C").name(Span(64, 32))
    for others in [(GATE_KEY, "A", "BC"), (GATE_KEY, "C", "AB"), (bytes(16), "AB", "C")]:
        assert KeyIds(*others).span(key_id) is None
    number = uuid.UUID(IDS.name(Span(64, 32))).int
    assert not any(IDS.span(str(uuid.UUID(int=number ^ 1 << bit))) for bit in range(128))
