"""Parities from which Bob estimates the error rate, and then orders a code.

A probe is the XOR of some consecutive 32-bit words of each interleaved frame. An LDPC code is
later built around the probes, so they count as part of its syndrome.
"""

import math

import numpy as np

from leftover.bounds.entropy import binary_entropy
from leftover.codes import ldpc, polar
from leftover.codes.ldpc.frames import Frames, Words
from leftover.codes.ldpc.profiles import LANES
from leftover.core.bits import NO_BITS, Bits, to_binary
from leftover.reconciliation.ldpc_steps import LdpcSteps, usable_rows
from leftover.reconciliation.phase import Phase, Publication, bad_request, fields
from leftover.reconciliation.polar_steps import PolarSteps

# A request is its kind in two bits, and then that kind's fields.
_PROBE, _LDPC, _POLAR, _PUBLISH = range(4)
_WIDTHS = ((4, 3), (10,), (3,), ())
# Words in a probe. Odd numbers tell inverted bits from equal ones.
_SIZES = (1, 3, 5, 7, 9, 13, 19, 27, 39, 57, 83, 121, 175, 253, 367, 533)
_FIRST_SIZE = 19
_MAX_QBER = 0.19
# Errors with less entropy than this, in bits, cost less with a polar code.
_POLAR_ENTROPY = 1200
# A parity of 0.4 / QBER bits says most about the rate. N of them find it within 2.6 / sqrt(N).
_BEST_LOAD, _PROBE_NOISE = 0.4, 2.6
# An LDPC code that is too long wastes every spare bit, and one that is extended only about a
# tenth of the added bits. So the code is made for this quantile of the rate.
_QUANTILE = 0.12
# With (this * entropy)^(2/3) parities, their own share of that loss balances the doubt they leave.
_PROBE_WORTH = 1.3


class Probing(Phase):
    def __init__(self, length: int, steps: type[LdpcSteps] = LdpcSteps) -> None:
        self._steps = steps
        self._frames = Frames(length)
        self._words: list[Words] = []
        self._sizes: list[int] = []
        self._differences = np.zeros((self._frames.count, 0), np.uint8)
        self._add(_FIRST_SIZE, 1 + math.isqrt(self._frames.columns) // 64)

    def parities(self, bits: Bits) -> Bits:
        self._words = self._words or self._frames.each(lambda i, _: self._frames.gather(bits, i))
        size, end = self._sizes[-1], sum(self._sizes)
        sums = [
            np.bitwise_xor.reduce(words[end - size * self._new : end].reshape(-1, size), axis=1)
            for words in self._words
        ]
        return np.unpackbits(np.concatenate(sums).astype("<u4").view(np.uint8), bitorder="little")

    def search(self, differences: Bits, guesses: int) -> list[Bits]:
        self._differences = np.hstack(
            [self._differences, differences.reshape(len(self._words), -1)]
        )
        return [] if self._differences.any() else [np.zeros(self._frames.length, np.uint8)]

    def request(self) -> Bits:
        kind, *values = self._decide()
        widths = (2, *_WIDTHS[kind])
        return np.concatenate([NO_BITS, *map(to_binary, (kind, *values), widths)])

    def follow(self, request: Bits) -> Phase:
        (kind,) = fields(request[:2], 2)
        values, length = fields(request[2:], *_WIDTHS[kind]), self._frames.length
        if kind == _PROBE:
            self._add(_SIZES[values[0]], 1 << values[1])
            return self
        if kind == _LDPC:
            rows = _rows(values[0])
            if rows not in usable_rows(self._frames):
                raise bad_request()
            graph = self._frames.graph(rows, tuple(self._sizes), self._steps.heavier)
            return self._steps(self._frames, self._words, graph, self._differences)
        if kind == _POLAR:
            if length > polar.MAX_LENGTH:
                raise bad_request()
            return PolarSteps(length, min(256 << values[0], length))
        return Publication()

    def _add(self, size: int, count: int) -> None:
        if size * count > self._room():
            raise bad_request()
        self._sizes += [size] * count
        self._new = count

    def _room(self) -> int:
        return self._frames.columns - sum(self._sizes)

    def _decide(self) -> tuple[int, ...]:
        frames = self._frames
        low, below, qber, above, top = self._quantiles(_QUANTILE, 0.16, 0.5, 0.84, 0.99)
        # A rate that came out too low must not also cut the probing short.
        entropy = frames.length * float(binary_entropy(above))
        if low > _MAX_QBER:
            return (_PUBLISH,)
        if entropy < _POLAR_ENTROPY and frames.length <= polar.MAX_LENGTH:
            return _POLAR, min(max(round(math.log2(5 * entropy / 256)), 0), 7)

        # More probes pay until their own cost matches that of the doubt that they remove.
        held = (2 * _PROBE_NOISE / math.log(above / below + 1e-3)) ** 2
        wanted = (_PROBE_WORTH * entropy) ** (2 / 3)
        size = min(_SIZES, key=lambda size: abs(math.log(size * qber / _BEST_LOAD)))
        rows = min(wanted - held, 12 * held) // (LANES * frames.count)
        count = min(max(rows, 1), self._room() // size, 128)
        if count >= 1 and 1.4 * held < wanted and top > ldpc.MIN_QBER:
            return _PROBE, _SIZES.index(size), int(math.log2(count))

        rows = ldpc.median_bits(frames.length, frames.length * low) / (LANES * frames.count)
        rows -= len(self._sizes)
        codes = [code for code in range(1024) if _rows(code) in usable_rows(frames)]
        return _LDPC, min(codes, key=lambda code: abs(_rows(code) - rows))

    def _quantiles(self, *shares: float) -> list[float]:
        """Of the error rate, under Jeffreys' prior."""
        frames = self._frames.count
        odd = self._differences.reshape(frames, -1, LANES).sum(axis=(0, 2))
        sizes, index = np.unique(self._sizes, return_inverse=True)
        odd, counts = np.bincount(index, odd), np.bincount(index) * frames * LANES
        rates = np.geomspace(1e-5, 0.499, 4096)
        chance = -np.expm1(np.outer(np.log1p(-2 * rates), sizes)) / 2
        log_likelihood = np.log(chance) @ odd + np.log1p(-chance) @ (counts - odd)
        mass = np.cumsum(np.exp(log_likelihood - log_likelihood.max()) * np.sqrt(rates))
        return list(np.interp(np.multiply(shares, mass[-1]), mass, rates))


def _rows(code: int) -> int:
    """A ten-bit floating-point number, exact up to 128."""
    return code if code < 128 else (64 + code % 64) << (code // 64 - 1)
