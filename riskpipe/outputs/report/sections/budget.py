"""The section on what other budgets and scenarios would do."""

import pandas as pd

from riskpipe.config.plan import DO_NOTHING, OLDEST_FIRST, PAST_FAILURES_FIRST, PLAN
from riskpipe.outputs import palette
from riskpipe.outputs.report.blocks import Figure, ReportSection, in_money, listing, section
from riskpipe.outputs.report.charts import Series, plot
from riskpipe.outputs.text.digest import risk_in_plan_years
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.wording import counted, number, percent, ratio, year
from riskpipe.schema.base import MONEY, YEAR, Column

_MINUTES = Column("customer_minutes", "number", "Customer minutes", "")
_ALTERNATIVES = {
    DO_NOTHING: ("Do nothing", palette.DO_NOTHING),
    OLDEST_FIRST: ("Oldest first", palette.OLDEST_FIRST),
    PAST_FAILURES_FIRST: ("Past failures first", palette.PAST_FAILURES_FIRST),
    PLAN: ("This plan", palette.PLAN),
}


def budget_section(facts: Facts) -> ReportSection:
    scenarios = facts.published("scenarios")
    return section(
        "budget",
        "Budget",
        [
            "What more or less money would buy, and how the plan compares with the alternatives.",
            risk_in_plan_years(facts),
        ],
        [
            _budget_curve(facts),
            _risk_by_year(facts),
            listing(
                facts,
                "scenarios",
                ["scenario", "cost", *benefit_columns(facts), "length_km", "failures", _MINUTES, "note"],
                "Alternatives",
                f"Failures and minutes lost are those expected in the whole network in {facts.plan_span}.",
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


def benefit_columns(facts: Facts) -> list[Column]:
    columns = [Column("risk_avoided", "number", "Risk removed", "", MONEY)]
    if facts.config.plan.benefit != "risk":
        unit = "" if facts.counts_minutes else MONEY
        columns.append(Column("benefit", "number", facts.benefit_name.capitalize(), "", unit))
    return columns


def _budget_curve(facts: Facts) -> Figure | None:
    curve = facts.table("budget_curve").dropna(subset=["cost", "benefit"]).sort_values("budget")
    if curve["cost"].nunique() < 2:
        return None
    total, name = facts.totals, facts.benefit_name.capitalize()
    series = [
        Series("Other budgets", curve["cost"], curve["benefit"], palette.PLAN, "line dots"),
        Series("This plan", [total["cost"]], [total["benefit"]], palette.NAVY, "ring"),
    ]
    for scenario in (PAST_FAILURES_FIRST, OLDEST_FIRST):
        if (rule := facts.scenario(scenario)) is not None:
            label, colour = _ALTERNATIVES[scenario]
            series.append(Series(label, [rule["cost"]], [rule["benefit"]], colour, "ring"))
    if facts.config.plan.benefit == "risk":
        ends = [0, min(curve["cost"].max(), 1.5 * curve["benefit"].max())]
        series.insert(0, Series("Break-even", ends, ends, palette.GREY, "dashed"))
    y_title = name if facts.counts_minutes else in_money(name, facts)
    chart = plot(series, in_money(f"Spend in {facts.plan_span}", facts), y_title)
    return Figure("Budget curve", _curve_caption(facts, curve), chart)


def _curve_caption(facts: Facts, curve: pd.DataFrame) -> str:
    total = facts.totals
    others = [curve[curve["budget_factor"] == 0.5].head(1), curve.tail(1)]
    sentences = [
        f"Spending {facts.money(row.cost)} gives {percent(row.benefit / total['benefit'])} of this "
        "plan's benefit."
        for row in pd.concat(others).drop_duplicates("cost").itertuples()
        if total["benefit"] > 0 and abs(row.cost - total["cost"]) > 0.01 * total["cost"]
    ]
    margin = facts.plan.get("marginal_benefit")
    if facts.plan.get("budget") and margin is not None and facts.plan.get("programme") != "risk_limit":
        gain = f"about {facts.benefit(1000 * margin)}" if margin > 0 else "nothing"
        sentences.append(f"Another {facts.money(1000)} on top of the budget would add {gain}.")
    return (
        " ".join(sentences)
        or f"The most that any of these budgets gives is {facts.benefit(curve['benefit'].max())}."
    )


def _risk_by_year(facts: Facts) -> Figure | None:
    rows = {name: facts.of_alternative("scenario_years", name).sort_values("year") for name in _ALTERNATIVES}
    quoted = [rows[name] for name in (DO_NOTHING, OLDEST_FIRST, PLAN)]
    if any(part.empty for part in quoted) or not facts.has("replacements"):
        return None
    nothing, oldest, plan = (part.iloc[-1] for part in quoted)
    caption = (
        f"In {year(plan['year'])} the plan leaves {percent(ratio(plan['risk'], nothing['risk']))} of the "
        f"risk of doing nothing, and oldest first {percent(ratio(oldest['risk'], nothing['risk']))}. That "
        f"year, expect {counted(plan['failures'], 'failure', 2)} instead of {number(nothing['failures'], 2)}."
    )
    series = [
        Series(label, rows[name]["year"], rows[name]["risk"], colour, "line dots")
        for name, (label, colour) in _ALTERNATIVES.items()
        if len(rows[name])
    ]
    chart = plot(series, "", in_money("Expected cost of failures per year", facts), x_unit=YEAR)
    return Figure("Risk that remains", caption, chart)
