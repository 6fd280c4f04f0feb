"""The cables and projects that each point of the budget curve stands for."""

from collections.abc import Mapping

import pandas as pd

from riskpipe.arrays import Ints
from riskpipe.planning.model.terms import Terms
from riskpipe.schema.projects import BUDGET_CURVE_PROJECTS, BUDGET_CURVE_REPLACEMENTS

_SUMMED = ["length_km", "cost", "benefit", "risk_avoided", "net_present_value"]


def point_tables(terms: Terms, choices: Mapping[float, Ints]) -> dict[str, pd.DataFrame]:
    """`choices` are by multiple of the budget. The projects get their names when results are written."""
    cables, projects = zip(*(_point(terms, *each) for each in choices.items()), strict=True)
    return {
        table.name: table.conform(pd.concat(parts, ignore_index=True))
        for table, parts in ((BUDGET_CURVE_REPLACEMENTS, cables), (BUDGET_CURVE_PROJECTS, projects))
    }


def _point(terms: Terms, factor: float, choice: Ints) -> tuple[pd.DataFrame, pd.DataFrame]:
    works = terms.works(choice)
    grouped = works.groupby("project")
    projects = grouped[_SUMMED].sum().assign(year=grouped["year"].first(), cables=grouped.size())
    rank = projects["benefit"].rank(method="first", ascending=False).to_numpy(int)
    works = works.assign(
        budget_factor=factor,
        project_rank=rank[works["project"]],
        cable_id=terms.fleet.ids.array[works["cable"]],
    )
    projects = projects.assign(
        budget_factor=factor,
        project_rank=rank,
        length_m=1000 * projects["length_km"],
        project_id=None,
        project_name=None,
    )
    return works.sort_values("project_rank", kind="stable"), projects.sort_values("project_rank")
