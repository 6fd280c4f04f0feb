"""The section on how the earlier forecast did."""

import numpy as np

from riskpipe.forecast.validation.backtest import (
    LEAST_LATER_FAILURES,
    LENGTH_SHARES,
    MOST_FAILURES_FIRST,
    OLDEST_FIRST,
)
from riskpipe.outputs import palette
from riskpipe.outputs.comparison.page.tables import CABLES, LENGTH_KM, Tables, column
from riskpipe.outputs.comparison.result import Comparison
from riskpipe.outputs.comparison.score import FORECAST, REPLACED_AS_PLANNED, Score
from riskpipe.outputs.report.blocks import Figure, ReportSection, TableBlock, section
from riskpipe.outputs.report.charts import Series, plot
from riskpipe.outputs.text.evidence.check import Z_95
from riskpipe.outputs.text.wording import counted, number, percent
from riskpipe.schema.base import SHARE
from riskpipe.schema.forecast import MODEL_LABELS

WORST = 0.1
_TITLE = "Was the forecast right?"
_SAME_LOG = 0.05


def forecast_section(comparison: Comparison, tables: Tables) -> ReportSection:
    score = comparison.score
    if score is None:
        why = f"Both logs end on {comparison.new.period.end}, so there are no later failures to score it on."
        return section("forecast", _TITLE, [why], [])
    if not score.total[FORECAST]:
        lead = "It cannot be scored, since none of the earlier run's cables was found in the later one."
        return section("forecast", _TITLE, [lead], [])
    lead = (
        f"The earlier run's forecast is set beside the ageing failures of the {_elapsed(score)} up to "
        f"{comparison.new.period.end}, which it had not seen."
    )
    notes = [lead, *_allowances(score)]
    return section("forecast", _TITLE, notes, [_total(score), _capture(score), _groups(score, tables)])


def verdict(score: Score) -> str:
    total = score.total
    observed = round(total["observed"])
    return "below" if observed < total["low"] else "above" if observed > total["high"] else "within"


def limits(score: Score) -> str:
    return f"{number(score.total['low'])} to {number(score.total['high'])}"


def score_cautions(score: Score) -> list[str]:
    cautions, (before, after) = [], score.common_failures
    if abs(after - before) > max(_SAME_LOG * before, 2):
        cautions.append(
            f"For the years that both cover, the earlier run counts {counted(before, 'failure')} and the "
            f"later one {number(after)}, so the two may not count the same thing."
        )
    if abs(score.years - round(score.years)) > 0.1 and score.years < 3:
        cautions.append("The time elapsed is no whole number of years, and the forecast knows no seasons.")
    if not score.has_limits:
        cautions.append("The earlier forecast had no limits of its own, so these allow for chance alone.")
    return cautions


def _elapsed(score: Score) -> str:
    days, months = round(365.25 * score.years), round(12 * score.years)
    if months < 2:
        return counted(days, "day")
    return counted(months, "month") if months < 24 else counted(round(score.years, 1), "year")


def _allowances(score: Score) -> list[str]:
    notes = []
    if number(score.without_work) != number(score.total[FORECAST]):
        notes.append(
            "A cable that was replaced counts until then; with no replacement the forecast would be "
            f"{number(score.without_work)}."
        )
    if score.unplaced:
        notes.append(f"The total includes {counted(score.unplaced, 'failure')} placed on no single cable.")
    if score.unplaced and not score.rankings:
        notes.append("With no failure on a single cable, the ranking and the plan's cables cannot be scored.")
    if score.unscored_cables:
        notes.append(
            f"Left out: {counted(score.unscored_cables, 'cable')} of which the new register has no "
            "record. If cables were replaced because they failed, the count is too low by those failures."
        )
    if score.left_out:
        notes.append(
            f"Not counted: {counted(score.left_out, 'failure')} on cables that the earlier run lacked, or on "
            "assets that the new register lacks."
        )
    return notes


def _total(score: Score) -> Figure:
    course = {name: np.r_[0, values] for name, values in score.course.items()}
    unit, elapsed = ("Months", 12 * course["years"]) if score.years < 3 else ("Years", course["years"])
    band = course["low"], course["high"]
    series = [
        Series("Forecast, with its 95% limits", elapsed, course[FORECAST], palette.PLAN, "line", band),
        Series("Logged", elapsed, course["observed"], palette.INK, "line dots"),
    ]
    caption = (
        f"The forecast was {number(score.total[FORECAST])} and the log has "
        f"{number(round(score.total['observed']))}, which is {verdict(score)} the limits of {limits(score)}."
    )
    chart = plot(series, f"{unit} elapsed", "Failures so far")
    return Figure("Was the total right?", caption, chart, verdict(score) != "within")


def _capture(score: Score) -> Figure | None:
    if not score.rankings:
        return None
    colours = {
        OLDEST_FIRST: palette.OLDEST_FIRST,
        MOST_FAILURES_FIRST: palette.PAST_FAILURES_FIRST,
        FORECAST: palette.PLAN,
    }
    series = [Series("Chance", [0, 1], [0, 1], palette.GREY, "dashed")] + [
        Series(
            MODEL_LABELS.get(name, "Forecast"),
            LENGTH_SHARES,
            score.rankings[name].capture(LENGTH_SHARES),
            hue,
        )
        for name, hue in colours.items()
    ]
    ours, is_few = score.rankings[FORECAST], score.placed < LEAST_LATER_FAILURES
    words = [
        f"The worst {percent(WORST)} of the length had {percent(float(ours.capture(WORST)))} of the "
        f"{counted(round(score.placed), 'failure')} placed on a cable."
    ]
    is_weak = is_few
    for name in (MOST_FAILURES_FIRST, OLDEST_FIRST):
        lead = ours.captured(WORST) - score.rankings[name].captured(WORST)
        is_clear = not is_few and abs(lead.sum()) > Z_95 * np.linalg.norm(lead)
        is_weak |= is_clear and lead.sum() < 0
        judged = "which is clearly " + ("fewer" if lead.sum() > 0 else "more")
        words.append(
            f"{MODEL_LABELS[name]} found {percent(float(score.rankings[name].capture(WORST)))}, "
            f"{judged if is_clear else 'which is within chance of that'}."
        )
    words += ["These are too few failures to judge a ranking by."] * is_few
    chart = plot(
        series, "Share of length, worst first", "Share of later failures", x_unit=SHARE, y_unit=SHARE
    )
    return Figure("Did it find the cables that failed?", " ".join(words), chart, bool(is_weak))


def _groups(score: Score, tables: Tables) -> TableBlock | None:
    if not score.rankings:
        return None
    rows = score.groups.assign(rate=score.groups["observed"] / score.groups["length_km"] / score.years)
    rows["rate"] = rows["rate"].mask(rows["group"] == REPLACED_AS_PLANNED)
    columns = [
        column("group", "text", "The earlier plan's cables"),
        CABLES,
        LENGTH_KM,
        column(FORECAST, "number", "Forecast"),
        column("low", "integer", "Lower limit"),
        column("high", "integer", "Upper limit"),
        column("observed", "number", "Failures"),
        column("rate", "number", "Failures per km and year"),
    ]
    caption = "Failures placed on no single cable are shared out in proportion to the others."
    return tables.of("Did the plan's cables fail?", caption * bool(score.unplaced), rows, columns)
