"""The case for each project in its year, in a few sentences."""

from typing import Any

import numpy as np
import pandas as pd

from riskpipe.arrays import Ints
from riskpipe.indexing import sums
from riskpipe.outputs.text.facts import Facts, plain
from riskpipe.outputs.text.wording import counted, number, ratio, span, year

WHY_COLUMNS = ["expected_failures", "policy_replace_year"]
_OBLIGATIONS = {
    "committed": "It holds work that is already committed.",
    "must replace": "It holds a cable that you have said must be replaced.",
    "end of life": "It holds a cable that reaches its end of life.",
}


def why_now(facts: Facts, project: Ints, cables: pd.DataFrame) -> list[str]:
    """`cables` has `WHY_COLUMNS` for each row of `replacements`, and `project` its row of `projects`."""
    planned, projects, fleet = (facts.published(name) for name in ("replacements", "projects", "cables"))

    def total(values: pd.Series) -> Any:
        return sums(project, values.to_numpy(float, na_value=0), len(projects))

    obligations = np.full(len(projects), "", object)
    for reason, words in reversed(_OBLIGATIONS.items()):
        obligations[total(planned["reason"] == reason) > 0] = words
    rows = plain(projects, ["year", "cables", "length_m", "net_present_value", "below_cost"]).assign(
        obligation=obligations,
        failures=total(cables["expected_failures"]),
        due=total(cables["policy_replace_year"] <= planned["year"]),
        saving=total(planned["joint_saving"]),
        firm=projects["chosen_in_every_case"].to_numpy(float, na_value=np.nan),
    )
    per_m = ratio(fleet["expected_failures"].sum(), fleet["length_m"].sum())
    first = facts.results.period.first_plan_year
    years = span(first, first + facts.config.risk.horizon_years - 1)
    return [
        " ".join(filter(None, [row.obligation, _if_left(row, per_m, years), _due(row), *_value(facts, row)]))
        for row in rows.itertuples()
    ]


def _if_left(row: Any, failures_per_m: float, years: str) -> str:
    text = f"If it is left, the forecast is {counted(row.failures, 'failure', 2)} in {years}"
    times = ratio(row.failures, failures_per_m * row.length_m)
    return f"{text}: per metre, {number(times, 2)} times the average." if times > 0 else f"{text}."


def _due(row: Any) -> str:
    if row.cables == 1:
        which = "its cable is due" if row.due else "its cable is not yet due"
    elif row.due == row.cables:
        which = "all its cables are due"
    else:
        verb = "are" if row.due > 1 else "is"
        which = f"{number(row.due) if row.due else 'none'} of its {number(row.cables)} cables {verb} due"
    return f"On life-cycle cost alone, {which} by {year(row.year)}."


def _value(facts: Facts, row: Any) -> list[str]:
    outcome = f"{'loses' if row.below_cost else 'gains'} {facts.money(abs(round(row.net_present_value, 0)))}"
    cases = "discount rates, prices and age curves that were tried"
    firmness = {
        1.0: f"It stays in the plan at all the {cases}.",
        0.0: f"At some of the {cases}, all or part of it drops out.",
    }
    return [
        f"Sharing a trench in {year(row.year)} saves {facts.money(row.saving)}." if row.saving > 0 else "",
        f"Against waiting until after {facts.plan_years[-1]}, it {outcome}.",
        firmness.get(row.firm, ""),
    ]
