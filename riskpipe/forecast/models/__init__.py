"""The failure models of a fleet of cables."""
