"""Bit strings, records, defaults and argument checks, which every layer uses."""
