"""Putting the page together. It has no script, and its content security policy allows no request."""

from riskpipe.outputs.comparison.page import forecast
from riskpipe.outputs.comparison.page.cables import cables_section, following_cautions, lost_share
from riskpipe.outputs.comparison.page.plan import plans_section, work_section, work_summary
from riskpipe.outputs.comparison.page.risk import bands_section, risk_section, signed
from riskpipe.outputs.comparison.page.tables import Tables
from riskpipe.outputs.comparison.result import Comparison
from riskpipe.outputs.comparison.score import FORECAST
from riskpipe.outputs.comparison.work import OVERDUE, UNPLANNED
from riskpipe.outputs.report.rendering import render
from riskpipe.outputs.text.wording import clipped, money, number, percent, ratio

MOST_ROWS = 500


def comparison_page(comparison: Comparison, names: tuple[str, str], most_rows: int | None = MOST_ROWS) -> str:
    """Return the HTML. `names` are those of the two folders."""
    runs = comparison.old, comparison.new
    old_currency, currency = (clipped(run.config.outputs.currency) for run in runs)
    tables, score = Tables(currency, most_rows), comparison.score
    cautions = following_cautions(comparison.following) + (forecast.score_cautions(score) if score else [])
    if old_currency and currency and old_currency != currency:
        cautions.append(
            f"The earlier run's sums are in {old_currency}, and were not converted to {currency}."
        )
    return render(
        "comparison.html",
        title=f"{clipped(names[1], 60)} compared with {clipped(names[0], 60)}",
        runs=[
            (run.period.end, clipped(str(run.run.get("created", "")), 25)[:16].replace("T", " "))
            for run in runs
        ],
        headline=_headline(comparison, currency),
        cautions=cautions,
        tiles=_tiles(comparison, currency),
        sections=[
            forecast.forecast_section(comparison, tables),
            work_section(comparison, tables),
            risk_section(comparison, tables),
            bands_section(comparison, tables),
            plans_section(comparison, tables),
            cables_section(comparison.following, tables),
        ],
    )


def _headline(comparison: Comparison, currency: str) -> str:
    old, new = comparison.risk.old, comparison.risk.new
    if abs(new - old) <= 0.0005 * old:
        return f"The risk stays at {money(new, currency)}"
    change = percent(abs(ratio(new - old, old)))
    return f"The risk {'rose' if new > old else 'fell'} by {change}, to {money(new, currency)}"


def _tiles(comparison: Comparison, currency: str) -> list[tuple[str, str, str]]:
    """A label, a figure and a detail for each."""
    tiles, score = [], comparison.score
    if score and score.total[FORECAST]:
        detail = f"{number(score.total[FORECAST])} forecast; {forecast.verdict(score)} the limits of "
        tiles.append(
            ("Failures since", number(round(score.total["observed"])), detail + forecast.limits(score))
        )
    due, done = work_summary(comparison.work, comparison)
    if due:
        count = comparison.work["status"].value_counts()
        detail = f"{number(count.get(OVERDUE, 0))} overdue; {number(count.get(UNPLANNED, 0))} done unplanned"
        tiles.append(("Cables due that are done", f"{number(done)} of {number(due)}", detail))
    parts = comparison.risk.parts
    if parts.abs().max() >= 0.005:
        largest = str(parts.abs().idxmax())
        tiles.append(("Largest change in risk", signed(parts[largest], currency), largest.lower()))
    followed = percent(1 - lost_share(comparison.following))
    return [*tiles, ("Accounted for", followed, "of the earlier run's length")]
