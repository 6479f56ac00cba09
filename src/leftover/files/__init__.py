"""Reading records and writing keys."""
