"""The longest provably secret key from the bits of a quantum key distribution run."""
