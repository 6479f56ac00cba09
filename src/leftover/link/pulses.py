"""Bob's pulse numbers on the wire: the steps between them, in messages of bounded size."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from leftover.errors import LinkError
from leftover.link.codec import MAX_PULSES, Pulses

_WIDTHS = (1, 2, 4, 8)


def pulse_messages(pulses: NDArray[np.int64] | None) -> Iterator[Pulses]:
    """None, for rows that pair in order, is one message without steps."""
    if pulses is None:
        yield Pulses(0, 0, 1, b"")
        return
    for start in range(0, len(pulses), MAX_PULSES):
        part = pulses[start : start + MAX_PULSES]
        steps = np.diff(part, prepend=part[0])
        width = next(width for width in _WIDTHS if int(steps.max()) < 256**width)
        remaining = len(pulses) - start - len(part)
        yield Pulses(remaining, int(part[0]), width, steps.astype(f">u{width}").tobytes())


def received_pulses(receive: Callable[[], Pulses], most: int) -> NDArray[np.int64] | None:
    """What `pulse_messages` sent: at most `most` rising numbers."""
    malformed = LinkError("Bob's pulse numbers are malformed, do not rise, or are too many")
    parts: list[NDArray[np.uint64]] = []
    expected = None
    while expected != 0:
        message = receive()
        if message.width not in _WIDTHS or len(message.steps) % message.width:
            raise malformed
        steps = np.frombuffer(message.steps, f">u{message.width}")
        if not (parts or len(steps) or message.remaining):
            return None
        count = len(steps) + message.remaining
        is_full = len(steps) == min(count, MAX_PULSES)
        if not is_full or count > most or expected not in (None, count):
            raise malformed
        parts.append(np.cumsum(steps, dtype=np.uint64) + np.uint64(message.first))
        expected = message.remaining
    numbers = np.concatenate(parts).view(np.int64)
    if numbers[0] < 0 or (numbers[1:] <= numbers[:-1]).any():
        raise malformed
    return numbers
