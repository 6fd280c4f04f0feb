"""Which repair piece an outage left.

`candidates` pairs outages with pieces, `model` scores the pairs, and `matching` uses each piece once.
"""
