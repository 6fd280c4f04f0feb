"""The supply lost so far: the indices of IEEE 1366 by year, and the major event days."""

from riskpipe.outputs import palette
from riskpipe.outputs.report.blocks import Block, Figure, listing
from riskpipe.outputs.report.charts import Series, plot
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.wording import counted, number, span, year
from riskpipe.schema.base import YEAR

_WITHOUT = "saidi_without_major_events_min"
_INDICES = ["year", "outages", "saifi", "saidi_min", "caidi_min", "maifi", "major_event_days"]


def reliability_blocks(facts: Facts) -> list[Block | None]:
    if not facts.table("system_years")[["saifi", "saidi_min"]].sum().any():
        return []
    return [
        _by_year(facts),
        listing(
            facts,
            "system_years",
            [*_INDICES, "saifi_without_major_events", _WITHOUT],
            "Reliability by year",
            "As IEEE 1366 defines it. Interruptions of 5 minutes or less count only in MAIFI.",
            is_folded=True,
        ),
        listing(
            facts,
            "major_event_days",
            ["day", "outages", "customers_interrupted", "saidi_min", "threshold_saidi_min"],
            "Major event days",
            "Days far worse than those of the five years before. Their failures still count in the forecast.",
            is_folded=True,
        ),
    ]


def _by_year(facts: Facts) -> Figure | None:
    years = facts.table("system_years").dropna(subset="saidi_min")
    if not years["saidi_min"].sum() > 0:
        return None
    worst, days = years.loc[years["saidi_min"].idxmax()], int(years["major_event_days"].sum())
    caption = (
        f"In {span(years['year'].min(), years['year'].max())}, outages of every cause kept the average "
        f"customer off supply for {number(years['saidi_min'].mean(), 2)} minutes a year. The worst year "
        f"was {year(worst['year'])}."
    )
    series = [Series("All days" if days else "", years["year"], years["saidi_min"], palette.SKY, "columns")]
    if days:
        ordinary = years[_WITHOUT].fillna(years["saidi_min"])
        caption += f" Without {counted(days, 'major event day')}, the mean is {number(ordinary.mean(), 2)}."
        series.append(Series("Without major event days", years["year"], ordinary, palette.NAVY, "dots"))
    return Figure(
        "Supply lost so far", caption, plot(series, "", "SAIDI (minutes per customer)", x_unit=YEAR)
    )
