"""The section on the level of the budget, over decades."""

from dataclasses import replace

import numpy as np
import pandas as pd

from riskpipe.outputs import palette
from riskpipe.outputs.report.blocks import Figure, ReportSection, TableBlock, in_money, listing, section
from riskpipe.outputs.report.charts import Series, plot
from riskpipe.outputs.text import outlook
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.wording import number, rounded, span, year
from riskpipe.schema.base import SHARE, YEAR, Column
from riskpipe.schema.outlook import (
    AT_AGE,
    DO_NOTHING,
    HOLD_LEVEL,
    OPTIMUM,
    OUTLOOK_BY_CLASS,
    STRATEGIES,
    THIS_BUDGET,
)

_MOST_ROWS = 150
_WITH_LIMITS = (DO_NOTHING, THIS_BUDGET)


def outlook_section(facts: Facts) -> ReportSection:
    years = {name: outlook.strategy_years(facts, name) for name in STRATEGIES}
    if any(rows.empty for rows in years.values()):
        return section("outlook", "", [], [])
    says = (outlook.budget_needed, outlook.budget_needed_basis, outlook.this_budget, outlook.extrapolation)
    risk = in_money("Expected cost of failures per year", facts)
    return section(
        "outlook",
        "Renewal outlook",
        [say(facts) for say in says],
        [
            _spend(facts, years),
            _by_year(years, "risk", "Risk", risk, "At today's prices, not discounted."),
            _failures(years),
            _by_year(years, "saidi_min", "SAIDI", "Minutes per customer", "From ageing failures of cables."),
            _by_year(years, "mean_age_years", "Mean age", "Years", "By length."),
            _extrapolated(facts),
            _summary(facts, "renewal_outlook", ["strategy"], "The five strategies"),
            _summary(facts, "outlook_by_class", ["strategy", "split", "cable_class"], "Outlook by class"),
        ],
    )


def _line(name: str, values: pd.Series) -> Series:
    return Series(name.capitalize(), values.index, values, palette.STRATEGIES[name])


def _by_year(
    years: dict[str, pd.DataFrame], column: str, title: str, unit: str, caption: str
) -> Figure | None:
    if years[DO_NOTHING][column].isna().all():
        return None
    chart = plot([_line(name, rows[column]) for name, rows in years.items()], "", unit, x_unit=YEAR)
    return Figure(title, caption, chart)


def _spend(facts: Facts, years: dict[str, pd.DataFrame]) -> Figure:
    """Summed up, because a backlog in the first year would flatten every other year of a yearly chart."""
    series = [_line(name, rows["spend"].cumsum()) for name, rows in years.items() if name != DO_NOTHING]
    at_age, optimum = (facts.money(years[name]["spend"].iloc[0]) for name in (AT_AGE, OPTIMUM))
    caption = (
        f"The slope is the yearly budget. Replacing at age starts with a backlog of {at_age}, and the "
        f"economic optimum with one of {optimum}. Holding today's level takes "
        f"{facts.money(years[HOLD_LEVEL]['spend'].sum())} in all."
    )
    return Figure("Spend", caption, plot(series, "", in_money("Spent so far", facts), x_unit=YEAR))


def _failures(years: dict[str, pd.DataFrame]) -> Figure:
    series = [
        replace(_line(name, rows["failures"]), band=limits if name in _WITH_LIMITS else None)
        for name, rows in years.items()
        for limits in [(rows["failures_low"], rows["failures_high"])]
    ]
    last, today = years[THIS_BUDGET].iloc[-1], years[DO_NOTHING]["failures"].iloc[0]
    caption = f"On this budget, expect {rounded(last['failures'])} in {year(years[THIS_BUDGET].index[-1])}"
    caption += f", against {rounded(today)} today."
    if np.isfinite(last["failures_high"]):
        caption += (
            f" The shaded 95% limits, {number(last['failures_low'], 2)} to {number(last['failures_high'], 2)}"
            " in that year, are for the number to expect. A year's count scatters further."
        )
    return Figure("Failures", caption, plot(series, "", "Ageing failures per year", x_unit=YEAR))


def _extrapolated(facts: Facts) -> Figure:
    shares = {name: outlook.extrapolated_share(facts, name) for name in STRATEGIES}
    series = [_line(name, share) for name, share in shares.items()]
    return Figure(
        "Where the outlook is extrapolated",
        "Failures at ages that no cable of the same material has reached. No record can confirm these.",
        plot(series, "", "Share of the year's failures", x_unit=YEAR, y_unit=SHARE),
        is_weak=bool((shares[THIS_BUDGET] >= outlook.MUCH_EXTRAPOLATED).any()),
    )


def _summary(facts: Facts, table: str, keys: list[str], title: str) -> TableBlock | None:
    rows = facts.table(table)
    first, last = rows["year"].min(), rows["year"].max()
    means = rows.groupby(keys, sort=False)[["spend", "length_km"]].transform("mean")
    columns: list[str | Column] = [key for key in keys if key != "split"]
    columns += [replace(OUTLOOK_BY_CLASS["spend"], label="Spend a year")]
    columns += [replace(OUTLOOK_BY_CLASS["length_km"], label="Replaced a year")]
    columns += ["failures", "failures_low", "failures_high", "risk", "saifi", "saidi_min", "mean_age_years"]
    caption = f"Spend and length are means over {span(first, last)}. The other figures are of {year(last)}."
    ends = rows.assign(**means)[rows["year"] == last]
    return listing(facts, table, columns, title, caption, rows=ends, most=_MOST_ROWS, is_folded=len(keys) > 1)
