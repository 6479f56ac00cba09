"""A store, its link and its server, as Python sees them."""
