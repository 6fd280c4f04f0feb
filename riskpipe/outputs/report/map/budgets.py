"""The stops of the budget slider: the plan, and each other point of the budget curve."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from riskpipe.indexing import find
from riskpipe.outputs.text.facts import Facts, plain_values, some_of
from riskpipe.outputs.text.labels import numbers
from riskpipe.outputs.text.wording import clipped, counted, number, percent, year

MOST_PROJECTS = 200
"""In the list of one stop."""
MOST_STOPS = 21
_LISTED = ["project_id", "project_name", "year", "length_m", "cost"]
_OF_CABLES = ["cable_id", "year", "project_rank"]
_ANOTHER = (
    "This is not the plan, and a quicker search found it. For its workbook and briefs, use riskpipe replan."
)


@dataclass(frozen=True)
class _Stop:
    label: str
    totals: pd.Series
    cables: pd.DataFrame
    projects: pd.DataFrame
    key: str
    """The column by which `cables` name their project."""


def budget_stops(facts: Facts, held: pd.Series) -> dict[str, Any]:
    """`held` are the ids of the cables that the map holds, in its order."""
    budget, scenario = facts.plan.get("budget"), facts.scenario()
    plan = _Stop(
        f"{facts.money(budget)}: this plan" if budget else "This plan",
        pd.Series() if scenario is None else scenario,
        facts.published("replacements"),
        facts.published("projects"),
        "project_id",
    )
    stops = _curve_stops(facts)
    own = [place for place, stop in enumerate(stops) if _is_the_plan(stop, plan)]
    place = own[0] if own else sum(stop.totals["cost"] <= facts.totals["cost"] for stop in stops)
    stops[place : place + bool(own)] = [plan]
    return {"plan": int(place), "stops": [_encoded(facts, stop, held, stop is plan) for stop in stops]}


def _curve_stops(facts: Facts) -> list[_Stop]:
    if not facts.has("budget_curve_projects"):
        return []
    curve = facts.table("budget_curve").dropna(subset=["budget_factor"]).sort_values("budget_factor")
    spread = np.linspace(0, len(curve) - 1, MOST_STOPS).round()
    curve = curve[np.isin(np.arange(len(curve)), spread)]
    cables, projects = (facts.published(f"budget_curve_{name}") for name in ("replacements", "projects"))
    basis = "budget" if facts.plan.get("budget") else "plan's cost"
    return [
        _Stop(
            f"{facts.money(point['budget'])}: {percent(point['budget_factor'])} of the {basis}",
            point,
            some_of(cables, _OF_CABLES, numbers(cables["budget_factor"]) == point["budget_factor"]),
            projects[numbers(projects["budget_factor"]) == point["budget_factor"]],
            "project_rank",
        )
        for _, point in curve.iterrows()
    ]


def _is_the_plan(stop: _Stop, plan: _Stop) -> bool:
    is_same = stop.projects["project_id"].count() == len(stop.projects) == len(plan.projects)
    return bool(is_same and stop.totals["budget_factor"] == 1)


def _encoded(facts: Facts, stop: _Stop, held: pd.Series, is_plan: bool) -> dict[str, Any]:
    """`years` has a character for each cable held: its class in the colouring by plan year, from "0"."""
    row, years = find(stop.cables["cable_id"], held), facts.plan_years
    planned = stop.cables["year"].to_numpy(float, na_value=np.nan)
    is_drawn = (row >= 0) & np.isin(planned, years)
    codes = np.full(len(held), ord("0"), "<u4")
    codes[row[is_drawn]] += (years[-1] + 1 - planned[is_drawn]).astype("<u4")

    listed = np.argsort(-numbers(stop.projects["benefit"]), kind="stable")[:MOST_PROJECTS]
    keys = pd.Index(stop.projects[stop.key].array[listed])
    listed = listed[~keys.duplicated()]
    owner = np.where(row >= 0, keys.unique().get_indexer(stop.cables[stop.key]), -1)
    rows = pd.Series(owner).groupby(owner).indices
    details = zip(*(plain_values(stop.projects[name])[listed].tolist() for name in _LISTED), strict=True)
    notes = [] if is_plan or not len(stop.cables) else [_ANOTHER]
    if (row < 0).any():
        notes.append(f"The map holds {(row >= 0).sum():,} of its {counted(len(row), 'cable')}.")
    count = len(stop.projects)
    return {
        "label": stop.label,
        "note": " ".join(notes),
        "totals": _totals(facts, stop),
        "years": codes.tobytes().decode("utf-32-le"),
        "heading": f"The {len(listed)} of {count:,} projects with most benefit"
        if count > MOST_PROJECTS
        else f"{counted(count, 'project')}{', by benefit' * (count > 1)}",
        "projects": [
            {
                "id": clipped(project),
                "name": clipped(name or project, 150),
                "about": f"{year(when)} · {number(length_m, 2)} m · {facts.money(cost)}",
                "rows": row[rows.get(place, [])].tolist(),
            }
            for place, (project, name, when, length_m, cost) in enumerate(details)
        ],
    }


def _totals(facts: Facts, stop: _Stop) -> list[tuple[str, str]]:
    def total(name: str) -> float:
        return float(stop.totals.get(name, np.nan))

    other = [(facts.benefit_name.capitalize(), facts.benefit(total("benefit")))]
    return [
        ("Cost", facts.money(total("cost"))),
        ("Replace", f"{counted(len(stop.cables), 'cable')}, {number(total('length_km'))} km"),
        ("Risk removed", facts.money(total("risk_avoided"))),
        *other * (facts.config.plan.benefit != "risk"),
        ("Gain over waiting", facts.money(total("net_present_value"))),
        (f"Failures in {facts.plan_span}", number(total("failures"))),
    ]
