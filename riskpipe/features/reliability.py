"""The reliability indices of IEEE 1366.

SAIFI = customers interrupted / customers served, SAIDI = customer minutes / customers served, and
CAIDI = SAIDI / SAIFI, all over sustained interruptions. Every unplanned outage of the period counts,
whatever its cause; no major event day is taken out.
"""

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.features.surroundings.weighted import ratio
from riskpipe.findings import Findings, Severity
from riskpipe.indexing import at

MOMENTARY_MIN = 5
"""An interruption is sustained if it lasts longer than this."""


def interruptions(outages: pd.DataFrame, cable_customers: Floats, findings: Findings) -> pd.DataFrame:
    """Return each outage's `year`, `customers_interrupted` and `customer_minutes`: 0 for a momentary one.

    Leaving out an outage with a gap in its record would flatter the indices, so it takes its cable's
    customers, or else the mean of the sustained outages. Where the log gives no such mean, the result is NaN.
    """
    duration_min = outages["duration_min"].to_numpy(float, na_value=np.nan)
    logged = outages["customers"].to_numpy(float, na_value=np.nan)
    is_sustained = ~(duration_min <= MOMENTARY_MIN)
    of_cable = at(cable_customers, outages["cable"].to_numpy("int64"), np.nan)
    borrows = is_sustained & np.isnan(logged) & ~np.isnan(of_cable)
    _report("customers", "its cable's customers are counted", borrows, findings, "note")

    customers = _filled("customers", np.where(borrows, of_cable, logged), is_sustained, findings)
    duration_min = _filled("duration_min", duration_min, is_sustained, findings)
    return pd.DataFrame(
        {
            "year": outages["started"].dt.year.to_numpy("int64"),
            "outages": 1,
            "customers_interrupted": np.where(is_sustained, customers, 0),
            "customer_minutes": np.where(is_sustained, customers * duration_min, 0),
        }
    )


def totals(events: pd.DataFrame, group: Ints, count: int) -> pd.DataFrame:
    """Sum `interruptions` into `count` groups. What the whole log lacks is unknown for every group."""
    sums = {}
    for name in ("outages", "customers_interrupted", "customer_minutes"):
        values = events[name].to_numpy(float)
        sums[name] = np.full(count, np.nan) if np.isnan(values).any() else np.bincount(group, values, count)
    return pd.DataFrame(sums)


def with_indices(sums: pd.DataFrame, served: Floats, years: Floats | float = 1.0) -> pd.DataFrame:
    """Add the customers served and the three indices, as yearly means over `years`."""
    interrupted, minutes = sums["customers_interrupted"].to_numpy(), sums["customer_minutes"].to_numpy()
    return sums.assign(
        customers=served,
        saifi=ratio(interrupted, served * years),
        saidi_min=ratio(minutes, served * years),
        caidi_min=ratio(minutes, interrupted),
    )


def _filled(column: str, values: Floats, is_sustained: Bools, findings: Findings) -> Floats:
    lacks, has = is_sustained & np.isnan(values), is_sustained & ~np.isnan(values)
    if not has.any():
        _report(column, "the indices that need it are left empty", lacks, findings, "note")
        return values
    severity: Severity = "warning" if lacks.sum() > 0.05 * is_sustained.sum() else "note"
    _report(column, "the mean of the other outages is counted", lacks, findings, severity)
    return np.where(lacks, values[has].mean(), values)


def _report(column: str, handling: str, lacks: Bools, findings: Findings, severity: Severity) -> None:
    if lacks.any():
        findings.add(
            "outages",
            "outages lack a figure that SAIFI, SAIDI and CAIDI need",
            handling,
            column=column,
            value=f"{column}: {lacks.sum():,} of {len(lacks):,} outages",
            severity=severity,
        )
