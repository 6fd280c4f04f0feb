"""What had happened to each cable by a given moment. Times are decimal years.

Nothing here looks ahead. A failure is known from its moment on. A piece of cable is known from the
1 January after it was laid, because a register that gives only its year or day dates it before the failure
that it repaired. Quality classes are reviewed once a year, on what was known then.

Joints are those that the known pieces made. The number of a cable's segments is no guide to the joints that
it was laid with: today's register also shows the cuts of every later repair.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.features.quality import QUALITY_CLASSES, quality_classes, quality_indicator, rated_cables
from riskpipe.network.results import Links, Network
from riskpipe.period import Period, decimal_year

MOMENT = 2.0**-23
"""About four seconds: what sets apart events that the log gives the same time."""
_AVERAGE = QUALITY_CLASSES.index("average")


@dataclass(frozen=True)
class Events:
    """Things that happened to cables, sorted by cable and time."""

    cable: Ints
    time: Floats
    confidence: Floats
    """The chance that it was this cable."""

    @classmethod
    def sorted(cls, cable: Ints, time: Floats, confidence: Floats | None = None) -> Self:
        order = np.lexsort((time, cable))
        return cls(
            cable[order], time[order], np.ones(len(order)) if confidence is None else confidence[order]
        )

    def take(self, rows: Bools) -> Self:
        return type(self)(self.cable[rows], self.time[rows], self.confidence[rows])

    def count(self, cable: Ints, time: Floats) -> Ints:
        """How many each given cable has had, up to and including its given time."""
        return self.position(cable, time) - np.searchsorted(self.cable, cable)

    def position(self, cable: Ints, time: Floats) -> Ints:
        """The row after the last one that `count` counts."""
        return np.searchsorted(_key(self.cable, self.time), _key(cable, time), side="right")


def _key(cable: Ints, time: Floats) -> Ints:
    return (cable << 38) + np.rint(time * (4 / MOMENT)).astype(np.int64)


@dataclass(frozen=True)
class History:
    """Every cable's life in the log, which runs from `start` to `end`."""

    start: float
    end: float
    laid: Floats
    removed: Floats
    """Infinite for a cable in service."""
    length_km: Floats
    network: Ints
    """-1 if the cable is in none."""
    failures: Events
    repair_pieces: Events
    renewed_pieces: Events
    quality: Ints
    """Each network's class (columns, with a last one for no network) from each year of the log (rows) on."""

    def until(self, end: float) -> Self:
        """The history as a log that ends earlier would give it."""
        return replace(self, end=end, failures=self.failures.take(self.failures.time < end))

    @cached_property
    def entry_age(self) -> Floats:
        return np.maximum(self.start - self.laid, 0)

    @cached_property
    def exit_age(self) -> Floats:
        return np.maximum(np.minimum(self.removed, self.end) - self.laid, self.entry_age)

    @cached_property
    def observed(self) -> Bools:
        return self.exit_age > self.entry_age

    @cached_property
    def in_service(self) -> Bools:
        return (self.laid < self.end) & (self.removed > self.end)

    @cached_property
    def failure_count(self) -> Floats:
        return np.bincount(self.failures.cable, minlength=len(self.laid)).astype(float)

    def covariates(self, cable: Ints, time: Floats) -> pd.DataFrame:
        """The history covariates of the given cables, each as known at its given time."""
        repairs, renewals = self.repair_pieces.count(cable, time), self.renewed_pieces.count(cable, time)
        latest = self.laid[cable]
        for pieces, count in ((self.repair_pieces, repairs), (self.renewed_pieces, renewals)):
            some = count > 0
            year = pieces.time[pieces.position(cable[some], time[some]) - 1] - 1
            latest[some] = np.maximum(latest[some], year)
        review = np.clip(np.floor(time - self.start + MOMENT / 4), 0, len(self.quality) - 1).astype(np.int64)
        return pd.DataFrame(
            {
                "earlier_outages": self.failures.count(cable, time).astype(float),
                "repair_pieces": repairs.astype(float),
                "renewed_pieces": renewals.astype(float),
                "joints": 2.0 * (repairs + renewals),
                "age_spread_years": latest - self.laid[cable],
                "quality_class": pd.Categorical.from_codes(
                    self.quality[review, self.network[cable]], QUALITY_CLASSES
                ),
            }
        )

    def intervals(self, chosen: Bools) -> tuple[Ints, Floats, Floats, Bools]:
        """Cut the chosen cables' time in the log wherever one fails or a history covariate changes.

        Returns each interval's cable, its times (start, stop], and whether it ends in a failure.
        """
        chosen = chosen & self.observed
        entry, exit = np.maximum(self.laid, self.start), np.minimum(self.removed, self.end)
        cables = np.flatnonzero(chosen)
        review, changed = np.nonzero(np.diff(self.quality, axis=0).astype(bool)[:, self.network[cables]])
        changes = [
            self.repair_pieces,
            self.renewed_pieces,
            Events.sorted(cables[changed], self.start + review + 1),
        ]
        cuts = [
            self.failures.take(chosen[self.failures.cable]),
            Events.sorted(cables, entry[cables]),
            Events.sorted(cables, exit[cables]),
            *(
                c.take(chosen[c.cable] & (c.time > entry[c.cable]) & (c.time < exit[c.cable]))
                for c in changes
            ),
        ]
        cable, time = np.concatenate([c.cable for c in cuts]), np.concatenate([c.time for c in cuts])
        order = np.unique(_key(cable, time), return_index=True)[1]  # of equal cuts, the failure is kept
        cable, time, failed = cable[order], time[order], order < len(cuts[0].cable)
        within = cable[1:] == cable[:-1]
        return cable[1:][within], time[:-1][within], time[1:][within], failed[1:][within]


def build_history(
    network: Network, links: Links, period: Period, quality_materials: Sequence[str] = ()
) -> History:
    """Gather the ageing failures and later pieces of every cable, up to the end of the period."""
    cables, start, end = network.cables, period.start_year, period.end_year
    outages = links.outages
    cable, confidence = outages["cable"].to_numpy(np.int64), outages["link_confidence"].to_numpy(float)
    ageing = outages["is_failure"].to_numpy(bool) & (cable >= 0)
    failures = Events.sorted(cable[ageing], decimal_year(outages["started"])[ageing], confidence[ageing])

    laid = decimal_year(cables["installed"])
    # A cable was there when it failed, whatever its estimated year says.
    np.minimum.at(laid, failures.cable, failures.time)
    position = np.arange(len(failures.cable))
    repeated = np.r_[False, (np.diff(failures.cable) == 0) & (np.diff(failures.time) == 0)][position]
    rank = position - np.maximum.accumulate(np.where(repeated, 0, position))
    failures = Events.sorted(failures.cable, failures.time + (rank + 1) * MOMENT, failures.confidence)
    removed = np.where(cables["in_service"], np.inf, np.fmin(decimal_year(cables["removed"]), end))
    np.maximum.at(removed, failures.cable, failures.time)

    length_km = cables["length_m"].to_numpy(float) / 1000
    networks = pd.factorize(cables["network_id"])[0].astype(np.int64)
    repairs, renewals = _pieces(network)
    no_reviews = np.zeros((0, 0), np.int64)
    unreviewed = History(
        start, end, laid, removed, length_km, networks, failures, repairs, renewals, no_reviews
    )
    return replace(
        unreviewed, quality=_review_quality(unreviewed, rated_cables(cables["material"], quality_materials))
    )


def _pieces(network: Network) -> tuple[Events, Events]:
    """The repair pieces, and the renewed ones: longer segments that are younger than their cable."""
    segments = network.segments
    cable = segments["cable"].to_numpy(np.int64)
    year = np.asarray(segments["installed"], "datetime64[Y]").astype(np.int64) + 1970.0
    counted, repair = (
        segments["counted"].to_numpy(bool) & (cable >= 0),
        segments["is_repair_piece"].to_numpy(bool),
    )
    renewed = counted & ~repair & (year > network.cables["install_year"].to_numpy(float)[cable])
    repair = counted & repair
    return Events.sorted(cable[repair], year[repair] + 1), Events.sorted(cable[renewed], year[renewed] + 1)


def _review_quality(history: History, rated: Bools) -> Ints:
    """Class the networks at each anniversary of the log's start. One that is not yet known is `average`."""
    reviews = np.arange(history.start, history.end + MOMENT)
    count = history.network.max(initial=-1) + 1
    classes = np.full((len(reviews), count + 1), _AVERAGE)
    network = np.where((history.network < 0) | ~rated, count, history.network)

    def total(values: Floats) -> Floats:
        return np.bincount(network, values, count + 1)[:count].astype(float)

    for row in range(1, len(reviews) if count > 1 else 0):
        known = history.until(reviews[row])
        present = known.in_service * known.length_km
        length, km_years = total(present), total(known.length_km * (known.exit_age - known.entry_age))
        with np.errstate(divide="ignore", invalid="ignore"):  # a network that is not yet there has no class
            age = total(present * known.exit_age) / length
            indicator = quality_indicator(total(known.failure_count) / km_years, age)
        found = quality_classes(indicator, age, length)
        classes[row, :count] = np.where(found < 0, _AVERAGE, found)
    return classes
