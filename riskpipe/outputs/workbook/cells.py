"""One column of a table: its number format, its width and its cells."""

import math
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from riskpipe.arrays import Floats
from riskpipe.outputs.text.labels import COORDINATES, column_decimals, decimals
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
        return f"0{_zeros(min(decimals((100 * values).round(6)), 3))}%"
    places = column_decimals(column, values)
    if column.name in COORDINATES:
        return f"0{_zeros(places)}"
    if column.unit == MONEY and places == 1:
        places = 2 if values.abs().max() < 100 else 0
    return f"#,##0{_zeros(places)}"


def content_width(column: Column, values: pd.Series, summed: bool) -> int:
    """Return the characters of the longest cell."""
    if values.isna().all():
        return 0
    if column.kind == "text":
        return math.ceil(1.08 * (values.map(str) if values.dtype == object else values).str.len().max())
    if column.kind in ("number", "integer"):
        sizes = np.abs(values.to_numpy(float, na_value=0))
        sizes = sizes[np.isfinite(sizes)]
        largest = sizes.sum() if summed else sizes.max(initial=0)
        return len(f"-{largest:,.0f}") + len(number_format(column, values).partition(".")[2]) + 1
    return len(number_format(column, values))


def row_heights(wrapped: pd.DataFrame) -> Floats:
    """Return the points that long text needs, or NaN. Not every spreadsheet works them out on opening."""
    lines = np.ones(len(wrapped))
    for _, values in wrapped.items():
        lengths = values.astype(TEXT).str.len().to_numpy(float, na_value=0)
        lines = np.maximum(lines, np.ceil(lengths / WIDEST))
    return np.where(lines > 1, LINE_POINTS * np.minimum(lines, _MOST_LINES) + 1.5, np.nan)


def write_cells(
    book: Book,
    sheet: Worksheet,
    top: int,
    place: int,
    column: Column,
    values: pd.Series,
    look: dict[str, Any],
) -> None:
    """Write each value in the row that is `top` plus its index. A missing value leaves its cell empty."""
    known = values.notna().to_numpy()
    rows, cells = (top + values.index[known]).tolist(), values[known]
    shared = book.format(**look)
    for row in top + values.index[~known]:
        sheet.write_blank(row, place, None, shared)
    if column.kind == "boolean":
        cells = cells.map(YES_NO).astype("string")
    if isinstance(cells.dtype, pd.StringDtype):
        for row, text in zip(rows, cells.tolist(), strict=True):
            write_text(sheet, row, place, text, shared)
    elif cells.dtype.kind in "if" and np.isfinite(numbers := cells.to_numpy(float)).all():
        for row, number in zip(rows, numbers.tolist(), strict=True):
            sheet.write_number(row, place, number, shared)
    else:
        for row, value in zip(rows, cells.tolist(), strict=True):
            _write_any(sheet, row, place, value, book.format(**_own_look(value, look)))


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
