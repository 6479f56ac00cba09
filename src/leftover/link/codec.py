"""Messages to bytes and back. docs/wire.md is the specification."""

import struct
from collections.abc import Callable
from dataclasses import fields
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

from leftover.core.bits import Bits
from leftover.core.record import MAX_ROUNDS
from leftover.errors import LinkError
from leftover.protocol import messages
from leftover.protocol.messages import Message

_MAX_TEXT = 600
_MAX_CONTROL_BYTES = 8192
# No message of the protocol carries four bits for each round.
_MAX_MESSAGE_BYTES = MAX_ROUNDS // 2
_MAX_PARTS = 2
_NUMBER = struct.Struct(">Q")


def _printable(text: str) -> str:
    """The peer's words reach a terminal, so they keep no control characters."""
    return "".join(letter if " " <= letter <= "~" else "?" for letter in text[:_MAX_TEXT])


Text = Annotated[str, AfterValidator(_printable)]
Count = Annotated[int, Field(ge=0, lt=2**63)]


class Control(BaseModel):
    """A message of the link itself, sent as JSON. A field that is None by default is left out."""

    model_config = ConfigDict(strict=True, extra="forbid", frozen=True, allow_inf_nan=False)


class Usage(Control):
    """What the sender does with its keys. `store.uses` has the rule."""

    serving: bool
    issued: Count
    taken: list[Text]
    taken_up_to: Text | None


class Hello(Control):
    version: Text
    options: dict[Text, bool | int | float | Text | None]
    blocks: Count
    first_slot: Count
    pool_end: Count
    last_key: Text | None
    usage: Usage | None = None
    watch: Literal[True] | None = None


class Offer(Control):
    """Files in a watched folder, by the digests of their names."""

    files: list[Annotated[str, Field(pattern=r"^[0-9a-f]{16}$")]]
    usage: Usage | None = None


class Opened(Control):
    """The rounds in the sender's copy of the next file; 0 if it cannot be used."""

    rounds: Count
    usage: Usage | None = None


class Tag(Control):
    slot: Count
    tag: Annotated[str, Field(pattern=r"^([0-9a-f]{2}){1,16}$")]


class Receipt(Control):
    key_id: Text


class Stop(Control):
    """Gives up the block, or with the cause `link`, the run. `echo` answers the peer's Stop."""

    cause: Literal["abort", "input", "link", "echo"]
    step: Text = ""
    reason: Text = ""


Content = Message | Control

KINDS: dict[int, type[Content]] = {
    1: Hello,
    2: Tag,
    3: Receipt,
    4: Stop,
    5: Offer,
    6: Opened,
    16: messages.BobLabels,
    17: messages.AliceLabels,
    18: messages.Sample,
    19: messages.SampleAccepted,
    20: messages.Syndrome,
    21: messages.Verified,
    22: messages.HashSeed,
    23: messages.Split,
    24: messages.Parities,
    25: messages.Requests,
    26: messages.Counts,
    27: messages.HashSeeds,
    28: messages.Choices,
    29: messages.Witness,
}
_KIND_OF = {model: kind for kind, model in KINDS.items()}


def check_size(kind: int, size: int) -> None:
    """Runs before a body is read."""
    if kind not in KINDS:
        raise LinkError(f"the peer sent a message of unknown kind {kind}")
    limit = _MAX_CONTROL_BYTES if issubclass(KINDS[kind], Control) else _MAX_MESSAGE_BYTES
    if size > limit:
        raise LinkError(
            f"the peer's {KINDS[kind].__name__} has {size:,} bytes, over the limit of {limit:,}"
        )


def encode(content: Content) -> tuple[int, bytes]:
    if isinstance(content, Control):
        optional = (name for name, f in type(content).model_fields.items() if f.default is None)
        unset = {name for name in optional if getattr(content, name) is None}
        body = content.model_dump_json(exclude=unset).encode()
    else:
        body = b"".join(_encoded(getattr(content, field.name)) for field in fields(content))
    return _KIND_OF[type(content)], body


def _encoded(value: Any) -> bytes:
    if isinstance(value, tuple):
        return b"".join(map(_encoded, value))
    if isinstance(value, bytes):
        return _NUMBER.pack(len(value)) + value
    if isinstance(value, np.ndarray):
        return _NUMBER.pack(len(value)) + np.packbits(value).tobytes()
    return _NUMBER.pack(value)


def decode(kind: int, body: bytes) -> Content:
    check_size(kind, len(body))
    model = KINDS[kind]
    try:
        if issubclass(model, Control):
            return model.model_validate_json(body)
        reader = _Reader(body)
        message = model(*reader.fields([field.type for field in fields(model)]))
        if not reader.rest:
            return message
    except (ValidationError, _Malformed):
        pass
    raise LinkError(f"the peer's {model.__name__} is malformed")


class _Malformed(Exception):
    pass


class _Reader:
    def __init__(self, body: bytes) -> None:
        self.rest = memoryview(body)

    def fields(self, kinds: list[Any]) -> list[Any]:
        """Fields for each part come last, and share the remaining bit strings evenly."""
        shared = kinds.count(messages.PerPart)
        read: dict[type, Callable[[], Any]] = {int: self._number, bytes: self._bytes}
        values: list[Any] = [read.get(kind, self._bits)() for kind in kinds[: len(kinds) - shared]]
        strings: list[Bits] = []
        while self.rest and len(strings) < _MAX_PARTS * shared:
            strings.append(self._bits())
        parts = len(strings) // shared if shared else 0
        if len(strings) != parts * shared:
            raise _Malformed
        return values + [tuple(strings[i * parts : (i + 1) * parts]) for i in range(shared)]

    def _number(self) -> int:
        return int.from_bytes(self._take(_NUMBER.size))

    def _bytes(self) -> bytes:
        return bytes(self._take(self._number()))

    def _bits(self) -> Bits:
        count = self._number()
        bits = np.unpackbits(np.frombuffer(self._take(-(-count // 8)), np.uint8))
        if bits[count:].any():
            raise _Malformed
        return bits[:count]

    def _take(self, size: int) -> memoryview:
        if size > len(self.rest):
            raise _Malformed
        taken, self.rest = self.rest[:size], self.rest[size:]
        return taken
