"""The tested dialogue: a test, one syndrome, a tag and a hash."""

from itertools import islice

import numpy as np

from leftover.analyses.dialogues import Tested
from leftover.core import masks
from leftover.core.bits import Bits
from leftover.core.record import BASIS_NAMES
from leftover.errors import Abort, Step
from leftover.hashing import toeplitz
from leftover.protocol import messages
from leftover.protocol.diagnosis import described, error_rates, likely_cause
from leftover.protocol.messages import HashSeed, Message, Sample, Syndrome
from leftover.protocol.party import Party, Transcript, expect_length, first_match
from leftover.protocol.randomness import random_bits, random_subset

TRANSCRIPT_FORMAT = 1


class _TestedParty(Party[Tested]):
    states = messages.TESTED_STATES
    _sample: Sample
    _syndrome: Syndrome
    _key_round_bits: Bits
    _hash_seed: Bits

    def _prepare(self) -> None:
        self._certificate, self._calibrated = self._order.certificate, self._order.code.calibrated
        self._key_rounds = self.sifted.rounds - self._order.test_rounds

    def _hashed(self) -> tuple[Bits, Transcript]:
        transcript: Transcript = {
            "format": np.array(TRANSCRIPT_FORMAT),
            "test_positions": np.flatnonzero(self._sample.tested.view(bool)),
            "test_bits": self._sample.test_bits,
            "syndrome": self._syndrome.syndrome,
            "tag_seed": self._syndrome.tag_seed,
            "tag": self._syndrome.tag,
            "hash_seed": self._hash_seed,
        }
        return toeplitz(self._key_round_bits, self._hash_seed, self._order.key_bits), transcript


class TestedAlice(_TestedParty):
    role = "alice"

    def _begin(self) -> list[Message]:
        self._prepare()
        order, n, source = self._order, self._key_rounds, self._randomness
        tested = order.tested
        if tested is None:
            tested = random_subset(source, self.sifted.rounds, order.test_rounds)
        # Drawn now, so that a source that runs dry costs no block.
        self._tag_seed = random_bits(source, n + order.tag_bits - 1)
        self._hash_seed = random_bits(source, n + order.key_bits - 1)
        self._key_round_bits = masks.pick(self._bits, tested, False)
        test_bits = masks.pick(self._bits, tested)
        self._sample = Sample(
            order.max_errors, order.code.syndrome_bits, order.key_bits, tested, test_bits
        )
        return [self._sample]

    def _handle(self, message: Message) -> list[Message]:
        if isinstance(message, messages.Verified):
            return [HashSeed(self._hash_seed)]
        bits, order = self._key_round_bits, self._order
        syndrome = order.code.build().syndrome(bits, order.code.syndrome_bits)
        if len(syndrome) != order.code.syndrome_bits:
            raise RuntimeError("the syndrome is not as long as the certificate says")
        tag = toeplitz(bits, self._tag_seed, order.tag_bits)
        self._syndrome = Syndrome(syndrome, self._tag_seed, tag)
        return [self._syndrome]


class TestedBob(_TestedParty):
    role = "bob"

    def _begin(self) -> list[Message]:
        self._prepare()
        self._code = self._order.code.build()  # while Alice draws her sample
        return []

    def _handle(self, message: Message) -> list[Message]:
        match message:
            case Sample():
                self._test(message)
                return [messages.SampleAccepted()]
            case Syndrome():
                self._correct(message)
                return [messages.Verified()]
        assert isinstance(message, HashSeed)
        expect_length("the seed", message.seed, self._key_rounds + self._order.key_bits - 1)
        self._hash_seed = message.seed
        return []

    def _test(self, sample: Sample) -> None:
        order, tested = self._order, sample.tested
        expect_length("the test positions", tested, self.sifted.rounds)
        expect_length("the test", sample.test_bits, order.test_rounds)
        if (
            (sample.max_errors, sample.leak_bits, sample.key_bits)
            != (order.max_errors, order.code.syndrome_bits, order.key_bits)
            or np.count_nonzero(tested) != order.test_rounds
            or not (order.tested is None or np.array_equal(tested, order.tested))
        ):
            raise Abort(Step.MESSAGE_CHECK, "Alice's plan differs from Bob's")
        wrong, bases = masks.pick(self._bits, tested) ^ sample.test_bits, self.sifted.bases
        if (errors := int(np.count_nonzero(wrong))) > order.max_errors:
            rates = error_rates(wrong, None if bases is None else bases[tested.view(bool)])
            cause = likely_cause(rates) or (
                "; for the next block, expect a higher rate or use `adaptive`"
            )
            raise Abort(
                Step.PARAMETER_ESTIMATION,
                f"the test found {errors:,} errors in {order.test_rounds:,} rounds "
                f"({described(rates)}), and accepts {order.max_errors:,}{cause}",
            )
        self._wrong_in_test = wrong
        self._sample, self._test_errors = sample, errors
        self._errors_seen = errors, order.test_rounds
        self._key_round_bits = masks.pick(self._bits, tested, False)

    def _correct(self, message: Syndrome) -> None:
        order = self._order
        expect_length("the syndrome", message.syndrome, order.code.syndrome_bits)
        expect_length("the tag", message.tag, order.tag_bits)
        expect_length("the tag's seed", message.tag_seed, self._key_rounds + order.tag_bits - 1)
        guesses = self._code.candidates(self._key_round_bits, message.syndrome)
        corrected = first_match(
            islice(guesses, order.code.candidates), message.tag_seed, message.tag
        )
        if corrected is None:
            raise Abort(
                Step.ERROR_CORRECTION,
                "verification failed, as Bob decoded no string with Alice's tag; "
                + self._untested(),
            )
        wrong = corrected ^ self._key_round_bits
        self._wrong = masks.join(wrong, self._wrong_in_test, self._sample.tested)
        self._syndrome, self._key_round_bits = message, corrected

    def _untested(self) -> str:
        """What may be wrong with the key rounds, which nobody has compared."""
        advice = (
            f"probably have more errors than the expected {self._order.code.qber:.3%}, so for the "
            "next block expect a higher rate or use `adaptive`"
        )
        if self._order.tested is None or self.sifted.bases is None:
            return f"the key rounds {advice}"
        basis = BASIS_NAMES[self.sifted.bases[self._order.tested.argmin()]]
        return f"the rounds in basis {basis} are inverted (see `anticorrelated_basis`), or {advice}"
