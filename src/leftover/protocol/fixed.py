"""The fixed-length protocol: a test, one syndrome, a tag and a hash."""

from functools import lru_cache

import numpy as np

from leftover.codes import selection
from leftover.core.bits import Bits
from leftover.core.record import BASIS_NAMES
from leftover.errors import Abort, Step
from leftover.hashing import toeplitz
from leftover.planning.fixed import FixedPlan, plan_fixed
from leftover.planning.leaks import Leak
from leftover.planning.margins import Security
from leftover.protocol import messages
from leftover.protocol.certify import fixed_certificate
from leftover.protocol.diagnosis import likely_cause
from leftover.protocol.messages import HashSeed, Message, Sample, Syndrome
from leftover.protocol.party import Outcome, Party, Transcript, expect_length, first_match
from leftover.protocol.randomness import random_bits, random_subset
from leftover.protocol.settings import Settings
from leftover.protocol.sifting import require_both_bases


@lru_cache(maxsize=4)
def _plan(settings: Settings, rounds: int, test_rounds: int | None) -> FixedPlan:
    """It depends on public counts alone, so two parties in one process can share it."""
    assert settings.qber is not None
    leak = Leak(settings.qber, settings.eps_com / 2)
    security = Security(settings.eps_distil, settings.overlap)
    return plan_fixed(rounds, leak, security, test_rounds, settings.test_qber)


class _FixedParty(Party):
    states = messages.FIXED_STATES
    _sample: Sample
    _syndrome: Syndrome
    _key_round_bits: Bits
    _hash_seed: Bits
    _test_errors: int | None = None

    def _prepare(self) -> None:
        """Fix every parameter before any bit is disclosed."""
        settings, bases = self.settings, self.sifting.bases
        self._test_basis: Bits | None = None
        test_rounds = None
        if settings.test_basis and bases is not None:
            require_both_bases(bases)
            self._test_basis = (bases == BASIS_NAMES.index(settings.test_basis)).view(np.uint8)
            test_rounds = int(np.count_nonzero(self._test_basis))
        self._plan = plan = _plan(settings, self.sifting.rounds, test_rounds)
        if not plan.key_bits:
            raise Abort(
                Step.PLANNING,
                f"{plan.rounds:,} rounds at a QBER of {plan.qber:.3%} give no key, and no bit was "
                "disclosed; collect a larger block (see min-block), or use `adaptive`",
            )
        sampling = "bases" if settings.test_basis else "random"
        self._certificate = fixed_certificate(plan, sampling, **settings.budget_fields())
        self._key_rounds = plan.rounds - plan.test_rounds
        self._code = selection.choose(self._key_rounds, plan.qber, settings.eps_com / 2)

    def _outcome(self) -> Outcome:
        transcript: Transcript = {
            "test_positions": np.flatnonzero(self._sample.tested.view(bool)),
            "test_bits": self._sample.test_bits,
            "syndrome": self._syndrome.syndrome,
            "tag_seed": self._syndrome.tag_seed,
            "tag": self._syndrome.tag,
            "hash_seed": self._hash_seed,
        }
        key = toeplitz(self._key_round_bits, self._hash_seed, self._plan.key_bits)
        return Outcome(
            key,
            self._certificate,
            transcript,
            self.sifting,
            self._code.calibrated,
            self._test_errors,
        )


class FixedAlice(_FixedParty):
    role = "alice"

    def _begin(self) -> list[Message]:
        self._prepare()
        plan, n, source = self._plan, self._key_rounds, self._randomness
        tested = self._test_basis
        if tested is None:
            tested = random_subset(source, plan.rounds, plan.test_rounds)
        # Drawn now, so that a source that runs dry costs no block.
        self._tag_seed = random_bits(source, n + plan.tag_bits - 1)
        self._hash_seed = random_bits(source, n + plan.key_bits - 1)
        self._key_round_bits = self._bits[tested == 0]
        test_bits = self._bits[tested.view(bool)]
        self._sample = Sample(plan.max_errors, plan.leak_bits, plan.key_bits, tested, test_bits)
        return [self._sample]

    def _handle(self, message: Message) -> list[Message]:
        if isinstance(message, messages.Verified):
            return [HashSeed(self._hash_seed)]
        bits, plan = self._key_round_bits, self._plan
        syndrome = self._code.build().syndrome(bits, plan.leak_bits)
        if len(syndrome) != plan.leak_bits:
            raise RuntimeError("the syndrome is not as long as the certificate says")
        tag = toeplitz(bits, self._tag_seed, plan.tag_bits)
        self._syndrome = Syndrome(syndrome, self._tag_seed, tag)
        return [self._syndrome]


class FixedBob(_FixedParty):
    role = "bob"

    def _begin(self) -> list[Message]:
        self._prepare()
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
        expect_length("the seed", message.seed, self._key_rounds + self._plan.key_bits - 1)
        self._hash_seed = message.seed
        return []

    def _test(self, sample: Sample) -> None:
        plan, tested = self._plan, sample.tested
        expect_length("the test positions", tested, plan.rounds)
        expect_length("the test", sample.test_bits, plan.test_rounds)
        if (
            (sample.max_errors, sample.leak_bits, sample.key_bits)
            != (plan.max_errors, plan.leak_bits, plan.key_bits)
            or np.count_nonzero(tested) != plan.test_rounds
            or not (self._test_basis is None or np.array_equal(tested, self._test_basis))
        ):
            raise Abort(Step.MESSAGE_CHECK, "Alice's plan differs from Bob's")
        errors = int(np.count_nonzero(self._bits[tested.view(bool)] != sample.test_bits))
        if errors > plan.max_errors:
            cause = likely_cause(errors, plan.test_rounds) or (
                "; for the next block, expect a higher rate or use `adaptive`"
            )
            raise Abort(
                Step.PARAMETER_ESTIMATION,
                f"the test found {errors:,} errors in {plan.test_rounds:,} rounds "
                f"({errors / plan.test_rounds:.2%}), and accepts {plan.max_errors:,}{cause}",
            )
        self._sample, self._test_errors = sample, errors
        self._key_round_bits = self._bits[tested == 0]

    def _correct(self, message: Syndrome) -> None:
        plan = self._plan
        expect_length("the syndrome", message.syndrome, plan.leak_bits)
        expect_length("the tag", message.tag, plan.tag_bits)
        expect_length("the tag's seed", message.tag_seed, self._key_rounds + plan.tag_bits - 1)
        guesses = self._code.build().candidates(self._key_round_bits, message.syndrome)
        corrected = first_match(guesses, plan.candidates, message.tag_seed, message.tag)
        if corrected is None:
            raise Abort(
                Step.ERROR_CORRECTION,
                "verification failed, as Bob decoded no string with Alice's tag; the key rounds "
                f"probably have more errors than the expected {plan.qber:.3%}, so for the next "
                "block expect a higher rate or use `adaptive`",
            )
        self._syndrome, self._key_round_bits = message, corrected
