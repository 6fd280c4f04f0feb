"""Joint matching of outages to repair pieces, each used once, and the chance of every pairing.

`odds` says how much likelier an outage and a piece are as a pair than each on its own. The likelihood of a
matching is the product of its pairs' odds.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.indexing import at, best_rows, components, sums

_BATCH = 1000
"""The solver's time grows with the square of its input, so independent groups go to it in batches."""


def assign(outage: Ints, piece: Ints, gain: Floats) -> Bools:
    """Return which of the pairs make up the matching with the greatest total gain."""
    chosen = np.zeros(len(outage), bool)
    if not len(outage):
        return chosen
    offset = outage.max() + 1
    group = components(offset + piece.max() + 1, outage, offset + piece)[outage]
    # Most groups need no solver, as their outages all want different pieces.
    wanted = best_rows(outage, -gain)
    contested = np.isin(group, group[wanted[np.bincount(piece[wanted])[piece[wanted]] > 1]])
    chosen[wanted] = True
    if not contested.any():
        return chosen
    batch = (np.cumsum(np.bincount(group, contested)) // _BATCH)[group]
    order = np.flatnonzero(contested)[np.argsort(batch[contested], kind="stable")]
    # Whole numbers keep the solver clear of rounding, on which it can cycle.
    score = np.ceil(gain * 1e6)
    for pairs in np.split(order, np.flatnonzero(np.diff(batch[order])) + 1):
        row, column = (np.unique(side[pairs], return_inverse=True)[1] for side in (outage, piece))
        rows, columns = np.arange(row.max() + 1), column.max() + 1
        # Each outage also has a column of its own, for going without a piece.
        cost = score[pairs].max() + 1 - np.append(score[pairs], np.zeros(len(rows)))
        matrix = csr_array((cost, (np.append(row, rows), np.append(column, columns + rows))))
        chosen[pairs] = min_weight_full_bipartite_matching(matrix)[1][row] == column
    return chosen


def chances(outage: Ints, piece: Ints, odds: Floats, chosen: Bools) -> Floats:
    """Return the probability of each pair, for pairs sorted by outage and piece.

    It weighs the chosen matching against those in which the outage takes another piece or none, the outage
    that it displaces takes a free piece, none, or the vacated one, and another outage may move there.
    This is an approximation: the sum over all matchings is out of reach for large groups.
    """
    if not len(outage):
        return np.zeros(0)
    outages, pieces = outage.max() + 1, piece.max() + 1
    held, holder, held_odds = np.full(outages, -1), np.full(pieces, -1), np.ones(outages)
    held[outage[chosen]], holder[piece[chosen]] = piece[chosen], outage[chosen]
    held_odds[outage[chosen]] = odds[chosen]
    rival, vacated = holder[piece], held[outage]
    displaces = (rival >= 0) & ~chosen

    elsewhere = 1 + sums(outage, odds * (rival < 0), outages)
    refill = 1 + at(sums(piece, ~chosen * odds / held_odds[outage], pieces), held, 0)
    keys, swap_key = outage * pieces + piece, rival * pieces + vacated
    swap = np.minimum(np.searchsorted(keys, swap_key), len(keys) - 1)
    swap_odds = np.where(displaces & (vacated >= 0) & (keys[swap] == swap_key), odds[swap], 0)
    others_refill = np.maximum(refill[outage] - swap_odds / held_odds[rival], 1)
    weight = np.select(
        [chosen, displaces],
        [odds, odds / held_odds[rival] * (elsewhere[rival] * others_refill + swap_odds)],
        odds * refill[outage],
    )
    return weight / (refill + sums(outage, weight, outages))[outage]
