"""The record of the decisions: two tables of their own, and a column beside each cable and project."""

import geopandas as gpd
import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from riskpipe.arrays import Floats, Ints
from riskpipe.indexing import find, take
from riskpipe.inputs.decisions.rows import decided_text, years_of
from riskpipe.planning.decisions.costs import DecidedPlan
from riskpipe.planning.model.fleet import PlanFleet, positions
from riskpipe.schema.base import TEXT
from riskpipe.schema.decisions import DECIDED_CABLES, DECISIONS


def decision_tables(
    fleet: PlanFleet, decided: DecidedPlan, choice: Ints, cables: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """`choice` is the plan that is published, and `cables` the register as it stands before any work."""
    assert fleet.decisions is not None
    rows = fleet.decisions.reset_index(drop=True)
    cable = positions(fleet.ids, rows["cable_id"])

    def years(choice: Ints) -> pd.Series:
        year = np.where(choice[cable] > 0, fleet.first_year + choice[cable] - 1, fleet.replaced_in[cable])
        return pd.Series(year).where(year > 0)

    rows = rows.assign(
        decided=decided_text(rows),
        year=years(choice),
        free_year=np.nan if decided.free_choice is None else years(decided.free_choice),
        length_m=fleet.length_m[cable],
        install_year=cables["install_year"].array[cable],
    )
    grouped = rows.groupby("decision_number")
    each = grouped.first().assign(cables=grouped.size(), length_m=grouped["length_m"].sum())
    each["cable_id"] = each["cable_id"].where(each["cables"] == 1)
    if isinstance(cables, gpd.GeoDataFrame):
        rows = gpd.GeoDataFrame(rows, geometry=cables.geometry.array[cable])
    return {
        DECISIONS.name: DECISIONS.conform(
            each.join(decided.costs).rename_axis("decision_number").reset_index()
        ),
        DECIDED_CABLES.name: DECIDED_CABLES.conform(rows),
    }


def decided_by_cable(fleet: PlanFleet) -> pd.Series:
    """The column `decided` of the cables. A year says more than a `must` beside it."""
    if (rows := fleet.decisions) is None:
        return take(fleet.ids, np.full(len(fleet), -1))
    rows = rows.iloc[np.argsort(years_of(rows).isna().to_numpy(), kind="stable")]
    return take(decided_text(rows), find(fleet.ids, rows["cable_id"]))


def decided_by_project(project: Ints, decided: ExtensionArray, length_m: Floats) -> ExtensionArray:
    """For each project, the decisions on its cables, from that of the longest on."""
    rows = np.flatnonzero(~decided.isna())
    rows = rows[np.argsort(-length_m[rows], kind="stable")]
    texts: dict[int, dict[str, None]] = {}
    for own, text in zip(project[rows].tolist(), decided[rows], strict=True):
        texts.setdefault(own, {})[text] = None
    place = np.full(project.max(initial=-1) + 1, -1)
    place[list(texts)] = np.arange(len(texts))
    return pd.array(["; ".join(own) for own in texts.values()], TEXT).take(place, allow_fill=True)
