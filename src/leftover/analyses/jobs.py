"""The public functions that need no bits. Each hands its options to the analysis that is chosen."""

from collections.abc import Sequence
from typing import Any

from leftover.analyses import count_tables, table
from leftover.core.defaults import ANALYSIS, EPS_COM, EPS_TOT, OVERLAP


def plan(
    rounds: int | None = None,
    qber: float | None = None,
    *,
    eps_tot: float = EPS_TOT,
    eps_com: float = EPS_COM,
    overlap: float = OVERLAP,
    leak: str | None = None,
    xi: Sequence[float] | None = None,
    lhl: str = "new",
    tails: str = "exact",
    analysis: str = ANALYSIS,
    **options: Any,
) -> Any:
    """Predict the key of a block, with the best protocol for it.

    Args:
        rounds: The sifted rounds.
        qber: The expected error rate, such as 0.01.
        eps_tot: The security target: the key's distance from ideal.
        eps_com: The largest chance that an honest fixed-length run aborts.
        overlap: The largest overlap of the two bases; 0.5 is ideal.
        leak: "code" for what `distil` really sends, or "model" for the paper's fit.
        xi: The model's two coefficients, which imply the model.
        lhl: "new", or "old" for the earlier leftover hash lemma.
        tails: "exact", or "analytic" for Serfling's and Chernoff's bounds.
        analysis: An analysis of `distil`, or "reat" for the paper's comparison.
        **options: The analysis's own options, named like the command's flags.

    Returns:
        The analysis's plan, such as a `FixedPlan`. Its `key_bits` is 0 if there is no key.

    Raises:
        InputError: If an option is out of range, missing, or of no effect in this analysis.

    Example:
        >>> leftover.plan(2000, 0.01, leak="model").key_bits
        284
    """
    # The default cannot be told from a choice, and must not overrule an option that implies one.
    given: dict[str, Any] = locals() | {"analysis": None if analysis == ANALYSIS else analysis}
    return _do("plan", **given)


def min_block(
    qber: float,
    *,
    key_bits: int = 1,
    eps_tot: float = EPS_TOT,
    eps_com: float = EPS_COM,
    overlap: float = OVERLAP,
    leak: str | None = None,
    xi: Sequence[float] | None = None,
    lhl: str = "new",
    tails: str = "exact",
    analysis: str | None = None,
    **options: Any,
) -> Any:
    """Find the fewest sifted rounds for which `plan` gives `key_bits` bits.

    One bit under the leak model follows the paper in using Theorem 1 in full, so `plan` may
    need a few rounds more.

    Args:
        qber: The expected error rate.
        key_bits: The wanted length. The other options are those of `plan`.

    Returns:
        A `MinBlock`, whose `rounds` is None if no block of up to 1e12 rounds was found.

    Raises:
        InputError: As for `plan`.

    Example:
        >>> leftover.min_block(0.01, leak="model").rounds
        1212
    """
    return _do("min_block", **locals())


def certify(
    rounds: int | Sequence[int] | None = None,
    test_rounds: int | None = None,
    max_errors: int | None = None,
    leak_bits: int | Sequence[int] | None = None,
    *,
    tag_bits: int | None = None,
    candidates: int = 1,
    nu_steps: int | None = None,
    eps_tot: float = EPS_TOT,
    overlap: float = OVERLAP,
    sampling: str = "random",
    analysis: str | None = None,
    **options: Any,
) -> Any:
    """Certify the longest key for a run that another system reconciles.

    Args:
        rounds: The sifted rounds. The adaptive analysis needs a pair, one for each part.
        test_rounds: The rounds spent on the fixed analysis's test.
        max_errors: That test's threshold as set before the run, not the count that it found.
        leak_bits: The bits that error correction disclosed.
        tag_bits: The verification tag's length. In the fixed analysis the best is chosen if it
            is left out, and the system must then use it.
        candidates: The most strings that Bob compares with the tag.
        nu_steps: Fixes the margin, to redo a published figure; it is otherwise optimised.
        eps_tot: The security target.
        overlap: The largest overlap of the two bases.
        sampling: "random" for a random sample, or "bases" where one basis tests the other.
        analysis: The security analysis.
        **options: For the others than fixed: the exact `errors`; the `dialogue`, which is "fixed"
            for one syndrome, "cascade", or "staged" with its number of `frames`; and for joint
            the `basis_share`. A pair gives each part its own `leak_bits`; one total is charged
            to both. `counts` is a table of basis, sifted and errors, as a CSV file or a list of
            dicts. With a `source` it has a row for each setting, and one number of `leak_bits`
            takes key from Z alone.

    Returns:
        A result with `key_bits` and `certificate`, which is None if there is no key.

    Raises:
        InputError: If an option is out of range, missing, or of no effect in this analysis.

    Example:
        >>> leftover.certify(2000, 561, 12, 378).key_bits
        284
    """
    return _do("certify", **locals())


def simulate(
    rounds: int | None = None,
    qber: float | None = None,
    seed: int | None = None,
    *,
    analysis: str | None = None,
    **options: Any,
) -> Any:
    """Make up a block to try things on. It is pseudorandom, so its key is not secret.

    Args:
        rounds: The sifted rounds.
        qber: The chance that a round is wrong, independently of the others.
        seed: Makes the block repeatable.
        analysis: The analysis that the block is meant for.
        **options: For laser pulses, in place of `rounds` and `qber`: the `source`, `pulses`, `loss`
            in dB, and any of `background`, `misalignment` and `afterpulse`.

    Returns:
        Alice's and Bob's rounds, as `distil` takes them.

    Raises:
        InputError: If an option is out of range.

    Example:
        >>> alice, bob = leftover.simulate(1000, 0.0, seed=1)
        >>> len(alice), np.array_equal(alice, bob)
        (1000, True)
    """
    return _do("simulate", **locals())


def _do(job: str, analysis: str | None, options: dict[str, Any], **named: Any) -> Any:
    options = named | options
    analysis = table.spelled(analysis, options.pop("adaptive", False))
    row = table.choose(job, analysis, options)
    return table.run(job, row, count_tables.expanded(options, table.options_of(row, job)))
