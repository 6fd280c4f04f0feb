"""The section on how the forecast did on years that it had not seen."""

import numpy as np
import pandas as pd

from riskpipe.outputs import palette
from riskpipe.outputs.report.blocks import Figure, ReportSection, TableBlock, listing, section
from riskpipe.outputs.report.charts import Series, plot
from riskpipe.outputs.text import evidence
from riskpipe.outputs.text.facts import Facts, rows_with
from riskpipe.outputs.text.wording import counted, span, year
from riskpipe.schema.base import SHARE, YEAR

_BANDS_WITHIN = 0.8
"""A right model has fewer than 8 of 10 bands within their 95% range about once in 90 times."""
_SCORES = [
    "model",
    "forecast",
    "observed",
    "forecast_ratio",
    "deviance",
    "capture_5",
    "capture_10",
    "capture_20",
]


def backtest_section(facts: Facts) -> ReportSection:
    ours = facts.backtest()
    if ours is None:
        why = "the log is too short or thin"
        if facts.model == "life_curves":
            why = "it follows configured life curves"
        elif facts.config.model.backtest_cutoffs == 0:
            why = "it is switched off"
        lead = f"There is no backtest of this forecast: {why}. Nothing shows that it beats replacing by age."
        return section("backtest", "Backtest", [lead], [])
    cutoff = ours["cutoff_year"]
    lead = (
        f"The models were fitted again on the log up to {year(cutoff)}, and scored on the "
        f"{counted(round(ours['observed']), 'failure')} of {span(cutoff + 1, cutoff + ours['test_years'])}."
    )
    scores = facts.table("backtest_scores")
    is_latest = scores["cutoff_year"] == cutoff
    return section(
        "backtest",
        "Backtest",
        [lead, _consistency(facts)],
        [
            _capture(facts, ours),
            _calibration(facts, ours),
            _scores(facts, scores[is_latest], f"Scores at the cut-off {year(cutoff)}", is_folded=False),
            _scores(facts, scores[~is_latest], "Scores at earlier cut-offs", is_folded=True),
        ],
    )


def _consistency(facts: Facts) -> str:
    ours, oldest = (facts.table("backtest_scores", model=name) for name in (facts.model, "oldest_first"))
    both = ours.merge(oldest, on="cutoff_year", suffixes=("", "_oldest")).dropna(subset="capture_10")
    text = ""
    if len(both) > 1:
        wins = int((both["capture_10"] > both["capture_10_oldest"]).sum())
        text = f"The model in use beat oldest first at {wins} of {len(both)} cut-offs. "
    if facts.config.model.name is None:
        text += "These tests also chose the model, which flatters its scores a little."
    return text.strip()


def _capture(facts: Facts, ours: pd.Series) -> Figure | None:
    curves = facts.table("capture_curves", cutoff_year=ours["cutoff_year"])
    if curves.empty:
        return None
    series = [Series("Chance", [0, 1], [0, 1], palette.GREY, "dashed")]
    colours = {
        "oldest_first": palette.OLDEST_FIRST,
        "most_failures_first": palette.PAST_FAILURES_FIRST,
        facts.model: palette.PLAN,
    }
    for model, colour in colours.items():
        part = rows_with(curves, model=model)
        name = "Model in use" if model == facts.model else facts.model_label(model)
        series.append(Series(name, part["length_share"], part["failure_share"], colour))
    check = facts.once(evidence.ranking)
    chart = plot(
        series, "Share of length, worst first", "Share of later failures", x_unit=SHARE, y_unit=SHARE
    )
    return Figure("Does it find the cables that fail?", check.text, chart, bool(check.weakness))


def _calibration(facts: Facts, ours: pd.Series) -> Figure | None:
    bands, check = facts.calibration, facts.once(evidence.totals)
    if bands.empty or check is None:
        return None
    scale = ours["observed"] / ours["placed"] if ours["placed"] > 0 else 1
    forecast, margin = bands["forecast"], evidence.Z_95 * np.sqrt(bands["forecast"] * scale)
    within = int(((bands["observed"] - forecast).abs() <= margin).sum())
    limits = ((forecast - margin).clip(lower=0), forecast + margin)
    series = [
        Series("Observed", bands["band"], bands["observed"], palette.GREY, "columns"),
        Series(
            "Forecast, with the range of chance", bands["band"], forecast, palette.PLAN, "line dots", limits
        ),
    ]
    caption = (
        f"{check.text} The cables are split into {counted(len(bands), 'band')} with about equal forecasts; "
        f"in {within} of them the count is within chance of the forecast."
    )
    chart = plot(series, "Band, from the safest cables to the worst", "Failures", x_unit=YEAR)
    worst = facts.once(evidence.worst_cables)
    if worst and worst.weakness:
        caption += f" {worst.text}"
    is_weak = bool(check.weakness or (worst and worst.weakness)) or within < _BANDS_WITHIN * len(bands)
    return Figure("Are the numbers right?", caption, chart, is_weak)


def _scores(facts: Facts, rows: pd.DataFrame, title: str, *, is_folded: bool) -> TableBlock | None:
    return listing(
        facts,
        "backtest_scores",
        ["cutoff_year", *_SCORES] if is_folded else _SCORES,
        title,
        "Capture is the share of later failures on the worst 5%, 10% or 20% of length. A lower deviance is "
        "better. The model in use is in bold.",
        rows=rows.assign(model=rows["model"].map(facts.model_label).astype("string")),
        strong="selected",
        is_folded=is_folded,
    )
