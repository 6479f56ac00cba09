"""An LDPC code's syndrome, which Bob has extended frame by frame until each one decodes."""

import math
from dataclasses import dataclass
from threading import Event

import numpy as np

from leftover.codes.ldpc.frame import Decoding
from leftover.codes.ldpc.frames import MAX_THREADS, Frames, Words
from leftover.codes.ldpc.profiles import LANES
from leftover.core.bits import Bits, to_binary
from leftover.reconciliation.phase import Phase, Publication, fields

# For each frame, two bits of a request ask for so many more steps.
_STEPS = (0, 1, 3, 9)
# When decoding stalls, the share of unsatisfied checks tells what share of rows is still missing.
# These are about the least that were seen, in frames of 16,000 to 400,000 bits.
_UNSATISFIED, _MISSING = (0.18, 0.25, 0.3, 0.39, 0.43, 0.46), (0, 0.012, 0.025, 0.05, 0.1, 0.2)
# A frame that fails this often is probably trapped. It starts afresh, and with longer steps.
_ATTEMPTS = 10


def usable_rows(frames: Frames) -> range:
    """A graph with fewer rows is slow to build, and one with more leaves no key."""
    return range(max(frames.columns // 256, 8), 7 * frames.columns // 8)


@dataclass
class _Frame:
    """What Bob knows about one frame."""

    syndrome: Bits
    decoding: Decoding | None = None
    errors: Words | None = None
    attempts: int = 0
    missing: float = 0.0


class LdpcSteps(Phase):
    def __init__(
        self, frames: Frames, words: list[Words], rows: int, probe_sizes: list[int], probes: Bits
    ) -> None:
        """`probes` has the errors' probes for each frame; Alice, who lacks them, has no columns."""
        self._frames, self._words, self._rows = frames, words, rows
        self._graph = frames.graph(rows, tuple(probe_sizes))
        self._step = max(1, math.isqrt(rows) // 8, rows // 300)
        self._adopted = self._graph.adopted
        self._probe_sizes, self._probes = probe_sizes, probes
        self._spans = [(0, rows)] * frames.count
        self._known: list[_Frame] = []

    def parities(self, bits: Bits) -> Bits:
        return np.concatenate(
            [
                self._graph.syndrome(words, LANES * stop, LANES * start)
                for words, (start, stop) in zip(self._words, self._spans, strict=True)
            ]
        )

    def search(self, differences: Bits, guesses: int) -> list[Bits]:
        ends = np.cumsum([LANES * (stop - start) for start, stop in self._spans])
        shares = np.split(differences, ends[:-1])
        if self._known:
            for frame, share in zip(self._known, shares, strict=True):
                frame.syndrome = np.concatenate([frame.syndrome, share])
        else:
            probes = self._probes.reshape(len(shares), -1, LANES)[:, self._adopted]
            self._known = [_Frame(np.append(*pair)) for pair in zip(shares, probes, strict=True)]
        self._frames.each(self._attempt)
        patterns = [frame.errors for frame in self._known if frame.errors is not None]
        return [self._frames.scatter(patterns)] if len(patterns) == len(shares) else []

    def _attempt(self, index: int, cancelled: Event) -> None:
        frame, (start, stop) = self._known[index], self._spans[index]
        # The first frames scout for the rest, and alone may keep their decoders' memory.
        scouts = self._known[:MAX_THREADS]
        if start == stop or (index >= MAX_THREADS and all(s.errors is None for s in scouts)):
            return
        frame.attempts += 1
        if frame.decoding is None or frame.attempts % _ATTEMPTS == 0:
            frame.decoding = Decoding(self._graph, self._frames.size(index), frame.syndrome)
        else:
            frame.decoding.extend(frame.syndrome)
        last_chance = stop == 2 * self._rows
        frame.errors = frame.decoding.run(cancelled, hurried=not last_chance)
        frame.missing = float(np.interp(frame.decoding.unsatisfied, _UNSATISFIED, _MISSING))
        if frame.errors is not None or index >= MAX_THREADS:
            frame.decoding = None

    def request(self) -> Bits:
        # If all frames decoded, then one of them did so wrongly.
        failed = [frame for frame in self._known if frame.errors is None] or self._known
        scouted = min(frame.missing for frame in self._known[:MAX_THREADS])
        choices = []
        for frame in self._known:
            missing = (frame.missing if frame.attempts else scouted) * len(frame.syndrome) / LANES
            fitting = sum(steps * self._step <= missing for steps in _STEPS[2:])
            choice = min(1 + max(fitting, frame.attempts // _ATTEMPTS), 3)
            if frame.errors is not None:
                choice = 3 if failed is self._known else 0
            choices.append(to_binary(choice, 2))
        return np.concatenate(choices)

    def follow(self, request: Bits) -> Phase:
        starts = [max(stop, self._rows + len(self._adopted)) for _, stop in self._spans]
        choices = fields(request, *[2] * len(starts))
        self._spans = [
            (start, min(start + _STEPS[choice] * self._step, 2 * self._rows))
            for start, choice in zip(starts, choices, strict=True)
        ]
        if any(start < stop for start, stop in self._spans):
            return self
        # The probes were several deviations too low, and this code cannot grow any further.
        rows = 5 * self._rows // 2
        if rows not in usable_rows(self._frames):
            return Publication()
        return LdpcSteps(self._frames, self._words, rows, self._probe_sizes, self._probes)
