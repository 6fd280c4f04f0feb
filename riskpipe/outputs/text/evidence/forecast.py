"""Checks of the forecast: the failures behind it, and how it did in the backtest."""

import math

import pandas as pd

from riskpipe.forecast.thresholds import FEW_REPEATS, MARGIN, misses_total
from riskpipe.outputs.text.evidence.check import Z_95, Check
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.wording import counted, number, percent, span, year

ENOUGH_FAILURES = 100
"""A Poisson count of 100 fixes a rate to within 20%, at 95% confidence."""
ENOUGH_TEST_FAILURES = 30
TOTALS_WITHIN = 0.15
MOST_GONE = 0.1
"""Of the ageing failures. The forecast may be too low by about this share."""
_WORST_BANDS = 2


def failures(facts: Facts) -> Check:
    count, period = facts.linking.ageing_failures, facts.results.period
    if facts.model == "life_curves":
        text = "The forecast follows the configured life curves, not your failures."
        return Check("Failures", text, "the life curves are assumed")
    years = span(period.start.year, period.end.year)
    text = f"The forecast rests on {counted(count, 'ageing failure')} in {years}"
    if (facts.finding_kinds["problem"] == FEW_REPEATS).any():
        text += ". Hardly any cable has two, so the log may keep only each cable's last failure."
        return Check("Failures", text, "the log seems to lack repeat failures")
    if count >= ENOUGH_FAILURES:
        return Check("Failures", f"{text}.")
    weakness = f"the log links only {counted(count, 'failure')}"
    return Check("Failures", f"{text}: too few to fix the rate well.", weakness)


def replaced_cables(facts: Facts) -> Check | None:
    """The cables that remain are those whose faults did not end them, and the backtest sees only those."""
    gone = facts.linking.ageing_gone
    share = gone / max(gone + facts.linking.ageing_failures, 1)
    if share <= MOST_GONE or facts.model == "life_curves":
        return None
    text = (
        f"{percent(share)} of the ageing failures were on cables that the register no longer shows. If those "
        "were replaced because they failed, the forecast is too low by up to about that share, and ageing is "
        "understated. The backtest cannot show this."
    )
    return Check("Replaced cables", text, "the register lacks cables that failed")


def ranking(facts: Facts) -> Check:
    """The lead must exceed its 95% sampling margin, taken as if the two captures were independent."""
    ours, oldest = facts.backtest(), facts.backtest("oldest_first")
    if ours is None or oldest is None:
        text = "The forecast has not been tested on years that it had not seen."
        return Check("Ranking", text, "there is no backtest")
    text = (
        f"In the backtest, the 10% of length ranked worst had {percent(ours['capture_10'])} of the later "
        f"failures; the oldest 10% had {percent(oldest['capture_10'])}."
    )
    if (rule := facts.backtest("most_failures_first")) is not None:
        text += f" Ranking by past failures alone found {percent(rule['capture_10'])}."
        if rule["capture_10"] - ours["capture_10"] > MARGIN * ours["lead_on_rule_sd"]:
            weakness = "the model ranks worse than past failures alone"
            return Check("Ranking", f"{text} That is better than the model.", weakness)
    lead = ours["capture_10"] - oldest["capture_10"]
    if not lead > 0:
        return Check("Ranking", f"{text} The model is no better.", "the model does not beat oldest first")
    if _placed(ours) < ENOUGH_TEST_FAILURES:
        text += f" With only {counted(_placed(ours), 'later failure')}, that proves little."
        return Check("Ranking", text, "the backtest has few failures")
    if not lead > Z_95 * math.hypot(ours["capture_10_sd"], oldest["capture_10_sd"]):
        return Check(
            "Ranking", f"{text} That lead could be chance.", "the lead on oldest first may be chance"
        )
    return Check("Ranking", text)


def totals(facts: Facts) -> Check | None:
    ours = facts.backtest()
    if ours is None:
        return None
    forecast, observed = ours["forecast"], ours["observed"]
    text = f"The backtest forecast {counted(forecast, 'failure', 2)}, and {number(round(observed))} happened."
    if observed >= 1.05 * _placed(ours):
        text += f" That counts about {number(round(observed - _placed(ours)))} that could not be placed."
    error = forecast / observed - 1
    if abs(error) <= TOTALS_WITHIN:
        if _placed(ours) < ENOUGH_TEST_FAILURES:
            return Check("Totals", f"{text} So few prove little.", "the backtest has few failures")
        if missed := _earlier_miss(facts):
            return Check("Totals", f"{text} {missed}", "the backtest's total was far out in earlier years")
        return Check("Totals", text)
    miss = f"{percent(abs(error))} too {'high' if error > 0 else 'low'}"
    by_chance = (forecast - observed) ** 2 <= Z_95**2 * forecast * observed / _placed(ours)
    cause = "though chance could explain it" if by_chance else "and the sums of money may be as far out"
    return Check("Totals", f"{text} The forecast was {miss}, {cause}.", f"the backtest's total was {miss}")


def _earlier_miss(facts: Facts) -> str:
    """After a run of hard or mild years, the latest cut-off can be right by luck."""
    for _, row in facts.table("backtest_scores", model=facts.model).iterrows():
        if row["observed"] > 0 and misses_total(times := row["forecast"] / row["observed"], _placed(row)):
            miss = f"{percent(abs(times - 1))} too {'high' if times > 1 else 'low'}"
            return f"But fitted to {year(row['cutoff_year'])} it was {miss}, which is more than chance."
    return ""


def worst_cables(facts: Facts) -> Check | None:
    """The plan's benefit rests on the top of the ranking, which a right total does not vouch for."""
    forecast, observed = facts.calibration.tail(_WORST_BANDS)[["forecast", "observed"]].sum()
    ours, which = facts.backtest(), "cables"
    scale = 1 if ours is None else ours["observed"] / _placed(ours)
    if ours is not None and ours["worst_forecast"] >= ENOUGH_TEST_FAILURES * scale:
        forecast, observed, which = ours["worst_forecast"], ours["worst_observed"], "3% of length"
    if not forecast >= ENOUGH_TEST_FAILURES * scale:
        return None
    text = f"For the {which} ranked worst it forecast {number(forecast, 2)}, "
    text += f"and {number(round(observed))} happened"
    if abs(forecast - observed) <= max(TOTALS_WITHIN * observed, Z_95 * math.sqrt(forecast * scale)):
        return Check("Worst cables", f"{text}.")
    way = "overstated" if forecast > observed else "understated"
    weakness = f"the backtest {way} the worst cables' failures"
    return Check("Worst cables", f"{text}: the risk removed may be {way}.", weakness)


def _placed(scores: pd.Series) -> float:
    """The later failures that the scores rest on. Folders of the first release counted only those."""
    return float(scores["placed"] if scores["placed"] > 0 else scores["observed"])
