"""What one failure costs the customers who lose supply."""

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats
from riskpipe.config.risk import Costs
from riskpipe.findings import Findings, Severity
from riskpipe.risk.costs import match_classes
from riskpipe.risk.restoration import Steps, by_step
from riskpipe.schema.network import CUSTOMERS_BACK, LOAD_BACK


def customer_loss(
    cables: pd.DataFrame, supply_loads: pd.DataFrame | None, steps: Steps, costs: Costs, findings: Findings
) -> Floats:
    """Customers × hours × a rate; for a priced group, (cost per kW + cost per kWh × hours) × its mean kW.

    Both are summed over the steps of restoration, each with its own customers and hours.
    """
    loss = steps.customer_hours * costs.customer_hour
    if not costs.customer_groups:
        return loss
    if supply_loads is None:
        problem = "Customer groups are priced, but no connection has a customer_group"
        findings.add("costs", problem, "All are priced at costs.customer_hour", column="customer_groups")
        return loss

    groups = costs.customer_groups
    group = match_classes(supply_loads["customer_group"], groups, "costs.customer_groups", findings)
    prices = np.array([*((cost.per_kw, cost.per_kwh) for cost in groups.values()), (np.nan, np.nan)])[group]
    load_kw = by_step(supply_loads, LOAD_BACK, "mean_kw")
    without_load = (group >= 0) & np.isnan(load_kw).any(axis=1)
    cases: tuple[tuple[Bools, str, Severity], ...] = (
        (group < 0, "Some customer groups have no price of their own", "note"),
        (without_load, "Some customers of a priced group have no annual_kwh", "warning"),
    )
    for rows, problem, severity in cases:
        if rows.any():
            names = ", ".join(sorted(supply_loads.loc[rows, "customer_group"].fillna("(none)").unique()))
            findings.add("costs", problem, "Priced at costs.customer_hour", value=names, severity=severity)
    per_hour = (
        prices[:, 1:] * load_kw - by_step(supply_loads, CUSTOMERS_BACK, "customers") * costs.customer_hour
    )
    change = pd.DataFrame(np.column_stack([per_hour, prices[:, 0] * load_kw.sum(axis=1)]))
    by_zone = change.groupby(supply_loads["supply_zone"].to_numpy(np.int64)).sum()
    own = by_zone.reindex(cables["supply_zone"].to_numpy(np.int64, na_value=-1), fill_value=0).to_numpy()
    return np.maximum(loss + ((own[:, :3] * steps.hours).sum(axis=1) + own[:, 3]) * steps.scale, 0)
