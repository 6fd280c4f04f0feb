"""Which dates of a log stand for a whole month or year. A log may change its precision at any time."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import bdtrc

from riskpipe.arrays import Bools

_NEIGHBOURS = 10
_CHANCE = 0.005
_LEAST_SHARE = 0.25
_MONTH = np.timedelta64(31, "D")


def coarse_dates(started: pd.Series, place: pd.Series) -> Bools:
    """Which starts fall on the 1st, the 15th or the last of a month far more often than chance explains.

    Each is judged by the outages just before and after it. Midnight on 1 January is always coarse, and so
    is midnight on any 1st in a log that has times of day.
    """
    moments = started.to_numpy()
    dates, months = moments.astype("datetime64[D]"), moments.astype("datetime64[M]")
    day = (dates - months) / np.timedelta64(1, "D") + 1
    on_the_hour, midnight = moments == moments.astype("datetime64[h]"), moments == dates
    has_times = 2 * midnight[day > 1].sum() < (day > 1).sum()
    coarse = midnight & (day == 1) & (has_times | (months == moments.astype("datetime64[Y]")))

    # Reports of one fault are one witness.
    rows = np.flatnonzero(~np.isnat(moments))
    times = moments[rows].astype(np.int64)
    key = pd.factorize(times, sort=True)[0] * (len(rows) + 1) + pd.factorize(place.array.take(rows))[0] + 1
    _, first, witness = np.unique(key, return_index=True, return_inverse=True)
    position = np.arange(len(first))
    low, high = np.maximum(position - _NEIGHBOURS, 0), np.minimum(position + _NEIGHBOURS + 1, len(first))
    for on_day in (day == 1, day == 15, dates + np.timedelta64(1, "D") == months + np.timedelta64(1, "M")):
        if not (suspect := (on_day & on_the_hour)[rows]).any():
            continue
        running = np.r_[0, np.cumsum(suspect[first])]
        alike, around = running[high] - running[low], high - low
        common = (alike >= _LEAST_SHARE * around) & (bdtrc(alike - 1, around, 1 / 30) < _CHANCE)
        common &= suspect[first]
        coarse[rows] |= (common & _has_company(moments[rows[first]], common))[witness]
    return coarse | bool((midnight & (day == 1))[rows].all()) & midnight


def _has_company(times: NDArray[np.datetime64], suspect: Bools) -> Bools:
    """Which of the sorted times have a suspect on another day close by. One crowded day alone is a storm."""
    days = times.astype("datetime64[D]")
    first, after = np.searchsorted(days, days), np.searchsorted(days, days, side="right")
    running = np.r_[0, np.cumsum(suspect)]
    low = np.minimum(np.maximum(first - _NEIGHBOURS, 0), np.searchsorted(days, days - _MONTH))
    high = np.maximum(
        np.minimum(after + _NEIGHBOURS, len(days)), np.searchsorted(days, days + _MONTH, "right")
    )
    return (running[first] > running[low]) | (running[high] > running[after])
