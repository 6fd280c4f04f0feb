"""The section on survival curves, hazard ratios and prediction error."""

import pandas as pd

from riskpipe.outputs import palette
from riskpipe.outputs.report.blocks import Figure, ReportSection, TableBlock, listing, section
from riskpipe.outputs.report.charts import Series, plot
from riskpipe.outputs.report.sections.evidence import hazards
from riskpipe.outputs.text import evidence
from riskpipe.outputs.text.facts import Facts, rows_with
from riskpipe.outputs.text.wording import clipped, listed
from riskpipe.schema.base import SHARE

_MOST_CLASSES = 6
_FEW_FAILURES = 10
_FEW_AT_RISK = 10
_LEAD = (
    "How long cables last, and what makes them fail. Failures before the log began are unknown, so each "
    f"cable counts from its age at that time. A curve ends where under {_FEW_AT_RISK} cables remain."
)


def survival_section(facts: Facts) -> ReportSection:
    figures = [
        _survival(facts, "material", "Survival by material") or _survival(facts, "all", "Survival"),
        _survival(facts, "quality_class", "Survival by network quality"),
        *(hazards.hazard_ratios(facts, model) for model in dict.fromkeys([facts.model, "cox"])),
        hazards.prediction_error(facts),
        hazards.concordance(facts),
    ]
    lead = [_LEAD if any(figures) else ""]
    if not (facts.table("model_coefficients")["model"] == "cox").any():
        lead.append("This run has no Cox model, and so no hazard ratios or prediction error from one.")
    return section("survival", "Survival", lead, [*figures, *_details(facts)])


def _survival(facts: Facts, grouping: str, title: str) -> Figure | None:
    curves = facts.table("survival_curves", grouping=grouping)
    oldest = curves[curves["at_risk"] >= _FEW_AT_RISK].groupby("class_name")["age_years"].max()
    curves = curves[curves["age_years"] <= curves["class_name"].map(oldest)]
    classes = facts.table("survival_medians", grouping=grouping)
    apart = list(classes.loc[classes["stands_apart"], "class_name"])
    classes = classes[~classes["stands_apart"]]
    is_drawn = classes["median_years"] <= classes["class_name"].map(oldest)
    classes = classes.assign(median_years=classes["median_years"].where(is_drawn))
    if curves.empty or len(classes) < (1 if grouping == "all" else 2) or not classes["failures"].sum():
        return None
    shown = classes.sort_values(["failures", "cables"], ascending=False).head(_MOST_CLASSES)
    if grouping == "quality_class":
        shown = shown.sort_values("class_name", key=lambda names: names.map({"high": 0, "average": 1}))
    series = []
    for name, colour in zip(shown["class_name"], palette.SERIES, strict=False):
        part = rows_with(curves, class_name=name)
        colour = palette.QUALITY.get(name, colour) if grouping == "quality_class" else colour
        limits = (part["survival_low"], part["survival_high"])
        series.append(Series(name, part["age_years"], part["survival"], colour, "steps", limits))
    sentences = [_medians(shown, is_split=grouping != "all")]
    if (start := classes["start_age_years"].max()) >= 1:
        sentences.append(f"Failures are counted from age {start:.0f}, where every curve starts.")
    if apart:
        sentences.append(f"Not seen at the same ages, and so left out: {listed(apart)}.")
    if grouping == "quality_class":
        sentences.append("The classes are made from these same failures, so this proves nothing.")
    else:
        tests = facts.table("model_tests", test="log-rank", subject=grouping)
        for p_value in tests["p_value"].dropna().head(1):
            verdict = (
                "differ by more than chance" if p_value < evidence.LEVEL else "could differ by chance alone"
            )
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


def _details(facts: Facts) -> list[TableBlock | None]:
    def named(table: str, column: str = "model") -> pd.DataFrame:
        rows = facts.table(table)
        return rows.assign(**{column: rows[column].map(facts.model_label).astype("string")})

    medians = [
        "grouping",
        "class_name",
        "cables",
        "failures",
        "start_age_years",
        "median_years",
        "median_low_years",
        "median_high_years",
    ]
    tests = ["test", "subject", "statistic", "degrees_of_freedom", "p_value", "conclusion"]
    return [
        listing(facts, "survival_medians", medians, "Median age at the first failure", is_folded=True),
        listing(
            facts,
            "model_tests",
            tests,
            "Statistical tests",
            rows=named("model_tests", "subject"),
            is_folded=True,
        ),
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
            rows=rows_with(named("model_covariates"), used=False),
            is_folded=True,
        ),
    ]
