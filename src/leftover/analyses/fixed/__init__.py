"""The fixed-length analysis: exactly Theorem 2 of the paper."""

from leftover.analyses.fixed.certify import certify
from leftover.analyses.fixed.min_block import min_block
from leftover.analyses.fixed.plans import plan
from leftover.analyses.fixed.rules import FixedRules, summarise
from leftover.analyses.interface import Analysis

ANALYSIS = Analysis(
    name="fixed",
    leaks=("code", "model"),
    plan=plan,
    min_block=min_block,
    certify=certify,
    distil=FixedRules,
    summarise=summarise,
)
