"""Native charts. Each reads the cells of a table, and follows them if they are changed."""

import math
from itertools import cycle
from typing import Any

import numpy as np
from xlsxwriter.chart import Chart

from riskpipe.config.plan import DO_NOTHING, OLDEST_FIRST, PLAN
from riskpipe.outputs import palette
from riskpipe.outputs.tables.listings import Listing
from riskpipe.outputs.text.labels import heading, numbers
from riskpipe.outputs.workbook.book import FONT, Book
from riskpipe.outputs.workbook.cells import number_format
from riskpipe.outputs.workbook.tables import FIRST_ROW, Placed

_OUTLOOK = "renewal_outlook"
_MOST_BARS, _MOST_STEPS = 12, 6
_WIDTH, _HEIGHT = 680, 380
_REFERENCES = {DO_NOTHING: palette.DO_NOTHING, OLDEST_FIRST: palette.OLDEST_FIRST, PLAN: palette.PLAN}
_FONT = {"name": FONT, "size": 9, "color": palette.MUTED, "bold": False}
_GRID = {"visible": True, "line": {"color": palette.RULE, "width": 0.5}}


def is_charted(listing: Listing) -> bool:
    return listing.name in _DRAWN or listing.name == _OUTLOOK


def add_chart(book: Book, part: Placed) -> None:
    """Give a sheet its chart, if it has one and anything is spent."""
    if part.listing.name == _OUTLOOK:
        for place, (name, title) in enumerate([("spend", "Spend"), ("failures", "Expected failures")]):
            chart = _by_strategy(book, part, name, f"{title} in each year")
            part.sheet.insert_chart(FIRST_ROW, part.rows.shape[1] + 1, chart, {"y_offset": place * _HEIGHT})
    draw = _DRAWN.get(part.listing.name)
    if draw and part.rows["cost"].any():
        below, beside = (FIRST_ROW + len(part.rows) + 2, 0), (FIRST_ROW, part.rows.shape[1] + 1)
        part.sheet.insert_chart(*(below if len(part.rows) <= _MOST_BARS else beside), draw(book, part))
        part.sheet.set_landscape()
        if len(part.rows) <= 40:
            part.sheet.fit_to_pages(1, 1)


def spend_by_year(book: Book, part: Placed) -> Chart:
    chart = book.workbook.add_chart({"type": "column"})
    for name, label, colour in (("budget", "Budget", palette.RULE), ("cost", "Planned", palette.PLAN)):
        if name in part.rows:
            cells = {"categories": f"={part.cells('year')}", "values": f"={part.cells(name)}"}
            chart.add_series({"name": label, **cells, "fill": {"color": colour}, "gap": 60})
    return _finish(
        chart, "Spend by year", _axis(), _value_axis(book, part, "cost", *{"budget"} & set(part.rows))
    )


def plan_against_references(book: Book, part: Placed) -> Chart:
    return _risk_by_year(book, part, with_scenarios=False)


def _risk_by_year(book: Book, part: Placed, with_scenarios: bool = True) -> Chart:
    """The rows of one scenario must stand together."""
    chart = book.workbook.add_chart({"type": "line"})
    names = part.rows["scenario"].to_numpy(object, na_value="")
    starts = np.flatnonzero(np.r_[True, names[1:] != names[:-1]]).tolist()
    references = _REFERENCES | {book.engineers_rule: palette.PAST_FAILURES_FIRST}
    others = cycle(palette.SERIES[3:])
    for first, after in list(zip(starts, [*starts[1:], len(names)], strict=True))[:_MOST_BARS]:
        if not (with_scenarios or names[first] in references):
            continue
        colour = references.get(names[first]) or next(others)
        marker = {"type": "circle", "size": 5, "fill": {"color": colour}, "border": {"color": colour}}
        chart.add_series(
            {
                "name": f"={part.cells('scenario', first, first)}",
                "categories": f"={part.cells('year', first, after - 1)}",
                "values": f"={part.cells('risk', first, after - 1)}",
                "line": {"color": colour, "width": 2.75 if names[first] == PLAN else 1.5},
                "marker": marker if names[first] == PLAN or after - first == 1 else {"type": "none"},
            }
        )
    return _finish(chart, "Risk that remains in each year", _axis(), _value_axis(book, part, "risk"))


def _by_strategy(book: Book, part: Placed, name: str, title: str) -> Chart:
    chart = book.workbook.add_chart({"type": "line"})
    for strategy, rows in part.rows.groupby("strategy", sort=False).indices.items():
        first, last = int(rows[0]), int(rows[-1])
        chart.add_series(
            {
                "name": f"={part.cells('strategy', first, first)}",
                "categories": f"={part.cells('year', first, last)}",
                "values": f"={part.cells(name, first, last)}",
                "line": {"color": palette.STRATEGIES.get(strategy, palette.GREY), "width": 1.75},
            }
        )
    return _finish(chart, title, _axis(interval_unit=5), _value_axis(book, part, name))


def _spend_by_region(book: Book, part: Placed) -> Chart:
    chart = book.workbook.add_chart({"type": "bar", "subtype": "stacked"})
    years, last = part.listing.columns[1:-1], min(len(part.rows), _MOST_BARS) - 1
    for year, colour in zip(years, palette.ramp(palette.YEARS, len(years)), strict=True):
        cells = {
            "categories": f"={part.cells('region', 0, last)}",
            "values": f"={part.cells(year.name, 0, last)}",
        }
        chart.add_series({"name": year.label, **cells, "fill": {"color": colour}, "gap": 60})
    title = "Spend by region" if last + 1 == len(part.rows) else f"The {_MOST_BARS} regions with most spend"
    amounts = _value_axis(book, part, "cost") | {"name": f"Cost ({book.currency})".removesuffix(" ()")}
    return _finish(chart, title, amounts | {"label_position": "high"}, _axis(reverse=True, interval_unit=1))


def _scenarios(book: Book, part: Placed) -> Chart:
    chart = book.workbook.add_chart({"type": "bar"})
    avoided = "risk_avoided" if "risk_avoided" in part.rows else "benefit"
    for name, label, colour in (
        ("cost", "Cost", palette.GREY),
        (avoided, "Risk avoided", palette.PLAN),
    ):
        cells = {"categories": f"={part.cells('scenario')}", "values": f"={part.cells(name)}"}
        chart.add_series({"name": label, **cells, "fill": {"color": colour}, "gap": 60})
    amounts = _value_axis(book, part, "cost", avoided) | {
        "name": book.currency and f"Amount ({book.currency})"
    }
    title = "What each alternative costs, and the risk that it avoids"
    return _finish(chart, title, amounts | {"label_position": "high"}, _axis(reverse=True, interval_unit=1))


def _budget_curve(book: Book, part: Placed) -> Chart:
    chart = book.workbook.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
    colour = {"color": palette.PLAN}
    chart.add_series(
        {
            "categories": f"={part.cells('cost')}",
            "values": f"={part.cells('risk')}",
            "line": colour | {"width": 2},
            "marker": {"type": "circle", "size": 6, "fill": colour, "border": colour},
        }
    )
    axes = (_value_axis(book, part, name) for name in ("cost", "risk"))
    _finish(chart, "Risk that remains in the plan years, against spend", *axes).set_legend({"none": True})
    return chart


def _axis(**options: Any) -> dict[str, Any]:
    return {"num_font": _FONT, "name_font": _FONT, "line": {"color": palette.RULE}, **options}


def _value_axis(book: Book, part: Placed, name: str, *others: str) -> dict[str, Any]:
    """Return an axis for the column `name`, with so few steps that long numbers do not touch."""
    column, values = part.listing[name], part.rows[name]
    largest = np.fmax.reduce(
        np.abs([numbers(part.rows[each]) for each in (name, *others)]), axis=None, initial=0
    )
    look = {"num_format": number_format(column, values), "min": None if values.min() < 0 else 0}
    if 0 < largest < math.inf:
        power = 10 ** math.floor(math.log10(largest / _MOST_STEPS))
        look["major_unit"] = next(
            power * step for step in (1, 2, 5, 10, 20) if power * step * _MOST_STEPS >= largest
        )
    return _axis(name=heading(column, book.currency), major_gridlines=_GRID, line={"none": True}, **look)


def _finish(chart: Chart, title: str, across: dict[str, Any], upward: dict[str, Any]) -> Chart:
    chart.set_title(
        {"name": title, "name_font": {"name": FONT, "size": 11, "bold": True, "color": palette.NAVY}}
    )
    chart.set_x_axis(across)
    chart.set_y_axis(upward)
    chart.set_legend({"position": "bottom", "font": _FONT})
    chart.set_chartarea({"border": {"none": True}})
    chart.set_size({"width": _WIDTH, "height": _HEIGHT})
    return chart


_DRAWN = {
    "spend_by_year": spend_by_year,
    "spend_by_region": _spend_by_region,
    "scenarios": _scenarios,
    "scenarios_by_year": _risk_by_year,
    "budget_curve": _budget_curve,
}
