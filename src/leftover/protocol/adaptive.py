"""The adaptive protocol: reconcile two parts in stages, and certify each by the other's errors."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import numpy as np

from leftover.certificates import issue
from leftover.core.bits import NO_BITS, Bits, from_binary, to_binary
from leftover.core.threads import both
from leftover.errors import Abort, Step
from leftover.hashing import toeplitz
from leftover.planning.adaptive import STOP_BITS, PartBudget
from leftover.protocol import ledger, messages
from leftover.protocol.diagnosis import likely_cause
from leftover.protocol.messages import (
    Counts,
    HashSeeds,
    Message,
    Pair,
    Parities,
    Requests,
    Split,
)
from leftover.protocol.party import Outcome, Party, expect_length, first_match
from leftover.protocol.randomness import random_bits, random_subset
from leftover.protocol.sifting import require_both_bases
from leftover.reconciliation import Staged
from leftover.reconciliation.schedule import MAX_STAGES, candidates_per_stage

T = TypeVar("T")
_PARTS = (0, 1)


def _each(job: Callable[[int], T]) -> tuple[T, T]:
    return job(0), job(1)


def _each_in_parallel(job: Callable[[int], T]) -> tuple[T, T]:
    return both(partial(job, 0), partial(job, 1))


class _AdaptiveParty(Party):
    states = messages.ADAPTIVE_STATES
    _split: Split
    _parts: Pair
    _hash_seeds: Pair

    def _prepare(self) -> None:
        """Fix the budgets from the parts' sizes, before any bit is disclosed."""
        rounds, bases = self.sifting.rounds, self.sifting.bases
        if bases is not None:
            require_both_bases(bases)
        in_b = rounds // 2 if bases is None else int(np.count_nonzero(bases))
        self._sizes = rounds - in_b, in_b
        self._budgets = _each(lambda i: PartBudget.of(self._sizes[i], self.settings.eps_distil))
        if not any(self._best_case(i) for i in _PARTS):
            raise Abort(
                Step.PLANNING,
                f"parts of {self._sizes[0]:,} and {self._sizes[1]:,} rounds give no key even "
                "without errors, and no bit was disclosed; collect a larger block",
            )

    def _best_case(self, i: int) -> int:
        budget = self._budgets[i]
        bound = budget.phase_errors(self._sizes[1 - i], np.array([0]))
        charged = np.array([STOP_BITS + budget.tag_bits + budget.rounds.bit_length()])
        return int(budget.key_bits(bound, charged, self.settings.overlap)[0])

    def _divide(self, in_part_b: Bits) -> None:
        self._parts = _each(lambda i: np.compress(in_part_b == i, self._bits))

    def _certify(self, counts: Counts, log: list[Message]) -> None:
        """`log` is every message up to and including the counts."""
        errors = _each(lambda i: from_binary(counts.errors[i]))
        for i in _PARTS:
            expect_length("an error count", counts.errors[i], self._sizes[i].bit_length())
            if errors[i] > self._sizes[i]:
                raise Abort(Step.MESSAGE_CHECK, "the peer counted more errors than rounds")
        parts = [self._part_fields(i, errors, log) for i in _PARTS]
        self._key_bits = _each(lambda i: int(parts[i]["key_bits"]))
        if not sum(self._key_bits):
            rates = _each(lambda i: errors[i] / self._sizes[i])
            worse = int(rates[1] > rates[0])
            raise Abort(
                Step.PARAMETER_ESTIMATION,
                f"error rates of {rates[0]:.2%} and {rates[1]:.2%} in the two parts leave no key "
                f"from {self.sifting.rounds:,} rounds"
                + likely_cause(errors[worse], self._sizes[worse]),
            )
        self._certificate = issue(
            "adaptive",
            rounds=self.sifting.rounds,
            key_bits=sum(self._key_bits),
            parts=parts,
            overlap=self.settings.overlap,
            sampling="random" if self.sifting.bases is None else "bases",
            **self.settings.budget_fields(),
        )

    def _part_fields(self, i: int, errors: tuple[int, int], log: list[Message]) -> dict[str, Any]:
        budget, charges = self._budgets[i], ledger.charges(log, i, STOP_BITS)
        bound = budget.phase_errors(self._sizes[1 - i], np.array([errors[1 - i]]))
        key_bits = budget.key_bits(
            bound, np.array([charges["charged_bits"]]), self.settings.overlap
        )
        return {
            "rounds": budget.rounds,
            "errors": errors[i],
            "phase_errors": int(bound[0]) if bound[0] <= budget.rounds else None,
            "max_stages": MAX_STAGES,
            "candidates": budget.candidates,
            **charges,
            "eps_cor": budget.eps_cor,
            "eps_pe": budget.eps_pe,
            "eps_pa": budget.eps_pa,
            "key_bits": int(key_bits[0]),
        }

    def _seed_bits(self, i: int) -> int:
        return self._sizes[i] + self._key_bits[i] - 1

    def _outcome(self) -> Outcome:
        transcript = {"in_part_b": self._split.in_part_b}
        for i, name in enumerate(ledger.PART_NAMES):
            transcript |= ledger.dialogue(self.log[:-1], i)
            transcript[f"{name}_tag_seed"] = self._split.tag_seeds[i]
            transcript[f"{name}_hash_seed"] = self._hash_seeds[i]
        keys = _each(lambda i: toeplitz(self._parts[i], self._hash_seeds[i], self._key_bits[i]))
        return Outcome(np.concatenate(keys), self._certificate, transcript, self.sifting)


class AdaptiveAlice(_AdaptiveParty):
    role = "alice"

    def _begin(self) -> list[Message]:
        self._prepare()
        source, sizes, in_part_b = self._randomness, self._sizes, self.sifting.bases
        if in_part_b is None:
            in_part_b = random_subset(source, self.sifting.rounds, sizes[1])
        tag_bits = _each(lambda i: self._budgets[i].tag_bits)
        tag_seeds = _each(lambda i: random_bits(source, sizes[i] + tag_bits[i] - 1))
        # Drawn now, for the longest key, so that a source that runs dry costs no block.
        self._hash_seeds = _each(lambda i: random_bits(source, 2 * sizes[i] - 1))
        self._divide(in_part_b)
        tags = _each(lambda i: toeplitz(self._parts[i], tag_seeds[i], tag_bits[i]))
        self._split = Split(in_part_b, tag_seeds, tags)
        self._senders = _each(lambda i: Staged(sizes[i], self.settings.qber).sender(self._parts[i]))
        self._stopped = [False, False]
        return [self._split, self._parities((NO_BITS, NO_BITS))]

    def _handle(self, message: Message) -> list[Message]:
        if isinstance(message, Counts):
            self._certify(message, self.log)
            self._hash_seeds = _each(lambda i: self._hash_seeds[i][: self._seed_bits(i)].copy())
            return [HashSeeds(self._hash_seeds)]
        assert isinstance(message, Requests)
        expect_length("the stop flags", message.stopped, 2)
        if message.stopped.all() or (message.stopped < self._stopped).any():
            raise Abort(Step.MESSAGE_CHECK, "the peer's stop flags are impossible")
        self._stopped = [bool(flag) for flag in message.stopped]
        for i in _PARTS:
            if self._stopped[i]:
                expect_length("a request", message.requests[i], 0)
        return [self._parities(message.requests)]

    def _parities(self, requests: Pair) -> Parities:
        return Parities(
            _each_in_parallel(
                lambda i: NO_BITS if self._stopped[i] else self._senders[i].parities(requests[i])
            )
        )


class AdaptiveBob(_AdaptiveParty):
    role = "bob"

    def _begin(self) -> list[Message]:
        self._prepare()
        return []

    def _handle(self, message: Message) -> list[Message]:
        match message:
            case Split():
                self._accept_split(message)
                return []
            case Parities():
                requests = _each_in_parallel(lambda i: self._decode(i, message.parities[i]))
                stopped = np.array([i in self._corrected for i in _PARTS], dtype=np.uint8)
                return [self._counts() if stopped.all() else Requests(stopped, requests)]
        assert isinstance(message, HashSeeds)
        for i in _PARTS:
            expect_length("a seed", message.seeds[i], self._seed_bits(i))
        self._hash_seeds = message.seeds
        return []

    def _accept_split(self, split: Split) -> None:
        bases = self.sifting.bases
        expect_length("the split", split.in_part_b, self.sifting.rounds)
        if np.count_nonzero(split.in_part_b) != self._sizes[1] or not (
            bases is None or np.array_equal(split.in_part_b, bases)
        ):
            raise Abort(Step.MESSAGE_CHECK, "Alice's split differs from the agreed one")
        for i, budget in enumerate(self._budgets):
            expect_length("a tag", split.tags[i], budget.tag_bits)
            expect_length("a tag's seed", split.tag_seeds[i], budget.rounds + budget.tag_bits - 1)
        self._split = split
        self._divide(split.in_part_b)
        self._receivers = _each(
            lambda i: Staged(self._sizes[i], self.settings.qber).receiver(self._parts[i])
        )
        self._corrected: dict[int, Bits] = {}

    def _decode(self, i: int, parities: Bits) -> Bits:
        """Try one stage of one part, and return the request that follows it."""
        receiver = self._receivers[i]
        if i in self._corrected:
            expect_length("a stage", parities, 0)
            return NO_BITS
        corrected = first_match(
            receiver.candidates(parities),
            candidates_per_stage(self._sizes[i]),
            self._split.tag_seeds[i],
            self._split.tags[i],
        )
        if corrected is not None:
            self._corrected[i] = corrected
            return NO_BITS
        if (request := receiver.request()) is None:
            raise Abort(
                Step.ERROR_CORRECTION,
                f"verification failed for part {ledger.PART_NAMES[i].upper()}, even once it was "
                "published, so messages were damaged; without both parts there is no key",
            )
        return request

    def _counts(self) -> Counts:
        errors = _each(lambda i: int(np.count_nonzero(self._corrected[i] != self._parts[i])))
        counts = Counts(_each(lambda i: to_binary(errors[i], self._sizes[i].bit_length())))
        self._parts = self._corrected[0], self._corrected[1]
        self._certify(counts, [*self.log, counts])
        return counts
