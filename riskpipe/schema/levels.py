"""The results by voltage level."""

from riskpipe.schema.base import MONEY, Column, Table


def _sum(name: str, label: str, meaning: str, unit: str = "") -> Column:
    return Column(name, "number", label, meaning, unit, additive=True)


VOLTAGE_LEVELS = Table(
    "voltage_levels",
    "One row per voltage level. Present only if the register has more than one.",
    (
        Column("voltage_kv", "number", "Voltage", "The level. Empty for cables without one.", "kV"),
        Column("cables", "integer", "Cables", "The cables in service.", additive=True),
        _sum("length_km", "Length", "Their length.", "km"),
        _sum("failures_observed", "Failures observed", "Their ageing failures in the observation period."),
        _sum("expected_failures", "Expected failures", "Over the risk horizon, with no replacement."),
        Column("customers", "number", "Customers per failure", "The mean over those failures."),
        Column("customer_minutes", "number", "Lost per failure", "The mean likewise.", "customer minutes"),
        _sum("saifi", "SAIFI", "What those failures add to the whole grid's SAIFI.", "1/year"),
        _sum("saidi_min", "SAIDI", "What they add to its SAIDI.", "min/year"),
        _sum("risk", "Risk", "Their risk.", MONEY),
        Column("cables_replaced", "integer", "Cables replaced", "The cables in the plan.", additive=True),
        _sum("replaced_km", "Length replaced", "Their length.", "km"),
        _sum("cost", "Cost", "What the plan spends on them.", MONEY),
        _sum("risk_avoided", "Risk avoided", "The discounted risk that replacing them avoids.", MONEY),
        _sum("net_present_value", "Net present value", "That of replacing them.", MONEY),
    ),
    file="plan",
)
