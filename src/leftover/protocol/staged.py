"""The staged dialogue: reconcile one part or two, count their errors, and ask for the length."""

import json
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

import numpy as np

from leftover.analyses.charges import decode_counts, encode_counts
from leftover.analyses.dialogues import Reconciled, Staged
from leftover.core import masks
from leftover.core.bits import NO_BITS, Bits
from leftover.core.record import BASIS_NAMES
from leftover.core.threads import both
from leftover.errors import Abort, Step
from leftover.hashing import toeplitz
from leftover.protocol import ledger, messages
from leftover.protocol.diagnosis import Rates, described, error_rates, likely_cause
from leftover.protocol.messages import (
    Counts,
    HashSeeds,
    Message,
    Parities,
    PerPart,
    Requests,
    Split,
    Witness,
    from_json,
)
from leftover.protocol.party import Party, Transcript, expect_length, first_match
from leftover.protocol.randomness import random_bits, random_subset

T = TypeVar("T")
TRANSCRIPT_FORMAT = 2


class _StagedParty(Party[Staged]):
    states = messages.STAGED_STATES
    _split: Split
    _strings: PerPart
    _hash_seeds: PerPart
    _key_bits: tuple[int, ...] = ()

    def _each(self, job: Callable[[int], T]) -> tuple[T, ...]:
        return tuple(map(job, range(len(self._order.parts))))

    def _each_in_parallel(self, job: Callable[[int], T]) -> tuple[T, ...]:
        single = len(self._order.parts) == 1
        return (job(0),) if single else both(partial(job, 0), partial(job, 1))

    def _expect_lengths(self, what: str, said: PerPart, length: Callable[[int], int]) -> None:
        if len(said) != len(self._order.parts):
            raise Abort(Step.MESSAGE_CHECK, f"the peer sent {what} for {len(said)} parts")
        for i, bits in enumerate(said):
            expect_length(what, bits, length(i))

    def _divided(self, values: Bits) -> PerPart:
        if len(self._order.parts) == 1:
            return (values,)
        return self._each_in_parallel(lambda i: masks.pick(values, self._split.in_part_b, i == 1))

    def _reconciled(self, counts: Counts, log: Sequence[Message]) -> list[Reconciled]:
        """`log` is every message up to and including the counts."""
        self._expect_lengths("the error counts", counts.errors, lambda i: len(counts.errors[i]))
        said = []
        for i, part in enumerate(self._order.parts):
            if (errors := decode_counts(counts.errors[i], part.group_sizes)) is None:
                raise Abort(Step.MESSAGE_CHECK, "the peer's error counts are impossible")
            said.append(Reconciled(errors, ledger.charges(log, i, part.reconciliation.stop_code)))
        return said

    def _price(self, said: Sequence[Reconciled], witness: Witness | None) -> None:
        totals = [sum(part.errors) for part in said]
        self._errors_seen = sum(totals), self.sifted.rounds
        self._key_bits, certificate = self._order.price(
            said, witness and from_json(witness.content)
        )
        if certificate is None:
            rates = self._error_rates(totals)
            raise Abort(
                Step.PARAMETER_ESTIMATION,
                f"an error rate of {described(rates)} leaves no key from {self.sifted.rounds:,} "
                f"rounds{likely_cause(rates)}",
            )
        self._certificate = certificate

    def _error_rates(self, errors: Sequence[int]) -> Rates:
        if self._wrong is not None:
            return error_rates(self._wrong, self.sifted.bases)
        if self._order.in_part_b is None:
            return {None: sum(errors) / self.sifted.rounds}
        return {BASIS_NAMES[i]: errors[i] / part.rounds for i, part in enumerate(self._order.parts)}

    def _seed_bits(self, i: int) -> int:
        return self._order.parts[i].rounds + self._key_bits[i] - 1

    def _hashed(self) -> tuple[Bits, Transcript]:
        transcript: Transcript = {"format": np.array(TRANSCRIPT_FORMAT)}
        if len(self._strings) > 1:
            transcript["in_part_b"] = self._split.in_part_b
        for i, name in enumerate(ledger.PART_NAMES[: len(self._strings)]):
            transcript |= ledger.dialogue(self.log[:-1], i)
            transcript[f"{name}_tag_seed"] = self._split.tag_seeds[i]
            transcript[f"{name}_hash_seed"] = self._hash_seeds[i]
        keys = self._each(
            lambda i: toeplitz(self._strings[i], self._hash_seeds[i], self._key_bits[i])
        )
        return np.concatenate(keys), transcript


class StagedAlice(_StagedParty):
    role = "alice"

    def _begin(self) -> list[Message]:
        source, parts, in_part_b = self._randomness, self._order.parts, self._order.in_part_b
        if len(parts) == 1:
            in_part_b = NO_BITS
        elif in_part_b is None:
            in_part_b = random_subset(source, self.sifted.rounds, parts[1].rounds)
        seeds = self._each(lambda i: random_bits(source, parts[i].rounds + parts[i].tag_bits - 1))
        # Drawn now, for the longest key, so that a source that runs dry costs no block.
        self._hash_seeds = self._each(lambda i: random_bits(source, 2 * parts[i].rounds - 1))
        self._split = Split(in_part_b, seeds, ())
        self._strings = strings = self._divided(self._bits)
        tags = self._each_in_parallel(lambda i: toeplitz(strings[i], seeds[i], parts[i].tag_bits))
        self._split = Split(in_part_b, seeds, tags)
        self._senders = self._each_in_parallel(lambda i: parts[i].reconciliation.sender(strings[i]))
        self._stopped = np.zeros(len(parts), np.uint8)
        self._stages = 0
        return [self._split, self._parities((NO_BITS,) * len(parts))]

    def _handle(self, message: Message) -> list[Message]:
        if isinstance(message, Counts):
            said, search = self._reconciled(message, self.log), self._order.witness
            witness = Witness(json.dumps(search(said)).encode()) if search else None
            self._price(said, witness)
            self._hash_seeds = self._each(
                lambda i: self._hash_seeds[i][: self._seed_bits(i)].copy()
            )
            return [*filter(None, [witness]), HashSeeds(self._hash_seeds)]
        assert isinstance(message, Requests)
        stopped, requests = message.stopped, message.requests
        expect_length("the stop flags", stopped, len(self._stopped))
        if stopped.all() or (stopped < self._stopped).any():
            raise Abort(Step.MESSAGE_CHECK, "the peer's stop flags are impossible")
        self._stopped = stopped
        self._expect_lengths("a request", requests, lambda i: 0 if stopped[i] else len(requests[i]))
        return [self._parities(requests)]

    def _parities(self, requests: PerPart) -> Parities:
        def stage(i: int) -> Bits:
            if self._stopped[i]:
                return NO_BITS
            if self._stages > len(self._order.parts[i].reconciliation.stop_code):
                raise Abort(Step.MESSAGE_CHECK, "the peer asks for more stages than there are")
            return self._senders[i].parities(requests[i])

        self._stages += 1
        return Parities(self._each_in_parallel(stage))


class StagedBob(_StagedParty):
    role = "bob"

    def _begin(self) -> list[Message]:
        return []

    def _handle(self, message: Message) -> list[Message]:
        match message:
            case Split():
                self._accept_split(message)
                return []
            case Parities(said):
                done = self._corrected
                self._expect_lengths("a stage", said, lambda i: 0 if i in done else len(said[i]))
                requests = self._each_in_parallel(lambda i: self._decode(i, said[i]))
                stopped = np.array(self._each(done.__contains__), dtype=np.uint8)
                return [self._counts() if stopped.all() else Requests(stopped, requests)]
            case Witness() if self._order.witness:
                self._price(self._said, message)
                return []
        if not isinstance(message, HashSeeds) or not self._key_bits:
            raise Abort(Step.MESSAGE_ORDER, "a witness is missing, or came without need")
        self._expect_lengths("a seed", message.seeds, self._seed_bits)
        self._hash_seeds = message.seeds
        return []

    def _accept_split(self, split: Split) -> None:
        parts, agreed = self._order.parts, self._order.in_part_b
        expect_length("the split", split.in_part_b, self.sifted.rounds if len(parts) > 1 else 0)
        if np.count_nonzero(split.in_part_b) != self.sifted.rounds - parts[0].rounds or not (
            agreed is None or np.array_equal(split.in_part_b, agreed)
        ):
            raise Abort(Step.MESSAGE_CHECK, "Alice's split differs from the agreed one")
        self._expect_lengths("a tag", split.tags, lambda i: parts[i].tag_bits)
        self._expect_lengths(
            "a tag's seed", split.tag_seeds, lambda i: parts[i].rounds + parts[i].tag_bits - 1
        )
        self._split = split
        self._strings = strings = self._divided(self._bits)
        self._receivers = self._each_in_parallel(
            lambda i: parts[i].reconciliation.receiver(strings[i])
        )
        # Each part has one allowance of comparisons with the tag, for all of its stages.
        self._allowances = self._each(lambda i: iter(range(parts[i].reconciliation.candidates)))
        self._corrected: dict[int, Bits] = {}

    def _decode(self, i: int, parities: Bits) -> Bits:
        """Try one stage of one part, and return the request that follows it."""
        if i in self._corrected:
            return NO_BITS
        receiver, split = self._receivers[i], self._split
        allowed = zip(receiver.candidates(parities), self._allowances[i], strict=False)
        corrected = first_match((guess for guess, _ in allowed), split.tag_seeds[i], split.tags[i])
        if corrected is not None:
            self._corrected[i] = corrected
            return NO_BITS
        stages = sum(isinstance(message, Parities) for message in self.log)
        last = stages >= len(self._order.parts[i].reconciliation.stop_code)
        if last or (request := receiver.request()) is None:
            raise Abort(
                Step.ERROR_CORRECTION,
                f"verification failed for part {ledger.PART_NAMES[i].upper()}, even once it was "
                "published, so messages were damaged; there is no key unless every part verifies",
            )
        return request

    def _counts(self) -> Counts:
        parts, original = self._order.parts, self._strings
        self._strings = self._each(self._corrected.__getitem__)
        wrong = self._each(lambda i: self._strings[i] ^ original[i])
        self._wrong = wrong[0]
        if len(parts) > 1:
            self._wrong = masks.join(wrong[0], wrong[1], self._split.in_part_b)
        counts = Counts(
            self._each(lambda i: encode_counts(parts[i].count(wrong[i]), parts[i].group_sizes))
        )
        self._said = self._reconciled(counts, [*self.log, counts])
        if not self._order.witness:
            self._price(self._said, None)
        return counts
