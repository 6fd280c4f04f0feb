"""Major event days, by the 2.5 beta method of IEEE 1366.

A day is a major event day if its SAIDI exceeds exp(α + 2.5 β), where α and β are the mean and the standard
deviation of the logarithm of daily SAIDI in the five years before. Days without interruptions are left out.
"""

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats

_BETAS = 2.5
_YEARS = 5
LEAST_DAYS = 20
"""Fewer days with interruptions than this give no threshold."""


def thresholds(daily_minutes: pd.Series, years: range) -> Floats:
    """Return each year's threshold in customer minutes a day, or NaN.

    `daily_minutes` is indexed by day. A year with too little before it takes the log's first five years.
    """
    logs = np.log(daily_minutes[daily_minutes > 0])
    year_of = pd.DatetimeIndex(logs.index).year
    first = logs[year_of < year_of.min() + _YEARS]
    found = np.full(len(years), np.nan)
    for row, year in enumerate(years):
        before = logs[(year_of >= year - _YEARS) & (year_of < year)]
        sample = before if len(before) >= LEAST_DAYS else first
        if len(sample) >= LEAST_DAYS:
            # The margin keeps a log of equal days from exceeding itself by rounding.
            found[row] = np.exp(sample.mean() + _BETAS * sample.std() + 1e-9)
    return found


def major_event_days(events: pd.DataFrame, years: range) -> tuple[pd.DataFrame, Floats]:
    """Return the days above their year's threshold, with their totals, and the thresholds.

    A year with coarse dates in more than a twentieth of its interruptions has no days to tell apart.
    """
    coarse = events.groupby("year")["coarse_date"].mean().reindex(years, fill_value=0) > 0.05
    dated = events[~events["coarse_date"] & ~events["year"].isin(coarse.index[coarse])]
    days = dated.groupby("day")[["outages", "customers_interrupted", "customer_minutes"]].sum()
    limits = np.where(coarse, np.nan, thresholds(days["customer_minutes"], years))
    days["threshold"] = limits[pd.DatetimeIndex(days.index).year - years.start]
    return days[days["customer_minutes"] > days["threshold"]].reset_index(), limits
