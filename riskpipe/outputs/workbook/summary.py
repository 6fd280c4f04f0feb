"""The first sheet: the decision, its figures, how far it can be trusted, and where the rest is."""

import textwrap
from typing import Any

from xlsxwriter.utility import quote_sheetname
from xlsxwriter.worksheet import Worksheet

from riskpipe.outputs import palette
from riskpipe.outputs.text import digest, evidence
from riskpipe.outputs.text.against_rules import against_rules
from riskpipe.outputs.text.decisions import decisions_line, keeping_line
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.labels import heading
from riskpipe.outputs.text.outlook import budget_needed
from riskpipe.outputs.text.trust import limits
from riskpipe.outputs.workbook import charts
from riskpipe.outputs.workbook.book import LINE_POINTS, Book, write_text
from riskpipe.outputs.workbook.cells import number_format
from riskpipe.outputs.workbook.tables import Placed, total
from riskpipe.results import Results

_WIDTHS = (34, 16, 68)
_CHART_ROWS, _CHART_SIZE = 16, {"width": 418, "height": 300}
_RULED: dict[str, Any] = {"bottom": 1, "bottom_color": palette.RULE}
_FIGURES = (
    ("planned_cables", "cost", "Cost", "Mobilisation included; not discounted."),
    ("spend_by_year", "budget", "Budget", "The sum of the yearly budgets."),
    ("planned_cables", "benefit", "Benefit", "The {benefit}, discounted."),
    ("planned_cables", "risk_avoided", "Risk avoided", "The cost of the failures prevented, discounted."),
    (
        "spend_by_year",
        "net_present_value",
        "Net present value",
        "The gain over waiting until after the plan.",
    ),
    ("spend_by_year", "cables", "Cables replaced", ""),
    ("spend_by_year", "length_km", "Length replaced", ""),
    ("spend_by_year", "projects", "Projects", "Sets of adjoining cables that are replaced in one year."),
    ("maintenance", "cost", "Preventive maintenance", "Paid outside the budget; not discounted."),
    ("masts", "renewal_cost", "Mast renewals", "Components and setup; not from the cable budget."),
    ("inspection_intervals", "cost_before", "HV circuits, as today", "Failures and inspections in a year."),
    ("inspection_intervals", "cost_after", "HV circuits, as advised", "Failures and inspections in a year."),
)


class SummarySheet:
    """Make it before the other sheets, so that it comes first, and fill it after them."""

    def __init__(self, book: Book, results: Results) -> None:
        self._book, self._results, self._row = book, results, 2
        self._sheet: Worksheet = book.add_sheet("Summary", book.title, _origin(results))
        self._sheet.fit_to_pages(1, 1)
        self._sheet.center_horizontally()
        for place, width in enumerate(_WIDTHS):
            self._sheet.set_column(place, place, width)

    def fill(self, placed: dict[str, list[Placed]]) -> None:
        facts = Facts.of(self._results)
        self._heading("The decision")
        if facts.has("cables"):
            self._paragraph(digest.decision(facts), bold=True)
            self._paragraph(
                " ".join(filter(None, [digest.effect(facts), limits(facts), *against_rules(facts)]))
            )
        for line in filter(None, [decisions_line(facts), keeping_line(facts)]):
            self._paragraph(line)
        for line in filter(None, [budget_needed(facts), digest.circuits(facts), digest.masts(facts)]):
            self._paragraph(line)
        self._heading("In figures")
        for name, column, label, note in _FIGURES:
            if name in placed and column in placed[name][0].rows:
                self._figure(placed[name], column, label, note.format(benefit=facts.benefit_name))
        if facts.has("replacements"):
            self._charts(placed)
        if facts.has("cables"):
            self._heading("How far it can be trusted")
            for check in evidence.checks(facts):
                self._check(check)
        if warnings := digest.warning_lines(self._results):
            self._heading("Warnings")
            for line in warnings:
                self._paragraph(line.replace("`", ""), **_RULED)
        self._heading("Sheets")
        for parts in placed.values():
            for part in parts:
                self._link(part, len(parts))

    def _heading(self, text: str) -> None:
        look = {"bold": True, "font_size": 12, "font_color": palette.NAVY, "valign": "bottom"}
        style = self._book.format(**look, bottom=2, bottom_color=palette.NAVY)
        self._sheet.merge_range(self._row, 0, self._row, len(_WIDTHS) - 1, text, style)
        self._sheet.set_row(self._row, 30)
        self._row += 1

    def _paragraph(self, text: str, first: int = 0, **look: Any) -> None:
        """Fill the row from the column `first`. Spreadsheets do not fit the height of merged cells."""
        style = self._book.format(text_wrap=True, **look)
        self._sheet.merge_range(self._row, first, self._row, len(_WIDTHS) - 1, "", style)
        write_text(self._sheet, self._row, first, text, style)
        lines = len(textwrap.wrap(text, int(1.1 * sum(_WIDTHS[first:]))))
        self._sheet.set_row(self._row, LINE_POINTS * max(lines, 1) + 3)
        self._row += 1

    def _figure(self, parts: list[Placed], name: str, label: str, note: str) -> None:
        listing, look = parts[0].listing, _RULED
        column, values = listing[name], listing.frame[name]
        title = heading(column, self._book.currency).replace(column.label, label, 1)
        style = self._book.format(num_format=number_format(column, values), bold=True, **look)
        formula = f"=SUM({','.join(part.cells(name) for part in parts)})"
        write_text(self._sheet, self._row, 0, title, self._book.format(**look))
        self._sheet.write_formula(self._row, 1, formula, style, total(values))
        write_text(
            self._sheet, self._row, 2, note, self._book.format(font_color=palette.MUTED, indent=2, **look)
        )
        self._sheet.set_row(self._row, LINE_POINTS + 3)
        self._row += 1

    def _charts(self, placed: dict[str, list[Placed]]) -> None:
        wanted = {"spend_by_year": charts.spend_by_year, "scenarios_by_year": charts.plan_against_references}
        drawn = [draw(self._book, placed[name][0]) for name, draw in wanted.items() if name in placed]
        for number, chart in enumerate(drawn):
            chart.set_size(_CHART_SIZE)
            offsets = {"x_offset": number * _CHART_SIZE["width"], "y_offset": 10}
            self._sheet.insert_chart(self._row, 0, chart, offsets)
        self._row += _CHART_ROWS if drawn else 0

    def _check(self, check: evidence.Check) -> None:
        look = dict(_RULED)
        if check.weakness:
            look |= {"bold": True, "font_color": palette.VERMILION}
        verdict = f"{check.topic}: {'weak' if check.weakness else 'sound'}"
        write_text(self._sheet, self._row, 0, verdict, self._book.format(**look))
        self._paragraph(check.text, first=1, **_RULED)

    def _link(self, part: Placed, sheets: int) -> None:
        style = self._book.format(font_color=palette.BLUE, underline=1)
        target = f"internal:{quote_sheetname(part.sheet.name)}!A1"
        self._sheet.write_url(self._row, 0, target, style, part.sheet.name)
        notice = f" Its {len(part.listing.frame):,} rows take {sheets} sheets." if sheets > 1 else ""
        self._paragraph(part.listing.note + notice, first=1, font_color=palette.MUTED)


def _origin(results: Results) -> str:
    made = f"Made with riskpipe on {results.run['created'][:10]}"
    if "cables" not in results.tables:
        return f"{made}."
    return f"{made}, from the outages of {results.period.start} to {results.period.end}."
