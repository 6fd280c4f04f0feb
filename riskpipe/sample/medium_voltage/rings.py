"""Primary substations, and the order in which the rings pass the substations."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from riskpipe.arrays import Floats, Ints
from riskpipe.indexing import best_rows, components
from riskpipe.sample.geography.streets import Streets
from riskpipe.sample.sampling import expand

SUBSTATIONS_PER_RING = 26
REMOTE_SHARE, REMOTE_OPEN_POINT_SHARE = 0.2, 0.6
TEED_SHARE = 0.2
_CLEARANCE_M = 60


def lay_rings(streets: Streets, substations: Floats, rng: np.random.Generator) -> pd.DataFrame:
    """Return the stops of all rings in a row. Span i runs from stop i to stop i + 1 of the same ring.

    Columns: `ring`, `primary` (one for each town), `substation` (-1 at the primary), `junction`, `is_teed`,
    `is_remote`, and `is_open`: the switch towards the stop before is the ring's open point.
    """
    junctions, ends = streets.junctions, streets.table[["start", "end"]].to_numpy()
    in_use, part = np.unique(ends), components(len(junctions), *ends.T)
    junction = in_use[KDTree(junctions[in_use]).query(substations)[1]]
    towns, town = np.unique(part[junction], return_inverse=True)
    primary = _primaries(junctions, in_use, np.searchsorted(towns, part[in_use]), substations, town)

    # Each ring takes a wedge of its town.
    offset = (substations - junctions[primary[town]]) @ (1, 1j)
    order = np.lexsort((np.angle(offset), town))
    in_town = np.bincount(town)
    rings = -(-in_town // SUBSTATIONS_PER_RING)
    owner, rank = expand(in_town)
    size = np.bincount((np.cumsum(rings) - rings)[owner] + rank * rings[owner] // in_town[owner])
    ring, rank = expand(size)
    tours = np.full((len(size), size.max() + 2), -1)
    tours[ring, rank + 1] = order
    tours = _shortened(tours, size, np.append(offset, 0))

    ring, place = expand(size + 2)
    substation, of_ring = tours[ring, place], expand(rings)[0]
    at_primary, is_open = substation < 0, place == 1 + size[ring] // 2
    is_teed = (rng.random(len(ring)) < TEED_SHARE) & ~at_primary & ~is_open
    is_teed &= ~np.roll(is_teed, 1)
    is_remote = rng.random(len(ring)) < np.where(is_open, REMOTE_OPEN_POINT_SHARE, REMOTE_SHARE)
    return pd.DataFrame(
        {
            "ring": ring,
            "primary": of_ring[ring],
            "substation": substation,
            "junction": np.where(at_primary, primary[of_ring[ring]], junction[substation]),
            "is_teed": is_teed,
            "is_remote": at_primary | (is_remote & ~is_teed),
            "is_open": is_open,
        }
    )


def spans_of(stops: pd.DataFrame) -> Ints:
    """Return the stops at which a span begins."""
    return np.flatnonzero(np.diff(stops["ring"]) == 0)


def _primaries(junctions: Floats, free: Ints, town_of_free: Ints, substations: Floats, town: Ints) -> Ints:
    """Return for each town the junction that is nearest to its middle, and clear of the substations."""
    middles = np.column_stack([np.bincount(town, axis) / np.bincount(town) for axis in substations.T])
    is_near = KDTree(substations).query(junctions[free])[0] < _CLEARANCE_M
    return free[best_rows(town_of_free, is_near, np.hypot(*(junctions[free] - middles[town_of_free]).T))]


def _shortened(tours: Ints, size: Ints, places: np.ndarray) -> Ints:
    """Reverse a stretch of each tour for as long as that shortens it (2-opt). `places` are complex."""
    first, last = np.triu_indices(tours.shape[1] - 2, 1)
    first, last, column = np.append(0, first) + 1, np.append(0, last) + 1, np.arange(tours.shape[1])
    rows = np.arange(len(tours))
    while len(rows):
        a, b, c, d = (places[tours[rows]][:, stop] for stop in (first - 1, first, last, last + 1))
        saving_m = (abs(a - b) + abs(c - d) - abs(a - c) - abs(b - d)) * (last <= size[rows, None])
        improves = saving_m.max(axis=1) > 1
        rows, best = rows[improves], saving_m.argmax(axis=1)[improves, None]
        inside = (first[best] <= column) & (column <= last[best])
        tours[rows] = np.take_along_axis(
            tours[rows], np.where(inside, first[best] + last[best] - column, column), axis=1
        )
    return tours
