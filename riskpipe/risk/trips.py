"""A failure that trips several times is repaired once, but its customers lose supply each time."""

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats, Ints
from riskpipe.findings import Findings
from riskpipe.indexing import at, find, sums


def trips_per_failure(
    cables: pd.DataFrame, outages: pd.DataFrame, level: Ints, findings: Findings
) -> Floats | None:
    """Return by cable the log's mean for its voltage `level`, or None if no outage repeats another.

    The forecast counts an outage without a single cable as a failure, so here it is one with a single trip.
    """
    if "repeat_of" not in outages or outages["repeat_of"].isna().all():
        return None
    rows = outages[(outages["counted"] & outages["is_ageing"]).to_numpy(bool, na_value=False)]
    cable, count = find(rows["cable_id"], cables["cable_id"]), level.max() + 1
    is_repeat, of_outage = rows["repeat_of"].notna().to_numpy(), at(level, cable)
    repeats, failures = (
        sums(of_outage[which & (cable >= 0)], None, count) for which in (is_repeat, ~is_repeat)
    )
    expected = sums(level, cables["expected_failures"].to_numpy(float), count)
    failures += rows["link_method"].isin(["coarse"]).sum() * expected / max(expected.sum(), 1e-12)
    trips = 1 + repeats / np.maximum(failures, 1)
    findings.add(
        "outages",
        "A failure may trip several times",
        "Its impact is one repair, and the customers' loss times the log's mean number of trips",
        column="same_defect_days",
        value=", ".join(f"{mean:.2f}" for mean in trips),
        severity="note",
    )
    return trips[level]
