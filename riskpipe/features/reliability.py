"""The reliability indices of IEEE 1366.

SAIFI = customers interrupted / customers served, SAIDI = customer minutes / customers served, and
CAIDI = SAIDI / SAIFI, all over sustained interruptions. MAIFI is SAIFI for the momentary ones. Each
restoration stage is an interruption of its own, and counts on the day on which its incident began.
"""

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.features.surroundings.weighted import ratio
from riskpipe.findings import Findings, Severity
from riskpipe.indexing import at, find

MOMENTARY_MIN = 5
"""An interruption is sustained if it lasts longer than this."""
_FIGURES = ["duration_min", "customers", "customer_minutes"]
_SUMMED = ("outages", "customers_interrupted", "customer_minutes", "momentary_customers")


def stages_of(outages: pd.DataFrame, restoration_stages: pd.DataFrame | None) -> pd.DataFrame:
    """Return one row per stage of the given outages: `outage` (a position), its figures and its `name`.

    An outage without stages is its own single stage. `name` is the stage's network as the log writes it.
    """
    whole = pd.DataFrame(outages[_FIGURES]).assign(outage=np.arange(len(outages)), name=pd.NA)
    whole = whole.astype({"name": outages["outage_id"].dtype})
    if restoration_stages is None or restoration_stages.empty:
        return whole.reset_index(drop=True)
    outage = find(restoration_stages["outage_id"], outages["outage_id"])
    stages = restoration_stages[_FIGURES].assign(outage=outage, name=restoration_stages["network_id"])
    return pd.concat([whole[~whole["outage"].isin(outage)], stages[outage >= 0]], ignore_index=True)


def interruptions(
    stages: pd.DataFrame, outages: pd.DataFrame, cable_customers: Floats, findings: Findings
) -> pd.DataFrame:
    """Return each stage's `year`, `day`, `coarse_date` and what it adds to the indices.

    Leaving out a stage with a gap in its record would flatter the indices, so it takes its cable's
    customers, or else the mean of the sustained ones. Where the log gives no such mean, the result is NaN.
    """
    duration_min, logged, minutes = (stages[name].to_numpy(float, na_value=np.nan) for name in _FIGURES)
    outage = stages["outage"].to_numpy()
    is_sustained = ~(duration_min <= MOMENTARY_MIN)
    of_cable = at(cable_customers, outages["cable"].to_numpy("int64")[outage], np.nan)
    borrows = np.isnan(logged) & ~np.isnan(of_cable) & (np.bincount(outage)[outage] == 1)
    _report("customers", "its cable's customers are counted", borrows & is_sustained, findings, "note")

    known = np.where(borrows, of_cable, logged)
    customers = _filled("customers", known, is_sustained, is_sustained, findings)
    duration_min = _filled("duration_min", duration_min, is_sustained, np.isnan(minutes), findings)
    started = outages["started"].iloc[outage]
    return pd.DataFrame(
        {
            "year": started.dt.year.to_numpy("int64"),
            "day": started.dt.normalize().to_numpy(),
            "coarse_date": outages["coarse_date"].to_numpy(bool)[outage],
            "outages": ~stages["outage"].duplicated().to_numpy() * 1,
            "customers_interrupted": np.where(is_sustained, customers, 0),
            "customer_minutes": np.where(
                is_sustained, np.where(np.isnan(minutes), customers * duration_min, minutes), 0
            ),
            "momentary_customers": np.where(
                is_sustained, 0, _filled("customers", known, ~is_sustained, ~is_sustained, findings)
            ),
        }
    )


def totals(events: pd.DataFrame, group: Ints, count: int) -> pd.DataFrame:
    """Sum `interruptions` into `count` groups. What the whole log lacks is unknown for every group.

    `is_ordinary` marks the events outside major event days, and is NaN where those are not known.
    """
    sums = {}
    for name in _SUMMED:
        values = events[name].to_numpy(float)
        sums[name] = np.full(count, np.nan) if np.isnan(values).any() else np.bincount(group, values, count)
    for name in ("customers_interrupted", "customer_minutes"):
        sums[f"ordinary_{name}"] = (
            np.bincount(group, events[name] * events["is_ordinary"], count) + 0 * sums[name]
        )
    return pd.DataFrame(sums)


def with_indices(sums: pd.DataFrame, served: Floats, years: Floats | float = 1.0) -> pd.DataFrame:
    """Add the customers served and the indices, as yearly means over `years`."""

    def per_customer(name: str) -> Floats:
        return ratio(sums[name].to_numpy(), served * years)

    return sums.assign(
        customers=served,
        saifi=per_customer("customers_interrupted"),
        saidi_min=per_customer("customer_minutes"),
        caidi_min=ratio(sums["customer_minutes"].to_numpy(), sums["customers_interrupted"].to_numpy()),
        maifi=per_customer("momentary_customers"),
        saifi_without_major_events=per_customer("ordinary_customers_interrupted"),
        saidi_without_major_events_min=per_customer("ordinary_customer_minutes"),
    )


def _filled(column: str, values: Floats, among: Bools, needed: Bools, findings: Findings) -> Floats:
    lacks, has = among & needed & np.isnan(values), among & ~np.isnan(values)
    if not has.any():
        _report(column, "the indices that need it are left empty", lacks, findings, "note")
        return values
    severity: Severity = "warning" if lacks.sum() > 0.05 * among.sum() else "note"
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
