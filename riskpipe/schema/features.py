"""What the features stage publishes."""

from riskpipe.schema.base import MONEY, YEAR, Column, Table

_NETWORK_ID = Column("network_id", "text", "Network", "The network.")
_SAIFI = Column(
    "saifi", "number", "SAIFI", "Sustained interruptions per customer served.", "interruptions per year"
)
_SAIDI = Column("saidi_min", "number", "SAIDI", "Time off supply per customer served.", "min per year")
_CAIDI = Column("caidi_min", "number", "CAIDI", "Time off supply per customer interrupted.", "min")
_OTHER_INDICES = (
    Column(
        "maifi", "number", "MAIFI", "Interruptions of 5 minutes or less per customer served.", _SAIFI.unit
    ),
    Column(
        "saifi_without_major_events",
        "number",
        "SAIFI without major events",
        "Empty where the log has too few days to tell major event days.",
        _SAIFI.unit,
    ),
    Column(
        "saidi_without_major_events_min",
        "number",
        "SAIDI without major events",
        "Empty where the log has too few days to tell major event days.",
        _SAIDI.unit,
    ),
)

CABLE_COLUMNS: tuple[Column, ...] = (
    Column(
        "failures_observed",
        "integer",
        "Failures observed",
        "Ageing failures linked to the cable in the observation period.",
        additive=True,
        listed=True,
    ),
    Column(
        "quality_class",
        "text",
        "Network quality",
        "The class of the cable's network over the whole period. It describes, and feeds no forecast.",
    ),
)

NETWORKS = Table(
    "networks",
    "One row per network, with its indicators over the observation period.",
    (
        _NETWORK_ID,
        Column("cables", "integer", "Cables", "Cables in service at the end of the period."),
        Column("length_km", "number", "Length", "Their length.", "km"),
        Column("mean_age_years", "number", "Mean age", "Their mean age, weighted by length.", "years"),
        Column("customers", "integer", "Customers", "The customers served. Empty if they are not known."),
        Column("years_observed", "number", "Observed", "How long it existed within the period.", "years"),
        Column("failures_observed", "integer", "Failures observed", "Ageing outages linked to the network."),
        Column(
            "exposure_km_years",
            "number",
            "Exposure",
            "Length times years in service within the period, removed cables included.",
            "km-years",
        ),
        Column(
            "failure_rate",
            "number",
            "Failure rate",
            "Ageing outages over exposure, scaled up for those that could not be placed.",
            "per km per year",
        ),
        Column(
            "quality_indicator",
            "number",
            "Quality indicator",
            "The failure rate over the square of the network's relative age. Lower is better.",
        ),
        Column(
            "quality_class",
            "text",
            "Quality",
            "`high`, `average` or `low`, by the indicator. Each class holds a third of the cable length.",
        ),
        _SAIFI,
        _SAIDI,
        _CAIDI,
        Column("risk", "number", "Risk", "The sum of its cables' risk.", MONEY),
        *_OTHER_INDICES,
    ),
    shape="line",
)

NETWORK_YEARS = Table(
    "network_years",
    "The reliability indices of IEEE 1366, for outages of every cause: one row per network and calendar "
    "year in which it had an outage.",
    (
        _NETWORK_ID,
        Column("year", "integer", "Year", "The year in which the outages began.", YEAR),
        Column("days_observed", "integer", "Days observed", "The indices cover only these days of the year."),
        Column("outages", "integer", "Outages", "Outages of every cause, momentary ones included."),
        Column("customers", "integer", "Customers", "The customers served at the end of the period."),
        Column("customers_interrupted", "number", "Customers interrupted", "Summed over sustained outages."),
        Column("customer_minutes", "number", "Customer minutes", "Summed over sustained outages.", "min"),
        _SAIFI,
        _SAIDI,
        _CAIDI,
        *_OTHER_INDICES,
    ),
)

SYSTEM_YEARS = Table(
    "system_years",
    "The same indices for the whole grid, unlinked outages included: one row per calendar year observed.",
    (
        *NETWORK_YEARS.columns[1:],
        Column("major_event_days", "integer", "Major event days", "By the 2.5 beta method of IEEE 1366."),
    ),
)

MAJOR_EVENT_DAYS = Table(
    "major_event_days",
    "One row per day whose SAIDI exceeds the threshold of IEEE 1366.",
    (
        Column("day", "date", "Day", "The day on which the outages began."),
        *(NETWORK_YEARS[name] for name in ("outages", "customers_interrupted", "customer_minutes")),
        Column("saidi_min", "number", "SAIDI of the day", "Time off supply per customer served.", "min"),
        Column("threshold_saidi_min", "number", "Threshold", "The most that an ordinary day has.", "min"),
    ),
)

REGISTER_VALUES = Table(
    "register_values",
    "The register's own columns that a setting names: one row per column and cable in service.",
    (
        Column("name", "text", "Column", "The register's column, as the configuration spells it."),
        Column("cable_id", "text", "Cable", "The cable."),
        Column("text", "text", "Value", "The value that covers most of the cable's original length."),
        Column("number", "number", "Mean", "Of a column of numbers: the mean of its segments, by length."),
        Column("total", "number", "Sum", "Of a column of numbers: the sum of its segments."),
    ),
)

TABLES: tuple[Table, ...] = (NETWORKS, NETWORK_YEARS, SYSTEM_YEARS, MAJOR_EVENT_DAYS, REGISTER_VALUES)
