"""The search proposes protocols and key lengths. `leftover.certificates` decides."""
