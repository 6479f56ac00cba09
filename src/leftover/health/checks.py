"""Runs the checks and words their verdict. Reasons give places and shares, never bit values."""

from leftover.core.bits import Bits, as_bits
from leftover.errors import Abort, Step
from leftover.health.counts import Stretch, biased_stretch, correlated_stretch, long_run
from leftover.health.repeats import repeated_stretch
from leftover.health.words import to_words


def check_bits(bits: Bits, party: str) -> None:
    """Raise `Abort` if `party`'s bits hold a long run, a repeated stretch or a gross bias.

    A source whose every bit takes either value with probability at most 0.6, given all earlier
    bits, is refused with probability at most 1e-12.
    """
    bits = as_bits(bits, f"{party}'s bits")
    if len(bits) > 1 and (fault := _fault(bits)):
        raise Abort(
            Step.HEALTH_CHECK,
            f"{party[:1].upper()}{party[1:]}'s bits {fault}. Fresh measurements do not look like "
            "this, so no secret key can come from them: check the detectors and the recording",
        )


def _fault(bits: Bits) -> str | None:
    words = to_words(bits)
    run = long_run(bits, words)
    if run and run.length == len(bits):
        return f"are constant: all {len(bits):,} are the same"
    biased = biased_stretch(words, len(bits))
    if run and not (biased and biased.length > 4 * max(run.length, 256)):
        return f"hold a run of {run.length:,} equal bits, from bit {run.start + 1:,} on"
    if biased:
        return f"are grossly biased: {_majority(biased):.1%} of {_place(biased)} have one value"
    if repeat := repeated_stretch(bits, words):
        return (
            f"repeat with a period of {repeat.period} bits: {repeat.agreements:,} of the "
            f"{repeat.length:,} bits from bit {repeat.start + 1:,} on come again that much later"
        )
    if correlated := correlated_stretch(words, len(bits)):
        lag, stretch = correlated
        relation = "differ from" if 2 * stretch.ones > stretch.length else "repeat as"
        return (
            f"are strongly correlated: {_majority(stretch):.1%} of {_place(stretch)} "
            f"{relation} the bit {lag} later"
        )
    return None


def _majority(stretch: Stretch) -> float:
    return max(stretch.ones, stretch.length - stretch.ones) / stretch.length


def _place(stretch: Stretch) -> str:
    return f"bits {stretch.start + 1:,} to {stretch.start + stretch.length:,}"
