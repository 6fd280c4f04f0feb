"""Brier scores for the first observed failure, under delayed entry (after Graf et al. 1999).

At age t, a cable counts if the log covers that age for it. It is judged on its chance of reaching t without
a failure, given that it reached its entry. The end of the log thus censors nobody who counts. Removal does,
so the others are weighted by the inverse of their chance of not having been removed since their entry.
"""

from collections.abc import Callable

import numpy as np

from riskpipe.arrays import Bools, Floats
from riskpipe.forecast.estimators.risk_sets import RiskSets

LEAST_CABLES = 20


class Brier:
    def __init__(self, entry: Floats, exit: Floats, failed: Bools, log_ends: Floats) -> None:
        """`exit` is the age at the first failure or censoring, and `log_ends` the age when the log ends."""
        self.entry = entry
        removal = RiskSets(entry, exit, ~failed & (exit < log_ends))
        staying = 1 - removal.ties / removal.at_risk(np.ones(len(entry)))
        hazard = np.r_[0, np.cumsum(-np.log(np.maximum(staying, 0.05)))]
        at_exit = hazard[np.searchsorted(removal.ages, exit)]
        self._cases = {}
        for age in np.arange(1.0, log_ends.max(initial=0)):
            covered = np.flatnonzero((entry < age) & (age <= log_ends))
            if len(covered) >= LEAST_CABLES:
                down = failed[covered] & (exit[covered] <= age)
                until = np.where(down, at_exit[covered], hazard[np.searchsorted(removal.ages, age)])
                weight = np.exp(until - hazard[removal.first[covered]]) * (down | (exit[covered] >= age))
                if weight.any():
                    self._cases[age] = (covered, 1.0 - down, weight / weight.sum())
        self.ages = np.array(list(self._cases))

    def curve(self, cumulative_hazard: Callable[[Floats], Floats], ratio: Floats) -> Floats:
        """The score at each of `ages`, for a hazard that is `ratio` times a baseline."""
        at_entry, scores = cumulative_hazard(self.entry), []
        for reached, (rows, whole, weight) in zip(
            cumulative_hazard(self.ages), self._cases.values(), strict=True
        ):
            miss = np.exp(ratio[rows] * (at_entry[rows] - reached)) - whole
            scores.append(weight @ (miss * miss))
        return np.array(scores)
