"""The columns by which a map shows the trace: how each cable is supplied, and a colour for its feeder."""

from functools import partial

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats, Ints
from riskpipe.indexing import at, find_repeated, pair_numbers, take
from riskpipe.network.register import Register
from riskpipe.network.topology.graph import Graph
from riskpipe.parallel import in_threads
from riskpipe.schema.base import TEXT
from riskpipe.schema.network import FEEDER_COLOURS, TRACE_STATUSES

_LEAST_SQUARE_M = 30
_USUAL_COLOURS = FEEDER_COLOURS - 1
"""The last is near black, like the devices, so it is used only where it is needed."""


def trace_columns(
    cables: pd.DataFrame, connections: pd.DataFrame | None, register: Register, graph: Graph
) -> dict[str, pd.Series]:
    """Return `trace_status`, `unreached_connections` and `feeder_colour`. All are empty without sources."""
    count, traced = len(cables), graph.traced
    cable = graph.branches["cable"].to_numpy()[graph.branch]
    within_substation = (graph.u == graph.v) & (traced.rank[graph.u] == 0)
    status = np.zeros(count, np.int64)
    status[cable[traced.in_loop & ~within_substation]] = 1
    status[~at(graph.branches["reached"], graph.cable_branch, False)] = 2

    unreached = pd.Series(pd.NA, range(count), "Int64")
    if graph.feeds.empty:
        status[:] = -1
    elif connections is not None:
        lost = connections.loc[connections["source_id"].isna() & (connections["cable"] >= 0), "cable"]
        unreached[:] = np.bincount(lost, minlength=count)

    feeder = find_repeated(cables["feeder_id"], cables["cable_id"])
    ends = register.lines.ends[graph.segment]
    colour = feeder_colours(feeder[cable], register.level[graph.segment], ends, count)
    return {
        "trace_status": take(pd.Series(TRACE_STATUSES, dtype=TEXT), status),
        "unreached_connections": unreached,
        "feeder_colour": take(pd.Series(colour + 1, dtype="Int64"), feeder),
    }


def feeder_colours(feeder: Ints, level: Ints, ends: Floats, count: int) -> Ints:
    """Return a colour from 0 for each of `count` feeders, unlike those of its level that come close to it.

    `feeder`, `level` and `ends` are by line. In each round, the feeders that rank before all their uncoloured
    neighbours take the colour that clashes least (Jones and Plassmann, 1993).
    """
    one, other = _close_pairs(feeder, level, ends)
    rank = np.random.default_rng(0).permutation(count)
    colour, is_blank = rank % _USUAL_COLOURS, np.bincount(one, minlength=count) > 0
    while len(one):
        is_next = is_blank.copy()
        is_next[one[is_blank[other] & (rank[other] < rank[one])]] = False
        chosen, known = np.flatnonzero(is_next), is_next[one] & ~is_blank[other]
        cell = np.searchsorted(chosen, one[known]) * FEEDER_COLOURS + colour[other[known]]
        clashes = np.bincount(cell, minlength=len(chosen) * FEEDER_COLOURS).reshape(-1, FEEDER_COLOURS)
        turn = (np.arange(FEEDER_COLOURS) + rank[chosen, None]) % _USUAL_COLOURS  # ties go round
        turn[:, -1] = _USUAL_COLOURS
        colour[chosen], is_blank[chosen] = (clashes * FEEDER_COLOURS + turn).argmin(axis=1), False
        one, other = one[is_blank[one]], other[is_blank[one]]
    return colour


def _close_pairs(feeder: Ints, level: Ints, ends: Floats) -> tuple[Ints, Ints]:
    """Return two feeders, both ways round, for each square in which lines of both end.

    A square is as wide as a typical line of the level. Two staggered grids keep most edges from parting them.
    """
    drawn = (feeder >= 0) & np.isfinite(ends).all(axis=(1, 2))
    pairs = [np.zeros((2, 0), np.int64)]
    for rank in np.unique(level[drawn]):
        rows = drawn & (level == rank)
        points, owner = ends[rows].reshape(-1, 2), np.repeat(feeder[rows], 2)
        size_m = max(float(np.median(np.hypot(*(points[::2] - points[1::2]).T))), _LEAST_SQUARE_M)
        pairs += in_threads(partial(_sharing_a_square, owner), [points / size_m, points / size_m + 0.5])
    one, other = np.hstack(pairs)
    return np.append(one, other), np.append(other, one)


def _sharing_a_square(owner: Ints, points: Floats) -> Ints:
    """Return pairs of owners, a pair to a column, whose points lie in one square of side 1."""
    x, y = np.floor(points).astype(np.int64).T
    place = x * 2**32 + y
    is_new = np.append(True, (place[1:] != place[:-1]) | (owner[1:] != owner[:-1]))
    square, owner = pd.factorize(place[is_new])[0], owner[is_new]
    first = pair_numbers(square, owner)[0]
    first = first[np.bincount(square[first])[square[first]] > 1]
    square, met = square[first], owner[first]
    pairs = []
    for step in range(1, FEEDER_COLOURS):
        same = square[step:] == square[:-step]
        pairs.append(np.stack([met[step:][same], met[:-step][same]]))
    return np.hstack(pairs)
