"""Decoy states: a key from weak laser pulses. The proof is in docs/proofs/decoy.md."""

from leftover.analyses.decoy import simulation, summary
from leftover.analyses.decoy.certify import certify
from leftover.analyses.decoy.rules import DecoyRules
from leftover.analyses.interface import Analysis

ANALYSIS = Analysis(
    name="decoy",
    note=summary.NOTE,
    implied_by="source",
    certify=certify,
    simulate=simulation.simulate,
    example=simulation.example,
    distil=DecoyRules,
    summarise=summary.summarise,
    figures=summary.figures,
    caveats=summary.caveats,
)
