"""The cables and projects that each point of the budget curve stands for."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from riskpipe.indexing import best_rows, sums
from riskpipe.planning.analysis.alternatives import stacked
from riskpipe.planning.model.terms import Columns
from riskpipe.schema.projects import BUDGET_CURVE_PROJECTS, BUDGET_CURVE_REPLACEMENTS

_SUMMED = ["length_km", "cost", "benefit", "risk_avoided", "net_present_value"]


def point_tables(ids: pd.Series, works: Mapping[float, Columns]) -> dict[str, pd.DataFrame]:
    """`works` are by multiple of the budget. The projects get their names when results are written."""
    cables, projects = map(stacked, zip(*(_point(*each) for each in works.items()), strict=True))
    unnamed = {"length_m": 1000 * projects["length_km"], "project_id": None, "project_name": None}
    return {
        table.name: table.conform(pd.DataFrame(columns))
        for table, columns in (
            (BUDGET_CURVE_REPLACEMENTS, {**cables, "cable_id": ids.array[cables["cable"]]}),
            (BUDGET_CURVE_PROJECTS, {**projects, **unnamed}),
        )
    }


def _point(factor: float, works: Columns) -> tuple[Columns, Columns]:
    project, first = works["project"], best_rows(works["project"])
    projects: Columns = {name: sums(project, works[name], len(first)) for name in _SUMMED}
    rank = np.argsort(np.argsort(-projects["benefit"], kind="stable")) + 1
    projects |= {"year": works["year"][first], "cables": np.bincount(project), "project_rank": rank}
    cables = {"cable": works["cable"], "year": works["year"], "project_rank": rank[project]}

    def ranked(columns: Columns) -> Columns:
        order = np.argsort(columns["project_rank"], kind="stable")
        return {"budget_factor": np.full(len(order), factor)} | {k: v[order] for k, v in columns.items()}

    return ranked(cables), ranked(projects)
