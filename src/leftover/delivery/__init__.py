"""Keys to applications, by ETSI GS QKD 014. docs/delivery.md has the design."""
