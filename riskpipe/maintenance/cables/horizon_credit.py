"""What the life left at the horizon is worth.

An endless succession of new cables, each kept for its economic life, costs g a year. A cable that is cheaper
than that to run saves the difference for as long as it is worth keeping, and that saving is its credit. So
the horizon acts as if the programme went on without end, also when nothing is discounted.
"""

import numpy as np

from riskpipe.arrays import Floats, Ints
from riskpipe.forecast.curves import FailureCurves

LONGEST_LIFE_YEARS = 100
"""The most that a new cable is expected to serve, and how far past the horizon an old one is followed."""


def economic_life(
    curves: FailureCurves, impact: Floats, replacement_cost: Floats, discount: float
) -> tuple[Ints, Floats]:
    """Return the new cable's life that minimises g = (replacement + Σ γ^t risk(t)) / Σ γ^t, and that g."""
    ages = np.arange(LONGEST_LIFE_YEARS)
    weights = discount**ages
    failures = (curves.baseline(np.arange(len(curves.baselines))[:, None], ages) * weights).cumsum(axis=1)
    yearly = failures[curves.new_curve]
    yearly *= (curves.new_level * impact)[:, None]
    yearly += replacement_cost[:, None]
    yearly /= weights.cumsum()
    best = yearly.argmin(axis=1)
    return best + 1, yearly[np.arange(len(best)), best]


def remaining_life_credit(
    failures: Floats, states: int, impact: Floats, yearly_cost: Floats, discount: float, years_left: Ints
) -> Floats:
    """Return the credit of each of the first `states` rows of `failures`, whose later rows are later ages.

    `years_left`, by cable or by state and cable, is how much longer each may serve.
    """
    credit = np.zeros((states, len(impact)))
    soonest_end, saved = years_left.min(), failures[: LONGEST_LIFE_YEARS + states] * -impact
    saved += yearly_cost
    for year in reversed(range(LONGEST_LIFE_YEARS)):
        credit *= discount
        credit += saved[year : year + states]
        np.maximum(credit, 0, out=credit)
        if year >= soonest_end:
            credit *= year < years_left
    return credit
