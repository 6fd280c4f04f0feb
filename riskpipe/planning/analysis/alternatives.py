"""Doing nothing, the simple rules, the plan and each scenario, side by side."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats, Ints
from riskpipe.config.plan import PLAN, PlanChoices, Scenario
from riskpipe.indexing import best_rows, sums
from riskpipe.planning.model.fleet import MEASURES
from riskpipe.planning.model.terms import Columns, Terms
from riskpipe.schema.planning import SCENARIO_REPLACEMENTS, SCENARIO_YEARS, SCENARIOS

_SUMMED = ("cost", "benefit", "risk_avoided", "net_present_value", "length_km")


@dataclass(frozen=True)
class Alternative:
    name: str
    terms: Terms
    choice: Ints | None
    """None if it is infeasible."""
    status: str = "reference"
    gap: float | None = None
    note: str | None = None


def totals(works: Columns, outcomes: Floats) -> dict[str, float]:
    """A choice's sums over the plan years. `outcomes` are the fleet's with that choice."""
    summed = {name: float(works[name].sum()) for name in _SUMMED}
    return {
        **summed,
        "cables": len(works["cable"]),
        **dict(zip(MEASURES, outcomes.sum(axis=0).tolist(), strict=True)),
    }


def by_year(works: Columns, calendar: Ints) -> Columns:
    year, count = works["year"] - calendar[0], len(calendar)
    return {
        "year": calendar,
        **{name: sums(year, works[name], count) for name in (*_SUMMED, "mobilisation_cost")},
        "cables": np.bincount(year, minlength=count),
        "projects": np.bincount(year[best_rows(works["project"])], minlength=count),
    }


def stacked(parts: Sequence[Columns]) -> Columns:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def comparison(alternatives: Sequence[Alternative], main: Terms, customers: float) -> dict[str, pd.DataFrame]:
    """The tables that compare them. SAIFI and SAIDI are per customer served, and empty if that is unknown."""
    fleet = main.fleet
    untouched, rows, years, lists = fleet.outcomes(fleet.years), [], [], []
    for place, each in enumerate(alternatives):
        row = {"scenario": each.name, "status": each.status, "gap": each.gap, "note": each.note}
        if each.choice is not None:
            works = each.terms.work_columns(each.choice)
            after = untouched - fleet.relief(each.choice, fleet.years)
            row |= totals(works, after)
            row["benefit"] = main.benefit[works["cable"], works["year"] - fleet.first_year].sum()
            outcomes = dict(zip(MEASURES, after.T, strict=True))
            years.append(by_year(works, fleet.calendar) | outcomes | {"place": np.full(fleet.years, place)})
            if each.name != PLAN:
                order = np.argsort(works["year"], kind="stable")
                lists.append(
                    {name: works[name][order] for name in ("cable", "year")} | {"place": 0 * order + place}
                )
        rows.append(row)
    scenarios, yearly, listed = SCENARIOS.conform(pd.DataFrame(rows)), stacked(years), stacked(lists)
    names, served = scenarios["scenario"].array, customers if customers > 0 else np.nan
    yearly |= {"saifi": yearly["interruptions"] / served, "saidi_min": yearly["customer_minutes"] / served}
    listed["cable_id"] = fleet.ids.array[listed["cable"]]
    return {SCENARIOS.name: scenarios} | {
        table.name: table.conform(pd.DataFrame({**columns, "scenario": names[columns["place"]]}))
        for table, columns in ((SCENARIO_YEARS, yearly), (SCENARIO_REPLACEMENTS, listed))
    }


def changes_of(scenario: Scenario) -> str:
    """Say what a scenario changes."""
    words = [f"without {name}" for name in scenario.without]
    for name in PlanChoices.model_fields:
        if name in scenario.model_fields_set:
            value = getattr(scenario, name)
            if isinstance(value, bool | str):
                words.append(f"{name} = {str(value).lower()}")
            else:
                words.append(f"{name} = {value:,.10g}" if isinstance(value, int | float) else f"other {name}")
    return "; ".join(words) or "As the plan"
