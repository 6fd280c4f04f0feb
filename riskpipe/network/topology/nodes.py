"""The node at each line end, before any gap is closed. Ends of different voltage never share one."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.indexing import best_of
from riskpipe.network.register import Register
from riskpipe.network.topology.lines import Lines
from riskpipe.schema.base import TEXT


@dataclass(frozen=True)
class Nodes:
    """End `e` of all the ends is the start (even) or the finish (odd) of segment `e // 2`."""

    count: int
    of_end: Ints
    name_of_end: Ints
    names: pd.Series
    """The node ids of the register and of the devices."""
    by_level: Ints
    """By name and level: its node, or -1."""
    in_use: Bools
    """By name and level: a line in service ends there."""

    def named(self, name: Ints, level: Ints) -> Ints:
        """Return the node of each name at the level in use that is nearest to the one asked for."""
        apart = np.abs(np.arange(self.by_level.shape[1]) - level[:, None])
        unfit = apart + 1000 * ~self.in_use[name] + 10_000 * (self.by_level[name] < 0)
        return self.by_level[name, unfit.argmin(axis=1)]

    @property
    def is_loose(self) -> Bools:
        """By end: it has no node id, and meets no other end."""
        return (self.name_of_end < 0) & (np.bincount(self.of_end)[self.of_end] == 1)


def find_nodes(segments: pd.DataFrame, devices: pd.DataFrame, register: Register) -> Nodes:
    lines, level = register.lines, np.repeat(register.level, 2)
    codes, uniques = pd.concat(
        [table[side] for table in (segments, devices) for side in ("from_node", "to_node")]
    ).factorize()
    count = len(uniques)
    name = _as_drawn(codes[: len(level)].reshape(2, -1).T, lines, count).ravel()

    present, in_use = np.zeros((2, count, register.level_count), bool)
    given = name >= 0
    live = given & np.repeat(register.live, 2)
    present[name[given], level[given]] = in_use[name[live], level[live]] = True
    present[:, 0] |= ~present.any(axis=1)
    by_level = np.where(present, present.cumsum().reshape(present.shape) - 1, -1)
    named, named_count = name.copy(), int(present.sum())
    named[given] = by_level[name[given], level[given]]
    node = _coinciding(named, lines.ends.reshape(-1, 2), level, named_count)
    total = max(int(node.max(initial=-1)) + 1, named_count)
    return Nodes(total, node, name, pd.Series(uniques, dtype=TEXT), by_level, in_use)


def _as_drawn(named: Ints, lines: Lines, count: int) -> Ints:
    """Swap the node ids of each line that is drawn from `to_node` to `from_node`, as its neighbours show."""
    ends = np.flatnonzero((named >= 0).ravel() & np.repeat(lines.drawn_m > 0, 2))
    node, line = named.ravel()[ends], ends // 2
    first, last = np.full(count, len(named)), np.full(count, -1)
    np.minimum.at(first, node, line)
    np.maximum.at(last, node, line)
    partner = np.where(first[node] == line, last[node], first[node])
    theirs = lines.ends[partner]
    own_m, other_m = (
        np.linalg.norm(theirs - lines.ends[line, side][:, None], axis=2).min(axis=1)
        for side in (ends % 2, 1 - ends % 2)
    )
    swap = np.bincount(line, own_m - other_m, len(named)) > 0
    return np.where(swap[:, None], named[:, ::-1], named)


def _coinciding(named: Ints, xy: Floats, level: Ints, count: int) -> Ints:
    """Give each end a node. Ends without an id share one with the ends at the same millimetre."""
    if (named >= 0).all():
        return named
    spot = count + np.arange(len(named))
    drawn = np.flatnonzero(np.isfinite(xy[:, 0]))
    place = level[drawn]
    for axis in (0, 1):
        mm = np.rint(xy[drawn, axis] * 1000).astype(np.int64)
        mm -= mm.min(initial=mm.max(initial=0))
        if (int(place.max(initial=0)) + 1) * (int(mm.max(initial=0)) + 1) >= 2**63:
            place, mm = pd.factorize(place)[0], pd.factorize(mm)[0]
        place = place * (mm.max(initial=0) + 1) + mm
    spot[drawn] = count + len(named) + pd.factorize(place)[0]
    with_id = named >= 0
    adopted = best_of(count + 2 * len(named), spot[with_id], named[with_id])[spot]
    node = np.where(with_id, named, adopted)
    node[node < 0] = count + pd.factorize(spot[node < 0])[0]
    return node
