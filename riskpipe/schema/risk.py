"""What the risk stage publishes."""

from riskpipe.schema.base import MONEY, SHARE, Column, Table

_HEALTH_BAND = Column(
    "health_band",
    "text",
    "Health band",
    "HI1 (best) to HI5, split at a health index of 3, 5.5, 6.5 and 8.",
    listed=True,
)
_CRITICALITY_BAND = Column(
    "criticality_band",
    "text",
    "Criticality band",
    "C1 (least) to C4, split at 75%, 125% and 200% of the reference impact.",
)

RISK_KINDS = {
    "repair": "repairs",
    "customers": "lost supply",
    "safety": "safety",
    "environment": "the environment",
    "compensation": "compensation",
    "other": "other consequences",
}
"""What a failure costs. Each kind has the columns `risk_<kind>` and `benefit_<kind>`."""
GAIN_KINDS = {
    "losses": "lower losses",
    "reinforcement": "reinforcement avoided",
    "other_gains": "other gains",
}
"""What replacing gains besides. Each kind has the column `benefit_<kind>`."""
BY_KIND = tuple(
    Column(
        f"{whole}_{kind}",
        "number",
        f"{whole.capitalize()}: {words}",
        f"Its part of `{whole}`.{'' if kind in ('repair', 'customers') else ' Empty if it is not priced.'}",
        MONEY,
        additive=True,
    )
    for whole, kinds in (("risk", RISK_KINDS), ("benefit", RISK_KINDS | GAIN_KINDS))
    for kind, words in kinds.items()
)

CABLE_COLUMNS = (
    Column("repair_cost", "number", "Repair cost", "Finding and repairing one failure.", MONEY),
    Column(
        "customer_minutes", "number", "Lost per failure", "Supply lost in one failure.", "customer minutes"
    ),
    Column(
        "impact",
        "number",
        "Impact per failure",
        "The repair, the customers' loss and any further consequences.",
        MONEY,
    ),
    Column(
        "risk",
        "number",
        "Risk",
        "Expected failures over the risk horizon × impact; undiscounted.",
        MONEY,
        additive=True,
        listed=True,
    ),
    Column(
        "replacement_cost",
        "number",
        "Replacement cost",
        "Replacing it, without mobilisation.",
        MONEY,
        additive=True,
    ),
    Column("risk_per_cost", "number", "Risk per cost", "Risk ÷ replacement cost; empty if that is 0."),
    Column(
        "benefit",
        "number",
        "Benefit",
        "The discounted risk avoided, and any yearly gain, up to the common end year, if it is replaced in "
        "the first plan year.",
        MONEY,
        additive=True,
    ),
    Column(
        "age_health_index", "number", "Health by age", "The CNAIM-style score from age alone: 0.5 to 5.5."
    ),
    Column("health_index", "number", "Health index", "The CNAIM-style score of its forecast: 0.5 to 10."),
    _HEALTH_BAND,
    _CRITICALITY_BAND,
    Column(
        "yearly_gain",
        "number",
        "Yearly gain",
        "What replacing it saves each year besides failures. Empty if no gain is priced.",
        MONEY,
        additive=True,
    ),
    *BY_KIND,
    Column(
        "energy_not_supplied_kwh", "number", "Energy not supplied", "In one failure, at mean load.", "kWh"
    ),
    Column("remote_hours", "number", "Time to remote switching", "Empty if it brings nobody back.", "h"),
    Column("switching_hours", "number", "Time to manual switching", "Empty if it brings nobody back.", "h"),
    Column("repair_hours", "number", "Time to repair", "How long the last customers are off.", "h"),
    Column(
        "customer_scale",
        "number",
        "Calibration of customers",
        "What `restoration.calibrate` multiplies `customers` by, in the minutes, the impact and SAIFI.",
    ),
    Column(
        "trips_per_failure",
        "number",
        "Trips per failure",
        "With `inputs.same_defect_days`: how often one failure interrupts its customers, by the log.",
    ),
)

IMPACT_CHECK = Table(
    "impact_check",
    "One row per voltage level whose logged ageing outages can be set beside the model, before calibration.",
    (
        Column(
            "voltage_kv", "number", "Voltage", "The level. Empty if unknown, or for the whole grid.", "kV"
        ),
        Column("outages", "integer", "Outages", "The outages compared."),
        *(
            Column(
                f"{name}_{part}", "number", f"{label}, {part}", meaning, unit if part != "margin" else SHARE
            )
            for name, label, unit in (("customers", "Customers", ""), ("minutes", "Customer minutes", "min"))
            for part, meaning in (
                ("logged", "The mean per outage in the log."),
                ("modelled", "The mean that the model gives for those outages."),
                ("margin", "How far the ratio of the two may be off by chance, at 95%."),
            )
        ),
        Column(
            "near_share",
            "number",
            "Within a factor of two",
            "The outages whose modelled customers, after any calibration, are so near the logged.",
            SHARE,
        ),
        Column("by_cable", "boolean", "By cable", "If not, each outage is set beside the fleet's mean."),
        Column("by_stage", "boolean", "By stage", "If not, minutes are all customers × the longest time."),
        Column("calibrated", "boolean", "Calibrated", "The level's impact is scaled to the log."),
    ),
)

RISK_MATRIX = Table(
    "risk_matrix",
    "One row per health band and criticality band.",
    (
        _HEALTH_BAND,
        _CRITICALITY_BAND,
        Column("cables", "integer", "Cables", "The cables in these bands."),
        Column("length_km", "number", "Length", "Their length.", "km"),
        Column("expected_failures", "number", "Expected failures", "Their failures over the risk horizon."),
        Column("risk", "number", "Risk", "Their risk.", MONEY),
    ),
)

TABLES = (
    IMPACT_CHECK,
    RISK_MATRIX,
)
