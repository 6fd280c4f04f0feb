"""Checks that the forecast's own limits are narrow enough to plan on."""

import numpy as np

from riskpipe.forecast.curves import FailureCurves
from riskpipe.forecast.prediction.draws import draw_shared
from riskpipe.outputs.text.evidence.check import Check
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.wording import counted, number, rounded, year

LEVEL_WITHIN = 1.25
LONG_RUN_WITHIN, LONG_RUN_YEARS = 1.5, 20
"""The factors by which a 95% limit may lie from the forecast."""
_DRAWS = 1000


def level(facts: Facts) -> Check | None:
    if not _has_errors(facts):
        return None
    first = facts.table("fleet_forecast").sort_values("year").iloc[0]
    low, expected, high = first[["expected_low", "expected_failures", "expected_high"]]
    text = (
        f"Were {year(first['year'])} an average year, it would bring between {number(low, 2)} and "
        f"{counted(high, 'failure', 2)} (95% limits)."
    )
    if high <= LEVEL_WITHIN * expected:
        return Check("Level", text)
    return Check("Level", f"{text} The sums of money are as unsure.", "the level of failures is unsure")


def long_run(facts: Facts) -> Check | None:
    """A backtest checks a few years, while the benefit of replacing rests on the next twenty."""
    if not _has_errors(facts):
        return None
    tables = facts.results.tables
    curves = FailureCurves.from_tables(tables["cable_curves"], tables["age_curves"])
    draws, (count, ages) = draw_shared(tables, _DRAWS, seed=0), curves.baselines.shape
    today = np.bincount(curves.curve * ages + curves.age.clip(0, ages - 1), curves.level, count * ages)
    curve, age = np.divmod(np.flatnonzero(today), ages)
    each_age = age[:, None] + np.arange(LONG_RUN_YEARS)
    failures = today[curve * ages + age, None] * curves.baseline(curve[:, None], each_age)
    expected = failures.sum()
    low, high = np.quantile(draws.totals(curve, each_age, failures), [0.025, 0.975])
    text = (
        f"Over {LONG_RUN_YEARS} years the forecast is {rounded(expected)} failures, with 95% limits of "
        f"{number(low, 2)} and {number(high, 2)}."
    )
    if low * LONG_RUN_WITHIN >= expected >= high / LONG_RUN_WITHIN:
        return Check("Long run", text)
    why = "The log cannot tell well how much is ageing, and how much vintage or the times."
    return Check("Long run", f"{text} {why}", "the long run is unsure")


def _has_errors(facts: Facts) -> bool:
    """Life curves have none, nor have the folders of the first release."""
    drift_sd = facts.published("age_curves")["drift_sd"]
    return bool(len(drift_sd) and drift_sd.notna().all())
