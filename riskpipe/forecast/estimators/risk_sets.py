"""Who is at risk at each failure age, for rows that are observed on (start, stop]."""

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints


class RiskSets:
    """Row i is at risk at `ages[first[i]:last[i]]`, so a sum over every risk set is one running total."""

    def __init__(self, start: Floats, stop: Floats, failed: Bools) -> None:
        self.ages, self.ties = np.unique(stop[failed], return_counts=True)
        self.first, self.last = self._position(start), self._position(stop)
        failures = np.flatnonzero(failed)
        self.failures = failures[np.argsort(self.last[failures], kind="stable")]
        """The rows that end in a failure, by age."""
        self.failure_age = self.last[self.failures] - 1
        """The position of each in `ages`."""

    def _position(self, ages: Floats) -> Ints:
        # Searching for sorted values stays in the processor's cache, which is several times as fast.
        codes, distinct = pd.factorize(ages)
        order = np.argsort(distinct)
        positions = np.empty(len(distinct), np.int64)
        positions[order] = np.searchsorted(self.ages, distinct[order], side="right")
        return positions[codes]

    def at_risk(self, values: Floats) -> Floats:
        """Sum the rows' values over the risk set of each age."""
        size = len(self.ages) + 1
        change = np.bincount(self.last, values, size) - np.bincount(self.first, values, size)
        return np.cumsum(change[::-1])[::-1][1:]

    def per_age(self, values: Floats) -> Floats:
        """Sum values, given in the order of `failures`, over the failures at each age."""
        return np.bincount(self.failure_age, values, len(self.ages)).astype(float, copy=False)

    def while_at_risk(self, values: Floats) -> Floats:
        """Sum the ages' values over the ages at which each row is at risk."""
        running = np.append(0, np.cumsum(values))
        return running[self.last] - running[self.first]
