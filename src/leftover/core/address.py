"""Where a program listens or dials."""

import socket
from typing import NamedTuple

from leftover.errors import InputError

LOOPBACK = "127.0.0.1"


class Address(NamedTuple):
    host: str
    port: int

    @classmethod
    def parse(cls, option: str, text: str) -> "Address":
        host, _, port = text.rpartition(":")
        if not (port.isascii() and port.isdigit() and len(port) < 6 and int(port) < 2**16):
            raise InputError(f"`{option}` must be HOST:PORT or PORT, such as 7447, not {text!r}")
        return cls(host.strip("[]") or LOOPBACK, int(port))

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    def listen(self) -> socket.socket:
        try:
            family = socket.AF_INET6 if ":" in self.host else socket.AF_INET
            return socket.create_server(self, family=family, backlog=1024)
        except (OSError, TypeError, UnicodeError) as error:
            raise InputError(
                f"cannot listen on {self}: {getattr(error, 'strerror', None) or 'no such host'}"
                "; choose another `listen`"
            ) from None
