"""Cables in the streets, substations, and the radial feeders that grow from them."""

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from riskpipe.arrays import Floats, Ints
from riskpipe.sample.geography.streets import Streets
from riskpipe.sample.geography.terrain import between
from riskpipe.sample.sampling import apportion, expand

START, END = ["x0", "y0"], ["x1", "y1"]
CABLES_PER_SUBSTATION = 30
LINK_SHARE = 0.03
LINK_M = 6.0


def lay_feeders(streets: Streets, count: int, rng: np.random.Generator) -> tuple[pd.DataFrame, Floats]:
    """Return `count` cables, and the substations' plan coordinates.

    Each cable is fed along the shortest path from a substation, and runs away from it, from `START` to
    `END`. Where two paths meet, the cable stops short of the other; between feeders, a normally open link
    bridges some of these gaps. Columns: `street`, `parent` (the cable that feeds it; -1 at a substation),
    `depth`, `feeder`, `source` and `is_open`.
    """
    link_count = round(count * LINK_SHARE)
    nodes, ends, street = _cut_streets(streets, count - link_count, rng)
    sources = _place_substations(nodes, ends)
    length = np.hypot(*(nodes[ends[:, 1]] - nodes[ends[:, 0]]).T)
    graph = coo_array((length, (ends[:, 0], ends[:, 1])), shape=(len(nodes), len(nodes))).tocsr()
    distance, previous, origin = dijkstra(
        graph, directed=False, indices=sources, min_only=True, return_predecessors=True
    )
    near, far = np.where((distance[ends[:, 0]] <= distance[ends[:, 1]])[:, None], ends, ends[:, ::-1]).T
    feeds_far_end = previous[far] == near
    supplier = np.full(len(nodes), -1)
    supplier[far[feeds_far_end]] = np.flatnonzero(feeds_far_end)
    parent = supplier[near]
    head, depth = _heads(parent)

    stop = between(nodes[near], nodes[far], np.where(feeds_far_end, 1, 1 - LINK_M / length))
    cables = pd.DataFrame(np.hstack([nodes[near], stop]), columns=START + END).assign(
        street=street,
        parent=parent,
        depth=depth,
        feeder=np.unique(head, return_inverse=True)[1],
        source=np.searchsorted(sources, origin[near]),
        is_open=False,
    )
    gaps = np.flatnonzero(~feeds_far_end)
    within_feeder = head[gaps] == head[supplier[far[gaps]]]
    linked = np.sort(gaps[np.argsort(within_feeder + rng.random(len(gaps)))[:link_count]])
    links = cables.iloc[linked].assign(parent=linked, depth=depth[linked] + 1, is_open=True)
    links[START + END] = np.hstack([stop[linked], nodes[far[linked]]])
    return pd.concat([cables, links], ignore_index=True), nodes[sources]


def levels(cables: pd.DataFrame) -> list[Ints]:
    """Return the cables one step from a substation's own, then those two steps away, and so on."""
    depth = cables["depth"].to_numpy()
    return [np.flatnonzero(depth == step) for step in range(1, depth.max() + 1)]


def _cut_streets(streets: Streets, count: int, rng: np.random.Generator) -> tuple[Floats, Ints, Ints]:
    """Return the nodes, and each cable's two nodes and street. Longer streets get more cables."""
    table, junctions = streets.table, streets.junctions
    spare_m = np.maximum(table["length_m"].to_numpy() - 50, 0) * rng.uniform(0.3, 1.7, len(table))
    per_street = 1 + apportion(count - len(table), spare_m)
    street, rank = expand(per_street)
    first, last = table["start"].to_numpy()[street], table["end"].to_numpy()[street]
    at_joint = rank > 0
    share = (rank + rng.uniform(-0.2, 0.2, count)) / per_street[street]
    joints = between(junctions[first], junctions[last], share)[at_joint]
    start = np.where(at_joint, len(junctions) + np.cumsum(at_joint) - 1, first)
    end = np.where(rank == per_street[street] - 1, last, np.roll(start, -1))
    return np.concatenate([junctions, joints]), np.column_stack([start, end]), street


def _place_substations(nodes: Floats, ends: Ints) -> Ints:
    """Spread substations evenly over the cables (Lloyd's algorithm), at crossroads where there are any."""
    middles = nodes[ends].mean(axis=1)
    centres = middles[::CABLES_PER_SUBSTATION]
    for _ in range(6):
        nearest = np.unique(KDTree(centres).query(middles)[1], return_inverse=True)[1]
        centres = np.column_stack([np.bincount(nearest, axis) / np.bincount(nearest) for axis in middles.T])
    degree = np.bincount(ends.ravel())
    junctions = np.flatnonzero(degree >= 3)
    detour_m = np.where(degree[junctions] == 3, 90.0, 0.0)
    sites = KDTree(np.column_stack([nodes[junctions], detour_m]))
    return np.unique(junctions[sites.query(np.column_stack([centres, np.zeros(len(centres))]))[1]])


def _heads(parent: Ints) -> tuple[Ints, Ints]:
    """Return the first cable of each cable's feeder, and how many steps away it is."""
    head, depth = np.arange(len(parent)), np.zeros(len(parent), dtype=np.int64)
    while len(climbing := np.flatnonzero(parent[head] >= 0)):
        head[climbing] = parent[head[climbing]]
        depth[climbing] += 1
    return head, depth
