"""What the maintenance stage reads and publishes."""

from riskpipe.schema.base import MONEY, SHARE, YEAR, Column, Table

_CIRCUIT_ID = Column("circuit_id", "text", "Circuit", "The circuit's id.", required=True)
_MAST_ID = Column("mast_id", "text", "Mast", "The mast's id.", required=True)
_MAST_TYPE = Column("mast_type", "text", "Mast type", "Decides which components the mast has.")
_COHORT = Column("cohort", "text", "Age cohort", "The range of ages, in years.")
_COMPONENT = Column("component", "text", "Component", "The part of the circuit.")
_POLICY = Column("policy_id", "integer", "Policy", "Shared by masts of one type and failure cost.")
_STATES = Column("states", "text", "States", "Each component's state at the inspection; 1 is new.")
_RENEW = Column("renew", "text", "Renew", "The components to renew; empty if none.")
_MAST_INTERVAL = Column("interval_years", "integer", "Interval", "From this inspection to the next.", "years")
_BASIS = Column(
    "basis",
    "text",
    "Basis",
    "The delay is `fitted` or `given`; where it is `not identified`, today's intervals are kept.",
)
_BEFORE_AND_AFTER = (
    Column(
        "failures_before",
        "number",
        "Failures before",
        "Expected at today's intervals.",
        "per year",
        additive=True,
    ),
    Column(
        "failures_after",
        "number",
        "Failures after",
        "Expected at the advised intervals.",
        "per year",
        additive=True,
    ),
    Column(
        "cost_before",
        "number",
        "Yearly cost before",
        "Failures and inspections, as today.",
        MONEY,
        additive=True,
    ),
    Column(
        "cost_after",
        "number",
        "Yearly cost after",
        "Failures and inspections, as advised.",
        MONEY,
        additive=True,
    ),
)

CIRCUITS_INPUT = Table(
    "circuits",
    "One row per HV circuit.",
    (
        _CIRCUIT_ID,
        Column("installed", "date", "Installed", "The year or date of commissioning.", required=True),
        Column("removed", "date", "Removed", "When it left service. Until then it counts as exposure."),
    ),
    shape="line",
)
CIRCUIT_FAILURES_INPUT = Table(
    "circuit_failures",
    "One row per failure of an HV circuit.",
    (
        _CIRCUIT_ID,
        Column("failed", "date", "Failed", "The day of the failure.", required=True),
        Column("component", "text", "Component", "The one of `circuits.components` that failed."),
    ),
)
INSPECTIONS_INPUT = Table(
    "inspections",
    "One row per inspection of an HV circuit or of one of its components.",
    (
        _CIRCUIT_ID,
        Column("inspected", "date", "Inspected", "The day of the inspection.", required=True),
        Column("component", "text", "Component", "The one of `circuits.components` seen; empty for all."),
    ),
)
MASTS_INPUT = Table(
    "masts",
    "One row per mast. It also has a column `state_<name>` for each of `masts.components`, from 1 for new.",
    (
        _MAST_ID,
        Column("inspected", "date", "Inspected", "The year or date of the last inspection.", required=True),
        _MAST_TYPE,
        Column(
            "failure_cost", "number", "Failure cost", "Its own, in place of `masts.costs.failure`.", MONEY
        ),
    ),
    shape="point",
)
INPUTS = (CIRCUITS_INPUT, CIRCUIT_FAILURES_INPUT, INSPECTIONS_INPUT, MASTS_INPUT)

CABLE_COLUMNS: tuple[Column, ...] = (
    Column(
        "policy_action",
        "text",
        "Policy's next action",
        "`maintain` or `replace`, if money were no limit; `keep` if neither pays within the horizon.",
    ),
    Column("policy_year", "integer", "Policy's next year", "When `policy_action` is due.", YEAR),
    Column("policy_schedule", "text", "Policy's schedule", "All work within the horizon; empty if none."),
    Column("policy_replace_year", "integer", "Best year to replace", "If within the horizon.", YEAR),
    Column("end_of_life_year", "integer", "End of life", "Where `policy.end_of_life` sets one.", YEAR),
    Column(
        "policy_cost",
        "number",
        "Cost under the policy",
        "Discounted failures and work over the policy's horizon, and the life used up by its end.",
        MONEY,
    ),
    Column(
        "run_to_failure_cost",
        "number",
        "Cost if only repaired",
        "As `policy_cost`, if the cable is only repaired until its end of life.",
        MONEY,
    ),
)

MAINTENANCE_SCHEDULE = Table(
    "maintenance_schedule",
    "Preventive work in the plan years, for as long as the cable is not replaced.",
    (
        Column("cable_id", "text", "Cable", "The cable's id."),
        Column("year", "integer", "Year", "When the work is due.", YEAR),
        Column("action", "text", "Action", "Always `maintain`."),
        Column("methods", "text", "Methods", "The preventive methods that apply to the cable."),
        Column("cost", "number", "Cost", "Not discounted.", MONEY, additive=True),
        Column(
            "if_kept_until",
            "integer",
            "If kept until",
            "The work pays only if the cable is not replaced before this year.",
            YEAR,
        ),
    ),
)
CIRCUITS = Table(
    "circuits",
    "One row per HV circuit in service.",
    (
        _CIRCUIT_ID,
        Column("age_years", "number", "Age", "At the end of the logs.", "years"),
        _COHORT,
        Column(
            "failures_observed", "integer", "Failures observed", "While the logs are complete.", additive=True
        ),
        Column(
            "expected_failures",
            "number",
            "Expected failures",
            "At the advised intervals.",
            "per year",
            additive=True,
        ),
        Column("action", "text", "Next action", "`inspect now` if an inspection is overdue, else `inspect`."),
        Column("next_inspection", "date", "Next inspection", "The earliest among its components."),
        Column("next_components", "text", "To inspect", "The components due on that day."),
        _BASIS,
    ),
    shape="line",
)
CIRCUIT_SCHEDULE = Table(
    "circuit_schedule",
    "One row per component of each HV circuit in service.",
    (
        _CIRCUIT_ID,
        _COMPONENT,
        Column("last_inspection", "date", "Last inspection", "Empty if none is on record."),
        Column("interval_days", "integer", "Interval", "As advised for the circuit's cohort.", "days"),
        Column("next_inspection", "date", "Next inspection", "No earlier than the day after the logs end."),
        Column("overdue", "boolean", "Overdue", "The interval has run out, or no inspection is on record."),
    ),
)
CIRCUIT_COHORTS = Table(
    "circuit_cohorts",
    "The delay-time model of each age cohort of HV circuits.",
    (
        _COHORT,
        Column("circuits", "integer", "Circuits", "In the cohort at the end of the logs."),
        Column("circuit_years", "number", "Exposure", "Time observed in the cohort.", "circuit-years"),
        Column(
            "failures_observed",
            "integer",
            "Failures observed",
            "While circuits were in the cohort.",
            additive=True,
        ),
        Column("defects_per_circuit_year", "number", "Defects", "365 α.", "per circuit-year"),
        Column("delay_days", "number", "Mean delay", "From defect to failure: 1 / λ.", "days"),
        Column("delay_days_low", "number", "Delay, lower limit", "95%; empty if unbounded.", "days"),
        Column("delay_days_high", "number", "Delay, upper limit", "95%; empty if unbounded.", "days"),
        _BASIS,
        Column("chi_square", "number", "χ²", "Failures against the model, by time since an inspection."),
        Column("degrees_of_freedom", "integer", "Degrees of freedom", "Empty with too few failures to test."),
        Column("p_value", "number", "p-value", "Under 0.05, the model fits badly."),
        *_BEFORE_AND_AFTER,
    ),
)
INSPECTION_INTERVALS = Table(
    "inspection_intervals",
    "The advised interval for each age cohort and component of HV circuits.",
    (
        _COHORT,
        _COMPONENT,
        Column(
            "failures_observed",
            "integer",
            "Failures observed",
            "Of this component in this cohort.",
            additive=True,
        ),
        Column(
            "share", "number", "Share", "Of the cohort's defects, shrunk towards the pooled share.", SHARE
        ),
        Column("current_interval_days", "integer", "Today's interval", "From the configuration.", "days"),
        Column("interval_days", "integer", "Advised interval", "The cheapest within the limit.", "days"),
        _BASIS,
        *_BEFORE_AND_AFTER,
    ),
)
MASTS = Table(
    "masts",
    "One row per mast.",
    (
        _MAST_ID,
        _MAST_TYPE,
        _POLICY,
        Column("last_inspection", "date", "Last inspection", "As in the register."),
        _STATES,
        Column(
            "action",
            "text",
            "Next action",
            "`renew`; else `inspect now` if an inspection is due or a state is unknown; else `inspect`.",
        ),
        Column("action_year", "integer", "Year of action", "When `action` is due.", YEAR),
        _RENEW,
        Column(
            "renewal_cost", "number", "Renewal cost", "The components and one setup.", MONEY, additive=True
        ),
        Column(
            "next_inspection_year", "integer", "Next inspection", "No earlier than the coming year.", YEAR
        ),
        Column("failure_cost", "number", "Failure cost", "The mast's own, or the general one.", MONEY),
        Column(
            "failure_probability",
            "number",
            "Failure probability",
            "That a component fails in the coming year, if nothing is renewed.",
            SHARE,
        ),
    ),
    shape="point",
)
MAST_POLICIES = Table(
    "mast_policies",
    "One row per group of masts that share a policy.",
    (
        _POLICY,
        _MAST_TYPE,
        Column("failure_cost", "number", "Failure cost", "The cost for which the policy is solved.", MONEY),
        Column("masts", "integer", "Masts", "How many follow the policy."),
        Column(
            "method", "text", "Method", "`sequential`, `periodic` or `heuristic` (its cost is simulated)."
        ),
        Column("expected_cost", "number", "Expected cost", "Of one new mast over the horizon.", MONEY),
        Column(
            "run_to_failure_cost",
            "number",
            "Cost if only repaired",
            "The same, if it is inspected at the longest interval and nothing is renewed.",
            MONEY,
        ),
    ),
)
MAST_LOOKUP = Table(
    "mast_lookup",
    "The field crew's table: what to renew and when to return, for each finding at an inspection.",
    (_POLICY, _STATES, _RENEW, _MAST_INTERVAL),
)
TABLES: tuple[Table, ...] = (
    MAINTENANCE_SCHEDULE,
    CIRCUITS,
    CIRCUIT_SCHEDULE,
    CIRCUIT_COHORTS,
    INSPECTION_INTERVALS,
    MASTS,
    MAST_POLICIES,
    MAST_LOOKUP,
)
