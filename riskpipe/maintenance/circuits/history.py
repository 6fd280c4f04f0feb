"""The delay-time model along real inspection dates.

A *series* is one component of one circuit. Its failure rate is α u(t), where u climbs towards 1 at the rate λ
and each inspection multiplies it by 1 - β. A series is cut into *stretches* at its inspections, and wherever
its cohort changes. Times are in days.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.maintenance.circuits.model import failing_share, relative_failure_rate

_SERIES_GAP_DAYS = 1e6
"""Sets the series apart on one time axis."""


@dataclass(frozen=True)
class Stretches:
    """In order of series and time."""

    series: Ints
    start: Floats
    length: Floats
    inspected: Bools
    """Whether it begins with an inspection."""

    @cached_property
    def first(self) -> Bools:
        return np.diff(self.series, prepend=-1) != 0

    @cached_property
    def days_since_inspection(self) -> Floats:
        """At the start of each stretch. Before a series' first inspection, since the series began."""
        latest = np.maximum.accumulate(np.where(self.inspected | self.first, np.arange(len(self.start)), 0))
        return self.start - self.start[latest]

    def find(self, series: Ints, times: Floats) -> Ints:
        """Return the stretch in which each event lies. One at the moment of an inspection comes before it."""
        found = np.searchsorted(
            self.series * _SERIES_GAP_DAYS + self.start, series * _SERIES_GAP_DAYS + times
        )
        return np.maximum(found - 1, np.searchsorted(self.series, series))


def cut_series(
    start: Floats, end: Floats, inspections: tuple[Ints, Floats], cuts: tuple[Ints, Floats] | None = None
) -> Stretches:
    """Cut each series, which runs from `start` to `end`. Inspections and cuts are (series, time)."""
    parts = [inspections, (np.arange(len(start)), start), *([cuts] if cuts else [])]
    series, times = (np.concatenate(column) for column in zip(*parts, strict=True))
    inside = np.flatnonzero((times >= start[series]) & (times < end[series]))
    # Where events coincide, the first is kept, and inspections are listed first.
    kept = inside[np.unique(series[inside] * _SERIES_GAP_DAYS + times[inside], return_index=True)[1]]
    series, times = series[kept], times[kept]
    last = np.diff(series, append=-1) != 0
    length = np.where(last, end[series], np.roll(times, -1)) - times
    return Stretches(series, times, length, kept < len(inspections[0]))


@dataclass(frozen=True)
class InspectionHistory:
    """Stretches and the failures in them. The first four arrays have one entry per stretch."""

    stretches: Stretches
    cohort: Ints
    """-1 for a stretch that only leads up to the observed time."""
    component: Ints
    interval: Floats
    """The usual time between inspections, which stands in for dates that are not on record."""
    dated: Bools
    """By component: whether its inspections are on record. If not, u is the mean for the usual interval."""
    failure_stretch: Ints
    failure_offset: Floats
    """Days from the start of its stretch."""
    detection: float
    cohorts: int

    def start_rates(self, delay_rate: float) -> Floats:
        """Return u at the start of each stretch."""
        stretches, first = self.stretches, self.stretches.first
        left = np.where(stretches.inspected, 1 - self.detection, 1)
        decay = np.roll(np.exp(-delay_rate * stretches.length), 1)
        factor, rate = np.where(first, 0, left * decay), left * (1 - decay)
        rate[first] = relative_failure_rate(self._phase, self.interval[first], delay_rate, self.detection)
        # u[k] = rate[k] + factor[k] u[k - 1], solved for all k together by doubling the reach of each entry.
        reach = 1
        while factor.max(initial=0) > 1e-12:
            rate[reach:] += factor[reach:] * rate[:-reach]
            factor[reach:] *= factor[:-reach].copy()
            reach *= 2
        return rate

    @cached_property
    def _phase(self) -> Floats:
        """How long before its start each series was last inspected, if the usual interval held until then."""
        stretches, first = self.stretches, self.stretches.first
        first_visit = np.full(stretches.series.max(initial=0) + 1, np.inf)
        np.minimum.at(
            first_visit, stretches.series[stretches.inspected], stretches.start[stretches.inspected]
        )
        wait = first_visit[stretches.series[first]] - stretches.start[first]
        return np.where(wait == 0, 0, np.maximum(self.interval[first] - wait, 0))

    def rates(self, delay_rate: float) -> tuple[Floats, Floats]:
        """Return u at each failure, and ∫ u dt by cohort and component."""
        length, at = self.stretches.length, self.failure_stretch
        deficit = 1 - self.start_rates(delay_rate)
        at_failures = 1 - deficit[at] * np.exp(-delay_rate * self.failure_offset)
        exposure = length + deficit * np.expm1(-delay_rate * length) / delay_rate
        if not self.dated.all():
            dated, mean = self.dated[self.component], failing_share(self.interval, delay_rate, self.detection)
            at_failures = np.where(dated[at], at_failures, mean[at])
            exposure = np.where(dated, exposure, length * mean)
        return at_failures, self.totals(exposure)

    def totals(self, by_stretch: Floats) -> Floats:
        """Sum over the observed stretches, by cohort and component."""
        components = len(self.dated)
        cell = (self.cohort + 1) * components + self.component
        sums = np.bincount(cell, by_stretch, (self.cohorts + 1) * components)
        return sums.astype(float).reshape(-1, components)[1:]

    @cached_property
    def failures(self) -> Floats:
        """By cohort and component."""
        return self.totals(np.bincount(self.failure_stretch, minlength=len(self.cohort)).astype(float))
