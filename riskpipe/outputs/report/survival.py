"""The section on survival curves, hazard ratios and prediction error."""

import math

import pandas as pd

from riskpipe.outputs import evidence, palette
from riskpipe.outputs.facts import Facts
from riskpipe.outputs.report.blocks import Figure, Listing, Section, listing, section
from riskpipe.outputs.report.charts import MOST_BARS, Bar, Bars, Forest, Ratio, Series, plot
from riskpipe.outputs.wording import clipped, counted, listed, number, percent
from riskpipe.schema.base import SHARE

_MOST_CLASSES = 6
_FEW_FAILURES = 10
_FEW_AT_RISK = 10
_USEFUL_SKILL = 0.02
_USEFUL_CONCORDANCE = 0.6
_LEVEL = 0.05
_LEAD = (
    "How long cables last, and what makes them fail. Failures before the log began are unknown, so each "
    f"cable counts from its age at that time. A curve ends where under {_FEW_AT_RISK} cables remain."
)


def survival_section(facts: Facts) -> Section:
    figures = [
        _survival(facts, "material", "Survival by material") or _survival(facts, "all", "Survival"),
        _survival(facts, "quality_class", "Survival by network quality"),
        *(_hazard_ratios(facts, model) for model in dict.fromkeys([facts.model, "cox"])),
        _prediction_error(facts),
        _concordance(facts),
    ]
    lead = [_LEAD if any(figures) else ""]
    if not (facts.table("model_coefficients")["model"] == "cox").any():
        lead.append("This run has no Cox model, and so no hazard ratios or prediction error from one.")
    return section("survival", "Survival", lead, [*figures, *_details(facts)])


def _survival(facts: Facts, grouping: str, title: str) -> Figure | None:
    curves = facts.table("survival_curves").query("grouping == @grouping")
    oldest = curves[curves["at_risk"] >= _FEW_AT_RISK].groupby("class_name")["age_years"].max()
    curves = curves[curves["age_years"] <= curves["class_name"].map(oldest)]
    classes = facts.table("survival_medians").query("grouping == @grouping")
    is_drawn = classes["median_years"] <= classes["class_name"].map(oldest)
    classes = classes.assign(median_years=classes["median_years"].where(is_drawn))
    if curves.empty or len(classes) < (1 if grouping == "all" else 2) or not classes["failures"].sum():
        return None
    shown = classes.sort_values(["failures", "cables"], ascending=False).head(_MOST_CLASSES)
    if grouping == "quality_class":
        shown = shown.sort_values("class_name", key=lambda names: names.map({"high": 0, "average": 1}))
    series = []
    for name, colour in zip(shown["class_name"], palette.SERIES, strict=False):
        part = curves[curves["class_name"] == name]
        colour = palette.QUALITY.get(name, colour) if grouping == "quality_class" else colour
        limits = (part["survival_low"], part["survival_high"])
        series.append(Series(name, part["age_years"], part["survival"], colour, "steps", limits))
    sentences = [_medians(shown, is_split=grouping != "all")]
    if grouping == "quality_class":
        sentences.append("The classes are made from these same failures, so this proves nothing.")
    else:
        tests = facts.table("model_tests").query("test == 'log-rank' and subject == @grouping")
        for p_value in tests["p_value"].dropna().head(1):
            verdict = "differ by more than chance" if p_value < _LEVEL else "could differ by chance alone"
            sentences.append(f"The curves {verdict} (log-rank test).")
        if thin := list(shown.loc[shown["failures"] < _FEW_FAILURES, "class_name"]):
            sentences.append(f"Under {_FEW_FAILURES} failures lie behind {listed(thin)}.")
    if len(classes) > len(shown):
        sentences.append(f"These are the {len(shown)} of {len(classes):,} classes with the most failures.")
    chart = plot(series, "Age (years)", "Share with no failure yet, with 95% limits", y_unit=SHARE)
    return Figure(title, " ".join(sentences), chart, classes["failures"].sum() < evidence.ENOUGH_FAILURES)


def _medians(classes: pd.DataFrame, *, is_split: bool) -> str:
    known = classes.dropna(subset="median_years").sort_values("median_years")
    if known.empty:
        return "More than half of the cables reach the oldest age shown without a failure."
    ages = [
        f"{median:.0f}" + (f" ({clipped(name, 40)})" if is_split else "")
        for name, median in zip(known["class_name"], known["median_years"], strict=True)
    ]
    rest = "; the other curves stay above one half" if len(known) < len(classes) else ""
    return f"Half of the cables have had a failure by age {listed(ages, _MOST_CLASSES)}{rest}."


def _hazard_ratios(facts: Facts, model: str) -> Figure | None:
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
        tests = facts.table("model_tests").query("test == 'proportional hazards' and p_value < @_LEVEL")
        if len(tests):
            caption += f" The test of proportional hazards fails for {listed(list(tests['subject']))}."
    if len(ratios) > MOST_BARS:
        caption += f" The {MOST_BARS} surest are shown."
        ratios = [ratios[row] for row in sorted(rows["p_value"].fillna(1).to_numpy().argsort()[:MOST_BARS])]
    title = f"Hazard ratios: {'the model in use' if model == facts.model else 'the Cox model'}"
    return Figure(title, caption, Forest(ratios), not clear or bool(evidence.failures(facts).weakness))


def _prediction_error(facts: Facts) -> Figure | None:
    curves, scores = facts.table("brier_curves"), facts.table("validation_scores")
    cox = scores.query("model == 'cox'").dropna(subset="brier_skill")
    if curves.empty or cox.empty:
        return None
    single = scores[scores["model"].str.startswith("cox: ")].nsmallest(2, "integrated_brier")["model"]
    colours = {
        "kaplan_meier": palette.MUTED,
        **dict(zip(single, palette.SERIES[1:], strict=False)),
        "cox": palette.PLAN,
    }
    series = []
    for model, colour in colours.items():
        part = curves[curves["model"] == model]
        series.append(Series(facts.model_label(model), part["age_years"], part["brier_score"], colour))
    skill = cox["brier_skill"].iloc[0]
    caption = (
        f"The Cox model's error is {percent(abs(skill))} {'below' if skill >= 0 else 'above'} that of age "
        "alone (Kaplan-Meier). This is measured on the years that it was fitted on; the backtest is the "
        "harder test."
    )
    chart = plot(series, "Age (years)", "Brier score (lower is better)")
    return Figure("Prediction error", caption, chart, skill < _USEFUL_SKILL)


def _concordance(facts: Facts) -> Figure | None:
    scores = facts.table("validation_scores").dropna(subset="concordance")
    cox = scores.loc[scores["model"] == "cox", "concordance"]
    if cox.empty:
        return None
    singles = scores[scores["model"].str.startswith("cox: ")].nlargest(_MOST_CLASSES, "concordance")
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


def _details(facts: Facts) -> list[Listing | None]:
    def named(table: str) -> pd.DataFrame:
        rows = facts.table(table)
        return rows.assign(model=rows["model"].map(facts.model_label).astype("string"))

    medians = [
        "grouping",
        "class_name",
        "cables",
        "failures",
        "median_years",
        "median_low_years",
        "median_high_years",
    ]
    tests = ["test", "subject", "statistic", "degrees_of_freedom", "p_value", "conclusion"]
    return [
        listing(facts, "survival_medians", medians, "Median age at the first failure", is_folded=True),
        listing(facts, "model_tests", tests, "Statistical tests", is_folded=True),
        listing(
            facts,
            "validation_scores",
            ["model", "concordance", "integrated_brier", "brier_skill"],
            "Prediction error by model",
            rows=named("validation_scores"),
            is_folded=True,
        ),
        listing(
            facts,
            "model_covariates",
            ["model", "covariate", "missing_share", "reason"],
            "Covariates left out",
            rows=named("model_covariates").query("not used"),
            is_folded=True,
        ),
    ]
