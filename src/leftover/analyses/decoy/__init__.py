"""Decoy states: a key from weak laser pulses. The proof is in docs/proofs/decoy.md."""
