"""An LDPC code's syndrome, which grows at Bob's request until each frame has decoded."""

import math
from dataclasses import dataclass
from threading import Event

import numpy as np

from leftover._native.ldpc import Graph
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
# A frame that fails this often may be trapped. It starts afresh, and with longer steps.
_ATTEMPTS = 12


def usable_rows(frames: Frames) -> range:
    """A graph with fewer rows is slow to build, and one with more leaves no key."""
    return range(max(frames.columns // 256, 8), 7 * frames.columns // 8)


@dataclass
class _Frame:
    """What Bob knows about one frame."""

    syndrome: Bits
    fresh: bool = True
    """Whether he has learnt anything since his last attempt."""
    decoding: Decoding | None = None
    errors: Words | None = None
    attempts: int = 0
    missing: float = 0.0


class LdpcSteps(Phase):
    # In percent. For a code that is then split, heavier columns saved about 0.5% of the syndrome,
    # in frames of 5e4 to 5e5 bits.
    heavier = 6

    def __init__(self, frames: Frames, words: list[Words], graph: Graph, probes: Bits) -> None:
        """`words` are this party's frames, and `probes` the errors' probes, which only Bob has."""
        self._frames, self._words, self._probes = frames, words, probes
        # Each frame's rows in this stage. The adopted probes follow the first stage's.
        self._graph, self._spans = graph, [(0, graph.rows)] * frames.count
        self._known: list[_Frame] = []
        # So many frames scout for the rest, and they alone keep their decoders between stages.
        self._scouts = MAX_THREADS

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
                frame.fresh |= len(share) > 0
        else:
            probes = self._probes.reshape(len(shares), -1, LANES)[:, self._graph.adopted]
            self._known = [_Frame(np.append(*pair)) for pair in zip(shares, probes, strict=True)]
        # One after the other, so that no request depends on the threads' timing.
        self._frames.each(self._attempt, stop=self._scouts)
        if any(frame.errors is not None for frame in self._known[: self._scouts]):
            self._frames.each(self._attempt, start=self._scouts)
        patterns = [frame.errors for frame in self._known if frame.errors is not None]
        return [self._frames.scatter(patterns)] if len(patterns) == len(shares) else []

    def _attempt(self, index: int, cancelled: Event) -> None:
        frame = self._known[index]
        if not frame.fresh:
            return
        frame.fresh = False
        frame.attempts += 1
        if frame.decoding is None:
            frame.decoding = Decoding(self._graph, self._frames.size(index), frame.syndrome)
        else:
            frame.decoding.extend(frame.syndrome, afresh=frame.attempts % _ATTEMPTS == 0)
        frame.errors = frame.decoding.run(cancelled, hurried=True)
        frame.missing = float(np.interp(frame.decoding.unsatisfied, _UNSATISFIED, _MISSING))
        if frame.errors is not None or index >= self._scouts:
            frame.decoding = None

    def request(self) -> Bits:
        return self._encoded(self._choices())

    def _encoded(self, choices: list[int]) -> Bits:
        return np.concatenate([to_binary(choice, 2) for choice in choices])

    def _choices(self) -> list[int]:
        # If all frames have decoded, then one of them did so wrongly.
        misled = all(frame.errors is not None for frame in self._known)
        scouted = min(frame.missing for frame in self._known[: self._scouts])
        choices = []
        for frame in self._known:
            missing = (frame.missing if frame.attempts else scouted) * len(frame.syndrome) / LANES
            fitting = sum(steps * self._step() <= missing for steps in _STEPS[2:])
            choice = min(1 + max(fitting, frame.attempts // _ATTEMPTS), 3)
            choices.append(choice if frame.errors is None else 3 * misled)
        return choices

    def follow(self, request: Bits) -> Phase:
        choices, rows = fields(request, *[2] * len(self._spans)), self._graph.rows
        starts = self._starts()
        if not any(choices):
            return Publication()
        if min(starts) == 2 * rows:
            if 2 * rows not in usable_rows(self._frames):
                return Publication()
            self._halve()
        elif all(start == 2 * rows for start, more in zip(starts, choices, strict=True) if more):
            # The other frames must catch up before the graph, which they share, can be halved.
            self._spans = [(start, 2 * rows) for start in starts]
            return self
        self._spans = [
            (start, min(start + _STEPS[choice] * self._step(), 2 * self._graph.rows))
            for start, choice in zip(starts, choices, strict=True)
        ]
        return self

    def _starts(self) -> list[int]:
        return [max(stop, self._graph.rows + len(self._graph.adopted)) for _, stop in self._spans]

    def _halve(self) -> None:
        """Every row has been split, because the probes were far too low. Split the halves."""
        for frame in self._known:
            wholes, heads = frame.syndrome.reshape(2, -1, LANES)
            heads = heads[np.argsort(self._graph.split_order)]
            frame.syndrome, frame.decoding = np.stack([heads, wholes ^ heads], axis=1).ravel(), None
        self._graph = self._graph.halved()

    def _step(self) -> int:
        """In rows: a fraction of the deviation of what a frame needs."""
        return max(1, math.isqrt(self._graph.rows) // 8, self._graph.rows // 300)
