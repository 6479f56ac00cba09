"""Certificates as JSON files."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from leftover.certificates import CheckReport, check_certificate
from leftover.errors import CertificateError, InputError

MAX_BYTES = 1 << 20


def check(certificate: Mapping[str, Any] | str | os.PathLike[str]) -> CheckReport:
    """Recompute a certificate in ball arithmetic.

    Args:
        certificate: A mapping, or the path of a JSON file or of a folder with certificate.json.

    Returns:
        What it proves, and on which assumptions.

    Raises:
        CertificateError: Unless the certificate is true. The message names the failing condition.
        InputError: If the file cannot be read, or is not a JSON object.

    Example:
        >>> certificate = leftover.certify(2000, 561, 12, 378).certificate
        >>> report = leftover.check(certificate)
        >>> report.key_bits, report.eps_proved <= 1e-10
        (284, True)
    """
    if isinstance(certificate, str | os.PathLike):
        certificate = _read(Path(certificate))
    if not isinstance(certificate, Mapping):
        raise InputError(f"a certificate is a JSON object, not {type(certificate).__name__}")
    return check_certificate(certificate)


def _read(path: Path) -> Any:
    try:
        if path.is_dir():
            path /= "certificate.json"
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except ValueError:
        raise InputError(f"{str(path)!r:.60} cannot be the path of a certificate") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path} is over {MAX_BYTES:,} bytes long, so it is not a certificate")
    try:
        return json.loads(data, object_pairs_hook=_unique_fields)
    except (ValueError, RecursionError) as error:
        where = f" at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise InputError(f"{path} is not valid JSON{where}; give a certificate.json") from None


def _unique_fields(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for name, value in pairs:
        if name in fields:
            # Another reader might believe the copy that was not checked.
            raise CertificateError(f"the field {name!r:.60} appears twice")
        fields[name] = value
    return fields
