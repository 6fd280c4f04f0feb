"""The plan's own tables: replacements, projects, years and limits."""

import geopandas as gpd
import numpy as np
import pandas as pd

from riskpipe.features.surroundings.edges import multi_lines
from riskpipe.planning.analysis.alternatives import by_year
from riskpipe.planning.decisions.tables import decided_by_project
from riskpipe.planning.model.check import measured
from riskpipe.planning.model.terms import Terms
from riskpipe.planning.programme import Solution
from riskpipe.schema.base import TEXT
from riskpipe.schema.decisions import MUST
from riskpipe.schema.planning import CABLE_AREAS, PLAN_LIMITS, PLAN_YEARS, PROJECTS, REPLACEMENTS
from riskpipe.schema.projects import DESCRIPTION

_SUMMED = ("length_m", "cost", "mobilisation_cost", "benefit", "risk_avoided", "net_present_value")


def plan_tables(
    terms: Terms, plan: Solution, cables: pd.DataFrame, statuses: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    works = terms.works(plan.choice)
    replacements = _replacements(terms, works, cables, statuses)
    tables = {
        REPLACEMENTS.name: REPLACEMENTS.conform(replacements.sort_values(["year", "rank"])),
        PROJECTS.name: PROJECTS.conform(_projects(replacements)),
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
            areas.assign(cable_id=terms.fleet.ids.array[areas["cable"]])
        )
    return tables


def _replacements(
    terms: Terms, works: pd.DataFrame, cables: pd.DataFrame, statuses: pd.DataFrame
) -> pd.DataFrame:
    cable, settings = works["cable"].to_numpy(), terms.settings
    of_status = [name for name in REPLACEMENTS.names if name in statuses and name not in works]
    copied = [name for name in (*REPLACEMENTS.names, "feeder_id") if name not in (*works, *of_status)]
    copied += [cables.geometry.name] if isinstance(cables, gpd.GeoDataFrame) else []
    rows = cables.take(cable).reindex(columns=copied).join(statuses[of_status].take(cable))
    rows = rows.reset_index(drop=True).join(works)
    decided = rows["decided"].fillna("")
    reasons = {
        "committed": rows["cable_id"].isin([*settings.committed]) | decided.str.match(r"\d"),
        "must replace": rows["cable_id"].isin(settings.must_replace) | decided.str.startswith(MUST),
        "end of life": pd.Series(terms.fleet.end_of_life_year[cable] <= terms.fleet.calendar[-1]),
        "stub": pd.Series(terms.main_cable[cable] != cable),
        "joint works": rows["joint_saving"] > 0,
    }
    projects = works.groupby("project").agg(year=("year", "first"), benefit=("benefit", "sum"))
    number = projects.groupby("year")["benefit"].rank(method="first", ascending=False).astype(int)
    digits = len(str(number.to_numpy().max(initial=10)))
    # Without its letter, Excel would read 2027-01 in a CSV file as a date.
    project_id = "P" + projects["year"].astype(TEXT) + "-" + number.astype(TEXT).str.zfill(digits)
    return rows.assign(
        project_id=project_id.array[works["project"]],
        region=pd.array([*terms.fleet.regions, None], TEXT)[terms.fleet.region[cable]],
        reason=np.select([is_so.to_numpy(bool) for is_so in reasons.values()], list(reasons), "chosen"),
    )


def _projects(replacements: pd.DataFrame) -> pd.DataFrame:
    rows = pd.DataFrame(replacements).sort_values("length_m", ascending=False, kind="stable")
    grouped = rows.groupby("project_id")
    projects = grouped[list(_SUMMED)].sum().join(grouped[["year", "region", "below_cost"]].first())
    by_feeder = rows.groupby(["project_id", "feeder_id"], dropna=False, observed=True)["customers"].max()
    projects = projects.assign(
        chosen_in_every_case=grouped["chosen_in_every_case"].min(),
        cables=grouped.size(),
        decision=None,
        reason=None,
        decided=decided_by_project(rows),
        **dict.fromkeys(column.name for column in DESCRIPTION),
        customers=by_feeder.groupby("project_id").sum(min_count=1),
    )
    if not isinstance(replacements, gpd.GeoDataFrame):
        return projects.reset_index()
    project = projects.index.get_indexer(replacements["project_id"])
    shapes = multi_lines(replacements.geometry.to_numpy(), project, len(projects))
    return gpd.GeoDataFrame(
        projects.reset_index(), geometry=gpd.array.from_shapely(shapes, crs=replacements.crs)
    )


def _years(terms: Terms, plan: Solution, works: pd.DataFrame) -> pd.DataFrame:
    years = by_year(works, terms.fleet.calendar)
    budgets = {limit.year: limit.amount for limit in plan.limits if limit.setting == "budget_per_year"}
    spend = {
        limit.year: price
        for limit, price in zip(plan.limits, plan.multipliers, strict=True)
        if limit.measure == "spend"
    }
    multipliers = [spend.get(year, 0) + spend.get(None, 0) for year in terms.fleet.calendar]
    is_priced = bool(spend) and terms.objective == "most benefit"
    return years.assign(
        budget=years["year"].map(budgets), marginal_benefit=multipliers if is_priced else np.nan
    )
