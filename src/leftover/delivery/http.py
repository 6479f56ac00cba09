"""The standard's routes on aiohttp, with a deadline for every request and JSON for every error."""

import asyncio
import logging
import re
from collections.abc import Awaitable, Callable
from typing import Any
from urllib.parse import unquote

from aiohttp import web
from aiohttp.http import HttpProcessingError
from pydantic_core import to_json

from leftover.delivery import requests
from leftover.delivery.manager import Manager
from leftover.delivery.requests import Refusal
from leftover.store.database import StoreFault

REQUEST_SECONDS = 3.0
"""For the TLS handshake, for a request's head, and for its body."""
IDLE_SECONDS = 120.0
MAX_BODY_BYTES = 256 * 1024
_ROUTE = re.compile(r"/api/v1/keys/([^/]+)/(status|enc_keys|dec_keys)/?")
_HEADERS = {"Content-Type": "application/json", "Cache-Control": "no-store"}
# aiohttp logs each malformed request with a traceback.
_SILENT = logging.Logger("leftover.delivery", logging.CRITICAL + 1)

Answer = Callable[[web.BaseRequest, str | None], Awaitable[dict[str, Any]]]


class Connection(web.RequestHandler):
    """Knows its caller, and hangs up on one who is slow to finish the head of a request."""

    def __init__(self, server: web.Server) -> None:
        super().__init__(
            server,
            loop=asyncio.get_running_loop(),
            keepalive_timeout=IDLE_SECONDS,
            lingering_time=1,
            auto_decompress=False,
            access_log=_SILENT,
            logger=_SILENT,
        )
        self.caller: str | None = None
        self.answering = False
        self._deadline: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        super().connection_made(transport)
        subject = transport.get_extra_info("peercert")["subject"]
        names = [value for part in subject for field, value in part if field == "commonName"]
        self.caller = names[0] if len(names) == 1 else None
        self._start_clock()

    def data_received(self, data: bytes) -> None:
        if data and not self.answering:
            self._start_clock()
        super().data_received(data)

    def connection_lost(self, exc: BaseException | None) -> None:
        self.stop_clock()
        super().connection_lost(exc)

    def stop_clock(self) -> None:
        if self._deadline:
            self._deadline.cancel()
            self._deadline = None

    def handle_error(
        self,
        request: web.BaseRequest,
        status: int = 500,
        exc: BaseException | None = None,
        message: str | None = None,
    ) -> web.StreamResponse:
        cause = "the request is not well-formed HTTP"
        if status >= 500:
            status, cause = 503, f"the server failed: {type(exc).__name__}"
        response = _response(status, {"message": cause})
        response.force_close()
        return response

    def _start_clock(self) -> None:
        if not self._deadline:
            self._deadline = asyncio.get_running_loop().call_later(
                REQUEST_SECONDS, self.force_close
            )


def web_server(answer: Answer) -> web.Server:
    async def handle(request: web.BaseRequest) -> web.StreamResponse:
        connection = request.protocol
        assert isinstance(connection, Connection)
        connection.stop_clock()
        connection.answering = True
        try:
            return _response(200, await answer(request, connection.caller))
        except Refusal as refusal:
            return _refusal(request, refusal)
        except StoreFault:
            return _refusal(request, Refusal(503, "the key store cannot be used"))
        finally:
            connection.answering = False

    return web.Server(handle, handler_cancellation=True)


async def route(manager: Manager, request: web.BaseRequest, name: str | None) -> dict[str, Any]:
    caller = manager.admit(name)
    found = _ROUTE.fullmatch(request.rel_url.raw_path)
    if not found or request.method not in ("GET", "POST"):
        raise Refusal(400, "use GET or POST on /api/v1/keys/SAE/status, enc_keys or dec_keys")
    manager.check_remote(remote := unquote(found[1]))
    query, body = request.query.items(), await _body(request) if request.body_exists else b""
    if found[2] == "status":
        return await manager.status(caller, remote)
    if found[2] == "enc_keys":
        return await manager.issue(caller, remote, *requests.key_request(query, body))
    return await manager.fetch(caller, remote, requests.key_ids(query, body))


async def _body(request: web.BaseRequest) -> bytes:
    too_large = Refusal(400, f"the body has over {MAX_BODY_BYTES} bytes")
    if (request.content_length or 0) > MAX_BODY_BYTES:
        raise too_large
    if request.headers.get("Expect", "").lower() == "100-continue" and request.transport:
        request.transport.write(b"HTTP/1.1 100 Continue\r\n\r\n")
    body = bytearray()
    try:
        async with asyncio.timeout(REQUEST_SECONDS):
            while piece := await request.content.readany():
                body += piece
                if len(body) > MAX_BODY_BYTES:
                    raise too_large
    except TimeoutError:
        raise Refusal(400, f"the body took over {REQUEST_SECONDS:g} s") from None
    except (web.RequestPayloadError, HttpProcessingError):
        raise Refusal(400, "the body is not well-formed HTTP") from None
    return bytes(body)


def _refusal(request: web.BaseRequest, refusal: Refusal) -> web.Response:
    response = _response(refusal.status, refusal.body)
    if not request.content.is_eof():
        response.force_close()
    return response


def _response(status: int, fields: dict[str, Any]) -> web.Response:
    return web.Response(status=status, body=to_json(fields), headers=_HEADERS)
