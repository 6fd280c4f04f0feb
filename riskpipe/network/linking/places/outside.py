"""Outages of a log that covers more than the register. They are no failures of its cables."""

import numpy as np
import pandas as pd
import shapely

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.findings import Findings
from riskpipe.indexing import geometry_of
from riskpipe.inputs.geometry.placing import stand_ins

FAR_M = 200
"""No point is off by more than this, or by more than four times `nearest_max_m`."""
_MANY, _MANY_SHARE = 10, 0.1
_MOST_UNDRAWN = 0.2


def nearest_cables(xy: Floats, lines: shapely.STRtree, within_m: float) -> tuple[Ints, Floats]:
    """Return the nearest cable of any date to each point, and its distance; -1 and infinity beyond reach."""
    cable, distance_m = np.full(len(xy), -1), np.full(len(xy), np.inf)
    located = np.flatnonzero(np.isfinite(xy[:, 0]))
    if len(located):
        (i, nearest), found_m = lines.query_nearest(
            shapely.points(xy[located]), within_m, return_distance=True, all_matches=False
        )
        cable[located[i]], distance_m[located[i]] = nearest, found_m
    return cable, distance_m


def reach_m(nearest_max_m: float) -> float:
    return max(FAR_M, 4 * nearest_max_m)


def far_from_cables(
    xy: Floats, distance_m: Floats, known: Bools, cables: pd.DataFrame, nearest_max_m: float
) -> Bools:
    """Which outages have a good point that no cable is near. The `known` outages show how good points are.

    A point a little beyond `nearest_max_m` is as a rule just inexact. It is on something else only if many
    are that far off, while those on cables lie close by, or many others lie beyond all reach.
    """
    length_m = cables["length_m"].to_numpy()
    if length_m[shapely.is_missing(geometry_of(cables))].sum() > _MOST_UNDRAWN * length_m.sum():
        return np.zeros(len(xy), bool)
    located = np.isfinite(xy[:, 0])
    beyond = located & (distance_m > nearest_max_m)
    beyond &= ~stand_ins(xy, beyond)
    far, close_m = beyond & np.isinf(distance_m), distance_m[known & (distance_m <= nearest_max_m)]
    many = max(_MANY, _MANY_SHARE * (located & known).sum())
    is_exact = len(close_m) > 0 and np.median(close_m) <= nearest_max_m / 4
    return beyond if (beyond & known).sum() >= many and (is_exact or (far & known).sum() >= many) else far


def unknown_names(names: pd.Series, found: Bools, known: Bools, findings: Findings) -> Bools:
    """Which outages name a network or region that the register lacks. None do if it has none of the names."""
    unknown = names.notna().to_numpy() & ~found
    if (unknown & known).any():
        counts = (
            names[unknown & known].value_counts().sort_index().sort_values(ascending=False, kind="stable")
        )
        in_use = (found & known).any()
        findings.add(
            "outages",
            "the log has names that the register lacks",
            "outages with no other place are left out; correct any misspelt names with `values`"
            if in_use
            else f"not used, since none of them fits. Map `{names.name}` in [inputs.cables]",
            column=str(names.name),
            value=f"{len(counts):,} names, such as " + ", ".join(counts.index[:5]),
            severity="warning" if in_use or names.name != "region" else "note",
        )
    return unknown & bool((found & known).any())
