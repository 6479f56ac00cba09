"""Holds a dialogue as the protocol would, with a tag that never errs."""

from dataclasses import dataclass, field

import numpy as np

from leftover.core.bits import NO_BITS


@dataclass
class Talk:
    parities: list = field(default_factory=list)
    requests: list = field(default_factory=list)
    guesses: list = field(default_factory=list)
    """For each stage, the error patterns that Bob tried."""
    verified: bool = False

    @property
    def alices_bits(self):
        return sum(map(len, self.parities))

    def charge(self, scheme):
        stop = scheme.stop_code[len(self.parities) - 1]
        return self.alices_bits + sum(map(len, self.requests)) + stop


def talk(scheme, alice, bob, accept=True):
    sender, receiver, said = scheme.sender(alice), scheme.receiver(bob), Talk()
    request = NO_BITS
    while request is not None:
        said.requests.append(request)
        said.parities.append(sender.parities(request))
        said.guesses.append([])
        for guess in receiver.candidates(said.parities[-1]):
            said.guesses[-1].append((guess ^ bob).tobytes())
            if accept and np.array_equal(guess, alice):
                said.verified = True
                return said
        request = receiver.request()
    return said
