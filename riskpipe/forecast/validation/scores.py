"""How a forecast is scored against the failures that followed."""

import numpy as np
from scipy.special import xlogy

from riskpipe.arrays import Floats, Ints


class Ranking:
    """Cables from the highest score down. Those with equal scores are taken together, in proportion."""

    def __init__(self, score: Floats, length: Floats, failures: Floats) -> None:
        # Single precision, so that rounding in the last bits does not rank what a model holds equal.
        distinct, rank = np.unique(-score.astype(np.float32), return_inverse=True)
        self.rank: Ints = rank
        self.failures = failures
        self.length_share, self.failure_share = (
            np.r_[0, np.cumsum(np.bincount(rank, values, len(distinct)))] / values.sum()
            for values in (length, failures)
        )

    def capture(self, length_share: Floats | float) -> Floats:
        """The share of the failures that lies on the worst given share of the length."""
        return np.asarray(np.interp(length_share, self.length_share, self.failure_share))

    def inside(self, length_share: float) -> Floats:
        """How much of each cable lies within the worst given share of the length."""
        start, width = self.length_share[:-1], np.maximum(np.diff(self.length_share), 1e-300)
        return np.clip((length_share - start) / width, 0, 1)[self.rank]

    def captured(self, length_share: float) -> Floats:
        """Each cable's part of `capture`."""
        return self.failures * self.inside(length_share) / self.failures.sum()

    def capture_deviation(self, length_share: float) -> float:
        """Its standard deviation if the cables were drawn again, by linearising the ratio."""
        inside = self.length_share[self.rank + 1] <= length_share
        return float(
            np.linalg.norm(self.failures * (inside - self.capture(length_share))) / self.failures.sum()
        )

    def bands(self, weight: Floats, count: int) -> Ints:
        """Split the cables in bands of about equal weight; band 0 has the lowest scores."""
        weights = np.bincount(self.rank, weight)
        below = 1 - (np.cumsum(weights) - weights / 2) / weights.sum()
        return np.clip(below * count, 0, count - 1).astype(np.int64)[self.rank]


def poisson_deviance(failures: Floats, forecast: Floats) -> Floats:
    """Each cable's part of the deviance. Whatever the spread, the true mean scores best."""
    forecast = np.maximum(forecast, 1e-12)
    return 2 * (xlogy(failures, failures / forecast) - failures + forecast)
