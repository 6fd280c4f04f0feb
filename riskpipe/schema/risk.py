"""What the risk stage publishes."""

from riskpipe.schema.base import MONEY, Column, Table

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

TABLES = (RISK_MATRIX,)
