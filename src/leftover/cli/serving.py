"""`leftover serve`: a store as a key manager for applications, and a trial of two."""

import shlex
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from leftover.cli.command import Report
from leftover.cli.options import parse_number
from leftover.cli.signals import notice, stop_requests
from leftover.delivery import defaults

if TYPE_CHECKING:
    from leftover.delivery.server import Server

_POLL_SECONDS = 0.1


def serve(
    store: Annotated[Path, typer.Argument(metavar="STORE", help="This side's store.")],
    cert: Annotated[Path, typer.Option(metavar="FILE", help="This server's certificate, as PEM.")],
    key: Annotated[Path, typer.Option(metavar="FILE", help="That certificate's private key.")],
    ca: Annotated[Path, typer.Option(metavar="FILE", help="The authority that signs clients.")],
    local_sae: Annotated[
        list[str],
        typer.Option(metavar="NAME", help="A common name that may call this server; repeatable."),
    ],
    remote_sae: Annotated[
        list[str], typer.Option(metavar="NAME", help="An application at the peer; repeatable.")
    ],
    listen: Annotated[
        str, typer.Option(metavar="[HOST:]PORT", help="A bare port means loopback.")
    ] = defaults.LISTEN,
    expiry: Annotated[
        float,
        typer.Option(
            parser=parse_number, metavar="SECONDS", help="Erase keys left unfetched for this long."
        ),
    ] = defaults.EXPIRY_SECONDS,
) -> Report:
    """Deliver stored keys to applications, by ETSI GS QKD 014.

    From then on, keys take is refused on both sides of the link.
    """
    from leftover.core.address import Address
    from leftover.delivery.server import Service, serving

    address = Address.parse("listen", listen)
    service = Service(store, address, cert, key, ca, local_sae, remote_sae, expiry)
    with stop_requests() as stopped, serving(service, notice) as server:
        notice(f"Listening on {server.address}")
        return _until(stopped, [server])


def demo() -> Report:
    """Try key delivery, with two servers on loopback."""
    from leftover.keystore.trial import trial

    with stop_requests() as stopped, trial(notice) as (folder, servers):
        place = shlex.quote(str(folder))
        hers, his = (
            f"curl --cacert {place}/ca.crt --cert {place}/{name}.crt --key {place}/{name}.key "
            f"https://{server.address}/api/v1/keys"
            for name, server in zip("AB", servers, strict=True)
        )
        print(
            "Two key managers are serving simulated keys, which are not secret.\n\n"
            f"Application A asks Alice's for a key to share with B:\n\n  {hers}/B/enc_keys\n\n"
            f"B fetches the same key from Bob's, with the key_ID that A got:\n\n"
            f"  {his}/A/dec_keys -G -d key_ID=ID\n\nCtrl-C stops both, and deletes {folder}.",
            file=sys.stderr if "--json" in sys.argv else sys.stdout,
            flush=True,
        )
        return _until(stopped, servers)


def _until(stopped: Callable[[], bool], servers: Sequence["Server"]) -> Report:
    while not (stopped() or any(server.failed for server in servers)):
        time.sleep(_POLL_SECONDS)
    issued = sum(server.manager.keys_issued for server in servers)
    fetched = sum(server.manager.keys_fetched for server in servers)
    return Report(
        {"keys_issued": issued, "keys_fetched": fetched},
        [f"Stopped. Keys issued: {issued:,}. Keys fetched by their ids: {fetched:,}."],
    )
