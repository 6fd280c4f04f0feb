"""The sections on the work that was done, and on the two plans."""

import numpy as np
import pandas as pd

from riskpipe.indexing import at, find, take
from riskpipe.outputs.comparison import work
from riskpipe.outputs.comparison.page.tables import CABLES, LENGTH_KM, NEW_ID, OLD_ID, Tables, column
from riskpipe.outputs.comparison.printed import plan_totals, what_differs
from riskpipe.outputs.comparison.result import Comparison
from riskpipe.outputs.report.blocks import ReportSection, TableBlock, section
from riskpipe.outputs.text.wording import capital, counted, number
from riskpipe.schema.base import MONEY, SHARE, YEAR

_PROJECT, _YEAR = column("project_id", "text", "Project"), column("year", "integer", "Planned for", YEAR)
_COST, _DONE = column("cost", "number", "Planned cost", MONEY), column("done_share", "number", "Done", SHARE)
_STATUS, _RISK = column("status", "text", "Status"), column("risk", "number", "Risk in the old run", MONEY)
_MEANINGS = {
    work.DONE: "A cable laid since lies in its place or has its id, or the register lists it as removed.",
    work.PARTLY_DONE: "From 10% to 90% of its length was laid since.",
    work.OVERDUE: "Its year is over, and the new register still has it in service.",
    work.NOT_DUE: "Its year is not over.",
    work.GONE: "The new register has neither the cable nor its replacement. If the export leaves out "
    "removed cables, it is probably done.",
    work.NOT_FOLLOWED: "Planned, but it is in doubt which cable of the new register it is.",
    work.UNPLANNED: "Replaced or removed, wholly or in part, though the plan did not have it.",
    work.GONE_UNPLANNED: "The new register has neither the cable nor a replacement.",
}


def work_summary(rows: pd.DataFrame, comparison: Comparison) -> tuple[int, int]:
    """How many cables were due by the new run's last day, and how many of those are done."""
    due = rows[rows["year"] + 1 <= comparison.new.period.end_year]
    return len(due), int((due["status"] == work.DONE).sum())


def work_section(comparison: Comparison, tables: Tables) -> ReportSection:
    rows, end = comparison.work, comparison.new.period.end
    due, done = work_summary(rows, comparison)
    count = rows["status"].value_counts()
    lead = [f"None of the earlier plan's work was due by {end}."]
    if due:
        lead = [
            f"Of the {counted(due, 'cable')} due by {end}, the new register shows {number(done)} as done and "
            f"{number(count.get(work.OVERDUE, 0))} as overdue."
        ]
    if rest := due - done - count.get(work.OVERDUE, 0):
        lead.append(f"Partly done, gone from the register or not followed: {number(rest)}.")
    if early := count.get(work.DONE, 0) - done:
        lead.append(f"Done before the end of their year: {number(early)}.")
    if unplanned := count.get(work.UNPLANNED, 0):
        lead.append(f"Done outside the plan: {number(unplanned)}.")

    rows = rows.assign(cables=1, length_km=rows["length_m"] / 1000)
    totals = rows.groupby("status", sort=False)[["cables", "length_km", "cost", "risk"]].sum(min_count=1)
    totals = totals.reset_index().assign(status=totals.index.map(capital))
    columns = [
        OLD_ID,
        _PROJECT,
        _YEAR,
        column("length_m", "number", "Length", "m"),
        _COST,
        _RISK,
        _DONE,
        column("year_done", "integer", "Relaid in", YEAR),
        NEW_ID,
        column("new_year", "integer", "In the new plan", YEAR),
    ]
    rows["done_share"] = rows["done_share"].where(rows["done_share"] > 0)
    lists = [
        tables.of(capital(status), meaning, rows[rows["status"] == status], columns, is_folded=True)
        for status, meaning in _MEANINGS.items()
    ]
    summary = tables.of("Cables by status", "", totals, [_STATUS, CABLES, LENGTH_KM, _COST, _RISK])
    return section(
        "work",
        "Was the work done?",
        lead,
        [summary, _projects(rows, comparison.old.tables["projects"], tables), *lists],
    )


def _projects(rows: pd.DataFrame, published: pd.DataFrame, tables: Tables) -> TableBlock | None:
    rows = rows.assign(
        done_km=rows["length_km"] * rows["done_share"],
        overdue=rows["status"] == work.OVERDUE,
        unknown=rows["status"].isin([work.GONE, work.NOT_FOLLOWED]),
    )
    names = ["cables", "length_km", "cost", "done_km", "overdue", "unknown"]
    projects = rows.groupby(["year", "project_id"])[names].sum().reset_index()
    projects["name"] = take(published["project_name"], find(projects["project_id"], published["project_id"]))
    projects["done_share"] = projects["done_km"] / projects["length_km"]
    projects["unknown"] = projects["unknown"] if projects["unknown"].any() else np.nan
    counts = (
        column("overdue", "integer", "Cables overdue"),
        column("unknown", "integer", "Gone or not followed"),
    )
    columns = [_PROJECT, column("name", "text", "Name"), _YEAR, CABLES, LENGTH_KM, _COST, _DONE, *counts]
    return tables.of("The earlier plan's projects", "Done is by length.", projects, columns, is_folded=True)


def plans_section(comparison: Comparison, tables: Tables) -> ReportSection:
    old, new = comparison.old, comparison.new
    successor, new_years = comparison.following.successor(is_renewal=False), work.planned_years(new)
    before, after = work.planned_years(old), at(new_years, successor, np.nan)
    stays = ~np.isnan(before) & (successor >= 0)
    entered = np.setdiff1d(np.flatnonzero(~np.isnan(new_years)), successor[stays])
    same, left = (before == after).sum(), (stays & np.isnan(after)).sum()
    lead = (
        f"The earlier plan has {counted(stays.sum(), 'cable')} still in service. The new plan keeps the "
        f"year of {number(same)}, moves {number(stays.sum() - same - left)} and drops {number(left)}. "
        f"It adds {counted(len(entered), 'other')}."
    )
    figures = pd.DataFrame(plan_totals(old.run["plan"], new.run["plan"]), columns=["Plan", "Old", "New"])
    differences = pd.DataFrame({"what": [capital(line) for line in what_differs(old, new)]})
    blocks = [
        TableBlock("The two plans", "", figures, [False, True, True]),
        tables.of("What differs between the runs", "", differences, [column("what", "text", "Old -> new")]),
    ]
    return section("plans", "How did the plan change?", [lead], blocks)
