"""What several kinds take on trust. A format's wording never changes."""

APPARATUS_1 = [
    "The source emits single photons or entangled pairs. Weak laser pulses are not covered.",
    "Averaged over her bit, Alice's state is the same in both bases. Her devices treat each "
    "round separately, and no round's overlap exceeds the stated one.",
    "Whether a round is detected does not depend on its basis. Double clicks are kept, with a "
    "random bit.",
    "Each round's basis is drawn independently, with fixed probabilities. The block was cut by "
    "time or total count, not by a quota on one basis.",
    "Bob finished measuring the block before any basis, test position or seed was disclosed.",
    "The classical channel is authenticated, and its timing tells nothing beyond its messages.",
    "The block was processed once, with parameters that were not chosen from its bit values.",
    "All seeds and samples are fresh and uniformly random, and both hashes are plain Toeplitz.",
]
SAMPLING = {
    "random": "The two bases are exactly equally likely, so that a random sample bounds the "
    "phase errors.",
    "bases": "The basis labels are true: the errors in one basis bound the phase errors in the "
    "other.",
}

# Format 2 of the fixed and adaptive kinds, and the first format of later kinds, use these.
SINGLE_PHOTONS = APPARATUS_1[:2]
DETECTORS = [
    "Bob's detectors treat each round separately, with no dead time or afterpulse that reaches "
    "another, and whether they click does not depend on his basis.",
    "Double clicks are kept, with a fresh random bit, and which rounds had them stays private.",
]
BALANCED_RECEIVER = (
    "Bob picks his basis actively, or by a 50:50 splitter. Behind a splitter, clicks in both "
    "bases get a random basis too."
)
PROCEDURE = [
    APPARATUS_1[3],
    "Bob finished measuring the block before any basis, sifting result, test position or seed was "
    "disclosed.",
    *APPARATUS_1[5:],
]
APPARATUS_2 = [*SINGLE_PHOTONS, *DETECTORS, BALANCED_RECEIVER, *PROCEDURE]


def origin(analysis: str) -> str:
    return (
        f"The {analysis} analysis was derived for this project from the lemmas of "
        "arXiv:2609.38306. It is not peer reviewed."
    )
