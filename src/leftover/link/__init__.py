"""Alice and Bob as two programs: an authenticated connection, and a store for what it makes."""
