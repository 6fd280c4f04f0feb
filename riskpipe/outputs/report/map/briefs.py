"""The projects' briefs, as text and positions from which the report's script makes a page each."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely

from riskpipe.arrays import Floats, Ints
from riskpipe.indexing import find, geometry_of
from riskpipe.outputs.projects import brief
from riskpipe.outputs.report.map.shapes import Plane
from riskpipe.outputs.tables.carried import with_carried
from riskpipe.outputs.text.facts import Facts, is_filled, plain, some_of
from riskpipe.outputs.text.labels import heading
from riskpipe.outputs.text.readable import readable
from riskpipe.outputs.text.wording import clipped, counted, number, span, year
from riskpipe.schema.base import Column
from riskpipe.schema.planning import PROJECTS, REPLACEMENTS

MOST_BRIEFS = 300
_MOST_POINTS = 100
_CELL_CHARACTERS = 40
_AROUND_M = 150


def briefs(facts: Facts, held: pd.Series, plane: Plane | None) -> dict[str, Any] | None:
    """Of the earliest projects whose cables are all among `held`, the ids of those that the map holds."""
    planned, projects = facts.published("replacements"), facts.published("projects")
    row, count = find(planned["cable_id"], held), len(projects)
    projects = projects.dropna(subset=["project_id", "why_now"]).drop_duplicates("project_id")
    projects = projects[find(projects["project_id"], planned["project_id"][row < 0]) < 0].head(MOST_BRIEFS)
    if projects.empty:
        return None
    cables = _of(projects, planned.assign(map_row=row)).sort_values("cost", ascending=False, kind="stable")
    cables = with_carried(facts.results, REPLACEMENTS.columns, cables)[1]
    failures = _of(projects, facts.published("project_failures"))
    pages = _pages(facts, projects)
    for place, rows in cables.groupby("brief")["map_row"]:
        pages[place]["rows"] = rows.tolist()
    if plane:
        points = plane.metres(
            np.c_[shapely.get_x(geometry_of(failures)), shapely.get_y(geometry_of(failures))]
        )
        for place, rows in failures.groupby("brief").indices.items():
            drawn = points[rows[:_MOST_POINTS]]
            pages[place]["points"] = drawn[np.isfinite(drawn).all(axis=1)].round(1).tolist()
    tables = {
        "cables": _table(facts, cables, brief.cable_columns(facts.config), brief.MOST_CABLES, len(pages)),
        "failures": _table(facts, failures, brief.failure_columns(), brief.MOST_FAILURES, len(pages)),
    }
    note = f"This file has briefs for the first {len(pages):,} of {count:,} projects; the QGIS atlas has all."
    texts = {
        "signatures": brief.SIGNATURES,
        "caution": brief.caution(facts),
        "note": note * (len(pages) < count),
    }
    return {"pages": pages, **tables, **texts}


def surroundings(points_m: Floats, own: Ints, held: Ints, most: int) -> Ints:
    """The cables near the `own` ones that the map does not hold, from each cable's middle."""
    cells = np.floor(np.nan_to_num(points_m, nan=-1e12) / _AROUND_M).clip(-(2**30), 2**30).astype(np.int64)
    keys = cells[:, 0] * 2**32 + cells[:, 1]
    beside = np.add.outer(np.array([-1, 0, 1]) * 2**32, [-1, 0, 1]).ravel()
    near = pd.unique(np.add.outer(keys[own], beside).ravel())
    order = pd.Index(near).get_indexer(keys)
    order[held] = -1
    rows = np.flatnonzero(order >= 0)
    return np.sort(rows[np.argsort(order[rows], kind="stable")[:most]])


def _of(projects: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    place = find(rows["project_id"], projects["project_id"])
    return rows[place >= 0].assign(brief=place[place >= 0])


def _pages(facts: Facts, projects: pd.DataFrame) -> list[dict[str, Any]]:
    period, figures = facts.results.period, brief.figure_columns(facts.config)
    years = span(period.start.year, period.end.year)
    return [
        {
            "id": clipped(row["project_id"]),
            "name": clipped(row["project_name"], 150),
            "year": year(row["year"]),
            "about": " · ".join(filter(None, [clipped(row["region"], 60), *_place(row)])),
            "figures": [(heading(column, facts.currency), number(row[column.name], 1)) for column in figures],
            "why": clipped(row["why_now"], 700),
            "moreCables": _more_cables(row["cables"]),
            "history": _history(row["failures_observed"], years),
            "rows": [],
            "points": [],
        }
        for row in plain(projects, PROJECTS.names).to_dict("records")
    ]


def _place(row: Any) -> list[str]:
    pairs = (("x", "y", ".10g"), ("latitude", "longitude", ".6f"))
    return [f"{a} {row[a]:{form}}, {b} {row[b]:{form}}" for a, b, form in pairs if np.isfinite(row[a])]


def _more_cables(count: float) -> str:
    text = f"The {brief.MOST_CABLES} dearest of {number(count)}. The workbook's Planned cables has them all."
    return text if count > brief.MOST_CABLES else ""


def _history(count: float, years: str) -> str:
    if not count > 0:
        return f"No ageing failure in {years} was linked to these cables."
    latest = f" These are the latest {brief.MOST_FAILURES}." if count > brief.MOST_FAILURES else ""
    return f"{counted(count, 'ageing failure')} in {years}.{latest}"


def _table(
    facts: Facts, rows: pd.DataFrame, columns: Sequence[Column], most: int, count: int
) -> dict[str, Any]:
    """The first `most` rows of each of `count` briefs."""
    is_shown = rows.groupby("brief").cumcount().to_numpy() < most
    shown = some_of(rows, ["brief", *(column.name for column in columns)], is_shown)
    shown["customers"] = shown["customers"].round()
    columns = [column for column in columns if is_filled(shown[column.name])] or columns
    cells = readable(shown, "", columns, facts.currency)
    by_brief: list[list[list[str]]] = [[] for _ in range(count)]
    for place, texts in zip(shown["brief"], cells.to_numpy(), strict=True):
        by_brief[place].append([clipped(text, _CELL_CHARACTERS) for text in texts])
    return {
        "headings": list(cells.columns),
        "isNumber": [column.is_amount for column in columns],
        "rows": by_brief,
    }
