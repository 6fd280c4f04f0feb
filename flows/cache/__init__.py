"""Storing each stage's result, and reusing it while nothing that it rests on has changed."""
