"""Which cable of the later run is which of the earlier, whatever their ids.

Read in this order:

1. `records`: what is known of each cable, in the same terms for both runs.
2. `pairing`: the pairs found so far, and the doubts.
3. `by_id`, `by_likeness` and `by_place`: the three kinds of evidence.
4. `result`: the order in which they are tried, and each cable's fate.

A *pair* is an old and a new cable with length in common: the same cable, or its replacement. A cable that was
split, joined or partly relaid is in several pairs. A *doubt* is a pair that is possible and is not made. A
*retired* cable is one that the later register lists as removed.
"""
