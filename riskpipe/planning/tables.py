"""The plan's own tables: replacements, projects, years and limits."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from geopandas.array import GeometryArray, from_shapely

from riskpipe.features.surroundings.edges import multi_lines
from riskpipe.indexing import best_rows, pair_numbers, sums
from riskpipe.planning.analysis.alternatives import by_year
from riskpipe.planning.decisions.tables import decided_by_project
from riskpipe.planning.model.check import measured
from riskpipe.planning.model.fleet import positions
from riskpipe.planning.model.terms import Columns, Terms
from riskpipe.planning.programme import Solution
from riskpipe.schema.base import TEXT, Table
from riskpipe.schema.decisions import MUST
from riskpipe.schema.planning import CABLE_AREAS, PLAN_LIMITS, PLAN_YEARS, PROJECTS, REPLACEMENTS
from riskpipe.schema.projects import DESCRIPTION

_SUMMED = ("length_m", "cost", "mobilisation_cost", "benefit", "risk_avoided", "net_present_value")


def plan_tables(
    terms: Terms, plan: Solution, cables: pd.DataFrame, statuses: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    works = terms.work_columns(plan.choice)
    replacements = _replacements(terms, works, pd.DataFrame(cables), statuses)
    order = np.lexsort((replacements["rank"].to_numpy(float), works["year"]))
    lines = cables.geometry.array[works["cable"]] if isinstance(cables, gpd.GeoDataFrame) else None
    ranked = {name: replacements[name][order] for name in REPLACEMENTS.names}
    tables = {
        REPLACEMENTS.name: _table(REPLACEMENTS, ranked, None if lines is None else lines[order]),
        PROJECTS.name: _projects(replacements, lines),
        PLAN_YEARS.name: PLAN_YEARS.conform(_years(terms, plan, works)),
    }
    if plan.limits:
        rows = [
            (limit.name, "at least" if limit.is_floor else "at most", limit.amount, used, price)
            for limit, price in zip(plan.limits, plan.multipliers, strict=True)
            for used in [measured(limit, terms, plan.choice, works)]
        ]
        tables[PLAN_LIMITS.name] = PLAN_LIMITS.conform(pd.DataFrame(rows, columns=PLAN_LIMITS.names))
    if len(areas := terms.areas):
        tables[CABLE_AREAS.name] = CABLE_AREAS.conform(
            areas.assign(cable_id=terms.fleet.ids.array[areas["cable"].to_numpy()])
        )
    return tables


def _table(table: Table, columns: dict[str, Any], geometry: GeometryArray | None) -> pd.DataFrame:
    frame = table.conform(pd.DataFrame(columns, copy=False))
    return frame if geometry is None else gpd.GeoDataFrame(frame, geometry=geometry, copy=False)


def _replacements(
    terms: Terms, works: Columns, cables: pd.DataFrame, statuses: pd.DataFrame
) -> dict[str, Any]:
    """The columns, as arrays in the order of the cables."""
    cable, settings = works["cable"], terms.settings
    rows: dict[str, Any] = dict(works)
    for name in {*REPLACEMENTS.names, "feeder_id"} - {*works, "project_id", "region", "reason"}:
        source = statuses if name in statuses else cables
        rows[name] = source[name].array.take(cable) if name in source else np.full(len(cable), np.nan)
    decided = rows["decided"].to_numpy(object, na_value="").astype(str)
    ids = terms.fleet.ids
    reasons = {
        "committed": np.isin(cable, positions(ids, [*settings.committed]))
        | np.char.isdigit(decided.astype("U1")),
        "must replace": np.isin(cable, positions(ids, settings.must_replace))
        | np.char.startswith(decided, MUST),
        "end of life": terms.fleet.end_of_life_year[cable] <= terms.fleet.calendar[-1],
        "stub": terms.main_cable[cable] != cable,
        "joint works": works["joint_saving"] > 0,
    }
    year = works["year"][best_rows(works["project"])]
    order = np.lexsort((-sums(works["project"], works["benefit"], len(year)), year))
    number = np.argsort(order) - np.searchsorted(year[order], year) + 1
    digits = len(str(number.max(initial=10)))
    # Without its letter, Excel would read 2027-01 in a CSV file as a date.
    names = [f"P{when}-{place:0{digits}}" for when, place in zip(year.tolist(), number.tolist(), strict=True)]
    return rows | {
        "project": np.argsort(order)[works["project"]],
        "project_id": pd.array(names, TEXT)[works["project"]],
        "region": pd.array([*terms.fleet.regions, None], TEXT)[terms.fleet.region[cable]],
        "reason": pd.array([*reasons, "chosen"], TEXT)[np.argmax([*reasons.values(), cable >= 0], axis=0)],
    }


def _projects(rows: dict[str, Any], lines: GeometryArray | None) -> pd.DataFrame:
    """A project has the region of its longest cable in any, and on each feeder the most customers of one."""
    project, length_m = rows["project"], np.asarray(rows["length_m"], float)
    longest = best_rows(project, pd.isna(rows["region"]), -length_m)
    count, customers = len(longest), pd.Series(rows["customers"]).to_numpy(float, na_value=np.nan)
    feeder = pd.Series(rows["feeder_id"]).factorize(use_na_sentinel=False)[0]
    most = best_rows(pair_numbers(project, feeder)[1], -customers)
    most = most[~np.isnan(customers[most])]
    is_known = np.bincount(project[most], minlength=count) > 0
    stays = rows["chosen_in_every_case"]
    projects = {
        **{name: rows[name][longest] for name in ("project_id", "year", "region", "below_cost")},
        **{name: sums(project, np.asarray(rows[name], float), count) for name in _SUMMED},
        **dict.fromkeys(("decision", "reason", *(column.name for column in DESCRIPTION))),
        "chosen_in_every_case": stays[best_rows(project, stays.to_numpy(float, na_value=np.nan))],
        "cables": np.bincount(project),
        "decided": decided_by_project(project, rows["decided"], length_m),
        "customers": np.where(is_known, sums(project[most], customers[most], count), np.nan),
    }
    if lines is None:
        return _table(PROJECTS, projects, None)
    return _table(
        PROJECTS, projects, from_shapely(multi_lines(np.asarray(lines), project, count), crs=lines.crs)
    )


def _years(terms: Terms, plan: Solution, works: Columns) -> pd.DataFrame:
    years = by_year(works, terms.fleet.calendar)
    budgets = {limit.year: limit.amount for limit in plan.limits if limit.setting == "budget_per_year"}
    spend = {
        limit.year: price
        for limit, price in zip(plan.limits, plan.multipliers, strict=True)
        if limit.measure == "spend"
    }
    multipliers = [spend.get(year, 0) + spend.get(None, 0) for year in terms.fleet.calendar]
    is_priced = bool(spend) and terms.objective == "most benefit"
    budget = [budgets.get(year, np.nan) for year in terms.fleet.calendar]
    return pd.DataFrame({**years, "budget": budget, "marginal_benefit": multipliers if is_priced else np.nan})
