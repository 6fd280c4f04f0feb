"""Doing nothing, the simple rules, the plan and each scenario, side by side."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats, Ints
from riskpipe.config.plan import PLAN, PlanChoices, Scenario
from riskpipe.planning.model.fleet import MEASURES
from riskpipe.planning.model.terms import Terms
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


def totals(terms: Terms, choice: Ints, untouched: Floats) -> dict[str, float]:
    """A choice's sums over the plan years. `untouched` are the fleet's outcomes if nothing is replaced."""
    works = terms.works(choice)
    after = (untouched - terms.fleet.relief(choice, terms.fleet.years)).sum(axis=0)
    sums = {name: float(works[name].sum()) for name in _SUMMED}
    return {**sums, "cables": len(works), **dict(zip(MEASURES, after.tolist(), strict=True))}


def by_year(works: pd.DataFrame, calendar: Ints) -> pd.DataFrame:
    sums = (
        works.assign(cables=1)
        .groupby("year")
        .sum()
        .assign(projects=works.groupby("year")["project"].nunique())
    )
    return sums.reindex(pd.Index(calendar, name="year"), fill_value=0).reset_index()


def comparison(alternatives: Sequence[Alternative], main: Terms, customers: float) -> dict[str, pd.DataFrame]:
    """The tables that compare them. SAIFI and SAIDI are per customer served, and empty if that is unknown."""
    fleet = main.fleet
    untouched, rows, years, lists = fleet.outcomes(fleet.years), [], [], []
    served = customers if customers > 0 else np.nan
    for each in alternatives:
        row = {"scenario": each.name, "status": each.status, "gap": each.gap, "note": each.note}
        if each.choice is not None:
            works = each.terms.works(each.choice)
            row |= totals(each.terms, each.choice, untouched)
            row["benefit"] = main.benefit[works["cable"], works["year"] - fleet.first_year].sum()
            after = pd.DataFrame(untouched - fleet.relief(each.choice, fleet.years), columns=MEASURES)
            after = after.assign(
                saifi=after["interruptions"] / served, saidi_min=after["customer_minutes"] / served
            )
            years.append(by_year(works, fleet.calendar).join(after).assign(scenario=each.name))
            if each.name != PLAN:
                works = works.sort_values("year", kind="stable")
                lists.append(works.assign(scenario=each.name, cable_id=fleet.ids.array[works["cable"]]))
        rows.append(row)
    return {
        SCENARIOS.name: SCENARIOS.conform(pd.DataFrame(rows)),
        SCENARIO_YEARS.name: SCENARIO_YEARS.conform(pd.concat(years)),
        SCENARIO_REPLACEMENTS.name: SCENARIO_REPLACEMENTS.conform(pd.concat(lists)),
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
