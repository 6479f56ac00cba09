"""The defaults that `serve` and its Python form share."""

LISTEN = "127.0.0.1:8443"
EXPIRY_SECONDS = 86400.0
