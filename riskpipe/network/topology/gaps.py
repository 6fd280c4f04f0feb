"""Joins between lines whose ends do not coincide.

A loose end always joins a line that it touches, and a loose end that faces it. Any other gap within the
tolerance is closed only if that connects parts which are still apart and not both supplied, the narrowest gap
first (a minimum spanning forest). So cables that share a trench stay apart, and no gap makes a false loop.
"""

from dataclasses import dataclass, fields

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.config.network import NetworkSettings
from riskpipe.indexing import best_of, best_rows, components
from riskpipe.network.register import Register
from riskpipe.network.topology.lines import Lines

TOUCH_M = 0.01
_PARALLEL = 0.2
"""Lines run side by side if their distance changes by less than this per metre."""


@dataclass(frozen=True)
class Joins:
    """Each row joins `node` to the node `target`, or, if it is a tap, to the middle of `line`."""

    node: Ints
    end: Ints
    """The line end that is joined, if the register is to blame for the gap."""
    target: Ints
    """Of a tap: the nearer end's node."""
    line: Ints
    share: Floats
    is_tap: Bools
    gap_m: Floats

    @classmethod
    def to_nodes(cls, node: Ints, target: Ints, gap_m: Floats) -> "Joins":
        none = np.full(len(node), -1)
        return cls(node, none, target, none, np.zeros(len(node)), none > 0, gap_m)

    @classmethod
    def none(cls) -> "Joins":
        return cls.to_nodes(np.arange(0), np.arange(0), np.zeros(0))

    def take(self, rows: Ints) -> "Joins":
        return Joins(*(getattr(self, field.name)[rows] for field in fields(self)))

    def __add__(self, other: "Joins") -> "Joins":
        return Joins(*(np.append(getattr(self, f.name), getattr(other, f.name)) for f in fields(self)))


@dataclass(frozen=True)
class Given:
    """What is known of the network, besides its lines, before gaps are closed."""

    count: int
    """The nodes, those of substations included."""
    feeds: Joins
    """Where supply enters."""
    fixed: Joins
    """Other pairs of nodes that are connected, as by a closed device."""
    opened: Bools
    """The segments that carry an open device."""
    reach: Joins
    """From substations to the further line ends that may belong to them."""
    gathers: Bools
    """By node: a transformer's higher side, which takes all the loose ends in its reach."""


def land(
    node: Ints,
    end: Ints,
    line: Ints,
    along_m: Floats,
    gap_m: Floats,
    lines: Lines,
    nodes: Ints,
    snap_m: float,
) -> Joins:
    """Join nodes to places on lines: to the line's end if that is within `snap_m`, else as a tap."""
    drawn_m = lines.drawn_m[line]
    share = np.clip(along_m / drawn_m, 0, 1)
    is_tap = np.minimum(along_m, drawn_m - along_m) > max(snap_m, TOUCH_M)
    return Joins(node, end, nodes[2 * line + (share > 0.5)], line, share, is_tap, gap_m)


def close_gaps(
    register: Register, node: Ints, unnamed: Bools, given: Given, settings: NetworkSettings
) -> tuple[Joins, Ints]:
    """Return the joins to make, and the longer line on top of which each short one is drawn."""
    lines, tolerance_m = register.lines, max(settings.snap_tolerance_m, TOUCH_M)
    live, closed = register.live, register.live & ~register.is_open
    ends, count, feeds, reach = node.reshape(-1, 2), given.count, given.feeds, given.reach
    conducts = closed & ~given.opened
    part = components(
        count,
        np.concatenate([ends[conducts, 0], given.fixed.node, feeds.node, feeds.node[1:]]),
        np.concatenate([ends[conducts, 1], given.fixed.target, feeds.target, feeds.node[:-1]]),
    )
    supplied = np.isin(part, part[feeds.node[:1]])
    live_ends = np.bincount(ends[live].ravel(), minlength=count)
    all_ends = np.bincount(ends[register.relevant].ravel(), minlength=count)
    loose = np.where(live_ends > 0, live_ends, all_ends) == 1
    loose[feeds.target[~feeds.is_tap]] = False

    # One end speaks for each node: that of a closed line in service, if there is one.
    able = np.flatnonzero(unnamed & np.repeat(register.relevant & (lines.drawn_m > 0), 2))
    able = able[loose[node[able]] | (~supplied[node[able]] & (live_ends[node[able]] > 0))]
    if not len(able):
        return Joins.none(), np.full(len(ends), -1)
    seekers = able[best_rows(node[able], ~live[able // 2], ~closed[able // 2])]
    hits = lines.within(lines.ends.reshape(-1, 2)[seekers], tolerance_m)
    end = seekers[hits.point]
    near = land(node[end], end, hits.line, hits.along_m, hits.distance_m, lines, node, tolerance_m)
    eligible = np.where(live[end // 2], live[near.line], register.relevant[near.line])
    eligible &= register.level[end // 2] == register.level[near.line]

    # Beside a short open link, only the link itself may be joined: anything else would bypass it.
    link = live & register.is_open & (lines.drawn_m <= 2 * tolerance_m)
    beside_link = np.isin(near.node, near.node[link[near.line]]) & closed[end // 2]
    eligible &= (ends[near.line] != near.node[:, None]).all(axis=1) & (link[near.line] | ~beside_link)
    near = near.take(np.flatnonzero(eligible))

    alongside = np.zeros(len(near.node), bool)
    rows = np.flatnonzero(loose[near.node])
    alongside[rows] = _runs_alongside(near.take(rows), lines, np.minimum(lines.drawn_m / 2, 1))
    facing = _facing(near, loose[near.node] & loose[near.target] & ~near.is_tap & ~alongside, count)
    lies_on = _lying_on(near, register, alongside & ~np.isin(near.end // 2, near.end[facing] // 2))

    usable = lies_on[near.line] < 0
    nearest = np.zeros(len(usable), bool)
    nearest[best_rows(near.node, ~usable, near.gap_m.round(3), alongside, near.is_tap)] = True
    touching = nearest & loose[near.node] & (near.gap_m <= TOUCH_M) & ~alongside
    # An open or removed line supplies nothing, so it is simply joined to what is nearest.
    carries = closed[near.end // 2]
    forced = usable & (facing | (touching & ~np.isin(near.node, near.node[facing])) | (nearest & ~carries))
    options = np.flatnonzero(usable & carries)
    options = options[np.lexsort((near.is_tap[options], near.gap_m[options].round(3), alongside[options]))]
    # A source does not reach past an open point, nor into a joint of a cable that passes by.
    open_pair = register.is_open[near.line] | register.is_open[near.end // 2]
    at_open = np.isin(reach.target, np.append(near.node[open_pair], near.target[open_pair]))
    reach = reach.take(np.flatnonzero((loose[reach.target] & ~at_open) | (reach.gap_m <= tolerance_m)))
    candidates = near.take(options) + reach.take(np.argsort(reach.gap_m, kind="stable"))
    gathered = given.gathers[candidates.node]
    is_forced = np.append(forced[options], np.zeros(len(reach.node), bool)) | gathered
    needed = _spanning(candidates, part, is_forced)
    chosen = np.append(needed[~is_forced[needed]], np.flatnonzero(gathered))
    return near.take(np.flatnonzero(forced)) + candidates.take(chosen), lies_on


def _runs_alongside(near: Joins, lines: Lines, back_m: Floats) -> Bools:
    """Whether each seeking line is as far from its target `back_m` before its end as at the end."""
    own = near.end // 2
    place_m = np.where(near.end % 2, lines.drawn_m[own] - back_m[own], back_m[own])
    back = shapely.line_interpolate_point(lines.geometry[own], place_m)
    return np.abs(shapely.distance(back, lines.geometry[near.line]) - near.gap_m) <= _PARALLEL * back_m[own]


def _facing(near: Joins, eligible: Bools, count: int) -> Bools:
    """Which joins are between two loose ends that are each other's nearest."""
    partner = best_of(count, near.node[eligible], near.target[eligible], near.gap_m[eligible])
    return eligible & (partner[near.node] == near.target) & (partner[near.target] == near.node)


def _lying_on(near: Joins, register: Register, alongside: Bools) -> Ints:
    own = near.end // 2
    stacked = near.take(np.flatnonzero(alongside & register.short[own] & ~register.short[near.line]))
    stacked = stacked.take(np.flatnonzero(_runs_alongside(stacked, register.lines, register.lines.drawn_m)))
    return best_of(len(register.short), stacked.end // 2, stacked.line, stacked.gap_m.round(3))


def _spanning(joins: Joins, part: Ints, first: Bools) -> Ints:
    """Return the joins that connect parts still apart, when tried in order after those marked `first`."""
    order = np.argsort(~first, kind="stable")
    u, v = np.sort([part[joins.node[order]], part[joins.target[order]]], axis=0)
    count = len(part)
    _, rank = np.unique(u * count + v, return_index=True)
    rank = rank[u[rank] != v[rank]]
    if not len(rank):
        return rank
    forest = minimum_spanning_tree(coo_array((rank + 1.0, (u[rank], v[rank])), shape=(count, count)))
    return np.sort(order[forest.data.astype(np.int64) - 1])
