"""The defaults that `link` and its Python form share."""

ADDRESS = "127.0.0.1:7447"
DIAL_SECONDS = 15.0
TIMEOUT_SECONDS = 30.0
SETTLE_SECONDS = 2.0
