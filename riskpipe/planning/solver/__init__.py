"""The optimiser, which knows nothing of cables or money."""
