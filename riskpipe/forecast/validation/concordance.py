"""Harrell's concordance under delayed entry."""

import numpy as np

from riskpipe.arrays import Floats, Ints
from riskpipe.forecast.estimators.risk_sets import RiskSets


def concordance(sets: RiskSets, score: Floats) -> float:
    """Return how often a row that fails scores higher than one that is then at risk and does not.

    Equal scores count half. With no such pair the result is NaN.
    """
    rank = np.unique(score, return_inverse=True)[1]
    leaves = sets.last.copy()
    leaves[sets.failures] -= 1
    own = rank[sets.failures]
    limits, ages = np.r_[own, own + 1], np.tile(sets.failure_age, 2)
    twice_right = _count_below(rank, sets.first, leaves, limits, ages)
    pairs = sets.ties @ (sets.at_risk(np.ones(len(score))) - sets.ties)
    return float(twice_right / 2 / pairs) if pairs else np.nan


def _count_below(rank: Ints, first: Ints, after: Ints, limits: Ints, ages: Ints) -> int:
    """Count the pairs of a row and a query with rank < limit and first <= age < after.

    The ranks below a limit fall into one block for each bit of the limit, as in a Fenwick tree.
    """
    span = int(max(first.max(), after.max(), ages.max())) + 1
    kind = np.int32 if (int(rank.max()) + 1) * span < 2**31 else np.int64  # which sorts twice as fast
    rank, stays, count = rank.astype(kind), np.array([first, after], kind), 0
    for bit in range(int(limits.max()).bit_length()):
        entries, exits = np.sort((rank >> bit) * span + stays)
        block = limits >> bit
        asked = np.sort(((block - 1) * span + ages)[block & 1 == 1].astype(kind))
        count += int((entries.searchsorted(asked, "right") - exits.searchsorted(asked, "right")).sum())
    return count
