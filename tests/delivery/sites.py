"""Two servers on loopback, and a plain client for each application."""

import http.client
import json
import socket
import ssl
from base64 import b64decode
from contextlib import closing
from types import SimpleNamespace
from urllib.parse import quote

from leftover.core.address import Address
from leftover.delivery.server import Service, serving
from leftover.store.store import Store
from tests.link.pair import PATIENCE

SAES = (["A", "A2"], ["B", "B 2"])


def context(certificates, name, own=None):
    made = ssl.create_default_context(cafile=certificates / "ca.crt")
    if name:
        made.load_cert_chain(*((own or certificates) / f"{name}.{end}" for end in ("crt", "key")))
    return made


def service(path, certificates, side, expiry=3600):
    files = (certificates / name for name in ("kme.crt", "kme.key", "ca.crt"))
    return Service(path, Address("127.0.0.1", 0), *files, SAES[side], SAES[1 - side], expiry)


class Client:
    def __init__(self, address, tls):
        self.connection = http.client.HTTPSConnection(*address, context=tls, timeout=PATIENCE)

    def close(self):
        self.connection.close()

    def call(self, path, body=None, method=None):
        data = body if body is None or isinstance(body, bytes) else json.dumps(body)
        method = method or ("GET" if body is None else "POST")
        self.connection.request(method, quote(f"/api/v1/keys/{path}", "/?=&"), data)
        return answer(self.connection.getresponse())

    def issue(self, slave, number=1, size=256):
        return self.call(f"{slave}/enc_keys?number={number}&size={size}")

    def fetch(self, master, key_ids):
        return self.call(f"{master}/dec_keys", {"key_IDs": [{"key_ID": i} for i in key_ids]})


def answer(response):
    """Every answer must be JSON, and every error must have a message."""
    assert response.headers["Content-Type"] == "application/json"
    fields = json.loads(response.read())
    assert response.status == 200 or (response.status in (400, 401, 503) and fields["message"])
    keys = {key["key_ID"]: b64decode(key["key"], validate=True) for key in fields.get("keys", [])}
    return SimpleNamespace(code=response.status, fields=fields, keys=keys, text=str(fields))


class Sites:
    def __init__(self, stack, paths, certificates, keys=None):
        self.stack, self.paths, self.certificates, self.keys = stack, paths, certificates, keys
        self.notices = []

    def start(self, **changes):
        services = [service(p, self.certificates, i, **changes) for i, p in enumerate(self.paths)]
        self.addresses = [
            self.stack.enter_context(serving(each, self.notices.append)).address
            for each in services
        ]
        self.a, self.b = self.client("A"), self.client("B")
        return self

    def client(self, name, side=None, tls=None):
        address = self.addresses[name in SAES[1] if side is None else side]
        made = Client(address, tls or context(self.certificates, name))
        return self.stack.enter_context(closing(made))

    def socket(self, name="A"):
        """To Alice's server: after the handshake, or with no name, before it."""
        made = self.stack.enter_context(socket.create_connection(self.addresses[0], PATIENCE))
        if name:
            made = context(self.certificates, name).wrap_socket(made, server_hostname="127.0.0.1")
        return self.stack.enter_context(made)

    def left(self, side=0):
        """The bytes that a side can still issue."""
        with Store.open(self.paths[side]) as store:
            return store.status().unserved_bits // 8
