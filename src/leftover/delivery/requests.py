"""The standard's two requests, with its defaults and this server's limits."""

import re
from collections.abc import Iterable
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from leftover.delivery.ids import MAX_KEY_BYTES

KEY_SIZE, MIN_KEY_SIZE, MAX_KEY_SIZE = 256, 8, 8 * MAX_KEY_BYTES
MAX_KEYS = 1024
_UUID = r"^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$"
_INTEGER = re.compile(r"-?[0-9]{1,18}")
_Query = Iterable[tuple[str, str]]


class Refusal(Exception):
    """An error answer. The standard has only 400, 401 and 503."""

    def __init__(self, status: int, message: str, **details: object) -> None:
        self.status = status
        self.body = {"message": message} | ({"details": [details]} if details else {})


class _Model(BaseModel):
    """Unknown fields are ignored, since real clients send some. Null counts as absent."""

    model_config = ConfigDict(strict=True)


class _KeyRequest(_Model):
    number: Annotated[int, Field(ge=1, le=MAX_KEYS)] | None = None
    size: int | None = None
    additional_slave_SAE_IDs: list[str] | None = None
    # The standard has arrays of objects, and one client sends a bare object.
    extension_mandatory: list[dict[str, Any]] | dict[str, Any] | None = None


class _KeyId(_Model):
    key_ID: Annotated[str, Field(pattern=_UUID)]


class _KeyIds(_Model):
    key_IDs: Annotated[list[_KeyId], Field(max_length=MAX_KEYS, fail_fast=True)] | None = None


M = TypeVar("M", bound=_Model)


def key_request(query: _Query, body: bytes) -> tuple[int, int]:
    """The number of keys, and the size of each in bytes."""
    given: dict[str, Any] = {}
    for name, text in query:
        if name in given:
            raise Refusal(400, f"{name} is given twice")
        if name in _KeyRequest.model_fields:
            given[name] = int(text) if _INTEGER.fullmatch(text) else text
    if body.strip():
        given |= _parsed(_KeyRequest, body).model_dump(exclude_none=True)
    request = _parsed(_KeyRequest, given)
    size = KEY_SIZE if request.size is None else request.size
    if size % 8:
        raise Refusal(400, "size shall be a multiple of 8")
    if not MIN_KEY_SIZE <= size <= MAX_KEY_SIZE:
        raise Refusal(400, f"size must be from {MIN_KEY_SIZE} to {MAX_KEY_SIZE}")
    if any(request.extension_mandatory or ()):
        raise Refusal(400, "not all extension_mandatory parameters are supported")
    if request.additional_slave_SAE_IDs:
        raise Refusal(400, "additional_slave_SAE_IDs must be empty, since max_SAE_ID_count is 0")
    return request.number or 1, size // 8


def key_ids(query: _Query, body: bytes) -> list[str]:
    entries = _parsed(_KeyIds, body).key_IDs if body.strip() else None
    if entries is None:
        asked = [{"key_ID": text} for name, text in query if name == "key_ID"]
        entries = _parsed(_KeyIds, {"key_IDs": asked}).key_IDs
    if not entries:
        raise Refusal(400, "give key_ID in the query, or key_IDs in the body")
    return [entry.key_ID for entry in entries]


def _parsed(model: type[M], data: bytes | dict[str, Any]) -> M:
    try:
        if isinstance(data, bytes):
            return model.model_validate_json(data)
        return model.model_validate(data)
    except ValidationError as error:
        first = error.errors(include_input=False)[0]
        field = next((p for p in reversed(first["loc"]) if str(p).isidentifier()), "the body")
        cause = "not a UUID" if first["type"] == "string_pattern_mismatch" else first["msg"]
        raise Refusal(400, f"{field}: {cause}") from None
