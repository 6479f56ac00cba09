"""Key ids: a key's place in the lanes, sealed to the two applications that share it.

An id has a 64-bit seal, and 58 bits of position and size that a digest of the seal masks. No key
bit enters it. The seal's key comes from the gate key, on which no tag and no served key depends.
"""

import hmac
from hashlib import blake2b

from leftover.store.lanes import Span

_SEAL_BYTES, _SIZE_BITS, _PLACE_BITS = 8, 13, 58
MAX_KEY_BYTES = 1 << _SIZE_BITS


class KeyIds:
    """The ids of the keys that one master shares with one slave."""

    def __init__(self, gate_key: bytes, master: str, slave: str) -> None:
        # The link's own use of the gate key hashes 52 bytes, which these labels cannot equal.
        seal_key, mask_key = (hmac.digest(gate_key, use, "sha256") for use in (b"seal", b"mask"))
        names = b"".join(len(n).to_bytes(2) + n for n in (master.encode(), slave.encode()))
        self._sealer = blake2b(names, key=seal_key, digest_size=_SEAL_BYTES)
        self._masker = blake2b(key=mask_key, digest_size=8)

    def name(self, span: Span) -> str:
        """A UUID of version 4, in lower case."""
        place = span.start << _SIZE_BITS | span.size - 1
        seal = self._seal(place)
        masked = place ^ self._mask(seal)
        # The constant holds the version and the variant.
        middle = 0x4000_8000 | (masked >> 14 & 0xFFF) << 16 | masked & 0x3FFF
        return f"{masked >> 26:08x}-{seal[:2].hex()}-{middle >> 16:x}-{middle & 0xFFFF:x}-" + (
            seal[2:].hex()
        )

    def span(self, key_id: str) -> Span | None:
        """None unless this well-formed UUID was issued for these two applications."""
        key_id = key_id.lower()
        head, seal_head, high, low, seal_tail = key_id.split("-")
        masked = int(head, 16) << 26 | (int(high, 16) & 0xFFF) << 14 | int(low, 16) & 0x3FFF
        start, size = divmod(
            masked ^ self._mask(bytes.fromhex(seal_head + seal_tail)), MAX_KEY_BYTES
        )
        span = Span(start, size + 1)
        return span if hmac.compare_digest(self.name(span), key_id) else None

    def _seal(self, place: int) -> bytes:
        state = self._sealer.copy()
        state.update(place.to_bytes(8))
        return state.digest()

    def _mask(self, seal: bytes) -> int:
        state = self._masker.copy()
        state.update(seal)
        return int.from_bytes(state.digest()) >> 64 - _PLACE_BITS
