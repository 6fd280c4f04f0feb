"""The fleet, its risk and the plan, summed by voltage level."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from riskpipe.indexing import find
from riskpipe.risk.restoration import customers_served, interruptions, levels_of
from riskpipe.schema.levels import VOLTAGE_LEVELS


def level_tables(tables: Mapping[str, pd.DataFrame], horizon_years: int) -> dict[str, pd.DataFrame]:
    """Return `voltage_levels`, if the register has several. `tables` are the run's, with the plan's."""
    cables, works = tables["cables"], tables["replacements"]
    level, levels_kv = levels_of(cables)
    if len(levels_kv) < 2:
        return {}
    replaced, failures = level[find(works["cable_id"], cables["cable_id"])], cables["expected_failures"]

    def total(values: pd.Series | None, group: np.ndarray = level) -> pd.Series:
        weights = None if values is None else values.to_numpy(float, na_value=0)
        return pd.Series(np.bincount(group, weights, len(levels_kv)))

    interrupted, lost = total(failures * interruptions(cables)), total(failures * cables["customer_minutes"])
    customer_years = (customers_served(tables) or np.nan) * horizon_years
    rows = {
        "voltage_kv": levels_kv,
        "cables": total(None),
        "length_km": total(cables["length_m"]) / 1000,
        **{name: total(cables[name]) for name in ("failures_observed", "expected_failures", "risk")},
        "customers": total(failures * interruptions(cables, with_momentary=True)) / total(failures),
        "customer_minutes": lost / total(failures),
        "saifi": interrupted / customer_years,
        "saidi_min": lost / customer_years,
        "cables_replaced": total(None, replaced),
        "replaced_km": total(works["length_m"], replaced) / 1000,
        **{name: total(works[name], replaced) for name in ("cost", "risk_avoided", "net_present_value")},
    }
    return {VOLTAGE_LEVELS.name: VOLTAGE_LEVELS.conform(pd.DataFrame(rows))}
