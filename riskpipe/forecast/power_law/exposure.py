"""The cables' time in the log, by cohort and calendar year."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats, Ints
from riskpipe.forecast.estimators.yearly_counts import Candidates
from riskpipe.forecast.failure_log import FailureLog
from riskpipe.indexing import ranges, sums


@dataclass(frozen=True)
class Exposure:
    """A cohort's cables share their ageing class and the years in which they were laid and left the log."""

    cohort: Ints
    """By cable."""
    portion: Floats
    """By cable: its time in the log over its cohort's; 0 if it has none."""
    ageing_class: Ints
    laid: Floats
    first_slot: Ints
    """These three are by cohort, the last with one more entry to close it."""
    slot_cohort: Ints
    slot_year: Ints
    """A position in the log's years."""
    slot_years: Floats
    """How much of that year the cohort was there."""
    slot_age: Floats
    """At the middle of that time."""

    @classmethod
    def of(cls, log: FailureLog, ageing_class: Ints) -> Self:
        history = log.history
        seen = history.observed
        laid, kind = history.laid[seen], ageing_class[seen]
        entry, exit = laid + history.entry_age[seen], np.minimum(history.removed[seen], history.end)
        own = pd.factorize((kind * 4096 + np.floor(laid)) * 4096 + np.ceil(exit), sort=True)[0]
        cohort, portion, size = np.zeros(len(seen), np.int64), np.zeros(len(seen)), np.bincount(own)
        first = np.zeros(len(size), np.int64)
        first[own] = np.arange(len(own))
        # Averaged about one member, so that dates that all share stay exact.
        mean_laid, mean_entry, mean_exit = (
            each[first] + np.bincount(own, each - each[first][own]) / size for each in (laid, entry, exit)
        )
        cohort[seen], portion[seen] = own, (exit - entry) / (mean_exit - mean_entry)[own]
        slot_cohort, year = ranges(mean_entry.astype(np.int64), np.ceil(mean_exit).astype(np.int64))
        start, stop = np.maximum(year, mean_entry[slot_cohort]), np.minimum(year + 1, mean_exit[slot_cohort])
        return cls(
            cohort,
            portion,
            kind[first],
            mean_laid,
            np.r_[0, np.cumsum(np.bincount(slot_cohort))],
            slot_cohort,
            year - log.years[0],
            stop - start,
            (start + stop) / 2 - mean_laid[slot_cohort],
        )

    def slot(self, cable: Ints, year: Ints) -> Ints:
        """Each cable's slot in the given year of the log, or its nearest."""
        first, after = self.first_slot[self.cohort[cable]], self.first_slot[self.cohort[cable] + 1]
        return np.clip(first + year - self.slot_year[first], first, after - 1)

    def candidates(self, log: FailureLog) -> Candidates:
        """The cables that each shared failure could be on: those of its set that were there in its year."""
        size = len(log.years)
        groups, failures = np.unique(
            log.shared.cable * size + log.year_of(log.shared.time), return_counts=True
        )
        group, place = ranges(log.members.indptr[groups // size], log.members.indptr[groups // size + 1])
        cable, year = log.members.indices[place].astype(np.int64), (groups % size)[group]
        slot = self.slot(cable, year)
        there = (self.portion[cable] > 0) & (self.slot_year[slot] == year)
        kept, group = np.unique(group[there], return_inverse=True)
        return Candidates(group, cable[there], slot[there], failures[kept].astype(float))

    def by_cohort(self, by_slot: Floats) -> Floats:
        return sums(self.slot_cohort, by_slot, len(self.laid))

    def by_slot(self, by_cable: Floats) -> Floats:
        """Sum a value of the cables over each slot's cohort, in proportion to their time in the log."""
        return sums(self.cohort, by_cable * self.portion, len(self.laid))[self.slot_cohort]
