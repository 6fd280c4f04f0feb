"""The section on the forecast itself: failures by year and by age, and the risk matrix."""

from riskpipe.outputs import palette
from riskpipe.outputs.report.blocks import Figure, Matrix, ReportSection, listing, section
from riskpipe.outputs.report.charts import Series, plot
from riskpipe.outputs.report.sections.evidence.reliability import reliability_blocks
from riskpipe.outputs.text import digest, evidence
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.wording import clipped, counted, number, percent, ratio, sentence, year
from riskpipe.schema.base import YEAR

_AGE_BAND_YEARS = 5
_LEAST_EXPOSURE_SHARE = 0.002
_FORECAST_YEARS = 10


def failures_section(facts: Facts) -> ReportSection:
    why = facts.table("models", selected=True)["note"].head(1)
    return section(
        "forecast",
        "Forecast",
        [digest.forecast(facts), *(f"Why this model? {sentence(clipped(note))}" for note in why if note)],
        [
            _by_year(facts),
            _by_age(facts),
            _risk_matrix(facts),
            *reliability_blocks(facts),
            listing(
                facts,
                "models",
                ["label", "failures", "parameters", "aic", "r_squared", "note"],
                "Models fitted",
                "The model in use is in bold. A Cox model's AIC cannot be compared with the others'.",
                strong="selected",
                is_folded=True,
            ),
        ],
    )


def _by_year(facts: Facts) -> Figure | None:
    past = facts.table("fitted_by_year")
    coming = (
        facts.table("fleet_forecast").sort_values("year").head(max(_FORECAST_YEARS, len(facts.plan_years)))
    )
    if coming.empty:
        return None
    has_limits = coming["count_low"].notna().all()
    limits = (coming["count_low"], coming["count_high"])
    series = [
        Series("Observed", past["year"], past["observed"], palette.GREY, "columns"),
        Series("Fitted curve", past["year"], past["fitted"], palette.NAVY),
        Series(
            "Forecast, with 95% limits" if has_limits else "Forecast",
            coming["year"],
            coming["expected_failures"],
            palette.PLAN,
            "line dots",
            limits,
        ),
    ]
    first, last = coming.iloc[0], coming.iloc[-1]
    caption = (
        f"If nothing is replaced, expect {counted(first['expected_failures'], 'failure', 2)} in "
        f"{year(first['year'])}"
    )
    if has_limits:
        caption += f" ({number(first['count_low'], 1)} to {number(first['count_high'], 1)})"
    if len(coming) > 1:
        caption += f" and {number(last['expected_failures'], 2)} in {year(last['year'])}"
    scale = (facts.results.run.get("linking") or {}).get("unplaced_scale", 1)
    if scale >= 1.005:
        caption += f". The forecast is raised by {percent(scale - 1)} for outages that could not be linked"
    chart = plot(series, "", "Ageing failures per year", x_unit=YEAR)
    return Figure("Failures by year", f"{caption}.", chart, bool(evidence.failures(facts).weakness))


def _by_age(facts: Facts) -> Figure | None:
    bands = facts.table("fitted_by_age").sort_values("age_years")
    bands = bands[bands["exposure_km_years"] > _LEAST_EXPOSURE_SHARE * bands["exposure_km_years"].sum()]
    if len(bands) < 2 or not bands["observed"].sum():
        return None
    middle = bands["age_years"] + _AGE_BAND_YEARS / 2
    series = [
        Series("Fitted curve", middle, 100 * bands["fitted"] / bands["exposure_km_years"], palette.NAVY),
        Series(
            "Observed",
            middle,
            100 * bands["observed"] / bands["exposure_km_years"],
            palette.VERMILION,
            "dots",
        ),
    ]
    exposure = bands["exposure_km_years"].cumsum()
    split = min(int((exposure < exposure.iloc[-1] / 2).sum()) + 1, len(bands) - 1)
    young, old = (
        number(100 * ratio(part["observed"].sum(), part["exposure_km_years"].sum()), 2)
        for part in (bands.iloc[:split], bands.iloc[split:])
    )
    caption = (
        f"Cables aged {year(bands['age_years'].iloc[split])} or more failed {old} times per 100 km a year, "
        f"and younger ones {young} times. Ages at which very little cable was observed are left out."
    )
    chart = plot(series, "Age (years)", "Failures per 100 km a year")
    return Figure("Failures by age", caption, chart, bool(evidence.failures(facts).weakness))


def _risk_matrix(facts: Facts) -> Matrix | None:
    cells = facts.table("risk_matrix")
    if not cells["risk"].sum() > 0:
        return None
    sums = cells.groupby(["criticality_band", "health_band"])[["cables", "risk"]].sum().unstack(fill_value=0)
    counts, risk = (sums[name].iloc[::-1] for name in ("cables", "risk"))
    totals = cells[["cables", "risk"]]
    worst = totals[cells["health_band"].isin(["HI4", "HI5"])].sum() / totals.sum()
    caption = (
        f"The two worst health bands hold {percent(worst['cables'])} of the cables and "
        f"{percent(worst['risk'])} of the risk. Each cell counts cables, and is darker the more risk it "
        "holds. The bands are in the style of Ofgem's CNAIM, which does not itself cover these cables."
    )
    return Matrix("Health and criticality", caption, counts, risk / risk.max(axis=None))
