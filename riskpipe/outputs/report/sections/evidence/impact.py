"""The section on who loses supply: the model beside the log, and the results by voltage level."""

import numpy as np

from riskpipe.indexing import at
from riskpipe.outputs import palette
from riskpipe.outputs.report.blocks import Figure, ReportSection, listing, section
from riskpipe.outputs.report.charts import Bar, Bars, Series, plot
from riskpipe.outputs.text.evidence.impact import impact, judge_level
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.wording import number, percent
from riskpipe.risk.restoration import levels_of, logged_outages
from riskpipe.voltage import level_label

_CAPACITY = "Switching is taken to bring back everyone with a path to a source, whatever its capacity."


def impact_section(facts: Facts) -> ReportSection:
    check, switched = facts.once(impact), facts.published("cables")["protection"].notna().any()
    lead = [check.text if check else "", _CAPACITY if switched else ""]
    is_weak = bool(check and check.weakness)
    return section(
        "impact",
        "Who loses supply",
        lead,
        [
            *_outages(facts),
            _minutes(facts, is_weak),
            listing(
                facts,
                "voltage_levels",
                [
                    *("voltage_kv", "length_km", "expected_failures", "customers", "saifi", "saidi_min"),
                    *("risk", "replaced_km", "cost", "risk_avoided"),
                ],
                "By voltage level",
                "One budget serves all levels. Failures, SAIFI, SAIDI and risk are without the plan.",
            ),
        ],
    )


def _outages(facts: Facts) -> list[Figure]:
    """A chart for each level, since their outages differ in size a hundredfold."""
    rows = [row for row in facts.table("impact_check").itertuples() if row.by_cable and row.near_share >= 0]
    if not rows:
        return []
    cables = facts.published("cables")
    log, (level, levels_kv) = logged_outages(cables, facts.published("outages")), levels_of(cables)
    cable, figures = log["cable"].to_numpy(), []
    pairs = np.column_stack([log["customers"], at(cables["customers"].to_numpy(float), cable, np.nan)])
    for row in rows:
        own = np.isclose(at(levels_kv[level], cable, -1), row.voltage_kv, equal_nan=True)
        logged, modelled = np.unique(pairs[own & ~np.isnan(pairs).any(axis=1)], axis=0).T
        if not len(logged):
            continue
        series = [
            Series("Model equals log", [0, logged.max()], [0, logged.max()], palette.MUTED, "dashed"),
            Series("Outage", logged, modelled, palette.NAVY, "dots"),
        ]
        where = f" at {level_label(row.voltage_kv)}" if len(levels_kv) > 1 else ""
        caption = f"The model is within a factor of two of the log for {percent(row.near_share)} of them"
        caption += ", once it is scaled. The chart shows it unscaled." if row.calibrated else "."
        chart = plot(series, "Customers in the log", "Customers in the model")
        is_weak = bool(judge_level(facts, row)[1])
        figures.append(Figure(f"Customers of each outage{where}", caption, chart, is_weak))
    return figures


def _minutes(facts: Facts, is_weak: bool) -> Figure | None:
    rows = facts.table("impact_check")
    rows = rows[rows["minutes_logged"] > 0]
    named = facts.has("voltage_levels") and rows["by_cable"].all()
    bars = [
        Bar(f"{level_label(row.voltage_kv)}, {name.lower()}" if named else name, value, number(value), colour)
        for row in rows.itertuples()
        for name, value, colour in (
            ("Log", row.minutes_logged, palette.MUTED),
            ("Model", row.minutes_modelled, palette.NAVY),
        )
    ]
    caption = "The mean over the logged ageing outages."
    if not rows["by_stage"].all():
        caption += " Where the log has no stages, both count every customer until the last is back."
    return Figure("Customer minutes per outage", caption, Bars(bars), is_weak) if bars else None
