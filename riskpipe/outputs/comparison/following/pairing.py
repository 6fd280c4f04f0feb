"""The pairs of an old and a new cable that have been found so far, and the doubts."""

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.indexing import sums
from riskpipe.outputs.comparison.following.records import CableRecords, same_length

METHODS = ("its id", "shared segments", "its place", "its year, material and length")
BY_ID, BY_SEGMENTS, BY_PLACE, BY_LIKENESS = range(4)
REASONS = (
    "several cables are alike in year, material and length",
    "one cable is alike, but so many are nearly alike that it may be chance",
    "the id is the same, and the cable is not",
    "several cables lie in its place",
    "a cable lies in part of its place, and is of another year or material",
)
SEVERAL_ALIKE, ALIKE_BY_CHANCE, ID_ALONE, SEVERAL_IN_PLACE, PARTLY_IN_PLACE = range(5)
LATE_BOOKING_YEARS = 2
"""A cable of the earlier run's last so many years, which that run lacked, was booked late."""
_LEAST_AGE_YEARS = 5
"""A smaller step to such a year corrects the year, and is no replacement."""


class Pairing:
    def __init__(self, old: CableRecords, new: CableRecords, old_last_year: int) -> None:
        self.old, self.new, self._last_year = old, new, old_last_year
        self.old_paired_m, self.new_paired_m = np.zeros(len(old)), np.zeros(len(new))
        self._pairs: list[pd.DataFrame] = []
        self._doubts: list[pd.DataFrame] = []

    def pair(self, old: Ints, new: Ints, method: int, shared_m: Floats | None = None) -> None:
        if shared_m is None:
            shared_m = np.minimum(self.old.length_m[old], self.new.length_m[new])
        shared_m = np.maximum(shared_m, 1e-6)
        self.old_paired_m += sums(old, shared_m, len(self.old))
        self.new_paired_m += sums(new, shared_m, len(self.new))
        self._pairs.append(pd.DataFrame({"old": old, "new": new, "method": method, "shared_m": shared_m}))

    def doubt(self, old: Ints, new: Ints, reason: int) -> None:
        self._doubts.append(pd.DataFrame({"old": old, "new": new, "reason": reason}))

    @property
    def pairs(self) -> pd.DataFrame:
        return pd.concat(self._pairs, ignore_index=True)

    @property
    def doubts(self) -> pd.DataFrame:
        """Those that no other evidence has settled."""
        doubts = pd.concat(self._doubts, ignore_index=True)
        return doubts[self.are_unpaired(doubts["old"].to_numpy(), doubts["new"].to_numpy())]

    def are_unpaired(self, old: Ints, new: Ints) -> Bools:
        return (self.old_paired_m[old] == 0) & (self.new_paired_m[new] == 0)

    def unpaired(self) -> tuple[Ints, Ints]:
        return np.flatnonzero(self.old_paired_m == 0), np.flatnonzero(self.new_paired_m == 0)

    def are_of_a_kind(self, old: Ints, new: Ints) -> Bools:
        """The same year, material and voltage. An estimated year may move with the rest of the register."""
        estimated = self.old.is_estimated[old] & self.new.is_estimated[new]
        same_year = (self.old.year[old] == self.new.year[new]) | estimated
        return same_year & (self.old.kind[old] == self.new.kind[new])

    def are_as_long(self, old: Ints, new: Ints) -> Bools:
        return same_length(self.old.length_m[old], self.new.length_m[new])

    def is_recent(self, new: Ints) -> Bools:
        return (self.new.year[new] > self._last_year - LATE_BOOKING_YEARS) & ~self.new.is_estimated[new]

    def is_renewal(self, old: Ints, new: Ints) -> Bools:
        """Whether the new cable, if it lies where the old one did, has replaced it."""
        year = self.new.year[new]
        return self.is_recent(new) & (
            (year > self._last_year) | (year >= self.old.year[old] + _LEAST_AGE_YEARS)
        )
