"""The likely cause of an error rate that gave no key."""

import math


def likely_cause(errors: int, rounds: int) -> str:
    """A clause to append to an abort's reason; empty where the rate suggests nothing special."""
    rate, noise = errors / rounds, 1.5 / math.sqrt(rounds)
    if rate > 0.65 + noise:
        return (
            "; the bits look inverted: if the source is anticorrelated by design, "
            "use `anticorrelated` or `anticorrelated_basis` on the next block"
        )
    if rate > 0.38:
        return (
            "; a rate near 50% means unrelated bits: the records are probably misaligned or "
            "unsifted, come from different runs, or have one basis inverted"
        )
    if rate > 0.19:
        return "; unsifted records give about 25%, and so does an intercept-and-resend attack"
    return ""
