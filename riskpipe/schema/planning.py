"""What the planning stage reads and publishes."""

from riskpipe.schema import decisions, features, forecast, maintenance, network, outlook, projects, risk
from riskpipe.schema.base import MONEY, SHARE, YEAR, Column, Table
from riskpipe.schema.levels import VOLTAGE_LEVELS

_NAME = Column("name", "text", "Name", "What the area is called.")
JOINT_WORKS = Table(
    "joint_works",
    "Areas where another utility or the road authority digs.",
    (
        Column("year", "integer", "Year", "The year in which the trench is open.", YEAR, required=True),
        Column("saving", "number", "Saving", "The share of the cost saved on the length inside.", SHARE),
        _NAME,
    ),
    shape="polygon",
)
CLOSED_AREAS = Table(
    "closed_areas",
    "Areas closed to digging.",
    (
        Column("first_year", "integer", "First year", "The first closed year. Empty: closed already.", YEAR),
        Column("last_year", "integer", "Last year", "The last closed year. Empty: closed for good.", YEAR),
        _NAME,
    ),
    shape="polygon",
)
REGION_AREAS = Table(
    "region_areas",
    "The regions that have their own floor or cap.",
    (Column("region", "text", "Region", "The name used in `plan.regions`.", required=True),),
    shape="polygon",
)
INPUT_TABLES = (JOINT_WORKS, CLOSED_AREAS, REGION_AREAS)

_CABLE = Column("cable_id", "text", "Cable", "The cable.")
_YEAR = Column("year", "integer", "Year", "The plan year.", YEAR)
_SCENARIO = Column(
    "scenario",
    "text",
    "Scenario",
    "`do nothing`, `oldest first`, `past failures first`, `plan` or a scenario's name.",
)
_PROJECT = Column("project_id", "text", "Project", "The year, and the project's rank by benefit in it.")
_REGION = Column("region", "text", "Region", "From the register, or from `plan.region_areas`.")
_COUNT = Column("cables", "integer", "Cables", "How many cables are replaced.", additive=True)
_LENGTH_M = Column("length_m", "number", "Length", "The length replaced.", "m", additive=True)
_LENGTH_KM = Column("length_km", "number", "Length", "The length replaced.", "km", additive=True)
_COST = Column(
    "cost", "number", "Cost", "What is paid, mobilisation included; not discounted.", MONEY, additive=True
)
_MOBILISATION = Column(
    "mobilisation_cost", "number", "Mobilisation", "Its part of `cost`.", MONEY, additive=True
)
_BENEFIT = Column(
    "benefit",
    "number",
    "Benefit",
    "By the measure that `plan.benefit` names: money, or minutes for `customer_minutes`. Discounted.",
    additive=True,
)
_AVOIDED = Column(
    "risk_avoided",
    "number",
    "Risk avoided",
    "Discounted, up to the common end year of all benefits.",
    MONEY,
    additive=True,
)
_RANK = Column("rank", "integer", "Rank", "1 is the cable with most benefit per cost in the first plan year.")
_BELOW_COST = Column(
    "below_cost",
    "boolean",
    "Loses money",
    "Its project's net present value is below 0. Outside the plan: its own is, in every plan year.",
)
_VALUE = Column(
    "net_present_value",
    "number",
    "Net present value",
    "What the work saves against waiting until after the plan years, less its mobilisation. Discounted.",
    MONEY,
    additive=True,
)
_DRAW_SHARE = Column(
    "draw_share",
    "number",
    "Chosen in draws",
    "How often the cable is in the plan when the forecast's uncertainty is drawn.",
    SHARE,
)
_OUTCOMES = (
    Column("failures", "number", "Failures", "Expected ageing failures in the whole network."),
    Column("customer_minutes", "number", "Customer minutes", "Expected to be lost by those failures.", "min"),
    Column(
        "risk", "number", "Risk", "The expected cost of those failures; not discounted.", MONEY, additive=True
    ),
)

CABLE_COLUMNS: tuple[Column, ...] = (
    Column("action", "text", "Action", "`replace` if it is funded or committed; else `maintain` or `keep`."),
    Column("action_year", "integer", "Action year", "When. Empty for `keep`.", YEAR),
    Column(
        "plan_status",
        "text",
        "Plan status",
        "`funded`; `required` (committed, a must, or at its end of life); `deferred` (the cable policy "
        "would replace it in the plan years, but it is not funded); `excluded` (it must not be replaced); or "
        "`not_due`.",
    ),
    _RANK,
    Column(
        "cost_of_waiting",
        "number",
        "Cost of waiting",
        "The expected life-cycle cost of replacing later than the cable policy would. Empty if on time.",
        MONEY,
    ),
    _BELOW_COST,
    _DRAW_SHARE,
    Column(
        "net_present_value",
        "number",
        "Net present value",
        "What replacing it saves against waiting until after the plan years: in its planned year, less its "
        "share of the mobilisation; or else in its best plan year, with no mobilisation. Discounted.",
        MONEY,
        additive=True,
        listed=True,
    ),
    Column(
        "replaced_with", "text", "Replaced with", "For a stub, the cable that it only goes together with."
    ),
    outlook.IN_EVERY_CASE,
    *decisions.TO_FILL_IN,
)

REPLACEMENTS = Table(
    "replacements",
    "One row per cable that the plan replaces, by year and rank.",
    (
        _CABLE,
        _YEAR,
        _COST,
        _BENEFIT,
        _PROJECT,
        _RANK,
        _REGION,
        Column("material", "text", "Material", "Of the old cable."),
        Column("install_year", "integer", "Installed", "Of the old cable.", YEAR),
        _LENGTH_M,
        Column("customers", "number", "Customers", "Who lose supply when it fails."),
        _AVOIDED,
        Column(
            "mobilisation_cost",
            "number",
            "Mobilisation",
            "Its equal share of the project's.",
            MONEY,
            additive=True,
        ),
        Column(
            "joint_saving",
            "number",
            "Joint saving",
            "Taken off `cost` for a shared trench.",
            MONEY,
            additive=True,
        ),
        Column(
            "reason",
            "text",
            "Reason",
            "`chosen`, `joint works`, `stub`, `end of life`, `must replace` or `committed`. With a decision, "
            "type your own reason over it.",
            editable=True,
        ),
        _BELOW_COST,
        _DRAW_SHARE,
        projects.PROJECT_NAME,
        decisions.DECISION,
        decisions.DECIDED,
    ),
    shape="line",
    file="plan",
).with_listed(
    column
    for columns in (
        *(stage.CABLE_COLUMNS for stage in (network, features, forecast, risk, maintenance)),
        CABLE_COLUMNS,
    )
    for column in columns
)
PROJECTS = Table(
    "projects",
    "One row per set of adjoining cables that are replaced in one year.",
    (
        _PROJECT,
        _YEAR,
        Column("region", "text", "Region", "That of its longest cable."),
        _COUNT,
        _LENGTH_M,
        _COST,
        _MOBILISATION,
        _BENEFIT,
        _AVOIDED,
        Column("customers", "number", "Customers", "Who depend on it; those of one feeder count once."),
        _VALUE,
        Column("below_cost", "boolean", "Loses money", "Its net present value is below 0."),
        outlook.IN_EVERY_CASE,
        *decisions.TO_FILL_IN,
        *projects.DESCRIPTION,
    ),
    shape="line",
    file="plan",
)
PLAN_YEARS = Table(
    "plan_years",
    "One row per plan year.",
    (
        _YEAR,
        Column("budget", "number", "Budget", "Empty if the year has none of its own.", MONEY, additive=True),
        _COST,
        _MOBILISATION,
        _BENEFIT,
        _AVOIDED,
        _COUNT,
        Column("projects", "integer", "Projects", "How many projects.", additive=True),
        _LENGTH_KM,
        Column("marginal_benefit", "number", "Value of more budget", "Benefit from one more unit of money."),
        _VALUE,
    ),
    file="plan",
)
PLAN_LIMITS = Table(
    "plan_limits",
    "One row per numeric constraint, with what the plan uses of it.",
    (
        Column("setting", "text", "Constraint", "The setting, with its year if it has one."),
        Column("kind", "text", "Kind", "`at most` or `at least`."),
        Column("amount", "number", "Limit", "In money, or in km for `km_per_year`."),
        Column("used", "number", "Plan", "The plan's figure, in the same unit."),
        Column("price", "number", "Price", "The benefit gained, or cost saved, per unit that it is eased."),
    ),
    file="plan",
)
SCENARIOS = Table(
    "scenarios",
    "One row per alternative: doing nothing, two simple rules at the plan's cost, the plan, and scenarios. "
    "Failures, minutes and risk are summed over the plan years. An infeasible scenario has only a note.",
    (
        _SCENARIO,
        Column("status", "text", "Status", "As the plan's status; or `infeasible`, or `reference`."),
        _COST,
        Column(
            "benefit",
            "number",
            "Benefit",
            "By the main plan's measure, so that rows can be compared.",
            additive=True,
        ),
        _AVOIDED,
        _COUNT,
        _LENGTH_KM,
        *_OUTCOMES,
        Column("gap", "number", "Gap", "How far from its best possible it can be, at most.", SHARE),
        Column("note", "text", "Note", "What it changes, or which constraints conflict."),
        _VALUE,
    ),
    file="plan",
)
SCENARIO_YEARS = Table(
    "scenario_years",
    "One row per feasible alternative and plan year. A replacement counts from the start of its year.",
    (
        _SCENARIO,
        _YEAR,
        _COST,
        _LENGTH_KM,
        *_OUTCOMES,
        Column("saifi", "number", "SAIFI", "Interruptions per customer from those failures.", "1/year"),
        Column("saidi_min", "number", "SAIDI", "Minutes lost per customer from those failures.", "min"),
    ),
    file="plan",
)
SCENARIO_REPLACEMENTS = Table(
    "scenario_replacements",
    "The cables that the simple rules and each scenario replace.",
    (_SCENARIO, _CABLE, _YEAR),
    file="plan",
)
BUDGET_CURVE = Table(
    "budget_curve",
    "What smaller and larger budgets buy. Failures, minutes and risk are summed over the plan years.",
    (
        Column("budget_factor", "number", "Multiple", "Of the plan's budget; of its cost if it has none."),
        Column("budget", "number", "Budget", "Over all plan years.", MONEY, additive=True),
        _COST,
        _BENEFIT,
        _AVOIDED,
        _LENGTH_KM,
        *_OUTCOMES,
        Column("marginal_benefit", "number", "Value of more budget", "Benefit from one more unit of money."),
        _VALUE,
    ),
    file="plan",
)
CABLE_AREAS = Table(
    "cable_areas",
    "One row per cable and plan year in which it lies in joint works or in a closed area.",
    (
        _CABLE,
        _YEAR,
        Column("kind", "text", "Kind", "`joint works` or `closed`."),
        _NAME,
        Column("saving", "number", "Saving", "The share of the whole cable's cost that is saved.", SHARE),
    ),
    file="plan",
)
MAINTENANCE_PLAN = Table(
    "maintenance_plan",
    "Preventive work in the plan years, up to each cable's funded replacement. It is outside the budget.",
    (
        _CABLE,
        _YEAR,
        Column("action", "text", "Action", "The preventive work."),
        Column("cost", "number", "Cost", "Not discounted.", MONEY, additive=True),
    ),
    file="plan",
)
TABLES: tuple[Table, ...] = (
    REPLACEMENTS,
    PROJECTS,
    PLAN_YEARS,
    PLAN_LIMITS,
    SCENARIOS,
    SCENARIO_YEARS,
    SCENARIO_REPLACEMENTS,
    BUDGET_CURVE,
    CABLE_AREAS,
    MAINTENANCE_PLAN,
    VOLTAGE_LEVELS,
    *outlook.TABLES,
    *projects.TABLES,
    *decisions.TABLES,
)
