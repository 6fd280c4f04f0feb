"""The workbook's look, and the one way in which text reaches a cell."""

from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from riskpipe.outputs import palette
from riskpipe.outputs.text.labels import printable

FONT = "Arial"
LINE_POINTS = 13.5
"""The height of a line of text. Heights are whole pixels of 0.75 points."""
_A4 = 9
MOST_CHARACTERS = 32_767


class _Forgetful(dict[Any, Any]):
    """XlsxWriter notes each cell of a table to detect overlaps, which takes gigabytes for a register."""

    def __setitem__(self, key: Any, value: Any) -> None:
        pass


class Book:
    def __init__(self, workbook: Workbook, title: str, currency: str, engineers_rule: str) -> None:
        self.workbook = workbook
        self.title = printable(title)
        self.currency = printable(currency)
        self.engineers_rule = engineers_rule
        """Its name among the scenarios."""
        self.rule = workbook.add_format({"bottom": 1, "bottom_color": palette.RULE})
        """The line under each row of a table. As a conditional format it also reaches empty cells."""
        self._formats: dict[frozenset[tuple[str, Any]], Format] = {}

    def format(self, **properties: Any) -> Format:
        key = frozenset(properties.items())
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format({"valign": "vcenter", **properties})
        return self._formats[key]

    def add_sheet(self, name: str, heading: str, note: str) -> Worksheet:
        """Add a sheet that prints one page wide, with a heading and a note in its first two rows."""
        sheet = self.workbook.add_worksheet(name)
        sheet.table_cells = _Forgetful()
        sheet.hide_gridlines(2)
        sheet.set_paper(_A4)
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(left=0.5, right=0.5, top=0.55, bottom=0.7)
        sheet.set_footer(f"&L&8&K5F6B76 {self.title[:90].replace('&', '&&')}&R&8&K5F6B76 &A, page &P of &N")
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        sheet.set_row(0, 27)
        write_text(sheet, 0, 0, heading, self.format(bold=True, font_size=18, font_color=palette.NAVY))
        write_text(sheet, 1, 0, note, self.format(font_color=palette.MUTED))
        return sheet


def write_text(sheet: Worksheet, row: int, column: int, text: str, look: Format | None) -> None:
    """Write text as text: never as a formula, a link or a number."""
    if len(text) > MOST_CHARACTERS:
        text = text[: MOST_CHARACTERS - 1] + "…"
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would copy such a string into the file as XML; in pieces it is escaped.
        sheet.write_rich_string(row, column, text[0], text[1], printable(text[2:]), *filter(None, [look]))
    else:
        sheet.write_string(row, column, text, look)
