"""From moments to whole days, undoing two ways in which programs move a date into another year."""

import numpy as np
from numpy.typing import NDArray

from riskpipe.inputs.parsing.dates import Dates
from riskpipe.inputs.parsing.values import Cells
from riskpipe.schema.base import Column

Days = NDArray[np.datetime64]


def whole_days(dates: Dates, column: Column, cells: Cells) -> Days:
    """A year of removal is its last day, so that the fault which caused the removal falls within service."""
    days = _at_local_midnight(dates, cells)
    year_only = dates.year_only.copy()
    _restore_years(days, year_only, cells)
    if column.name == "removed":
        days[year_only] = (days[year_only].astype("datetime64[Y]") + 1).astype("datetime64[D]") - 1
    return days.astype("datetime64[s]")


def _at_local_midnight(dates: Dates, cells: Cells) -> Days:
    """East of Greenwich, a GIS that exports in UTC writes 1 January as the evening of 31 December."""
    days = dates.values.astype("datetime64[D]")
    in_utc = (dates.offset_min == 0) & ~np.isnat(days)
    minutes = (dates.values - days) / np.timedelta64(1, "m")
    evening = in_utc & (minutes > 12 * 60) & (minutes % 20 * (minutes % 30) == 0)
    if 2 * evening.sum() > in_utc.sum() and len(np.unique(minutes[evening])) <= 4:
        days[evening] += 1
        problem = "The dates are local midnights, written in UTC"
        cells.origin.notice(
            problem, "Each is taken as the day that then began", column=cells.header, severity="note"
        )
    return days


def _restore_years(days: Days, year_only: NDArray[np.bool_], cells: Cells) -> None:
    """In a cell that is formatted as a date, Excel takes the year 1975 for day 1975, which is in 1905."""
    serial = (days - np.datetime64("1899-12-30")) / np.timedelta64(1, "D")
    like_year = (serial >= 1900) & (serial <= 2100)
    beside = (serial > 800) & (serial < 3300) & ~like_year
    if len(np.unique(serial[like_year])) > max(2, 3 * len(np.unique(serial[beside]))):
        days[like_year] = (serial[like_year].astype(np.int64) - 1970).astype("datetime64[Y]")
        year_only |= like_year
        problem = "A spreadsheet has turned the year into a day of 1905"
        cells.origin.report(like_year, problem, "Turned back into the year", cells.header, cells.raw)
