"""The hellos, and the news of what each side does with its keys."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from leftover.core.version import __version__
from leftover.errors import InputError, LinkError
from leftover.link.channel import Channel, Stalemate
from leftover.link.codec import Hello, Usage
from leftover.store import uses
from leftover.store.store import Store, StoredKey

_WITHDRAWN = {
    False: "Key {} went to a file on the other side, so it is erased here, unserved.",
    True: "WARNING: key {} went to a file on the other side, and some of its bits may already have "
    "been served here. Do not use that file. The rest of the key is erased.",
}


@dataclass
class Agreement:
    """One connection's. Its results stand even if the two sides then disagree."""

    channel: Channel
    store: Store
    notice: Callable[[str], None]
    settled: StoredKey | None = None
    withdrawn: dict[str, bool] = field(default_factory=dict)
    _told: uses.Usage = field(default=uses.Usage(), init=False)

    def reach(self, options: dict[str, Any], blocks: int, watch: bool) -> Hello:
        """Alice speaks first, so Bob can settle a doubtful key before he describes his pool."""
        channel = self.channel
        self.store.adopt_role(channel.role)
        if channel.role == "alice":
            alice = self._say_hello(options, blocks, watch)
            peer = bob = channel.expect(Hello, channel.receive())
        else:
            peer = alice = channel.expect(Hello, channel.receive())
            self.settled = self.store.settle(alice.last_key)
            bob = self._say_hello(options, blocks, watch)
        _compare_stores(alice, bob)
        self.hear(peer.usage)
        _compare_work(alice, bob)
        return peer

    def news(self) -> Usage | None:
        """This side's usage, if it has changed since the peer was last told."""
        if (usage := uses.usage(self.store.connection)) == self._told:
            return None
        self._told = usage
        return Usage.model_validate(usage._asdict() | {"taken": list(usage.taken)})

    def hear(self, news: Usage | None) -> None:
        if news:
            withdrawn = uses.hear(self.store.connection, uses.Usage(**dict(news)))
            self.withdrawn |= withdrawn
            for key_id, served in withdrawn.items():
                self.notice(_WITHDRAWN[served].format(key_id))

    def _say_hello(self, options: dict[str, Any], blocks: int, watch: bool) -> Hello:
        status = self.store.status()
        hello = Hello(
            version=__version__,
            options=options,
            blocks=blocks,
            first_slot=status.first_slot,
            pool_end=status.pool_end,
            last_key=self.store.last_key_id(),
            usage=self.news(),
            watch=watch or None,
        )
        self.channel.send(hello)
        return hello


def _compare_stores(alice: Hello, bob: Hello) -> None:
    if alice.version != bob.version:
        raise LinkError(
            f"Alice runs leftover version {alice.version} and Bob version {bob.version}, whose "
            "codes may differ; install the same release on both"
        )
    if alice.pool_end != bob.pool_end:
        raise Stalemate(
            "the two stores have different histories, so one is a backup or was made anew; take "
            "the stored keys, and start two new stores from a new secret"
        )


def _compare_work(alice: Hello, bob: Hello) -> None:
    differences = [
        f"`{name}` is {_show(hers)} for Alice and {_show(his)} for Bob"
        for name in sorted(alice.options.keys() | bob.options.keys())
        if (hers := alice.options.get(name)) != (his := bob.options.get(name))
    ]
    if alice.watch != bob.watch:
        differences.append(
            f"`watch` is {_show(alice.watch)} for Alice and {_show(bob.watch)} for Bob"
        )
    if differences and alice.options and bob.options:
        raise InputError(f"the options differ, and nothing was disclosed: {'; '.join(differences)}")
    if alice.blocks != bob.blocks:
        raise InputError(
            f"the number of blocks is {alice.blocks:,} for Alice and {bob.blocks:,} for Bob, and "
            "nothing was disclosed; both must give the same blocks in the same order"
        )


def _show(value: object) -> str:
    if value is None or isinstance(value, bool):
        return "set" if value else "not set"
    return str(value)
