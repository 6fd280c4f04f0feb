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
from riskpipe.outputs.tables.listings import Listing
from riskpipe.outputs.text.labels import headings, numbers
from riskpipe.outputs.workbook.book import LINE_POINTS, Book
from riskpipe.outputs.workbook.cells import WIDEST, content_width, number_format, row_heights, write_cells
from riskpipe.outputs.workbook.long_tables import Body, body_of

HEADER_ROW = 3
FIRST_ROW = HEADER_ROW + 1
MOST_ROWS = 1_048_576 - FIRST_ROW - 1
"""What Excel's limit leaves beside the heading and the total."""
_PORTRAIT_WIDTH = 100
_LANDSCAPE_WIDTH = 230
"""The most characters that can still be read across one page."""
_HEADER = {"bold": True, "font_color": "white", "bg_color": palette.NAVY, "text_wrap": True, "valign": "top"}
_EDITABLE_WIDTHS = {"decision": 12, "reason": 28}
_TOTAL = {"bold": True, "top": 1, "top_color": palette.NAVY, "bg_color": palette.PAPER}
Look = dict[str, Any]


@dataclass(frozen=True)
class Placed:
    """The rows of a listing that are on one sheet."""

    listing: Listing
    sheet: Worksheet
    rows: pd.DataFrame
    body: Body | None
    """Those of the rows that are still to be spliced in."""

    def cells(self, name: str, first: int = 0, last: int | None = None) -> str:
        """Return a reference to a column's cells, from its row `first` to its row `last`."""
        place = self.rows.columns.get_loc(name)
        last = max(len(self.rows) - 1, 0) if last is None else last
        cells = xl_range_abs(FIRST_ROW + first, place, FIRST_ROW + last, place)
        return f"{quote_sheetname(self.sheet.name)}!{cells}"


def add_listing(book: Book, listing: Listing, is_charted: bool) -> list[Placed]:
    """Write a listing, on as many sheets as its rows need. A chart needs XlsxWriter to know every cell."""
    count = len(listing.frame)
    parts = []
    for number, start in enumerate(range(0, max(count, 1), MOST_ROWS), start=1):
        rows = listing.frame if count <= MOST_ROWS else listing.frame.iloc[start : start + MOST_ROWS]
        note = listing.note if count else f"{listing.note} This run has none."
        if count > MOST_ROWS:
            note += (
                f" Too long for one sheet: this is part {number} of {math.ceil(count / MOST_ROWS)}, and its "
                f"totals are of rows {start + 1:,} to {start + len(rows):,} alone."
            )
        name = listing.title if number == 1 else f"{listing.title} {number}"
        sheet = book.add_sheet(name, name, note)
        looks = _add_table(
            book, listing, sheet, rows, f"{listing.name}_{number}" if number > 1 else listing.name
        )
        body = _write_rows(book, listing, sheet, rows, looks, is_charted)
        parts.append(Placed(listing, sheet, rows, body))
    return parts


def _add_table(book: Book, listing: Listing, sheet: Worksheet, rows: pd.DataFrame, name: str) -> list[Look]:
    """Write all but the rows, and return how each column's cells look."""
    titles = headings(listing.columns, book.currency)
    last_row = HEADER_ROW + max(len(rows), 1)
    specifications, widths, looks = [], [], []
    for place, column in enumerate(listing.columns):
        values, title = rows[column.name], titles[column.name]
        shown_as = number_format(column, values)
        needed = content_width(column, values, shown_as, column.name in listing.totals)
        is_text = column.kind in ("text", "boolean")
        side = {"align": "left", "indent": 1} if is_text or not place else {"align": "right"}
        specification = {"header": title, "header_format": book.format(**_HEADER, **side)}
        if column.name in listing.totals:
            specification["total_function"] = f"=SUBTOTAL(109,{xl_range(FIRST_ROW, place, last_row, place)})"
            specification["total_value"] = total(values)
        elif listing.totals and not place:
            specification["total_string"] = "Total"
        specifications.append(specification)
        widths.append(min(max(needed + 2, _heading_width(title)), WIDEST))
        looks.append({"num_format": shown_as, "text_wrap": needed > WIDEST, **side})
        if column.editable:
            widths[-1] = max(widths[-1], _EDITABLE_WIDTHS[column.name])
            looks[-1]["bg_color"] = palette.TO_FILL_IN
            _invite(sheet, place, last_row, column.name, listing.choices)

    options = {"name": name, "columns": specifications, "total_row": bool(listing.totals), "style": None}
    sheet.add_table(HEADER_ROW, 0, last_row + bool(listing.totals), len(widths) - 1, options)
    ruled = {"type": "formula", "criteria": "=1=1", "format": book.rule}
    sheet.conditional_format(FIRST_ROW, 0, last_row, len(widths) - 1, ruled)
    for place, look in enumerate(looks if listing.totals else ()):
        _write_total(book, sheet, last_row + 1, place, specifications[place], look)
    _set_view(sheet, list(titles.values()), widths)
    return looks


def _invite(sheet: Worksheet, place: int, last_row: int, name: str, choices: tuple[str, ...]) -> None:
    """Excel's drop-down minds letter case where riskpipe does not, so another entry only gets a warning."""
    rule: dict[str, Any] = {"validate": "any", "input_message": "Why you decide so. Type over what is here."}
    if name == "decision":
        rule = {
            "validate": "list",
            "source": list(choices),
            "input_message": "Choose, and give the Reason. Then save, and use riskpipe replan --decisions.",
            "error_type": "warning",
            "error_message": "A decision is never, must, a year, or free to take one back.",
        }
    sheet.data_validation(FIRST_ROW, place, last_row, place, rule)


def _write_rows(
    book: Book, listing: Listing, sheet: Worksheet, rows: pd.DataFrame, looks: list[Look], is_charted: bool
) -> Body | None:
    """Return the rows that are left to be spliced in."""
    columns = [(rows[column.name], look) for column, look in zip(listing.columns, looks, strict=True)]
    heights = row_heights([values for values, look in columns if look["text_wrap"]], len(rows))
    body = None if is_charted or listing.row_total_of else body_of(rows, heights, after=FIRST_ROW + 1)
    written = np.array([0, len(rows) - 1]) if body else np.arange(len(rows))
    for place, (values, look) in enumerate(columns):
        write_cells(book, sheet, FIRST_ROW, place, values, written, look)
    for row in written[np.isfinite(heights[written])].tolist():
        sheet.set_row(FIRST_ROW + row, heights[row])
    if listing.row_total_of:
        first, last = (rows.columns.get_loc(listing.row_total_of[end]) for end in (0, -1))
        style = book.format(**looks[-1], bold=True)
        for row, value in enumerate(rows.iloc[:, -1], start=FIRST_ROW):
            sheet.write_formula(row, len(looks) - 1, f"=SUM({xl_range(row, first, row, last)})", style, value)
    return body


def total(values: pd.Series) -> float:
    """Return what a spreadsheet's SUM gives, to which an infinite value is text."""
    return float(np.nan_to_num(numbers(values), posinf=0, neginf=0).sum())


def _heading_width(title: str) -> int:
    """A long heading takes two lines."""
    return max(9, min(len(title) + 2, 14), len(title) // 2 + 5, *(len(word) + 4 for word in title.split()))


def _write_total(
    book: Book, sheet: Worksheet, row: int, place: int, specification: dict[str, Any], look: Look
) -> None:
    style = book.format(**look | _TOTAL)
    if "total_value" in specification:
        sheet.write_formula(row, place, specification["total_function"], style, specification["total_value"])
    elif "total_string" in specification:
        sheet.write_string(row, place, specification["total_string"], style)
    else:
        sheet.write_blank(row, place, None, style)


def _set_view(sheet: Worksheet, titles: list[str], widths: list[int]) -> None:
    lines = max(len(textwrap.wrap(title, width - 1)) for title, width in zip(titles, widths, strict=True))
    for place, width in enumerate(widths):
        sheet.set_column(place, place, width)
    sheet.set_row(HEADER_ROW - 1, 6)
    sheet.set_row(HEADER_ROW, LINE_POINTS * (lines + 1))  # the filter buttons get a line of their own
    sheet.freeze_panes(FIRST_ROW, 1 if sum(widths) > 1.5 * _PORTRAIT_WIDTH and widths[0] < 30 else 0)
    sheet.repeat_rows(HEADER_ROW)
    if sum(widths) > _PORTRAIT_WIDTH:
        sheet.set_landscape()
    if sum(widths) > _LANDSCAPE_WIDTH:
        sheet.fit_to_pages(math.ceil(sum(widths) / _LANDSCAPE_WIDTH), 0)
        sheet.repeat_columns(0)
        sheet.print_across()
