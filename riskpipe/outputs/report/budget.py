"""The sections on the plan's work, and on what other budgets and scenarios would do."""

import math

from riskpipe.config.plan import DO_NOTHING, OLDEST_FIRST, PLAN
from riskpipe.outputs import palette
from riskpipe.outputs.facts import Facts
from riskpipe.outputs.report.blocks import Figure, Section, in_money, listing, section
from riskpipe.outputs.report.charts import Series, plot
from riskpipe.outputs.wording import counted, number, percent, ratio, year
from riskpipe.schema.base import MONEY, YEAR, Column

_TOP = 10


def budget_section(facts: Facts) -> Section:
    scenarios = facts.published("scenarios")
    columns = [
        "scenario",
        "cost",
        *_benefit_columns(facts),
        "length_km",
        "failures",
        "customer_minutes",
        "note",
    ]
    return section(
        "budget",
        "Budget",
        ["What more or less money would buy, and how the plan compares with the alternatives."],
        [
            _budget_curve(facts),
            _risk_by_year(facts),
            listing(
                facts,
                "scenarios",
                columns,
                "Alternatives",
                f"Failures and customer minutes are those expected in the whole network in {facts.plan_span}.",
                rows=scenarios.assign(is_plan=scenarios["scenario"] == PLAN),
                strong="is_plan",
            ),
            listing(
                facts,
                "plan_limits",
                ["setting", "kind", "amount", "used", "price"],
                "Constraints",
                "The price is what the plan would gain for each unit by which the constraint is eased.",
                is_folded=True,
            ),
        ],
    )


def work_section(facts: Facts) -> Section:
    benefits = _benefit_columns(facts)
    projects, cables = facts.published("projects"), facts.published("replacements")
    return section(
        "work",
        "Work",
        [_deferred(facts), _below_cost(facts), "The workbook investment_plan.xlsx lists all the work."],
        [
            listing(
                facts,
                "plan_years",
                ["year", "cables", "projects", "length_km", "budget", "cost", *benefits],
                "By year",
            ),
            listing(
                facts,
                "projects",
                ["project_id", "year", "region", "cables", "length_m", "customers", "cost", *benefits],
                "Projects with the most benefit",
                "A project is a set of adjoining cables that are replaced in one year.",
                rows=projects.sort_values("benefit", ascending=False, kind="stable"),
                most=_TOP,
                is_searchable=True,
            ),
            listing(
                facts,
                "replacements",
                ["cable_id", "year", "material", "install_year", "length_m", "customers", "cost", *benefits],
                "Cables with the most benefit for their cost",
                rows=cables.sort_values("rank", kind="stable"),
                most=_TOP,
                is_searchable=True,
            ),
        ],
    )


def _benefit_columns(facts: Facts) -> list[Column]:
    columns = [Column("risk_avoided", "number", "Risk removed", "", MONEY)]
    if facts.config.plan.benefit != "risk":
        unit = "" if facts.counts_minutes else MONEY
        columns.append(Column("benefit", "number", facts.benefit_name.capitalize(), "", unit))
    return columns


def _deferred(facts: Facts) -> str:
    cables = facts.published("cables")
    waiting = cables.loc[cables["plan_status"].isin(["deferred"]), "cost_of_waiting"]
    if waiting.empty:
        return ""
    cost = waiting.clip(lower=0).sum()
    text = f"The plan defers {counted(len(waiting), 'cable')} that would be replaced if money were no limit"
    return f"{text}; waiting is expected to cost {facts.money(cost)}." if cost > 0 else f"{text}."


def _below_cost(facts: Facts) -> str:
    planned = facts.published("replacements")
    costs = planned.loc[planned["below_cost"].to_numpy(bool, na_value=False), "cost"]
    if costs.empty:
        return ""
    return f"It spends {facts.money(costs.sum())} on {counted(len(costs), 'cable')} whose benefit is below the cost."


def _budget_curve(facts: Facts) -> Figure | None:
    curve = facts.table("budget_curve").dropna(subset=["cost", "benefit"]).sort_values("budget")
    if curve["cost"].nunique() < 2:
        return None
    total, name = facts.totals, facts.benefit_name
    series = [
        Series("Best plan at each budget", curve["cost"], curve["benefit"], palette.PLAN, "line dots"),
        Series("This plan", [total["cost"]], [total["benefit"]], palette.NAVY, "ring"),
    ]
    if (oldest := facts.scenario(OLDEST_FIRST)) is not None:
        series.append(
            Series("Oldest first", [oldest["cost"]], [oldest["benefit"]], palette.OLDEST_FIRST, "ring")
        )
    sentences = []
    for factor, words in ((0.5, "Half"), (2, "Twice")):
        for other in curve.loc[curve["budget_factor"] == factor, "benefit"].head(1):
            if total["benefit"] > 0:
                sentences.append(
                    f"{words} the budget gives {percent(other / total['benefit'])} of the plan's {name}."
                )
    if not sentences:
        top = curve.iloc[-1]
        sentences.append(
            f"Spending {facts.money(top['cost'])} gives a benefit of {facts.benefit(top['benefit'])}."
        )
    margin = facts.plan.get("marginal_benefit")
    if margin is not None and math.isfinite(margin) and facts.config.plan.chosen_programme != "risk_limit":
        sentences.append(f"Another {facts.money(1000)} would add about {facts.benefit(1000 * margin)}.")
    y_title = name.capitalize() if facts.counts_minutes else in_money(name.capitalize(), facts)
    chart = plot(series, in_money(f"Spend in {facts.plan_span}", facts), y_title)
    return Figure("Budget curve", " ".join(sentences), chart)


def _risk_by_year(facts: Facts) -> Figure | None:
    years = facts.table("scenario_years")
    colours = {DO_NOTHING: palette.DO_NOTHING, OLDEST_FIRST: palette.OLDEST_FIRST, PLAN: palette.PLAN}
    rows = {name: years[years["scenario"] == name].sort_values("year") for name in colours}
    if any(part.empty for part in rows.values()):
        return None
    last = {name: part.iloc[-1] for name, part in rows.items()}
    caption = (
        f"In {year(last[PLAN]['year'])} the plan leaves {percent(ratio(last[PLAN]['risk'], last[DO_NOTHING]['risk']))} "
        f"of the risk of doing nothing, and oldest first "
        f"{percent(ratio(last[OLDEST_FIRST]['risk'], last[DO_NOTHING]['risk']))}. That year, "
        f"{number(last[PLAN]['failures'])} failures are expected instead of {number(last[DO_NOTHING]['failures'])}."
    )
    series = [
        Series(
            "This plan" if name == PLAN else name.capitalize(),
            part["year"],
            part["risk"],
            colours[name],
            "line dots",
        )
        for name, part in rows.items()
    ]
    chart = plot(series, "", in_money("Expected cost of failures per year", facts), x_unit=YEAR)
    return Figure("Risk that remains", caption, chart)
