"""Alice and Bob as state machines without I/O, and the functions that run them in memory."""
