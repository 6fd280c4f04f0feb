"""How lines join, and which source feeds each."""
