"""What makes a project easy to find and to approve, and the work at each point of the budget curve."""

from riskpipe.schema.base import MONEY, YEAR, Column, Table
from riskpipe.schema.network import OUTAGES

PROJECT_NAME = Column(
    "project_name", "text", "Project name", "After its streets, or else its feeder. Unique within a plan."
)
_POINT = "Of the point on its route that is nearest to its centre"
DESCRIPTION = (
    PROJECT_NAME,
    Column("x", "number", "X", f"{_POINT}, in the register's coordinates."),
    Column("y", "number", "Y", f"{_POINT}, in the register's coordinates."),
    Column("latitude", "number", "Latitude", "Of that point, in WGS 84. Empty for a local grid.", "°"),
    Column("longitude", "number", "Longitude", "Of that point, in WGS 84. Empty for a local grid.", "°"),
    Column(
        "failures_observed",
        "integer",
        "Failures observed",
        "Ageing failures linked to its cables in the observation period.",
        additive=True,
    ),
    Column("why_now", "text", "Why now", "The case for the project in its year."),
)
"""The columns of `projects` that are filled when the results are written."""

PROJECT_FAILURES = Table(
    "project_failures",
    "One row per ageing failure of a cable that the plan replaces: by project, the latest first. It is drawn "
    "on its cable.",
    (
        Column("project_id", "text", "Project", "The project that replaces the cable."),
        *(
            OUTAGES[name]
            for name in (
                "outage_id",
                "started",
                "cable_id",
                "cause",
                "customers",
                "duration_min",
                "link_confidence",
            )
        ),
    ),
    shape="point",
    file="plan",
)

_POINT_KEYS = (
    Column("budget_factor", "number", "Multiple", "The point of `budget_curve`."),
    Column("project_rank", "integer", "Project rank", "1 is the project with most benefit at that point."),
    Column("year", "integer", "Year", "The plan year.", YEAR),
)
BUDGET_CURVE_REPLACEMENTS = Table(
    "budget_curve_replacements",
    "One row per point of the budget curve and cable that it replaces.",
    (*_POINT_KEYS, Column("cable_id", "text", "Cable", "The cable.")),
    file="plan",
)
BUDGET_CURVE_PROJECTS = Table(
    "budget_curve_projects",
    "One row per point of the budget curve and project.",
    (
        *_POINT_KEYS,
        Column("project_id", "text", "Project", "The plan's project of the same cables and year, if any."),
        Column("project_name", "text", "Project name", "After its streets, or else its feeder."),
        Column("cables", "integer", "Cables", "How many cables are replaced."),
        Column("length_m", "number", "Length", "The length replaced.", "m"),
        Column("cost", "number", "Cost", "What is paid, mobilisation included; not discounted.", MONEY),
        Column("benefit", "number", "Benefit", "By the measure that `plan.benefit` names. Discounted."),
        Column("risk_avoided", "number", "Risk avoided", "Discounted.", MONEY),
        Column("net_present_value", "number", "Net present value", "Its gain over waiting.", MONEY),
    ),
    file="plan",
)

TABLES = (PROJECT_FAILURES, BUDGET_CURVE_REPLACEMENTS, BUDGET_CURVE_PROJECTS)
