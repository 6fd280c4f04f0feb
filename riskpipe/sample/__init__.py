"""The seeded generator of the synthetic sample town."""
