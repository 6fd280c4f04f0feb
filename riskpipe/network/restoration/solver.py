"""Who is off after each step of restoration, for a fault anywhere in a grid of nodes and edges."""

from dataclasses import dataclass

import numpy as np

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.indexing import at, components, roots, subtree_sums, sums
from riskpipe.network.restoration.trees import blocks, common_ancestors
from riskpipe.network.topology.trace import energise
from riskpipe.schema.inputs import BREAKER, FUSE, LINK, SWITCH, TRANSFORMER


@dataclass(frozen=True)
class Grid:
    """`count` nodes, and edges from `u` to `v`. A line is a `LINK`, and a transformer feeds `v` from `u`."""

    count: int
    u: Ints
    v: Ints
    kind: Ints
    """A position in `schema.inputs.DEVICE_KINDS`."""
    is_open: Bools
    remote: Bools
    sources: Ints
    """The nodes at which supply enters."""


@dataclass(frozen=True)
class Outage:
    """A forest in which a fault in zone z leaves off the subtree of `place[z]`."""

    place: Ints
    parent: Ints


@dataclass(frozen=True)
class Restoration:
    zone: Ints
    """By node."""
    supplied: Bools
    """By zone: it has supply while nothing is wrong."""
    after: tuple[Outage, Outage, Outage]
    """Who is off after the trip, after remote switching and after manual switching."""
    tripping: Ints
    """The edges that open for some fault."""
    tripped_by: Ints
    """For each of those edges, the faults that open it, as a `place` in `after[0]`."""

    def off(self, node: Ints, load: Floats) -> Floats:
        """Return the sum of the loads at the nodes that are still off: (zones, 3), as in `after`."""
        own = sums(self.zone[node], load, len(self.supplied)) * self.supplied
        return np.column_stack(
            [subtree_sums(o.parent, sums(o.place, own, len(o.parent)))[o.place] for o in self.after]
        )


def solve_restoration(grid: Grid) -> Restoration:
    """Solve every zone's fault at once, in O(edges + devices × log(depth)).

    A load is off after a step if every path to it from a source passes the part that is cut out:

        step     the part reaches from the fault to              paths may use
        trip     breakers and fuses                              closed edges
        remote   remote devices, and those that tripped          those, and remote open points
        manual   breakers, fuses, switches and open points       every edge

    Paths cross a transformer from `u` to `v` only, and no part reaches across one. "Every path passes" is a
    tree relation (that of dominators), so each step is a forest, and who is off is a sum over a subtree.
    """
    conducts = (grid.kind == LINK) & ~grid.is_open
    zone = components(grid.count, grid.u[conducts], grid.v[conducts])
    count, edges = int(zone.max(initial=-1)) + 1, np.flatnonzero(~conducts)
    a, b, sources = zone[grid.u[edges]], zone[grid.v[edges]], zone[grid.sources]
    kind, closed, remote = grid.kind[edges], ~grid.is_open[edges], grid.remote[edges]
    transforms, switch = kind == TRANSFORMER, closed & (kind == SWITCH)

    def forest(place: Ints, inner: Ints, usable: Bools) -> tuple[Outage, Bools, Ints]:
        parent, supplied, head = _depend(
            inner, place[a[usable]], place[b[usable]], transforms[usable], place[sources]
        )
        return Outage(place, parent), supplied[place], head[place]

    guarded = components(count, a[switch], b[switch])
    trip, supplied, head = forest(guarded, np.full(count, -1), closed)
    protects = closed & np.isin(kind, (BREAKER, FUSE)) & (guarded[a] != guarded[b])
    a_heads, b_heads = head[b] == guarded[a], head[a] == guarded[b]

    manual = closed & ~remote & ~transforms
    bare = manual & ~protects
    cell = components(count, a[bare], b[bare])
    between = manual & protects
    upper, lower = np.where(b_heads, b, a)[between], np.where(b_heads, a, b)[between]
    part, nesting = _remote_parts(count, cell[upper], cell[lower], (a_heads | b_heads)[between])
    by_remote = forest(part[cell], nesting, closed | remote)[0]
    by_hand = forest(np.arange(count), np.full(count, -1), np.ones(len(a), bool))[0]

    for_a, for_b = protects & ~a_heads & supplied[a], protects & ~b_heads & supplied[b]
    return Restoration(
        zone,
        supplied,
        (trip, by_remote, by_hand),
        np.append(edges[for_a], edges[for_b]),
        np.append(guarded[a[for_a]], guarded[b[for_b]]),
    )


def _remote_parts(count: int, upper: Ints, lower: Ints, is_head: Bools) -> tuple[Ints, Ints]:
    """Return each cell's part for remote switching, and the forest in which the parts nest.

    Cells are joined by manual protection from `upper` to `lower`. That bounds a fault for which it trips, but
    conducts for one upstream: so where `upper` heads `lower`, the part of `upper` holds that of `lower`.
    Node `count + r` stands for all that lies between the same remote devices.
    """
    part, cells = np.arange(count), np.arange(count)
    while True:
        # Node `count + p` is part p as seen from below. Parts that meet from below are one.
        below = components(2 * count, part[upper] + count * is_head, part[lower])
        holder = np.full(2 * count, -1)
        holder[below[count:]] = cells
        merged = holder[below[count:]]
        if (merged == cells).all():
            break
        part = merged[part]
    whole = count + components(count, part[upper], part[lower])
    parent = holder[below[:count]]
    return part, np.append(np.where(parent >= 0, parent, whole), np.full(count, -1))


def _depend(inner: Ints, a: Ints, b: Ints, transforms: Bools, sources: Ints) -> tuple[Ints, Bools, Ints]:
    """Hang each tree of the forest `inner` under the lowest node that holds all its ways to a source.

    The edges from `a` to `b` join the trees. Return the parents; whether each node is supplied; and the head
    of each root within its own network, that is, without looking past transformers.
    """
    count, top = len(inner), roots(inner)
    network, supplied, one_way = energise(count, top[a], top[b], transforms, top[sources])
    high, low = (side[one_way & supplied[top[a]]] for side in (a, b))
    a, b = a[~one_way], b[~one_way]
    block, head = blocks(count, top[a], top[b], top[np.append(sources, low)])

    near, far = np.append(a, b), top[np.append(b, a)]
    enters = top[near] == head[far]
    held_by = common_ancestors(inner, block[far[enters]], near[enters], count + 1)
    parent = np.where(head >= 0, held_by[block], inner)

    # A network without a source goes dark with the last of its transformers, so settle those above first.
    fed = network[top[low]]
    dependent = ~np.isin(fed, network[top[sources]])
    high, fed = high[dependent], fed[dependent]
    loose, ready = np.flatnonzero(parent < 0), np.bincount(fed, minlength=count)[fed] == 1
    while len(fed):
        holder = common_ancestors(parent, fed[ready], high[ready], count)[network[loose]]
        parent[loose] = np.maximum(parent[loose], holder)
        high, fed = high[~ready], fed[~ready]
        if len(fed):
            ready = ~np.isin(fed, fed[np.isin(at(network, roots(parent)[high]), fed)])
    return parent, supplied[top], head
