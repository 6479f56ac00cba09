"""What a decoy-state certificate takes on trust. A format's wording never changes."""

from leftover.certificates.assumptions import DETECTORS, PROCEDURE, origin

_SOURCE = [
    "Each pulse has a uniformly random phase, independent of the others' and unknown to Eve. "
    "Nothing but its photon number reveals its setting.",
    "Each intensity stays in its stated interval. It may wander, but not with any pulse's "
    "setting, basis or bit.",
    "All four BB84 states are sent. Every pulse, even an empty one, gets a random basis and a "
    "fresh, secret, uniform bit, and an empty pulse reveals nothing.",
    "Averaged over the bit, a single photon's state is the same in both bases, and no round's "
    "overlap exceeds the stated one. Side channels are not covered.",
    "Bases and settings are drawn independently for each pulse, with the stated probabilities. "
    "These were declared beforehand, and not estimated from this block.",
]
_RECEIVER = {
    "active": "Bob picks his basis actively.",
    "passive": "Bob's splitter has equal dark counts in both arms, clicks in both get a fair "
    "random basis, and Z's share of single photons does not depend on polarisation, wavelength "
    "or timing.",
}
_DROPPED = {
    True: "Every detection was recorded, including all those with mismatched bases.",
    False: "Every detection with matching bases was recorded. Leaving out the others was not "
    "decided from any count.",
}
_PROTOCOL = [
    "The block was cut by pulses, time or total detections, never by a count of one basis or "
    "setting. It holds no round that was announced before.",
    "Bob finished measuring the block before any basis, setting or seed was disclosed.",
    PROCEDURE[2],
    "The block was processed once.",
    PROCEDURE[4],
    "Each witness is the named one of a list of 2^design_bits. That list, each eps_sec, eps_cor "
    "and the choice of bases that yield a key followed from the source, the target and the total "
    "detections alone, and from no other count.",
]


def assumptions(receiver: str, dropped: bool, reported: list[str]) -> list[str]:
    apparatus = [*_SOURCE, *DETECTORS, _RECEIVER[receiver]]
    return [*apparatus, _DROPPED[dropped], *_PROTOCOL, *reported, origin("decoy")]
