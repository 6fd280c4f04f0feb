"""What the user is told of the outages that have no cable, or a doubtful one."""

import numpy as np
import pandas as pd

from riskpipe.findings import Findings
from riskpipe.indexing import places
from riskpipe.network.results import Links

_DOUBTFUL = 0.5
_MANY = 0.1
"""From this share of the ageing outages on, those that are missing or doubtful are a warning."""
_SEVERAL = 5
"""A region's scale is worth telling once it stands for this many outages."""


def report_links(outages: pd.DataFrame, scale: float, findings: Findings) -> None:
    linked, coarse = (outages[name].to_numpy() >= 0 for name in ("cable", "cable_set"))
    counted, gone = outages["counted"].to_numpy(), outages["asset_gone"].to_numpy()
    outside = (outages["outside"] & outages["in_period"]).to_numpy()
    unplaced = counted & ~linked & ~coarse & ~gone
    for rows, problem, handling in (
        (counted & gone, "the asset that failed is gone", "not linked, and not blamed on a neighbour"),
        (unplaced, "the outage could not be placed", "not linked; rates allow for it if ageing"),
        (outside, "the outage lies outside the register", "left out of the rates and the indicators"),
    ):
        where = places(outages, "outage_id", rows)
        findings.add("outages", problem, handling, **where, value=outages["link_note"][rows])

    ageing = counted & outages["is_ageing"].to_numpy()
    doubtful = linked & (outages["link_confidence"].to_numpy() < _DOUBTFUL)
    for rows, problem, handling in (
        (
            unplaced,
            "some ageing outages could not be placed",
            f"failure rates are multiplied by {scale:.3f} on the whole"
            if (ageing & (linked | coarse)).any()
            else "none is linked; check the log's asset ids, addresses and coordinates",
        ),
        (
            coarse,
            "some ageing outages are placed only by network, postcode or region",
            "each counts for all the cables there, by their rates, so it cannot single out a bad one",
        ),
        (
            gone,
            "some ageing outages were on assets that are gone",
            "they do not count; check that asset_id holds the register's ids, and add removed cables to it",
        ),
        (
            doubtful,
            "some ageing outages are linked with a confidence under 0.5",
            "single cables' histories are less sure than the totals",
        ),
    ):
        if number := int((ageing & rows).sum()):
            share = number / ageing.sum()
            value = f"{number:,} of {ageing.sum():,} ({share:.1%})"
            findings.add(
                "outages", problem, handling, value=value, severity="warning" if share >= _MANY else "note"
            )


def link_figures(links: Links) -> dict[str, int | float]:
    """For `run.json`: the outages left out, the median size of a set, and the highest scale of a region."""
    outages = links.outages
    sets = outages["cable_set"][outages["counted"] & (outages["cable_set"] >= 0)].to_numpy()
    sizes = np.bincount(links.cable_sets["cable_set"])[sets]
    scales = [links.unplaced_scale]
    if links.region_scale is not None and links.unplaced_region is not None:
        cable = outages["cable"][outages["is_failure"] & (outages["cable"] >= 0)]
        linked = np.bincount(links.unplaced_region[cable], minlength=len(links.region_scale))
        scales += list(links.region_scale[linked * (links.region_scale - 1) >= _SEVERAL])
    return {
        "outside": int((outages["outside"] & outages["in_period"]).sum()),
        "cables_per_set": round(float(np.median(sizes))) if len(sizes) else 0,
        "highest_region_scale": float(max(scales)),
    }
