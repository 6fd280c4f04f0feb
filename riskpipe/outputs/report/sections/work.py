"""The section on the plan's work: by year, by project and by cable."""

import pandas as pd

from riskpipe.outputs.projects.brief import MOST_CARRIED
from riskpipe.outputs.report.blocks import ReportSection, TableBlock, listing, section
from riskpipe.outputs.report.sections.budget import benefit_columns
from riskpipe.outputs.tables.carried import with_carried
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.readable import declarations
from riskpipe.outputs.text.trust import stability
from riskpipe.outputs.text.wording import counted, year
from riskpipe.schema.base import Column

_TOP = 10


def work_section(facts: Facts) -> ReportSection:
    costs: list[str | Column] = ["length_m", "customers", "cost", *benefit_columns(facts)]
    planned = facts.published("replacements").sort_values("rank", kind="stable")
    ours = declarations("replacements", ["cable_id", "year", "material", "install_year", *costs])
    columns, planned = with_carried(facts.results, ours, planned)
    carried = columns[len(ours) :]
    where = "The workbook investment_plan.xlsx lists all the work." if facts.has("replacements") else ""
    return section(
        "work",
        "Work",
        [_deferred(facts), _below_cost(facts), stability(facts), where],
        [
            _by_year(facts),
            listing(
                facts,
                "projects",
                ["project_id", "project_name", "year", "cables", *costs, *_value_column(facts)],
                "Projects with the most benefit",
                "A project is a set of adjoining cables that are replaced in one year.",
                rows=_ranked_projects(facts),
                most=_TOP,
                is_searchable=True,
            ),
            listing(
                facts,
                "replacements",
                [ours[0], *carried[:MOST_CARRIED], *ours[1:]],
                "Cables with the most benefit for their cost",
                rows=planned,
                most=_TOP,
                is_searchable=True,
            ),
        ],
    )


def _value_column(facts: Facts) -> list[str]:
    return ["net_present_value"] * ("net_present_value" in facts.plan)


def _ranked_projects(facts: Facts) -> pd.DataFrame:
    return facts.published("projects").sort_values("benefit", ascending=False, kind="stable")


def _by_year(facts: Facts) -> TableBlock | None:
    if not facts.has("replacements"):
        return None
    years = facts.table("plan_years")
    rows = pd.concat([years, years.sum(skipna=False).to_frame().T], ignore_index=True)
    rows = rows.assign(year=[*map(year, years["year"]), "Total"], is_total=rows.index == len(years))
    label = Column("year", "text", "Year", "")
    columns: list[str | Column] = [label, "cables", "projects", "length_km", "budget", "cost"]
    columns += [*benefit_columns(facts), *_value_column(facts)]
    return listing(facts, "plan_years", columns, "By year", rows=rows, strong="is_total")


def _deferred(facts: Facts) -> str:
    cables = facts.published("cables")
    waiting = cables.loc[cables["plan_status"].isin(["deferred"]), "cost_of_waiting"]
    if waiting.empty:
        return ""
    cost = waiting.clip(lower=0).sum()
    text = (
        f"The plan defers {counted(len(waiting), 'cable')} that would best be replaced in {facts.plan_span}"
    )
    return f"{text}; waiting is expected to cost {facts.money(cost)}." if cost > 0 else f"{text}."


def _below_cost(facts: Facts) -> str:
    planned = facts.published("replacements")
    costs = planned.loc[planned["below_cost"].to_numpy(bool, na_value=False), "cost"]
    if costs.empty:
        return ""
    if losing := int(facts.table("projects")["below_cost"].sum()):
        projects = f"{losing:,} of its {counted(len(facts.table('projects')), 'project')}"
        return f"The plan spends {facts.money(costs.sum())} on {projects} that would be cheaper to put off."
    cables = counted(len(costs), "cable")
    return f"The plan spends {facts.money(costs.sum())} on {cables} whose benefit is below the cost."
