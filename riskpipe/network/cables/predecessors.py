"""Cables that were wholly relaid and kept their `cable_id`.

The old cable and the new one are two assets. As one, they would lose the old cable's years and failures,
and those are the fleet's worst.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from riskpipe.arrays import Ints
from riskpipe.findings import Findings
from riskpipe.indexing import best_of, find, first_given, join, places, take
from riskpipe.network.linking.recorded import NamedAssets, Service
from riskpipe.network.register import Register
from riskpipe.network.results import Network
from riskpipe.schema.base import TEXT

_OVERLAP_YEARS = 1
"""The old cable may be booked out up to this many calendar years after the new one was laid."""


def name_predecessors(
    segments: pd.DataFrame, register: Register, findings: Findings
) -> tuple[pd.DataFrame, Register]:
    """Give the segments of each earlier cable a `cable_id` of their own, such as `K (laid 1960)`."""
    group = register.named_cable.copy()
    while len(rows := _of_earlier_cables(group, register)):
        group[rows] = group.max() + 1 + pd.factorize(group[rows])[0]
    earlier = group != register.named_cable
    if not earlier.any():
        return segments, register
    rows = np.flatnonzero(earlier)
    year = pd.Series(register.year[rows]).groupby(group[rows]).transform("min").astype(TEXT)
    names = take(segments["cable_id"], rows) + " (laid " + year + ")"
    findings.add(
        "cables",
        "the cable was relaid under the same cable_id",
        "the old one counts as a removed cable, under the id given under value",
        **places(segments, "segment_id", earlier),
        value=names,
        severity="note",
    )
    ids = first_given(take(names, np.where(earlier, earlier.cumsum() - 1, -1)), segments["cable_id"])
    return segments.assign(cable_id=ids), replace(register, named_cable=ids.factorize()[0])


def _of_earlier_cables(group: Ints, register: Register) -> Ints:
    """Return the segments that were laid before all that lasted of their group, and left when that came."""
    count, year, removed = group.max() + 1, register.year, register.removed
    rows = np.flatnonzero((group >= 0) & ~register.later)
    rows = rows[np.isin(group[rows], group[rows[np.isfinite(removed[rows])]])]
    long = rows[~register.short[rows]]
    successor = best_of(count, group[long], long, -removed[long], ~register.estimated[long], year[long])
    new = successor[group[rows]]
    is_earlier = (new >= 0) & ~register.estimated[new] & (year[rows] < year[new])
    is_earlier &= (removed[rows] < removed[new]) & (removed[rows] < year[new] + _OVERLAP_YEARS + 1)
    rows = rows[is_earlier]
    return rows[np.isin(group[rows], group[rows[~register.short[rows]]])]


def as_of_the_day(
    named: NamedAssets, asset_ids: pd.Series, day: Ints, given_ids: pd.Series, network: Network
) -> NamedAssets:
    """Read the id of a relaid cable as the oldest cable of that id which was not yet removed on the day."""
    segments, ids = network.segments, network.cables["cable_id"]
    renamed = (segments["cable_id"] != given_ids).fillna(False).to_numpy(bool)
    rows = np.flatnonzero(renamed & ~segments["is_repair_piece"].to_numpy())
    if not len(rows):
        return named
    old, new = segments["cable"].to_numpy()[rows], find(take(given_ids, rows), ids)
    # A segment may bear the id of its cable, and then the log means the cable.
    shared = (take(given_ids, named.segment) == asset_ids).fillna(False).to_numpy(bool)
    meant = np.where(shared, find(asset_ids, ids), np.where(named.segment < 0, named.cable, -1))
    outage, k = join(meant, new)
    relaid, last = np.isin(meant, new), Service(network.cables).last[old[k]]
    standing = day[outage] <= last
    then = best_of(len(day), outage[standing], old[k][standing], last[standing])
    cable = np.where(then >= 0, then, np.where(relaid, meant, named.cable))
    return NamedAssets(np.where(relaid, -1, named.segment), cable, named.ambiguous & ~relaid)
