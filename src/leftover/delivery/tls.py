"""TLS with a certificate on both ends, and throw-away certificates for a trial."""

import ssl
from collections.abc import Iterable
from pathlib import Path

from leftover.core.address import LOOPBACK
from leftover.core.disk import create_file
from leftover.errors import InputError


def server_context(cert: Path, key: Path, ca: Path) -> ssl.SSLContext:
    """Only `ca` is trusted: not the system's authorities."""

    def no_password() -> str:
        raise InputError(f"`key` {key} is encrypted; give a plain one, of mode 0600")

    for name, path in (("cert", cert), ("key", key), ("ca", ca)):
        try:
            path.open("rb").close()
        except OSError as error:
            raise InputError(f"cannot read `{name}` {path}: {error.strerror}") from None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    context.verify_mode = ssl.CERT_REQUIRED
    context.options |= ssl.OP_NO_RENEGOTIATION  # so a connection keeps its caller
    try:
        context.load_cert_chain(cert, key, no_password)
    except ssl.SSLError as error:
        cause = (error.reason or "not PEM").lower().replace("_", " ")
        raise InputError(
            f"`cert` {cert} and `key` {key} must be a PEM certificate and its key ({cause})"
        ) from None
    try:
        context.load_verify_locations(ca)
    except ssl.SSLError:
        raise InputError(f"`ca` {ca} holds no PEM certificate") from None
    return context


def write_trial_certificates(folder: Path, names: Iterable[str]) -> None:
    """ca.crt, and NAME.crt and NAME.key for loopback. The authority's key is not kept."""
    import trustme

    authority = trustme.CA()
    create_file(folder / "ca.crt", authority.cert_pem.bytes())
    for name in names:
        issued = authority.issue_cert(LOOPBACK, "localhost", common_name=name)
        create_file(folder / f"{name}.crt", issued.cert_chain_pems[0].bytes())
        create_file(folder / f"{name}.key", issued.private_key_pem.bytes())
