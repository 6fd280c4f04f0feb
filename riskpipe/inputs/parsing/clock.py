"""Times of day in a column of their own, and the offsets of local times from UTC."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from riskpipe.arrays import Floats
from riskpipe.inputs.parsing.date_spellings import take_apart

_DAY = 86400


def parse_times(text: pa.Array) -> tuple[Floats, Floats]:
    """The seconds since midnight, and any written offset from UTC in minutes. NaN where there is none.

    It reads `6:10`, `6:10 PM`, `06.10`, `0610`, `61000`, a spreadsheet's fraction of a day, and a time behind
    a date that means nothing.
    """
    encoded = text.dictionary_encode()
    cells = encoded.dictionary.to_pylist()
    digits = [cell for cell in cells if cell.isascii() and cell.isdecimal()]
    width = 6 if any(len(cell) > 4 for cell in digits) else 4
    are_hours = bool(digits) and all(len(cell) <= 2 and int(cell) <= 24 for cell in digits)
    numbers = [cell for cell in cells if re.fullmatch(r"\d+[.,]\d+(?:e-\d+)?", cell)]
    are_fractions = all(float(cell.replace(",", ".")) < 1 for cell in numbers)
    # Among decimal hours, such as 6.75, the value 6.25 is no time on a clock.
    has_points = all(re.fullmatch(r"\d\d?[.,][0-5]\d?", cell) for cell in numbers)
    found = np.full((len(cells) + 1, 2), np.nan)
    numbers_set, digits_set = set(numbers), set(digits)
    for place, cell in enumerate(cells):
        if cell in numbers_set and are_fractions:
            found[place, 0] = round(float(cell.replace(",", ".")) * _DAY)
            continue
        if cell in numbers_set:
            cell = re.sub(r"[.,](\d)$", r".\g<1>0", cell).replace(",", ".") if has_points else ""
        elif cell in digits_set:
            cell = f"{cell}:00" if are_hours else ":".join(re.findall("..?", cell.zfill(width)))
        cell = re.sub(r"^\d{1,4}([-/.])\d\d?\1\d{1,4}[T ]+(?=\d)", "", cell)
        if re.match(r"\d\d? ?[:.hap]", cell, re.I) and (parts := take_apart(f"2000-01-01 {cell}")):
            found[place] = parts.seconds, np.nan if parts.offset_min is None else parts.offset_min
    seconds, offset_min = found[pc.fill_null(encoded.indices, len(cells)).to_numpy()].T
    return seconds, offset_min


def local_offsets(times: NDArray[np.datetime64], zone: str) -> tuple[Floats, Floats]:
    """How many minutes the zone's clock is ahead of UTC, in the earlier and the later reading of each time.

    They differ in the hour that repeats when the clocks go back. A time that the clocks skip is read by the
    clock that was not yet put forward.
    """

    def offsets(clock: NDArray[np.datetime64], is_summer: bool) -> Floats:
        local = pd.DatetimeIndex(clock).tz_localize(zone, np.full(len(clock), is_summer), "NaT")
        return (clock - local.tz_convert(None).to_numpy()) / np.timedelta64(1, "m")

    first, second = offsets(times, True), offsets(times, False)
    if (skipped := np.isnan(first) & ~np.isnat(times)).any():
        first[skipped] = second[skipped] = offsets(times[skipped] - np.timedelta64(3, "h"), True)
    return np.maximum(first, second), np.minimum(first, second)
