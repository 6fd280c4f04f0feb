"""The failures that the models learn from, and how surely each belongs to its cable.

A *placed* failure has one cable, and counts by the confidence of its link. A *shared* failure is on one cable
of a set, such as a feeder's. The rest are *unplaced*, as is the doubtful part of each placed one. They are
allowed for by the *recorded share*: the part of a cable's failures that would show in these counts.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.features.history import Events, History
from riskpipe.indexing import sums
from riskpipe.network.results import Links
from riskpipe.period import decimal_year

LEAST_WEIGHT = 0.05


@dataclass(frozen=True)
class FailureLog:
    history: History
    """Its `failures` are the placed ones."""
    shared: Events
    """With the number of a set in place of the cable."""
    members: sparse.csr_array
    """1 where a set (rows) holds a cable (columns)."""
    region: Ints
    scale: Floats
    """All failures over the placed and shared ones, by region (rows) and calendar year of the log."""

    @classmethod
    def of(cls, history: History, links: Links) -> Self:
        outages, sets, count = links.outages, links.cable_sets, len(history.laid)
        shared = outages[outages["is_failure"] & (outages["cable_set"] >= 0)]
        place = sets["cable_set"].to_numpy(np.int64), sets["cable"].to_numpy(np.int64)
        members = sparse.csr_array((np.ones(len(sets)), place), (place[0].max(initial=-1) + 1, count))
        codes = np.zeros(count, np.int64) if links.unplaced_region is None else links.unplaced_region
        _, first, region = np.unique(codes, return_index=True, return_inverse=True)
        years = np.arange(int(history.start), int(np.ceil(history.end)))
        events = Events.sorted(shared["cable_set"].to_numpy(np.int64), decimal_year(shared["started"]))
        return cls(history, events, members, region, links.scale(first[:, None], years))

    def until(self, end: float) -> Self:
        return replace(self, history=self.history.until(end), shared=self.shared.take(self.shared.time < end))

    @property
    def years(self) -> Ints:
        """The calendar years that the log touches."""
        return np.arange(int(self.history.start), int(np.ceil(self.history.end)))

    def year_of(self, time: Floats) -> Ints:
        """Positions in `years`."""
        return np.clip(time.astype(np.int64) - self.years[0], 0, len(self.years) - 1)

    @property
    def count(self) -> int:
        """Of the placed and the shared failures."""
        return len(self.history.failures.cable) + len(self.shared.cable)

    @cached_property
    def weight(self) -> Floats:
        """What each placed failure counts for."""
        return np.maximum(self.history.failures.confidence, LEAST_WEIGHT)

    @cached_property
    def placed(self) -> Floats:
        """Each cable's placed failures, weighted."""
        return sums(self.history.failures.cable, self.weight, len(self.region))

    @property
    def placed_part(self) -> float:
        """The placed failures' part of the weighted total."""
        return float(self.weight.sum() / (self.weight.sum() + len(self.shared.cable))) if self.count else 1.0

    def counts(self, chosen: Bools, first_year: int = 0) -> tuple[Floats, Floats]:
        """Return the chosen cables' placed failures from a year of the log on, and in entry j the expected
        number of those cables with more than j."""
        failures = self.history.failures
        kept = chosen[failures.cable] & (self.year_of(failures.time) >= first_year)
        cable, weight = failures.cable[kept], self.weight[kept]
        earlier = np.cumsum(weight) - weight
        earlier = np.round(earlier - earlier[np.searchsorted(cable, cable)], 6)
        whole = earlier.astype(np.int64)
        size, above = whole.max(initial=0) + 2, weight * (earlier - whole)
        beyond = sums(whole, weight - above, size) + sums(whole + 1, above, size)
        return sums(cable, weight, len(chosen))[chosen], beyond

    @cached_property
    def by_length(self) -> Floats:
        """Each cable's failures, with the shared ones spread by length: a first guess, free of any model."""
        return self.placed + self.spread(self.shared, self.history.length_km * self.history.observed)

    def spread(self, shared: Events, rate: Floats) -> Floats:
        """Give each cable its part of some shared failures, in proportion to its rate."""
        counts = np.bincount(shared.cable, minlength=self.members.shape[0])
        return rate * (self.members.T @ (counts / np.maximum(self.members @ rate, 1e-300)))

    def region_of(self, shared: Events) -> Ints:
        """A set goes by its first cable."""
        return self.region[self.members.indices[self.members.indptr[shared.cable]]]

    def scale_of(self, shared: Events) -> Floats:
        return self.scale[self.region_of(shared), self.year_of(shared.time)]

    @cached_property
    def recorded_share(self) -> tuple[Floats, Floats]:
        """The recorded share, as a factor by cable times a factor by year."""
        failures, size = self.history.failures, len(self.years)
        region = np.r_[self.region[failures.cable], self.region_of(self.shared)]
        year = self.year_of(np.r_[failures.time, self.shared.time])
        weight, scale = np.r_[self.weight, np.ones(len(self.shared.cable))], self.scale[region, year]
        if not self.count:
            return np.ones(len(self.region)), np.ones(size)
        # A region or year with no failure keeps the share that its scale gives.
        small, usual = 1e-6, weight.mean() / self.scale[:, :size]
        by_year, by_region = (
            (sums(group, weight, len(start)) + small * start) / (sums(group, scale, len(start)) + small)
            for group, start in ((year, usual.mean(axis=0)), (region, usual.mean(axis=1)))
        )
        return (by_region * scale.sum() / weight.sum())[self.region], by_year
