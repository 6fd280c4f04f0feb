"""Charts of what makes cables fail, and of how well the Cox model tells them apart."""

import math

from riskpipe.outputs import palette
from riskpipe.outputs.report.blocks import Figure
from riskpipe.outputs.report.charts import MOST_BARS, Bar, Bars, ForestPlot, Ratio, Series, plot
from riskpipe.outputs.text import evidence
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.wording import clipped, counted, listed, number, percent

_MOST_SINGLE_MODELS = 6
_USEFUL_SKILL = 0.02
_USEFUL_CONCORDANCE = 0.6


def hazard_ratios(facts: Facts, model: str) -> Figure | None:
    rows = facts.table("model_coefficients")
    models = ["nhpp_frailty", model] if model == "nhpp_extended" else [model]  # it lists only what it adds
    rows = rows[rows["model"].isin(models) & (rows["hazard_ratio"] > 0)]
    ratios = [
        Ratio(
            clipped(row.term or row.covariate, 90),
            row.hazard_ratio,
            row.hazard_ratio_low,
            row.hazard_ratio_high,
        )
        for row in rows.itertuples()
    ]
    if not ratios:
        return None
    clear = [ratio for ratio in ratios if ratio.is_clear]
    caption = f"The effect of {len(clear)} of {counted(len(ratios), 'factor')} is beyond chance"
    if clear:
        top = max(clear, key=lambda ratio: abs(math.log(ratio.value)))
        caption += f". The strongest multiplies the failure rate by {number(top.value, 2)} ({top.label})"
    caption += ". Lines are 95% limits; an association need not be a cause."
    if model == "cox":
        tests = facts.table("model_tests", test="proportional hazards")
        tests = tests[tests["p_value"] < evidence.LEVEL]
        if len(tests):
            caption += f" The test of proportional hazards fails for {listed(list(tests['subject']))}."
    if len(ratios) > MOST_BARS:
        caption += f" The {MOST_BARS} surest are shown."
        ratios = [ratios[row] for row in sorted(rows["p_value"].fillna(1).to_numpy().argsort()[:MOST_BARS])]
    title = f"Hazard ratios: {'the model in use' if model == facts.model else 'the Cox model'}"
    return Figure(title, caption, ForestPlot(ratios), not clear or bool(evidence.failures(facts).weakness))


def prediction_error(facts: Facts) -> Figure | None:
    scores = facts.table("validation_scores")
    cox = facts.table("validation_scores", model="cox").dropna(subset="brier_skill")
    if not facts.has("brier_curves") or cox.empty:
        return None
    single = scores[scores["model"].str.startswith("cox: ")].nsmallest(2, "integrated_brier")["model"]
    colours = {
        "kaplan_meier": palette.MUTED,
        **dict(zip(single, palette.SERIES[1:], strict=False)),
        "cox": palette.PLAN,
    }
    series = []
    for model, colour in colours.items():
        part = facts.table("brier_curves", model=model)
        series.append(Series(facts.model_label(model), part["age_years"], part["brier_score"], colour))
    skill = cox["brier_skill"].iloc[0]
    caption = (
        f"The Cox model's error is {percent(abs(skill))} {'below' if skill >= 0 else 'above'} that of age "
        "alone (Kaplan-Meier). This is measured on the years that it was fitted on; the backtest is the "
        "harder test."
    )
    chart = plot(series, "Age (years)", "Brier score (lower is better)")
    return Figure("Prediction error", caption, chart, skill < _USEFUL_SKILL)


def concordance(facts: Facts) -> Figure | None:
    scores = facts.table("validation_scores").dropna(subset="concordance")
    cox = scores.loc[scores["model"] == "cox", "concordance"]
    if cox.empty:
        return None
    singles = scores[scores["model"].str.startswith("cox: ")].nlargest(_MOST_SINGLE_MODELS, "concordance")
    rows = [
        ("Cox", cox.iloc[0], palette.PLAN),
        *((facts.model_label(row.model), row.concordance, palette.SKY) for row in singles.itertuples()),
        ("Chance", 0.5, palette.GREY),
    ]
    caption = (
        f"Of two cables of one age, the Cox model picks the one that fails first {percent(cox.iloc[0])} of "
        "the time. Models with a single factor stand beside it."
    )
    bars = Bars([Bar(label, share, percent(share), colour) for label, share, colour in rows])
    return Figure("Concordance", caption, bars, cox.iloc[0] < _USEFUL_CONCORDANCE)
