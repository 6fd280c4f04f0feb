"""What the planning stage publishes about the long run, and about how firm the plan is."""

from riskpipe.schema.base import MONEY, SHARE, YEAR, Column, Table

DO_NOTHING, THIS_BUDGET, AT_AGE = "do nothing", "this budget", "replace at age"
HOLD_LEVEL, OPTIMUM = "hold today's level", "economic optimum"
STRATEGIES = (DO_NOTHING, THIS_BUDGET, AT_AGE, HOLD_LEVEL, OPTIMUM)
BY_MATERIAL, BY_LEVEL = "material", "voltage level"
AS_PLANNED = "as planned"

_STRATEGY = Column("strategy", "text", "Strategy", f"One of {', '.join(f'`{name}`' for name in STRATEGIES)}.")
_FIGURES = (
    Column("year", "integer", "Year", "A replacement counts from the start of its year.", YEAR),
    Column("spend", "number", "Spend", "On replacement, at today's prices, mobilisation included.", MONEY),
    Column("length_km", "number", "Replaced", "The length replaced in the year.", "km"),
    Column("failures", "number", "Failures", "Expected ageing failures in the year."),
    Column("failures_low", "number", "Failures, low", "Lower 95% limit of the true expectation."),
    Column("failures_high", "number", "Failures, high", "Upper 95% limit of the true expectation."),
    Column("risk", "number", "Risk", "The expected cost of those failures; not discounted.", MONEY),
    Column("saifi", "number", "SAIFI", "Interruptions from them, per customer of the whole grid.", "1/year"),
    Column("saidi_min", "number", "SAIDI", "Minutes lost by them, per customer of the whole grid.", "min"),
    Column("mean_age_years", "number", "Mean age", "By length, at the start of the year.", "years"),
)

RENEWAL_OUTLOOK = Table(
    "renewal_outlook",
    "The whole fleet over decades: one row per renewal strategy and year.",
    (_STRATEGY, *_FIGURES),
    file="plan",
)
OUTLOOK_BY_CLASS = Table(
    "outlook_by_class",
    "The renewal outlook by material, and again by voltage level. Spend and length replaced go by the cable "
    "that is taken out, and the rest by the cables in the ground in that year.",
    (
        _STRATEGY,
        Column("split", "text", "Split", f"`{BY_MATERIAL}` or `{BY_LEVEL}`. Each adds up to the fleet."),
        Column("cable_class", "text", "Class", "The material or the voltage level."),
        *_FIGURES,
        Column("in_service_km", "number", "In service", "The length in the ground.", "km"),
        Column(
            "failures_extrapolated",
            "number",
            "Failures at unseen ages",
            "The part of `failures` at ages that no cable of the same material and level has reached.",
        ),
    ),
    file="plan",
)
SENSITIVITY = Table(
    "sensitivity",
    "The plan under other assumptions, changed one at a time: one row per case, after one for the plan.",
    (
        Column("assumption", "text", "Assumption", f"What the case changes, or `{AS_PLANNED}`."),
        Column("change", "text", "Change", "To what."),
        Column("cost", "number", "Cost", "Of the same plan in this case.", MONEY),
        Column("benefit", "number", "Benefit", "Of the same plan in this case, by `plan.benefit`."),
        Column("net_present_value", "number", "Net present value", "Of the same plan in this case.", MONEY),
        Column(
            "spend_kept",
            "number",
            "Spend that stays",
            "The share of the plan's cost on cables that a plan made for this case replaces too, in any "
            "year. Empty if the case has no plan.",
            SHARE,
        ),
    ),
    file="plan",
)
IN_EVERY_CASE = Column(
    "chosen_in_every_case",
    "boolean",
    "In every case",
    "The whole of it stays in the plan, in some year, in every case of `sensitivity`. Empty if it is not "
    "planned, or if a case has no plan.",
    listed=True,
)
TABLES = (RENEWAL_OUTLOOK, OUTLOOK_BY_CLASS, SENSITIVITY)
