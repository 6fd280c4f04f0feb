"""The section on the planner's decisions, and on keeping close to an earlier plan."""

from riskpipe.outputs.report.blocks import ReportSection, listing, section
from riskpipe.outputs.text.decisions import decisions_line, keeping_line, measure
from riskpipe.outputs.text.facts import Facts
from riskpipe.schema.base import MONEY, Column
from riskpipe.schema.decisions import DECISIONS


def decisions_section(facts: Facts) -> ReportSection:
    rows = facts.published("decisions").sort_values("decision_cost", ascending=False, kind="stable")
    subject = ("Project " + rows["earlier_project"]).fillna("Cable " + rows["cable_id"])
    unit = "min" if facts.counts_minutes and facts.plan.get("objective") == "most benefit" else MONEY
    costs = [
        Column(column.name, "number", column.label, "", unit)
        for column in DECISIONS.columns
        if column.name.startswith("decision_cost")
    ]
    caption = (
        f"Each cost is in {measure(facts)}, as if that were the only decision, so they do not add up. "
        "Projects have the ids of the plan that was edited."
    )
    table = listing(
        facts,
        "decisions",
        [
            Column("subject", "text", "On", ""),
            "decision",
            "reason",
            "cables",
            *costs,
            "net_present_value_change",
            "cost_method",
        ],
        "The decisions, dearest first",
        caption,
        rows=rows.assign(subject=subject),
    )
    return section("decisions", "Your decisions", [decisions_line(facts), keeping_line(facts)], [table])
