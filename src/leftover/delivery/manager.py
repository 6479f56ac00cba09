"""The key manager: who may ask for what, and the standard's three answers. It knows no HTTP."""

import asyncio
import time
from base64 import b64encode
from collections.abc import Iterable, Sequence
from functools import cache, partial
from typing import Any

from leftover.delivery import requests
from leftover.delivery.ids import KeyIds
from leftover.delivery.requests import Refusal
from leftover.delivery.vault import Vault
from leftover.store.lanes import Early, Missing, Shortage, Span

_NOT_FOUND = "one or more keys specified are not found on KME"
_MAX_COUNT = 2**31 - 1  # some clients read 32-bit integers
# Alice confirms a key one message before Bob, so her id can reach him first.
_EARLY_PAUSES = (0.02, 0.1, 0.4, 1.0)


class Manager:
    def __init__(
        self, vault: Vault, gate_key: bytes, local_saes: Sequence[str], remote_saes: Sequence[str]
    ) -> None:
        self._vault, self._local, self._remote = vault, set(local_saes), set(remote_saes)
        self._ids = cache(partial(KeyIds, gate_key))
        self.keys_issued = self.keys_fetched = 0

    def admit(self, caller: str | None) -> str:
        if caller is None:
            raise Refusal(401, "the client's certificate must have exactly one common name")
        if caller not in self._local:
            raise Refusal(401, f"{caller} is not an SAE of this KME")
        return caller

    def check_remote(self, name: str) -> None:
        if name not in self._remote:
            raise Refusal(400, "the SAE in the URL is not an SAE of the peer KME")

    async def status(self, master: str, slave: str) -> dict[str, Any]:
        role, count = await self._vault.run(
            lambda lanes: (lanes.role, lanes.available(requests.KEY_SIZE // 8))
        )
        return {
            "source_KME_ID": role or "unlinked",
            "target_KME_ID": {"alice": "bob", "bob": "alice"}.get(role, "unlinked"),
            "master_SAE_ID": master,
            "slave_SAE_ID": slave,
            "key_size": requests.KEY_SIZE,
            "stored_key_count": min(count, _MAX_COUNT),
            "max_key_count": _MAX_COUNT,
            "max_key_per_request": requests.MAX_KEYS,
            "max_key_size": requests.MAX_KEY_SIZE,
            "min_key_size": requests.MIN_KEY_SIZE,
            "max_SAE_ID_count": 0,
        }

    async def issue(self, master: str, slave: str, number: int, size: int) -> dict[str, Any]:
        try:
            keys = await self._vault.run(lambda lanes: lanes.issue(number, size))
        except Shortage:
            raise Refusal(503, "the store holds too little key; try again later") from None
        self.keys_issued += number
        name = self._ids(master, slave).name
        return _container((name(span), key) for span, key in keys)

    async def fetch(self, slave: str, master: str, key_ids: Sequence[str]) -> dict[str, Any]:
        spans = [self._span(master, slave, key_id) for key_id in key_ids]
        for pause in (0, *_EARLY_PAUSES):
            if pause:
                await asyncio.sleep(pause)
            try:
                keys = await self._vault.run(lambda lanes: lanes.fetch(spans, time.time()))
            except Missing:
                cause = "a key was fetched already, is listed twice, expired, or went to a file"
                raise Refusal(400, _NOT_FOUND, cause=cause) from None
            except Early:
                continue
            self.keys_fetched += len(keys)
            return _container(zip(key_ids, keys, strict=True))
        raise Refusal(503, "a key is not yet confirmed on this side; try again after the link runs")

    def _span(self, master: str, slave: str, key_id: str) -> Span:
        if span := self._ids(master, slave).span(key_id):
            return span
        if any(self._ids(master, other).span(key_id) for other in self._local):
            raise Refusal(401, "the master named another SAE for this key", key_ID=key_id)
        raise Refusal(400, _NOT_FOUND, key_ID=key_id)


def _container(keys: Iterable[tuple[str, bytes]]) -> dict[str, Any]:
    return {"keys": [{"key_ID": key_id, "key": b64encode(key).decode()} for key_id, key in keys]}
