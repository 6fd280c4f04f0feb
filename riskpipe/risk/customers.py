"""What one failure costs the customers who lose supply."""

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats
from riskpipe.config.risk import Costs
from riskpipe.findings import Findings, Severity
from riskpipe.risk.costs import match_classes

ASSUMED_OUTAGE_HOURS = 2.0
_SETTING = "risk.outage_hours"


def _logged_hours(outages: pd.DataFrame) -> pd.Series:
    return outages.loc[outages["counted"] & outages["is_ageing"], "duration_min"].dropna() / 60


def logged_outage_hours(outages: pd.DataFrame, findings: Findings) -> float:
    """The mean duration of the period's ageing outages. Risk is an expectation, so it needs the mean."""
    hours = _logged_hours(outages)
    if not (hours > 0).any():
        handling = f"Each failure is taken to last {ASSUMED_OUTAGE_HOURS:g} hours. Set {_SETTING}"
        findings.add("outages", "The log gives no durations", handling, column=_SETTING)
        return ASSUMED_OUTAGE_HOURS
    mean, median = float(hours.mean()), float(hours.median())
    handling = f"Each failure is taken to last the log's mean of {mean:.2f} hours"
    if mean > 3 * median:
        problem = "A few very long outages drive the mean duration"
        handling += f", though the median is {median:.2f}. Correct them, or set {_SETTING}"
        findings.add("outages", problem, handling, column=_SETTING)
    else:
        findings.add("outages", "No outage duration is set", handling, column=_SETTING, severity="note")
    return mean


def customer_loss(
    cables: pd.DataFrame, supply_loads: pd.DataFrame | None, hours: float, costs: Costs, findings: Findings
) -> Floats:
    """Customers × hours × a rate; for a priced group, (cost per kW + cost per kWh × hours) × its mean kW."""
    per_customer = hours * costs.customer_hour
    loss = cables["customers"].to_numpy(float, na_value=0) * per_customer
    if not costs.customer_groups:
        return loss
    if supply_loads is None:
        problem = "Customer groups are priced, but no connection has a customer_group"
        findings.add("costs", problem, "All are priced at costs.customer_hour", column="customer_groups")
        return loss

    groups = costs.customer_groups
    group = match_classes(supply_loads["customer_group"], groups, "costs.customer_groups", findings)
    per_kw = np.array([*(cost.per_kw + cost.per_kwh * hours for cost in groups.values()), np.nan])[group]
    by_load = per_kw * supply_loads["mean_kw"].to_numpy(float)
    without_load = (group >= 0) & np.isnan(by_load)
    cases: tuple[tuple[Bools, str, Severity], ...] = (
        (group < 0, "Some customer groups have no price of their own", "note"),
        (without_load, "Some customers of a priced group have no annual_kwh", "warning"),
    )
    for rows, problem, severity in cases:
        if rows.any():
            names = ", ".join(sorted(supply_loads.loc[rows, "customer_group"].fillna("(none)").unique()))
            findings.add("costs", problem, "Priced at costs.customer_hour", value=names, severity=severity)
    change = by_load - supply_loads["customers"].to_numpy(float) * per_customer
    by_zone = pd.Series(change).groupby(supply_loads["supply_zone"].to_numpy(np.int64)).sum()
    zones = cables["supply_zone"].to_numpy(np.int64, na_value=-1)
    return np.maximum(loss + by_zone.reindex(zones, fill_value=0).to_numpy(), 0)


def customers_off_after(
    cables: pd.DataFrame, outages: pd.DataFrame, outage_hours: float | None, hours: float
) -> Floats:
    """How many customers one failure of each cable is expected to keep off supply for more than `hours`.

    A configured duration is taken as exact. Else the log says how often an outage lasts so long, which its
    mean would not.
    """
    logged = _logged_hours(outages).to_numpy(float)
    if outage_hours is not None or not (logged > 0).any():
        logged = np.array([outage_hours or ASSUMED_OUTAGE_HOURS])
    return cables["customers"].to_numpy(float, na_value=0) * ((logged > hours).mean() if hours else 1)
