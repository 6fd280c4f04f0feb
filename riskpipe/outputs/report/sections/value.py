"""The section on what the plan's value is made of, and how firm it is."""

from collections.abc import Callable

import pandas as pd

from riskpipe.outputs import palette
from riskpipe.outputs.report.blocks import Figure, ReportSection, listing, section
from riskpipe.outputs.report.charts import MOST_BARS, Bar, Bars
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.kinds import totals_by_kind
from riskpipe.outputs.text.outlook import firmness
from riskpipe.outputs.text.wording import counted, percent
from riskpipe.schema.outlook import AS_PLANNED


def value_section(facts: Facts) -> ReportSection:
    kinds, cases = totals_by_kind(facts), facts.table("sensitivity")
    kinds = kinds.set_index("kind")
    cases = cases.set_index((cases["assumption"].str.capitalize() + " " + cases["change"]).str.strip())
    horizon = counted(facts.config.risk.horizon_years, "year")
    is_case = cases["assumption"] != AS_PLANNED
    return section(
        "value",
        "What the plan is worth, and how firm that is",
        [firmness(facts)],
        [
            _bars(
                "The plan's value in each case",
                "The net present value of this same plan, with one assumption changed at a time.",
                cases["net_present_value"],
                facts.money,
            ),
            _bars(
                "Spend that stays in each case",
                "The share of this plan's cost on cables that a plan made for the case replaces too.",
                cases.loc[is_case, "spend_kept"],
                percent,
            ),
            _bars(
                "Risk by kind",
                f"Of all cables over {horizon}, if none is replaced.",
                kinds["risk"],
                facts.money,
            ),
            _bars(
                "The plan's benefit by kind",
                f"In money, discounted, up to {facts.benefit_end_year}.",
                kinds["benefit"].head(len(kinds) * facts.has("replacements")),
                facts.money,
            ),
            listing(
                facts,
                "sensitivity",
                ["assumption", "change", "cost", "net_present_value", "spend_kept"],
                "Sensitivity cases",
                "Cost and net present value are those of this same plan.",
                is_folded=True,
            ),
        ],
    )


def _bars(title: str, caption: str, values: pd.Series, say: Callable[[float], str]) -> Figure | None:
    bars = [
        Bar(name, value, say(value), palette.NAVY if name.lower() == AS_PLANNED else palette.PLAN)
        for name, value in values.dropna().head(MOST_BARS).items()
    ]
    return Figure(title, caption, Bars(bars)) if bars else None
