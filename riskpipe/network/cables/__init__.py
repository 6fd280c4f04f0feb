"""From the segments of the register to the cables that fail and are replaced.

`predecessors` parts a relaid cable from the old one of its id, `repair_pieces` finds the short segments that
repairs left, `assembly` makes the cables, and `neighbours` says which adjoin. A piece's *host* is the older
segment that it was spliced into, and *remainders* are the two lengths into which a repair cut one.
"""
