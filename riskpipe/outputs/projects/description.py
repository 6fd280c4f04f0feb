"""Each project's name, place, past failures and reason."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from riskpipe.arrays import Objects
from riskpipe.features.register_values import register_column
from riskpipe.indexing import at, find, first_given, geometry_of, sums, take
from riskpipe.outputs.projects.names import NAMING_COLUMNS, place_names, unique_names
from riskpipe.outputs.projects.why_now import WHY_COLUMNS, why_now
from riskpipe.outputs.text.facts import Facts, some_of
from riskpipe.schema.planning import PROJECTS, REPLACEMENTS
from riskpipe.schema.projects import BUDGET_CURVE_PROJECTS, BUDGET_CURVE_REPLACEMENTS, PROJECT_FAILURES


def described_projects(facts: Facts) -> dict[str, pd.DataFrame]:
    """Return the plan's tables with the columns of `schema.projects` filled, and `project_failures`."""
    if PROJECTS.name not in facts.results.tables:
        return {}
    projects, planned = facts.published(PROJECTS.name), facts.published(REPLACEMENTS.name)
    project = find(planned["project_id"], projects["project_id"])
    cables = _cables(facts, planned["cable_id"], [*NAMING_COLUMNS, *WHY_COLUMNS])
    names = unique_names(place_names(project, cables, len(projects)), projects)
    failures = planned["failures_observed"].to_numpy(float, na_value=0)
    projects = projects.assign(
        project_name=names,
        failures_observed=sums(project, failures, len(projects)),
        why_now=why_now(facts, project, cables),
        **_coordinates(projects),
    )
    planned = planned.assign(project_name=take(names, project))
    return {
        PROJECTS.name: PROJECTS.conform(projects),
        REPLACEMENTS.name: planned,
        PROJECT_FAILURES.name: _failures(facts.published("outages"), planned),
        BUDGET_CURVE_PROJECTS.name: _curve_projects(facts, projects, planned),
    }


def _cables(facts: Facts, ids: pd.Series, names: list[str]) -> pd.DataFrame:
    """Some columns of these cables, and their `street`."""
    cables, column = facts.published("cables"), facts.config.outputs.street
    row = find(ids, cables["cable_id"])
    rows = pd.DataFrame({name: take(cables[name], row) for name in names}, copy=False)
    if column is None or not len(rows):
        return rows.assign(street=take(ids, np.full(len(rows), -1)))
    named = rows.assign(**{column: take(cables[column], row)}) if column in cables else rows
    return rows.assign(street=register_column(named, facts.results.tables, column, "outputs.carry")["text"])


def _nearest_on(lines: Objects, points: Objects) -> Objects:
    return np.asarray(shapely.get_point(shapely.shortest_line(lines, points), 0))


def _coordinates(projects: pd.DataFrame) -> dict[str, pd.Series]:
    if not isinstance(projects, gpd.GeoDataFrame):
        return {}
    routes, crs = geometry_of(projects), projects.crs
    points = gpd.GeoSeries(_nearest_on(routes, shapely.centroid(routes)), crs=crs)
    places = 6 if crs and crs.is_geographic else 0
    found = {"x": points.x.round(places), "y": points.y.round(places)}
    if crs and crs.geodetic_crs:
        points = points.to_crs("EPSG:4326")
        found |= {"latitude": points.y.round(6), "longitude": points.x.round(6)}
    return {name: values.where(np.isfinite(values)) for name, values in found.items()}


def _failures(outages: pd.DataFrame, planned: pd.DataFrame) -> pd.DataFrame:
    """The outages that `failures_observed` counts."""
    is_failure = outages["counted"] & outages["is_ageing"] & outages["repeat_of"].isna()
    cable = find(outages["cable_id"], planned["cable_id"])
    kept = is_failure.to_numpy(bool, na_value=False) & (cable >= 0)
    rows = some_of(outages, [name for name in PROJECT_FAILURES.names if name != "project_id"], kept)
    cable = cable[kept]
    rows["project_id"] = planned["project_id"].array[cable]
    if isinstance(planned, gpd.GeoDataFrame):
        lines, points = geometry_of(planned)[cable], geometry_of(outages)[kept]
        points = np.where(shapely.is_missing(points), shapely.centroid(lines), points)
        rows = gpd.GeoDataFrame(rows, geometry=_nearest_on(lines, points), crs=planned.crs)
    return PROJECT_FAILURES.conform(rows.sort_values(["project_id", "started"], ascending=[True, False]))


def _curve_projects(facts: Facts, projects: pd.DataFrame, planned: pd.DataFrame) -> pd.DataFrame:
    """A project that is the plan's in its cables and its year gets the plan's id and name."""
    rows, work = facts.published(BUDGET_CURVE_PROJECTS.name), facts.published(BUDGET_CURVE_REPLACEMENTS.name)
    keys = ["budget_factor", "project_rank"]
    owner = pd.MultiIndex.from_frame(rows[keys]).get_indexer(pd.MultiIndex.from_frame(work[keys]))
    ours = at(
        find(planned["project_id"], projects["project_id"]), find(work["cable_id"], planned["cable_id"])
    )
    ends = pd.Series(ours).groupby(owner).agg(["min", "max"])
    match = np.where(ends["min"] == ends["max"], ends["min"], -1)
    for name in ("year", "cables"):
        match[at(projects[name].to_numpy(int), match) != rows[name].to_numpy(int)] = -1
    names = place_names(owner, _cables(facts, work["cable_id"], NAMING_COLUMNS), len(rows))
    return BUDGET_CURVE_PROJECTS.conform(
        rows.assign(
            project_id=take(projects["project_id"], match),
            project_name=first_given(take(projects["project_name"], match), names),
        )
    )
