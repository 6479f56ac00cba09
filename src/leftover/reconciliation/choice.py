"""Which dialogue a part gets. It depends on the length alone."""

from functools import partial

from leftover.reconciliation import forecast
from leftover.reconciliation.dialogue import Dialogue
from leftover.reconciliation.inquiry import Inquiring
from leftover.reconciliation.interface import Reconciliation
from leftover.reconciliation.polar_steps import PolarSteps, stops
from leftover.reconciliation.probe import Probing
from leftover.reconciliation.revealing import Revealing

# Where polar steps and probes leak the same at 4.5%. At lower rates they cross later.
_LONGEST_UNPROBED = 12_000
# Where polar steps and an inquiry leak the same, at error rates of 1% to 4%.
_SHORTEST_INQUIRY = 2_000
# Here an inquiry still leaks 1 to 3% less than revealing does, but takes five times as long.
_LONGEST_INQUIRY = 120_000
# Revealing keeps every frame's decoder, at about 13 bytes a bit.
_LONGEST_REVEALING = 60_000_000
# Each doubling costs a tag bit. A polar code's list uses many; an inquiry seldom needs a third.
_CANDIDATES, _INQUIRY_CANDIDATES = 64, 8
# Word lengths for dialogues that Bob steers, most of which end after 6 to 20 stages.
_STEERED_STOPS = (5,) * 24 + (6,) * 8 + (8,) * 32
# Twice the longest that was seen in an honest run.
_INQUIRY_STAGES = 112


def charged(length: int) -> Reconciliation:
    """For a part that pays for Bob's messages as well as Alice's. It needs no hint."""
    if length > _LONGEST_UNPROBED:
        return Dialogue(length, Probing, _STEERED_STOPS, _CANDIDATES, forecast.probed)
    stop_code = _even_code(len(stops(length, length)) + 1)
    return Dialogue(length, PolarSteps, stop_code, _CANDIDATES, forecast.polar_steps)


def free_feedback(length: int) -> Reconciliation:
    """For a part that pays for Alice's messages alone. It needs no hint."""
    if _SHORTEST_INQUIRY <= length <= _LONGEST_INQUIRY:
        stop_code = _even_code(_INQUIRY_STAGES)
        return Dialogue(length, Inquiring, stop_code, _INQUIRY_CANDIDATES, forecast.inquiry)
    if _LONGEST_INQUIRY < length <= _LONGEST_REVEALING:
        opening = partial(Probing, steps=Revealing)
        return Dialogue(length, opening, _STEERED_STOPS, _CANDIDATES, forecast.revealing)
    return charged(length)


def _even_code(words: int) -> tuple[int, ...]:
    """A complete prefix code whose lengths differ by at most one, the shorter words first."""
    longer = (words - 1).bit_length()
    spare = 2**longer - words
    return (longer - 1,) * spare + (longer,) * (words - spare)
