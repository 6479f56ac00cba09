"""One connection of a watching link: find the files that both sides hold, and distil each.

Each side offers its new files, and answers the other's offer with those of them that it holds.
So a file waits for its twin however late that comes, and one with no twin holds nothing up.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from typing import TypeVar

from leftover.errors import InputError, LeftoverError, LinkError
from leftover.link.agreement import Agreement
from leftover.link.blocks import AlreadySpent, Blocks
from leftover.link.codec import Offer, Opened
from leftover.link.exchange import Exchange, Failed, Made
from leftover.link.folder import File, Folder

M = TypeVar("M", Offer, Opened)
MAX_OFFERED = 200
_POLL_SECONDS = 0.2
_LONELY_SECONDS = 30.0
# Far more than the peer needs to read a byte of any format.
_SECONDS_PER_BYTE = 1e-5


class Stopped(LinkError):
    """This side was asked to stop. The text goes to the peer."""


@dataclass
class Pairing:
    agreement: Agreement
    exchange: Exchange
    folder: Folder
    block_rounds: int | None
    report: Callable[[Made | Failed], None]
    stopped: Callable[[], bool]

    def run(self) -> None:
        """Ends only by raising, and is stopped only between blocks."""
        while True:
            started = time.process_time()
            if not self._sweep(self.folder.scan(self.agreement.store, self.agreement.notice)):
                # A large folder is scanned less often, but the peer must not time out.
                pause = max(_POLL_SECONDS, min(10 * (time.process_time() - started), 2))
                time.sleep(min(pause, self.agreement.channel.timeout / 4))

    def _sweep(self, files: dict[str, File]) -> bool:
        """Returns whether any file was paired."""
        new = [token for token, file in files.items() if not file.done]
        paired: set[str] = set()
        for first in count(0, MAX_OFFERED):
            self._check_stop()
            mine = new[first : first + MAX_OFFERED]
            theirs = self._swap(Offer(files=mine, usage=self.agreement.news())).files
            held_here = [token for token in theirs if token in files]
            held_there = self._swap(Offer(files=held_here)).files
            if not set(held_there) <= set(mine):
                raise LinkError("the peer answered for a file that was not offered")
            alices, bobs = held_there, held_here
            if self.agreement.channel.role == "bob":
                alices, bobs = bobs, alices
            for token in alices + bobs:
                if token not in paired:
                    paired.add(token)
                    self._distil(files[token])
            self._note_lonely([files[token] for token in mine if token not in paired])
            if max(len(mine), len(theirs)) < MAX_OFFERED:
                break
        return bool(paired)

    def _distil(self, file: File) -> None:
        self._check_stop()
        name, store, spent = str(file.path), self.agreement.store, False
        blocks: Blocks | LeftoverError
        try:
            blocks = Blocks({name: lambda: self.folder.read(file)}, self.block_rounds, store)
        except LeftoverError as error:
            blocks = error
        # Compared before any label, since a short copy may mean that Bob is still measuring.
        mine = len(blocks.only.record) if isinstance(blocks, Blocks) and blocks.only else 0
        opened = Opened(rounds=mine, usage=self.agreement.news())
        theirs = self._swap(opened, _SECONDS_PER_BYTE * file.size).rounds
        if isinstance(blocks, Blocks) and mine == theirs > 0:
            for block in blocks:
                self._check_stop()
                self.report(result := self.exchange.run(block))
                spent |= _is_spent(result)
        else:
            refusal = blocks if isinstance(blocks, LeftoverError) else _mismatch(mine, theirs)
            self.report(result := Failed(name, refusal))
            spent = _is_spent(result)
        self.folder.finish(file, spent, store, self.agreement.notice)

    def _swap(self, mine: M, allowance: float = 0) -> M:
        channel = self.agreement.channel
        channel.send(mine)
        timeout, channel.timeout = channel.timeout, channel.timeout + allowance
        theirs = channel.expect(type(mine), channel.receive())
        channel.timeout = timeout
        self.agreement.hear(theirs.usage)
        return theirs

    def _note_lonely(self, files: list[File]) -> None:
        for file in files:
            if not file.noticed and time.monotonic() > file.seen + _LONELY_SECONDS:
                file.noticed = True
                peer = self.agreement.channel.peer.title()
                self.agreement.notice(f"{file.path} is waiting for {peer}'s file of that name.")

    def _check_stop(self) -> None:
        if self.stopped():
            raise Stopped("the program was stopped")


def _is_spent(result: Made | Failed) -> bool:
    return isinstance(result, Made) or result.error.spent or isinstance(result.error, AlreadySpent)


def _mismatch(mine: int, theirs: int) -> InputError:
    if not theirs:
        return InputError("the peer's copy is spent or cannot be read, and nothing was disclosed")
    return InputError(
        f"the number of rounds is {mine:,} here and {theirs:,} in the peer's copy, and nothing "
        "was disclosed"
    )
