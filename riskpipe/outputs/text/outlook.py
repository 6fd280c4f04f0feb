"""The renewal outlook and the plan's firmness, in sentences."""

import numpy as np
import pandas as pd

from riskpipe.indexing import sums
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.wording import counted, percent, ratio, span, year
from riskpipe.schema.outlook import AS_PLANNED, BY_MATERIAL, DO_NOTHING, HOLD_LEVEL, THIS_BUDGET

MEAN_YEARS, LATER_YEAR = 5, 20
"""Spend is quoted as a mean over so many years: the first ones, and those up to this year of the outlook."""
MUCH_EXTRAPOLATED = 0.25
_STEADY = 0.1


def strategy_years(facts: Facts, strategy: str) -> pd.DataFrame:
    rows = facts.table("renewal_outlook", strategy=strategy)
    return rows.set_axis(rows["year"], copy=False)


def extrapolated_share(facts: Facts, strategy: str) -> pd.Series:
    """By year, the share of failures at ages that no cable has reached."""
    rows = facts.table("outlook_by_class", strategy=strategy, split=BY_MATERIAL)
    years, place = np.unique(rows["year"].to_numpy(), return_inverse=True)
    extrapolated, every = (
        sums(place, np.nan_to_num(rows[name].to_numpy()), len(years))
        for name in ("failures_extrapolated", "failures")
    )
    return pd.Series(extrapolated, years) / every


def budget_needed(facts: Facts) -> str:
    """The first year sets the level and so costs nothing: the means start in the second."""
    years = strategy_years(facts, HOLD_LEVEL)
    if len(years) < 2:
        return ""
    is_over = years["risk"] > 1.001 * strategy_years(facts, DO_NOTHING)["risk"].iloc[0]
    spend = years["spend"].iloc[1:LATER_YEAR]
    if is_over[spend.index].any():
        return f"No replacement can hold today's reliability from {year(is_over.idxmax())} on."
    if not spend.any():
        text = f"The forecast finds no growth in risk up to {year(spend.index[-1])}"
        return f"{text}, so it sets no budget for holding today's reliability."
    first, later = spend.head(MEAN_YEARS).mean(), spend.tail(MEAN_YEARS).mean()
    text, end = f"Holding today's reliability takes {facts.money(first)} a year", year(spend.index[-1])
    if abs(later - first) <= _STEADY * first:
        return f"{text}, and about the same by {end}." if len(spend) > MEAN_YEARS else f"{text} up to {end}."
    return f"{text}, {'rising' if later > first else 'falling'} to {facts.money(later)} by {end}."


def budget_needed_basis(facts: Facts) -> str:
    years = strategy_years(facts, HOLD_LEVEL).index[:LATER_YEAR]
    if len(years) <= MEAN_YEARS + 1:
        return ""
    first, later = span(years[1], years[MEAN_YEARS]), span(years[-MEAN_YEARS], years[-1])
    level = f"Today's level is the risk of {year(years[0])} with no replacement"
    return f"{level}, and the sums are means over {first} and {later}."


def this_budget(facts: Facts) -> str:
    ours, nothing = (strategy_years(facts, name)["risk"] for name in (THIS_BUDGET, DO_NOTHING))
    if not len(ours) or not nothing.iloc[0] > 0:
        return ""
    on_budget, untouched = (percent(risk.iloc[-1] / nothing.iloc[0]) for risk in (ours, nothing))
    text = f"On this budget, risk in {year(ours.index[-1])} is {on_budget} of today's"
    return f"{text}; with no replacement, {untouched}."


def extrapolation(facts: Facts) -> str:
    share = extrapolated_share(facts, THIS_BUDGET).dropna()
    if share.empty:
        return ""
    if not share.any():
        return "On this budget, the outlook rests on no age that today's cables have not reached."
    text = (
        f"On this budget, {percent(share.iloc[-1])} of the failures of {year(share.index[-1])} are at "
        "ages that no cable of their material has reached, where the age curve is only an extrapolation."
    )
    much = share.index[share >= MUCH_EXTRAPOLATED]
    return f"{text} The share passes {percent(MUCH_EXTRAPOLATED)} in {year(much[0])}." if len(much) else text


def firmness(facts: Facts) -> str:
    cases = facts.table("sensitivity")
    cases = cases[cases["assumption"] != AS_PLANNED]
    if cases.empty:
        return ""
    low, high = (facts.money(cases["net_present_value"].agg(end)) for end in ("min", "max"))
    text = f"Over {counted(len(cases), 'case')}, the plan's net present value runs from {low} to {high}."
    planned, projects = facts.published("replacements"), facts.published("projects")
    if planned["chosen_in_every_case"].isna().any():
        return f"{text} In some case no plan was found that meets the constraints."
    share = ratio(planned["cost"][planned["chosen_in_every_case"]].sum(), planned["cost"].sum())
    whole = f"{int(projects['chosen_in_every_case'].sum()):,} of {counted(len(projects), 'project')}"
    return (
        f"{text} Cables chosen in every case take {percent(share)} of the spend, and make up {whole} in full."
    )
