"""Coordinate systems and shapes."""
