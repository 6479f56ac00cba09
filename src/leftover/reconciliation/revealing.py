"""LDPC steps in which Bob also asks for the single bits that he doubts most.

Such a bit helps the decoder more than a split check does. But naming it takes twenty bits, so this
suits only analyses in which Bob's messages are free.
"""

import math

import numpy as np
from numpy.typing import NDArray

from leftover._native.ldpc import Graph
from leftover.codes.ldpc.frames import Frames, Words
from leftover.codes.ldpc.profiles import LANES
from leftover.core.bits import Bits
from leftover.reconciliation.ldpc_steps import LdpcSteps
from leftover.reconciliation.phase import Phase, bad_request

# Bob asks about bits whose LLR is below this, in eighths of a bit. Their answers hold 0.88 bits
# or more. These constants come from trials of 1e5 to 1e6 bits, aiming at about 20 stages.
_DOUBTFUL = 10
# With more than this share of unsatisfied checks, too few bits are in doubt, and checks must be
# split as well. With less than the second share, the end is near, and he asks for fewer bits.
_FAR, _NEAR = 0.42, 0.36
# After so many requests checks are split as well, so that a trapped frame ends in time.
_PATIENT_REQUESTS = 14


class Revealing(LdpcSteps):
    """A request adds 32-bit words to the steps: a count for each frame, and then the places."""

    heavier = 0

    def __init__(self, frames: Frames, words: list[Words], graph: Graph, probes: Bits) -> None:
        super().__init__(frames, words, graph, probes)
        self._scouts, self._requests = frames.count, 0
        self._places: list[NDArray[np.uint32]] = [np.zeros(0, np.uint32)] * frames.count

    def parities(self, bits: Bits) -> Bits:
        revealed = [
            (words[places // LANES] >> places % LANES & 1).astype(np.uint8)
            for words, places in zip(self._words, self._places, strict=True)
        ]
        return np.concatenate([*revealed, super().parities(bits)])

    def search(self, differences: Bits, guesses: int) -> list[Bits]:
        *values, syndrome = np.split(differences, np.cumsum([len(p) for p in self._places]))
        for frame, places, errors in zip(self._known, self._places, values, strict=False):
            if frame.decoding and len(places):
                frame.decoding.pin(places, errors)
                frame.fresh = True
        return super().search(syndrome, guesses)

    def request(self) -> Bits:
        self._requests += 1
        choices, places, patient = self._choices(), [], self._requests <= _PATIENT_REQUESTS
        for index, frame in enumerate(self._known):
            places.append(np.zeros(0, np.uint32))
            if frame.decoding:
                unsatisfied = frame.decoding.unsatisfied
                count = self._most_places(near=unsatisfied < _NEAR)
                places[index] = frame.decoding.doubtful(_DOUBTFUL, count)
                if patient and unsatisfied < _FAR and 6 * len(places[index]) >= count:
                    choices[index], frame.attempts = 0, 0
        words = np.concatenate([[len(each) for each in places], *places]).astype(">u4")
        return np.concatenate([self._encoded(choices), np.unpackbits(words.view(np.uint8))])

    def _most_places(self, near: bool) -> int:
        checks = LANES * self._graph.rows
        most = max(checks // 250, math.isqrt(checks) * 2 // 3)
        return most if near else 5 * most // 2

    def follow(self, request: Bits) -> Phase:
        frames = self._frames.count
        steps, rest = request[: 2 * frames], request[2 * frames :]
        if len(rest) % 32 or len(rest) < 32 * frames:
            raise bad_request()
        words = np.packbits(rest).view(">u4").astype(np.uint32)
        counts, places = words[:frames].astype(np.int64), words[frames:]
        if (
            counts.sum() != len(places)
            or counts.max() > self._most_places(near=False)
            or places.max(initial=0) >= LANES * self._frames.columns
        ):
            raise bad_request()
        self._places = np.split(places, np.cumsum(counts)[:-1])
        if len(places) and not steps.any():
            self._spans = [(start, start) for start in self._starts()]
            return self
        return super().follow(steps)
