"""Either party must abort, not crash or release a key, on a message that breaks the protocol."""

import dataclasses

import numpy as np
import pytest

import leftover
from leftover.protocol import ledger, messages
from leftover.protocol.distillation import make_party
from leftover.protocol.settings import Settings
from tests.blocks import block, labelled_block, parties, relay

OPTIONS = [{"qber": 0.005}, {"adaptive": True}]


def honest_log(options):
    alice, bob = parties(*block(2000, 0.004), **options)
    relay(alice, bob)
    assert alice.done and bob.done
    return alice.log


def lengthened(value):
    if isinstance(value, tuple):
        return [(*lengthened(value[0]), value[1]), (value[0], *lengthened(value[1]))]
    return [value + 1 if isinstance(value, int) else np.append(value, np.uint8(0))]


@pytest.mark.parametrize("options", OPTIONS)
def test_a_field_of_the_wrong_size_aborts(options):
    firsts = {type(message): message for message in reversed(honest_log(options))}
    for kind, original in firsts.items():
        for field in dataclasses.fields(kind):
            for value in lengthened(getattr(original, field.name)):

                def change(message, kind=kind, changed={field.name: value}):  # noqa: B006
                    return (
                        dataclasses.replace(message, **changed)
                        if type(message) is kind
                        else message
                    )

                with pytest.raises((leftover.Abort, leftover.InputError), match=r"check|rounds"):
                    relay(*parties(*block(2000, 0.004), **options), change)


@pytest.mark.parametrize("options", OPTIONS)
def test_a_message_out_of_turn_ends_the_run_for_good(options):
    log = honest_log(options)
    for wrong in log[:1] + log[2:]:
        bob = parties(*block(2000, 0.004), **options)[1]
        bob.start()
        for message in (wrong, log[1]):
            with pytest.raises(leftover.Abort, match="out of turn"):
                bob.receive(message)


def test_a_party_finishes_once():
    alice, bob = parties(*block(2000, 0.004), qber=0.005)
    relay(alice, bob)
    assert np.array_equal(alice.finish().key, bob.finish().key)
    with pytest.raises(RuntimeError):
        alice.finish()


def test_a_message_without_an_account_cannot_go_uncharged():
    with pytest.raises(KeyError):
        ledger.charges([messages.HashSeed(np.zeros(0, np.uint8))], 0, [4])


def test_bob_refuses_decoy_settings_without_a_source():
    rounds = labelled_block(3000, 0, 0)
    bob = make_party(
        "bob", leftover.Record(rounds["bob"], rounds["bob_bases"]), Settings(adaptive=True)
    )
    bob.start()
    bases = rounds["alice_bases"]
    bob.receive(messages.Choices(bases, bases, b"null"))
    with pytest.raises(leftover.Abort, match="no source"):
        bob.receive(messages.AliceLabels(3000, bases[:0], bases))
