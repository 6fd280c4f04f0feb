"""One column of a table: its number format, its width and its cells."""

import math
from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from riskpipe.arrays import Floats, Ints
from riskpipe.outputs.text.facts import is_filled
from riskpipe.outputs.text.labels import COORDINATES, column_decimals, decimals, numbers
from riskpipe.outputs.workbook.book import LINE_POINTS, Book, write_text
from riskpipe.schema.base import MONEY, SHARE, TEXT, YEAR, Column

WIDEST = 64
"""In characters. Longer text wraps."""
YES_NO = {True: "yes", False: "no"}
_MOST_LINES = 12
_DATE = "yyyy-mm-dd"
FIRST_DAY = pd.Timestamp("1900-03-01")
"""Spreadsheets disagree about earlier dates, or lack them."""


def number_format(column: Column, values: pd.Series) -> str:
    match column.kind:
        case "text" | "boolean":
            return "@"
        case "date":
            return _DATE
        case "datetime":
            return f"{_DATE} hh:mm"
    if column.unit == YEAR:
        return "0"
    if column.unit == SHARE:
        return f"0{_zeros(min(decimals((100 * numbers(values)).round(6)), 3))}%"
    places = column_decimals(column, numbers(values))
    if column.name in COORDINATES:
        return f"0{_zeros(places)}"
    if column.unit == MONEY and places == 1:
        places = 2 if values.abs().max() < 100 else 0
    return f"#,##0{_zeros(places)}"


def content_width(column: Column, values: pd.Series, shown_as: str, summed: bool) -> int:
    """Return the characters of the longest cell, whose `number_format` is `shown_as`."""
    if not is_filled(values):
        return 0
    if column.kind == "text":
        return math.ceil(1.08 * _lengths(values).max())
    if column.kind in ("number", "integer"):
        sizes = np.abs(numbers(values))
        sizes = sizes[np.isfinite(sizes)]
        largest = sizes.sum() if summed else sizes.max(initial=0)
        return len(f"-{largest:,.0f}") + len(shown_as.partition(".")[2]) + 1
    return len(shown_as)


def row_heights(wrapped: Sequence[pd.Series], count: int) -> Floats:
    """Return the points that long text needs, or NaN. Not every spreadsheet works them out on opening."""
    lines = np.ones(count)
    for values in wrapped:
        lines = np.maximum(lines, np.ceil(_lengths(values) / WIDEST))
    return np.where(lines > 1, LINE_POINTS * np.minimum(lines, _MOST_LINES) + 1.5, np.nan)


def _lengths(values: pd.Series) -> Ints:
    texts = values if isinstance(values.dtype, pd.StringDtype) else values.astype(TEXT)
    return np.asarray(pc.utf8_length(pa.array(texts.array)).fill_null(0))


def write_cells(
    book: Book, sheet: Worksheet, top: int, place: int, values: pd.Series, rows: Ints, look: dict[str, Any]
) -> None:
    """Write the values at the positions `rows`, counted from `top`. A missing one leaves its cell empty."""
    shared, cells = book.format(**look), values.array[rows]
    is_mixed, is_flag = values.dtype == object, values.dtype.kind == "b"
    for row, value, is_missing in zip((top + rows).tolist(), cells.tolist(), cells.isna(), strict=True):
        if is_missing:
            sheet.write_blank(row, place, None, shared)
        elif is_flag:
            sheet.write_string(row, place, YES_NO[value], shared)
        else:
            _write_any(
                sheet, row, place, value, book.format(**_own_look(value, look)) if is_mixed else shared
            )


def _own_look(value: object, look: dict[str, Any]) -> dict[str, Any]:
    """In a column of text, a number or a date needs a format of its own."""
    if look["num_format"] != "@" or isinstance(value, str):
        return look
    is_large = isinstance(value, int | float) and abs(value) >= 10_000 and value % 1 == 0
    return look | {"num_format": _DATE if isinstance(value, date) else "#,##0" if is_large else "General"}


def _write_any(sheet: Worksheet, row: int, place: int, value: Any, look: Format) -> None:
    if isinstance(value, date) and pd.Timestamp(value) >= FIRST_DAY:
        sheet.write_datetime(row, place, value, look)
    elif isinstance(value, int | float) and math.isfinite(value):
        sheet.write_number(row, place, value, look)
    else:
        write_text(sheet, row, place, str(value).removesuffix(" 00:00:00"), look)


def _zeros(count: int) -> str:
    return "." + "0" * count if count else ""
