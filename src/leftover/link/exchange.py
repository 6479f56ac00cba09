"""One block over the channel: the party's messages, a tag each way, and a receipt."""

import hmac
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from leftover.errors import Abort, InputError, LeftoverError, LinkError, Step
from leftover.link.blocks import Block, Refused
from leftover.link.channel import Channel, Stalemate
from leftover.link.codec import Content, Receipt, Stop, Tag
from leftover.link.mac import tag_length
from leftover.link.seeds import Seeds
from leftover.protocol.distillation import make_party
from leftover.protocol.messages import ANNOUNCEMENTS, BobLabels, Labels, Message, Sample
from leftover.protocol.party import Outcome, Party
from leftover.protocol.randomness import Randomness
from leftover.protocol.settings import Settings
from leftover.protocol.summary import Summary
from leftover.store.pool import Slot
from leftover.store.store import Store

# Far more than the peer needs to read, sift or decode a round.
_SECONDS_PER_ROUND = 1e-5
# The longest flight has four messages, and a Stop follows it.
_MAX_CROSSING = 5


@dataclass(frozen=True)
class Made:
    """A block that gave a key. It holds no key material."""

    name: str
    key_id: str
    net_key_bits: int
    summary: Summary

    def __str__(self) -> str:
        warnings = "".join(f"\n  Warning: {warning}" for warning in self.summary.warnings)
        return f"{self.name}: key {self.key_id}, {self.net_key_bits:,} net bits{warnings}"


@dataclass(frozen=True)
class Failed:
    name: str
    error: LeftoverError

    def __str__(self) -> str:
        named = (text := str(self.error)).startswith(tuple(self.name + end for end in ":, "))
        return text if named else f"{self.name}: {text}"


class _PrivateInputError(InputError):
    """Its text may name a file, or compare one with the bits, so it stays off the wire."""


class _PeerStopped(Exception):
    def __init__(self, stop: Stop) -> None:
        self.stop = stop


@dataclass
class Exchange:
    channel: Channel
    store: Store
    settings: Settings
    randomness: Randomness
    first_slot: int
    """The peer has used every slot before this one."""
    _seeds: Seeds = field(init=False)
    _spent: bool = field(default=False, init=False)

    def run(self, block: Block | Refused) -> Made | Failed:
        """Only a LinkError, or a failure of the store, ends more than this block."""
        slot, self._spent = self._next_slot(), False
        self._seeds = Seeds(self.randomness, self.store)
        if isinstance(block, Refused):
            self._give_up(Stop(cause="input", reason=block.public_reason), block)
            return Failed(block.name, block.error)
        timeout = self.channel.timeout
        self.channel.timeout += _SECONDS_PER_ROUND * len(block.record)
        tag_bits = tag_length(len(block.record), self.settings.eps_tot)
        try:
            outcome = self._distil(block, self.settings.authenticated(tag_bits))
            if self.channel.role == "alice":
                key_id, net_key_bits = self._close_as_alice(outcome, tag_bits, slot)
            else:
                key_id, net_key_bits = self._close_as_bob(outcome, tag_bits)
        except _PeerStopped as stopped:
            self.channel.send(Stop(cause="echo"))
            return Failed(block.name, self._peers_error(stopped.stop).spending(self._spent))
        except LinkError:
            raise
        except LeftoverError as error:
            # Bob's party takes Alice's labels for her first disclosure, but here they go ahead.
            self._give_up(_public(error.spending(False)), block)
            return Failed(block.name, error.spending(self._spent))
        finally:
            self.channel.timeout = timeout
        return Made(block.name, key_id, net_key_bits, outcome.summary)

    def _next_slot(self) -> int:
        status = self.store.status()
        slot = max(status.first_slot, self.first_slot)
        if slot >= status.pool_end:
            raise Stalemate(
                "the authentication pool is empty, as too many runs broke off at their tags; "
                "take the stored keys, and start two new stores from a new secret"
            )
        return slot

    def _distil(self, block: Block, settings: Settings) -> Outcome:
        party = make_party(self.channel.role, block.record, settings, self._seeds.draw)
        for opening in party.start():
            self.channel.send(opening)
        while not party.done:
            message = self.channel.expect(Message, self._receive())
            self._spend_for(message, block)
            if isinstance(message, BobLabels) and party.role == "alice":
                # Sent ahead of the party's own copy, so that both sides plan at the same time.
                for announced in party.announcement():
                    self._spend_for(announced, block)
                    self.channel.send(announced)
            for reply in self._replies(party, message, block):
                if isinstance(reply, Sample):
                    _require_growth(reply.key_bits, settings, "no bit was disclosed")
                if not isinstance(reply, ANNOUNCEMENTS):
                    self._spend_for(reply, block)
                    self.channel.send(reply)
        outcome = party.finish()
        _require_growth(len(outcome.key), settings, "the block is spent")
        return outcome

    def _replies(self, party: Party[Any], message: Message, block: Block) -> list[Message]:
        try:
            return party.receive(message)
        except InputError as error:
            # The peer finds a fault in the labels by itself. Any other is about Alice's seeds.
            raise _PrivateInputError(str(error)) from None
        except Abort as abort:
            if abort.step is Step.HEALTH_CHECK:
                # The peer's labels chose these bits, so repeated verdicts would spell them out.
                self._spend(block)
            raise

    def _spend_for(self, content: Content, block: Block | Refused) -> None:
        """Call before each message is sent or used. Any but the labels spends the block.

        Decoy settings do too: once announced, their rounds must never join a later block.
        """
        discloses = isinstance(content, Message) and not isinstance(content, Labels)
        if discloses and isinstance(block, Block):
            self._spend(block)

    def _spend(self, block: Block) -> None:
        if not self._spent:
            self.store.spend([*block.marks, *self._seeds.marks], self.settings.eps_tot)
            self._spent = True

    def _close_as_alice(self, outcome: Outcome, tag_bits: int, number: int) -> tuple[str, int]:
        slot = self.store.use_slot(number)
        self.channel.send(self._tag("alice", slot, tag_bits))
        expected = self._tag("bob", slot, tag_bits)
        self._verify(self.channel.expect(Tag, self._receive()), expected)
        key_id, net_key_bits = self._keep(outcome, slot, tag_bits)
        with suppress(LinkError):  # both hold the key, whether or not Bob hears so
            self.channel.send(Receipt(key_id=key_id))
        return key_id, net_key_bits

    def _close_as_bob(self, outcome: Outcome, tag_bits: int) -> tuple[str, int]:
        before = self.channel.conversation.copy()
        theirs = self.channel.expect(Tag, self._receive())
        slot = self.store.use_slot(theirs.slot)
        expected = before.tag(slot.number, slot.pad("alice", tag_bits))
        self._verify(theirs, Tag(slot=slot.number, tag=expected.hex()))
        # Stored before his tag goes out, so that the tag tells Alice that he holds the key.
        key_id, net_key_bits = self._keep(outcome, slot, tag_bits)
        try:
            self.channel.send(self._tag("bob", slot, tag_bits))
            if self.channel.expect(Receipt, self.channel.receive()).key_id != key_id:
                raise LinkError("Alice's receipt names another key")
        except LinkError as error:
            raise LinkError(
                f"{error}. Key {key_id} is unconfirmed, until the next run or link sync"
            ) from None
        self.store.settle(key_id)
        return key_id, net_key_bits

    def _tag(self, sender: str, slot: Slot, tag_bits: int) -> Tag:
        tag = self.channel.conversation.tag(slot.number, slot.pad(sender, tag_bits))
        return Tag(slot=slot.number, tag=tag.hex())

    def _verify(self, theirs: Tag, expected: Tag) -> None:
        if theirs.slot != expected.slot or not hmac.compare_digest(theirs.tag, expected.tag):
            raise Stalemate(
                f"authentication failed: {self.channel.peer.title()}'s tag is wrong, so a message "
                "was changed on the way, or the stores began with different secrets"
            )

    def _keep(self, outcome: Outcome, slot: Slot, tag_bits: int) -> tuple[str, int]:
        status = self.store.status()
        lost_slots = status.capacity - (status.pool_end - slot.number)
        refill, key = slot.refill(outcome.key, tag_bits, lost_slots)
        # A slot serves once, so its number is unique. The nonce tells links apart.
        key_id = f"{slot.number:06d}-{self.channel.seals.greetings['alice'][-4:].hex()}"
        confirmed = self.channel.role == "alice"
        self.store.add_key(key_id, key, refill, outcome.summary.certificate, confirmed)
        return key_id, len(key)

    def _receive(self) -> Content:
        if isinstance(content := self.channel.receive(), Stop):
            raise _PeerStopped(content)
        return content

    def _give_up(self, stop: Stop, block: Block | Refused) -> None:
        """Skip what the peer sent before it heard, so that both start the next block together."""
        self.channel.send(stop)
        for _ in range(_MAX_CROSSING):
            if isinstance(content := self.channel.receive(), Stop):
                return
            self._spend_for(content, block)
        raise LinkError(f"{self.channel.peer.title()} went on after the block was given up")

    def _peers_error(self, stop: Stop) -> LeftoverError:
        reason = f"{self.channel.peer.title()} reports: {stop.reason}"
        return InputError(reason) if stop.cause == "input" else Abort(stop.step, reason)


def _require_growth(key_bits: int, settings: Settings, note: str) -> None:
    if key_bits <= (cost := 2 * settings.target.auth_tag_bits):
        raise Abort(
            Step.PLANNING,
            f"a key of {key_bits} bits would not repay the {cost} bits of its tags, and {note}; "
            "measure a new, larger block",
        )


def _public(error: LeftoverError) -> Stop:
    if isinstance(error, _PrivateInputError):
        return Stop(
            cause="input", reason="an input cannot be used, and that side's output says why"
        )
    if not isinstance(error, Abort):
        cause = "input" if isinstance(error, InputError) else "abort"
        return Stop.model_validate(
            {"cause": cause, "step": Step.CERTIFICATION, "reason": str(error)}
        )
    # This verdict describes bits that may not be spent yet.
    private = error.step is Step.HEALTH_CHECK
    reason = "the bits do not look like fresh measurements" if private else error.cause
    return Stop(cause="abort", step=error.step, reason=reason)
