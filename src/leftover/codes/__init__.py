"""Syndromes and decoders."""
