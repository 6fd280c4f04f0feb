"""A listing as an Excel table: filters, frozen headers, and totals as formulas."""

import math
import textwrap
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter.utility import quote_sheetname, xl_range, xl_range_abs
from xlsxwriter.worksheet import Worksheet

from riskpipe.outputs import palette
from riskpipe.outputs.labels import headings
from riskpipe.outputs.listings import Listing
from riskpipe.outputs.workbook.book import LINE_POINTS, Book
from riskpipe.outputs.workbook.cells import WIDEST, content_width, number_format, write_cells
from riskpipe.schema.base import TEXT

HEADER_ROW = 3
FIRST_ROW = HEADER_ROW + 1
MOST_ROWS = 1_048_576 - FIRST_ROW - 1
"""What Excel's limit leaves beside the heading and the total."""
_MOST_LINES = 12
_PORTRAIT_WIDTH = 100
_HEADER = {"bold": True, "font_color": "white", "bg_color": palette.NAVY, "text_wrap": True, "valign": "top"}
_TOTAL = {"bold": True, "top": 1, "top_color": palette.NAVY, "bg_color": palette.PAPER}


@dataclass(frozen=True)
class Placed:
    """The rows of a listing that are on one sheet."""

    listing: Listing
    sheet: Worksheet
    rows: pd.DataFrame

    def cells(self, name: str, first: int = 0, last: int | None = None) -> str:
        """Return a reference to a column's cells, from its row `first` to its row `last`."""
        place = self.rows.columns.get_loc(name)
        last = max(len(self.rows) - 1, 0) if last is None else last
        cells = xl_range_abs(FIRST_ROW + first, place, FIRST_ROW + last, place)
        return f"{quote_sheetname(self.sheet.name)}!{cells}"


def add_listing(book: Book, listing: Listing) -> list[Placed]:
    """Write a listing, on as many sheets as its rows need."""
    count = len(listing.frame)
    parts = []
    for number, start in enumerate(range(0, max(count, 1), MOST_ROWS), start=1):
        rows = listing.frame.iloc[start : start + MOST_ROWS]
        note = listing.note if count else f"{listing.note} There are none."
        if count > MOST_ROWS:
            note += (
                f" Too long for one sheet: this is part {number} of {math.ceil(count / MOST_ROWS)}, and its "
                f"totals are of rows {start + 1:,} to {start + len(rows):,} alone."
            )
        name = listing.title if number == 1 else f"{listing.title} {number}"
        parts.append(Placed(listing, book.add_sheet(name, name, note), rows))
        _add_table(book, parts[-1], f"{listing.name}_{number}" if number > 1 else listing.name)
    return parts


def _add_table(book: Book, part: Placed, name: str) -> None:
    listing, sheet, rows = part.listing, part.sheet, part.rows
    titles = headings(listing.columns, book.currency)
    last_row = HEADER_ROW + max(len(rows), 1)
    specifications, widths, looks = [], [], []
    for place, column in enumerate(listing.columns):
        values, title = rows[column.name], titles[column.name]
        needed = content_width(column, values, column.name in listing.totals)
        width = min(max(needed + 2, _heading_width(title)), WIDEST)
        is_text = column.kind in ("text", "boolean")
        side = {"align": "left", "indent": 1 if place else 0} if is_text or not place else {"align": "right"}
        look = {"num_format": number_format(column, values), "text_wrap": is_text and needed > WIDEST, **side}
        specification = {"header": title, "header_format": book.format(**_HEADER, **side)}
        if column.name in listing.totals:
            specification["total_function"] = f"=SUBTOTAL(109,{xl_range(FIRST_ROW, place, last_row, place)})"
            specification["total_value"] = total(values)
        elif listing.totals and not place:
            specification["total_string"] = "Total"
        sheet.set_column(place, place, width)
        specifications.append(specification)
        widths.append(width)
        looks.append(look)

    options = {"name": name, "columns": specifications, "total_row": bool(listing.totals)}
    bottom = last_row + bool(listing.totals)
    sheet.add_table(HEADER_ROW, 0, bottom, len(widths) - 1, options | {"style": None})
    ruled = {"type": "formula", "criteria": "=1=1", "format": book.rule}
    sheet.conditional_format(FIRST_ROW, 0, last_row, len(widths) - 1, ruled)
    for place, (column, look) in enumerate(zip(listing.columns, looks, strict=True)):
        write_cells(book, sheet, FIRST_ROW, place, column, rows[column.name], look)
        if listing.totals:
            _write_total(book, sheet, bottom, place, specifications[place], look)
    if listing.row_total_of:
        _write_row_totals(book, part, looks[-1])
    _fit_rows(sheet, rows.loc[:, [look["text_wrap"] for look in looks]])
    _set_view(sheet, list(titles.values()), widths)


def total(values: pd.Series) -> float:
    """Return what a spreadsheet's SUM gives, to which an infinite value is text."""
    numbers = values.to_numpy(float, na_value=0)
    return float(numbers[np.isfinite(numbers)].sum())


def _heading_width(title: str) -> int:
    """A heading may take two lines."""
    return max(9, len(title) // 2 + 4, *(len(word) + 3 for word in title.split()))


def _write_total(
    book: Book, sheet: Worksheet, row: int, place: int, specification: dict[str, Any], look: dict[str, Any]
) -> None:
    style = book.format(**look, **_TOTAL)
    if "total_value" in specification:
        sheet.write_formula(row, place, specification["total_function"], style, specification["total_value"])
    elif "total_string" in specification:
        sheet.write_string(row, place, specification["total_string"], style)
    else:
        sheet.write_blank(row, place, None, style)


def _write_row_totals(book: Book, part: Placed, look: dict[str, Any]) -> None:
    first, last = (part.rows.columns.get_loc(part.listing.row_total_of[end]) for end in (0, -1))
    place, style = part.rows.shape[1] - 1, book.format(**look, bold=True)
    for row, value in enumerate(part.rows.iloc[:, place], start=FIRST_ROW):
        part.sheet.write_formula(row, place, f"=SUM({xl_range(row, first, row, last)})", style, value)


def _fit_rows(sheet: Worksheet, wrapped: pd.DataFrame) -> None:
    """Give rows with long text their height, which not every spreadsheet works out on opening."""
    lines = np.ones(len(wrapped), int)
    for name in wrapped:
        lengths = wrapped[name].astype(TEXT).str.len().to_numpy(float, na_value=0)
        lines = np.maximum(lines, np.ceil(lengths / (WIDEST - 2)).astype(int))
    for row in np.flatnonzero(lines > 1).tolist():
        sheet.set_row(FIRST_ROW + row, LINE_POINTS * min(lines[row], _MOST_LINES) + 2)


def _set_view(sheet: Worksheet, titles: list[str], widths: list[int]) -> None:
    lines = max(len(textwrap.wrap(title, width - 2)) for title, width in zip(titles, widths, strict=True))
    sheet.set_row(HEADER_ROW - 1, 6)
    sheet.set_row(HEADER_ROW, LINE_POINTS * (lines + 1))  # the filter buttons get a line of their own
    sheet.freeze_panes(FIRST_ROW, 1 if sum(widths) > 1.5 * _PORTRAIT_WIDTH and widths[0] < 30 else 0)
    sheet.repeat_rows(HEADER_ROW)
    if sum(widths) > _PORTRAIT_WIDTH:
        sheet.set_landscape()
