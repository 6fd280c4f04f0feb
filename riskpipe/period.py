"""The observation period, and dates as decimal years."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from riskpipe.arrays import Bools, Floats


def decimal_year(times: ArrayLike) -> Floats:
    """Return times as years with a fraction: 1 January 2000 is 2000.0. A missing time gives NaN."""
    seconds = np.asarray(times, dtype="datetime64[s]")
    year = seconds.astype("datetime64[Y]")
    first, following = year.astype("datetime64[s]"), (year + 1).astype("datetime64[s]")
    return 1970 + year.astype(np.int64) + (seconds - first) / (following - first)


@dataclass(frozen=True)
class Period:
    """The days on which the outage log is complete, both ends included."""

    start: date
    end: date

    @classmethod
    def from_record(cls, record: dict[str, str]) -> "Period":
        """From `observation` as `run.json` holds it."""
        return cls(**{end: date.fromisoformat(day) for end, day in record.items()})

    @property
    def start_year(self) -> float:
        """The first moment, as a decimal year."""
        return float(decimal_year(np.datetime64(self.start)))

    @property
    def end_year(self) -> float:
        """The midnight that closes the last day, as a decimal year."""
        return float(decimal_year(np.datetime64(self.end + timedelta(days=1))))

    @property
    def years(self) -> float:
        return self.end_year - self.start_year

    @property
    def first_plan_year(self) -> int:
        return self.end.year + 1

    def is_after(self, times: pd.Series) -> Bools:
        """Which times fall after the last day. A missing time does not."""
        return (times >= pd.Timestamp(self.end + timedelta(days=1))).to_numpy()

    def contains(self, times: pd.Series) -> Bools:
        return (times >= pd.Timestamp(self.start)).to_numpy() & ~self.is_after(times)
