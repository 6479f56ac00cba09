"""A fixed-length run: its options, which rounds may be the test, and its summary."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from threading import Lock
from typing import Any

import numpy as np

from leftover.analyses.dialogues import Tested
from leftover.analyses.fixed.certify import fixed_certificate
from leftover.analyses.fixed.margins import Security
from leftover.analyses.fixed.plans import plan_fixed
from leftover.analyses.fixed.protocols import budget_line
from leftover.analyses.interface import Rules
from leftover.analyses.leaks import Leak
from leftover.analyses.sifted import Sifted
from leftover.analyses.target import Target
from leftover.codes import selection
from leftover.core import validate
from leftover.core.defaults import EPS_COM
from leftover.core.record import BASIS_NAMES, Record
from leftover.errors import Abort, InputError, Step

# A plan depends on public counts alone, so two parties in one process can share it.
_plan, _PLANNING = lru_cache(maxsize=4)(plan_fixed), Lock()


@dataclass(frozen=True, kw_only=True)
class FixedRules(Rules):
    dialogue = Tested

    test_basis: str | None = None
    test_qber: float | None = None
    uniform_bases: bool = False
    eps_com: float = EPS_COM

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check(validate.basis, "test_basis")
        self._check(validate.error_rate, "test_qber")
        self._check(validate.flag, "uniform_bases")
        self._check(validate.epsilon, "eps_com")
        if self.qber is None:
            raise InputError("give the expected error rate with `qber`, or use `adaptive`")
        if self.test_basis and self.uniform_bases:
            raise InputError("give `test_basis` or `uniform_bases`, not both")
        if self.test_qber is not None and not self.test_basis:
            raise InputError("`test_qber` is the test basis's error rate, so it needs `test_basis`")

    def check_record(self, record: Record, role: str) -> None:
        super().check_record(record, role)
        if record.bases is None and self.test_basis:
            raise InputError("`test_basis` needs rounds with basis labels, and these have none")
        if record.bases is not None and not (self.test_basis or self.uniform_bases):
            raise InputError(
                "the rounds have basis labels, so choose how phase errors are bounded: "
                "`adaptive` lets each basis certify the other and gives most key; "
                "`test_basis` Z or X spends that basis on the test, at any constant basis bias; "
                "`uniform_bases` tests a random sample, which is sound only if the apparatus "
                "picks the bases exactly 50:50"
            )

    def prepare(self, block: Sifted, target: Target) -> Tested:
        assert self.qber is not None
        tested = test_rounds = None
        if self.test_basis:
            block.require_both_bases()
            tested = np.asarray(block.bases == BASIS_NAMES.index(self.test_basis)).view(np.uint8)
            test_rounds = int(np.count_nonzero(tested))
        elif block.bases is not None:
            block.refuse_bias()
        leak, security = (
            Leak(self.qber, self.eps_com / 2),
            Security(target.eps_distil, self.overlap),
        )
        with _PLANNING:
            plan = _plan(block.rounds, leak, security, test_rounds, self.test_qber)
        if not plan.key_bits:
            raise Abort(
                Step.PLANNING,
                f"{plan.rounds:,} rounds at a QBER of {plan.qber:.3%} give no key, and no bit was "
                "disclosed; measure a new, larger block (see min-block), or use `adaptive`",
            )
        code = selection.choose(plan.rounds - plan.test_rounds, leak.qber, leak.failure)
        if (code.syndrome_bits, code.candidates) != (plan.leak_bits, plan.candidates):
            raise RuntimeError("the code is not the one that the certificate pays for")
        return Tested(
            test_rounds=plan.test_rounds,
            tested=tested,
            max_errors=plan.max_errors,
            code=code,
            tag_bits=plan.tag_bits,
            key_bits=plan.key_bits,
            certificate=fixed_certificate(plan, "bases" if self.test_basis else "random", target),
        )


def summarise(certificate: Mapping[str, Any]) -> Iterator[str]:
    yield (
        f"Disclosed: {certificate['test_rounds']:,} test bits, "
        f"{certificate['leak_bits']:,} syndrome bits and a {certificate['tag_bits']}-bit tag."
    )
    yield budget_line(certificate)
