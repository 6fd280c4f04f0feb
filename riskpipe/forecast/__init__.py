"""Failure models and their validation."""
