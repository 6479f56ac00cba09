"""The `leftover` command: options in, summaries out. Commands import what they need when run."""

from leftover.cli.app import main

__all__ = ["main"]
