"""Maintenance and inspection policies."""
