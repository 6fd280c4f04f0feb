"""The planner's decisions: the columns in which they are typed, and the tables that record them."""

from collections.abc import Sequence

from riskpipe.findings import FINDINGS
from riskpipe.schema.base import MONEY, YEAR, Column, Table

NEVER, MUST, FREE = "never", "must", "free"
"""A decision is one of these, or a year. `FREE` takes an earlier decision back."""
GENERATED_REASONS = ("chosen", "joint works", "stub", "end of life", "must replace", "committed")
"""What riskpipe writes in `replacements.reason`. A planner's reason is typed over it."""

DECISION = Column(
    "decision",
    "text",
    "Decision",
    "Yours to fill in: `never`, `must` or a year; `free` takes a decision back. For `replan --decisions`.",
    editable=True,
)
REASON = Column("reason", "text", "Reason", "Yours to fill in: why you decide so.", editable=True)
DECIDED = Column("decided", "text", "Decided", "The decision that this plan follows, and its reason.")
TO_FILL_IN = (DECISION, REASON, DECIDED)

DECISION_INPUT = Table(
    "decisions",
    "The planner's decisions. Each row names a cable or a project.",
    (
        Column("cable_id", "text", "Cable", "The cable. Where both ids are given, this one counts."),
        Column("project_id", "text", "Project", "Stands for the cables that it had in the edited plan."),
        Column("decision", "text", "Decision", "`never`, `must`, a year, or `free`.", required=True),
        Column("reason", "text", "Reason", "Why."),
    ),
)

_NUMBER = Column("decision_number", "integer", "Decision number", "Joins `decisions` and `decided_cables`.")
_PROJECT = Column(
    "earlier_project", "text", "Earlier project", "The project decided on, by its id in the edited plan."
)
_MEASURE = "In the plan's own measure: benefit lost, or extra cost under a risk limit"
_BETWEEN_PLANS = "From the free optimum to the plan with this decision alone. Empty for an estimate."
DECISIONS = Table(
    "decisions",
    "One row per decision that the plan follows, with what it alone costs against the free optimum.",
    (
        _NUMBER,
        Column("cable_id", "text", "Cable", "The cable, if the decision is about a single one."),
        _PROJECT,
        Column(
            "decision",
            "text",
            "Decision",
            "`never`, `must` or a year. You may change it, or empty it to take it back.",
            editable=True,
        ),
        Column("reason", "text", "Reason", "The planner's reason. You may change it.", editable=True),
        Column("cables", "integer", "Cables", "How many cables it holds for."),
        Column("length_m", "number", "Length", "Of those cables.", "m"),
        Column(
            "decision_cost",
            "number",
            "Cost of the decision",
            f"{_MEASURE}, if this were the only decision. The rows do not add up to the cost of all.",
        ),
        Column("decision_cost_low", "number", "At least", "Proven by the solver. Empty for an estimate."),
        Column("decision_cost_high", "number", "At most", "Likewise."),
        Column("spend_change", "number", "Change in spend", _BETWEEN_PLANS, MONEY),
        Column("net_present_value_change", "number", "Change in net present value", _BETWEEN_PLANS, MONEY),
        Column(
            "cost_method",
            "text",
            "Found by",
            "`agrees` (the free optimum does the same), `solved`, `estimated` (from the limits' values), "
            "`before the plan` (not costed), or `unknown` (no plan was found to compare with).",
        ),
        FINDINGS["file"],
        FINDINGS["row"],
    ),
    file="plan",
)
DECIDED_CABLES = Table(
    "decided_cables",
    "One row per decision and cable that it holds for. `replan` carries the decisions on from here.",
    (
        _NUMBER,
        Column("cable_id", "text", "Cable", "The cable."),
        _PROJECT,
        DECIDED,
        Column("year", "integer", "Year", "When the plan replaces it.", YEAR),
        Column("free_year", "integer", "Year if free", "When the free optimum would replace it.", YEAR),
        Column("length_m", "number", "Length", "Of the cable.", "m"),
        Column("install_year", "integer", "Installed", "Of the old cable.", YEAR),
        FINDINGS["file"],
        FINDINGS["row"],
    ),
    shape="line",
    file="plan",
)
TABLES = (DECISIONS, DECIDED_CABLES)


def choices(years: Sequence[int]) -> list[str]:
    """What a drop-down offers."""
    return [NEVER, MUST, *map(str, years), FREE]
