"""Decide which cables to replace, when, and why."""

__version__ = "0.1.0"
