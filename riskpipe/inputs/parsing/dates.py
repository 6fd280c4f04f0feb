"""A column of dates in any mix of spellings. The order of day and month is decided, never guessed."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from riskpipe.arrays import Bools, Floats
from riskpipe.inputs.parsing.date_spellings import Spelled, take_apart
from riskpipe.inputs.parsing.numbers import AmbiguousError
from riskpipe.inputs.parsing.text import matches, replaced

FIRST_YEAR, LAST_YEAR = 1850, 2100
_DAY = 86400
_EPOCH = date(1970, 1, 1).toordinal()
_EXCEL_EPOCH = date(1899, 12, 30).toordinal()
_PLACEHOLDER = -np.inf
_ISO = r"^\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d)?)?$"
_ORDERS = {"day_first": (2, 1, 0), "month_first": (2, 0, 1), "year_first": (0, 1, 2)}
_SETTLE = 'Set date_order = "day_first" or "month_first" in {section}.'


@dataclass(frozen=True)
class Dates:
    values: NDArray[np.datetime64]
    """The clock time, in seconds; NaT where the text is missing, unreadable or a placeholder."""
    offset_min: Floats
    """How far that clock is ahead of UTC, where the text says so."""
    placeholder: Bools
    year_only: Bools
    short_year: Bools
    against_order: Bools
    """Readable only in the order opposite to its column's."""


def parse_dates(
    text: pa.Array,
    *,
    order: str | None = None,
    zone: str | None = None,
    placeholder_years: Collection[int] = (),
) -> Dates:
    """Read trimmed text as dates. A year alone is 1 January; a two-digit year is the latest one now past."""
    encoded = text.dictionary_encode()
    distinct, index = encoded.dictionary, pc.fill_null(encoded.indices, len(encoded.dictionary)).to_numpy()
    count = len(distinct) + 1  # the last place serves the missing values
    seconds, offset = np.full(count, np.nan), np.full(count, np.nan)
    short, against = np.zeros(count, dtype=bool), np.zeros(count, dtype=bool)

    distinct = replaced(distinct, r"(:\d\d:\d\d)\.\d+$", r"\1")
    iso = np.flatnonzero(matches(distinct, _ISO))
    with suppress(pa.ArrowInvalid):  # such as 30 February, which is found below
        seconds[iso] = distinct.take(iso).cast(pa.timestamp("s")).cast(pa.int64()).to_numpy()
    rest = np.flatnonzero(np.isnan(seconds[:-1]))
    written = dict(zip(rest.tolist(), distinct.take(rest).to_pylist(), strict=True))
    numbers = _numbers(written)
    for place, (value, is_utc) in _numbers_as_times(numbers).items():
        seconds[place], offset[place] = value, 0 if is_utc else np.nan
    year_only = np.zeros(count, dtype=bool)
    year_only[[place for place, value in numbers.items() if FIRST_YEAR <= value <= LAST_YEAR]] = True
    spelled = {
        at: parts for at, value in written.items() if at not in numbers and (parts := take_apart(value))
    }
    try:
        orders = _orders(spelled, written, order)
    except AmbiguousError as error:
        raise AmbiguousError(int((index == error.position).argmax()), str(error)) from None
    for place, parts in spelled.items():
        chosen = orders.get(parts.separator, "year_first")
        value = _seconds(parts, chosen)
        if (
            np.isnan(value)
            and parts.separator
            and (possible := _readings(parts, ("day_first", "month_first")))
        ):
            value, against[place] = next(iter(possible.values())), True
        seconds[place], short[place] = value, parts.short_year
        offset[place] = np.nan if parts.offset_min is None else parts.offset_min

    times = np.where(np.isfinite(seconds), seconds, 0).astype("datetime64[s]")
    years = times.astype("datetime64[Y]").astype(np.int64) + 1970
    placeholder = (years < FIRST_YEAR) | (years > LAST_YEAR) | np.isin(years, list(placeholder_years))
    placeholder = (placeholder & np.isfinite(seconds)) | (seconds == _PLACEHOLDER)
    times[np.isnan(seconds) | placeholder] = np.datetime64("NaT")
    if zone and (zoned := ~np.isnan(offset) & ~np.isnat(times)).any():
        utc = times[zoned] - (60 * offset[zoned]).astype("timedelta64[s]")
        times[zoned] = pd.DatetimeIndex(utc, tz="UTC").tz_convert(zone).tz_localize(None).to_numpy()
        offset[zoned] = (times[zoned] - utc) / np.timedelta64(1, "m")
    return Dates(
        times[index],
        offset[index],
        placeholder[index],
        year_only[index],
        (short & ~np.isnat(times))[index],
        against[index],
    )


def _numbers(written: dict[int, str]) -> dict[int, float]:
    """The values that are plain numbers, but for those such as 20171201, which spell a date."""
    found = {}
    for place, text in written.items():
        if re.fullmatch(r"[12][., ]\d{3}", text, re.ASCII):  # a year with grouped digits
            found[place] = float(text[0] + text[2:])
        elif re.fullmatch(r"-?\d+(?:[.,]0+)?|\d{4,}[.,]\d+", text, re.ASCII):
            found[place] = float(text.replace(",", "."))
    twelve = [written[place] for place, value in found.items() if 1e11 <= abs(value) < 1e13]
    lengths = {8, 14} | ({12} if all(_is_compact(text) for text in twelve) else set())
    return {
        at: value
        for at, value in found.items()
        if not (len(written[at]) in lengths and _is_compact(written[at]))
    }


def _is_compact(text: str) -> bool:
    return bool(re.fullmatch(r"(?:18|19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d(?:[0-2]\d(?:[0-5]\d){1,2})?", text))


def _numbers_as_times(numbers: dict[int, float]) -> dict[int, tuple[float, bool]]:
    """Years, Excel's day numbers, and epoch seconds or milliseconds: as seconds, and whether they are UTC."""
    sizes = np.abs(list(numbers.values()))
    is_year = (sizes >= FIRST_YEAR) & (sizes <= LAST_YEAR)
    # A lone 19750 among years is a slip of the finger, and not a day in 1954.
    has_serials = ((sizes >= 10_000) & (sizes < 73_000)).sum() > is_year.sum() / 4
    in_milliseconds = bool((sizes >= 1e10).sum() > ((sizes >= 1e8) & (sizes < 1e10)).sum())
    times = {}
    for place, value in numbers.items():
        if value in (0, -1, 1, 999, 9999, -999, -9999, 99999, 2958465, 99991231, 99999999, 10101):
            times[place] = _PLACEHOLDER, False
        elif FIRST_YEAR <= value <= LAST_YEAR and (value.is_integer() or not has_serials):
            times[place] = float((date(int(value), 1, 1).toordinal() - _EPOCH) * _DAY), False
        elif has_serials and 366 < value < 73_000:
            times[place] = float(round((value + _EXCEL_EPOCH - _EPOCH) * _DAY)), False
        elif 1000 <= value < FIRST_YEAR:
            times[place] = _PLACEHOLDER, False
        elif 1e10 <= abs(value) < 1e15 or (in_milliseconds and 1e6 <= abs(value) < 1e10):
            times[place] = value // 1000, True
        elif 1e8 <= abs(value) < 1e10:
            times[place] = value // 1, True
    return times


def _seconds(parts: Spelled, order: str) -> float:
    year, month, day = (parts.fields[place] for place in _ORDERS[order])
    if parts.short_year:
        year += 2000 if 2000 + year <= date.today().year else 1900
    if parts.fields == (0, 0, 0):
        return _PLACEHOLDER
    try:
        return float((date(year, month, day).toordinal() - _EPOCH) * _DAY + parts.seconds)
    except ValueError:
        return np.nan


def _readings(parts: Spelled, orders: Collection[str]) -> dict[str, float]:
    return {order: value for order in orders if not np.isnan(value := _seconds(parts, order))}


def _orders(
    spelled: dict[int, Spelled], written: dict[int, str], setting: str | None
) -> dict[str | None, str]:
    """The order for each separator: the one that its dates allow, else the one that the column shows."""
    groups: dict[str, dict[int, dict[str, float]]] = {}
    for place, parts in spelled.items():
        if parts.separator:
            may_lead = parts.short_year and (parts.separator == "-" or setting == "year_first")
            if readings := _readings(parts, list(_ORDERS)[: 2 + may_lead]):
                groups.setdefault(parts.separator, {})[place] = readings
    fitting = {separator: _fitting(group) for separator, group in groups.items()}
    shown = {orders[0] for orders in fitting.values() if len(orders) == 1}
    chosen: dict[str | None, str] = {}
    for separator, group in groups.items():
        orders = fitting[separator]
        open_to = orders or list(_ORDERS)
        doubtful = [at for at, found in group.items() if len({found[o] for o in open_to if o in found}) > 1]
        is_american = any(spelled[place].twelve_hour for place in group)
        if setting in orders or (setting and not orders):
            chosen[separator] = str(setting)
        elif setting and len(groups) == 1:
            place = next(at for at, found in group.items() if setting not in found)
            raise AmbiguousError(
                place, f"'{written[place]}' is not {setting}. Correct `date_order` in {{section}}."
            )
        elif not doubtful:
            chosen[separator] = open_to[0]
        elif len(shown) == 1 and shown <= set(orders) and not (is_american and shown == {"day_first"}):
            chosen[separator] = next(iter(shown))
        else:
            why = "no date in the column shows which" if orders else "the column holds dates in both orders"
            year = ' If the year leads, set "year_first".' if "year_first" in orders else ""
            message = (
                f"'{written[doubtful[0]]}' may have the day or the month first, and {why}. {_SETTLE}{year}"
            )
            raise AmbiguousError(doubtful[0], message)
    return chosen


def _fitting(group: dict[int, dict[str, float]]) -> list[str]:
    """The orders in which all dates can be read; failing that, one that fits all but a few slips."""
    misfits = {order: sum(order not in found for found in group.values()) for order in _ORDERS}
    best, second = sorted(misfits, key=misfits.__getitem__)[:2]
    if misfits[best] == 0:
        return [order for order, count in misfits.items() if count == 0]
    return [best] if misfits[second] >= 50 * misfits[best] else []
