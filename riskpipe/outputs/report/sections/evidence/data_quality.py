"""The section on how outages were linked, and on what was wrong with the inputs."""

import numpy as np

from riskpipe.outputs import palette
from riskpipe.outputs.report.blocks import Figure, ReportSection, TableBlock, listing, section
from riskpipe.outputs.report.charts import Bar, Bars
from riskpipe.outputs.text import evidence
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.wording import capital, clipped, counted, percent
from riskpipe.schema.base import Column

_METHODS = {
    "recorded": "Named in the log",
    "trace": "Traced to a repair piece",
    "spatial": "Repair piece nearby",
    "nearest": "Nearest cable",
    "coarse": "One of several cables",
    "unlinked": "Not linked",
}
_CONFIDENCE_BANDS = {"90% or more": 0.9, "70% to 90%": 0.7, "50% to 70%": 0.5, "Under 50%": 0}


def data_section(facts: Facts) -> ReportSection:
    kinds = facts.finding_kinds
    warnings = int(kinds["is_warning"].sum())
    lead = (
        f"The run recorded {counted(warnings, 'kind')} of warning, which may change the results, and "
        f"{counted(len(kinds) - warnings, 'kind')} of note. The table findings in risk.gpkg has every case, "
        "with its file and row."
    )
    return section(
        "data",
        "Linking and data quality" if facts.has("outages") else "Data quality",
        [_left_out(facts), lead if len(kinds) else "The run found nothing wrong with its inputs."],
        [
            _methods(facts),
            _confidence(facts),
            _findings(facts, warnings=True),
            _findings(facts, warnings=False),
        ],
    )


def _left_out(facts: Facts) -> str:
    read, counting = len(facts.published("outages")), facts.linking.outages
    if read == counting:
        return ""
    why = "were set aside or lie outside the period" + " or the register" * bool(facts.linking.outside)
    return f"Of {counted(read, 'outage')} read, {read - counting:,} {why}."


def _methods(facts: Facts) -> Figure | None:
    check, counts = evidence.linking(facts), facts.counted_outages["link_method"].value_counts()
    if check is None:
        return None
    bars = [
        Bar(label, counts[method], f"{counts[method]:,}", palette.LINK_METHODS[method])
        for method, label in _METHODS.items()
        if method in counts
    ]
    return Figure("How outages were linked", check.text, Bars(bars), bool(check.weakness))


def _confidence(facts: Facts) -> Figure | None:
    outages, links = facts.counted_outages, facts.linking
    confidence = outages.loc[outages["cable_id"].notna(), "link_confidence"].dropna()
    if confidence.empty or confidence.min() == 1:
        return None
    counts = np.diff([0, *((confidence >= least).sum() for least in _CONFIDENCE_BANDS.values())])
    colours = palette.ramp((palette.NAVY, palette.SKY), len(counts))
    bars = [
        Bar(label, count, f"{count:,}", colour)
        for label, count, colour in zip(_CONFIDENCE_BANDS, counts, colours, strict=True)
    ]
    caption = (
        f"{percent(links.doubtful / links.linked)} of the links are more likely wrong than right. Confidence "
        "is an estimate, from the other cables that could explain the outage."
    )
    return Figure(
        "Confidence of the links", caption, Bars(bars), links.mean_confidence < evidence.ENOUGH_CONFIDENCE
    )


def _findings(facts: Facts, *, warnings: bool) -> TableBlock | None:
    kinds = facts.finding_kinds[facts.finding_kinds["is_warning"] == warnings]
    if kinds.empty:
        return None
    places = [", ".join(filter(None, parts)) for parts in zip(kinds["input"], kinds["column"], strict=True)]
    cases = [
        clipped(": ".join(filter(None, parts)), 120)
        for parts in zip(kinds["record_id"], kinds["value"], strict=True)
    ]
    columns: list[str | Column] = [
        Column("place", "text", "Where", ""),
        "problem",
        Column("count", "integer", "Cases", ""),
        Column("case", "text", "First case", ""),
        "handling",
    ]
    words = {name: kinds[name].map(capital).str.replace("`", "") for name in ("problem", "handling")}
    counts = kinds["count"].where(~kinds["is_notice"] | (kinds["count"] > 1))
    rows = kinds.assign(place=places, case=cases, count=counts, **words)
    return listing(
        facts, "findings", columns, "Warnings" if warnings else "Notes", rows=rows, is_folded=not warnings
    )
