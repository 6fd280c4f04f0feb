"""Each connection's cable and source. What the trace does not reach is listed, never guessed."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
import scipy

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.config.network import NetworkSettings
from riskpipe.findings import Findings
from riskpipe.indexing import at, find, geometry_of, places, take
from riskpipe.network.register import Register
from riskpipe.network.topology.gaps import TOUCH_M
from riskpipe.network.topology.graph import Graph
from riskpipe.network.topology.joints import Joints
from riskpipe.network.topology.lines import Hits, Lines, coordinates

IN_THE_GRAPH = ("guard", "node", "edge", "terminal")
"""The nearest branch whose loss cuts it off; its node and own edge; its named node in the wiring."""


@dataclass(frozen=True)
class NearestLines:
    """Each connection's nearest line in service. The search is long, and need not wait for the trace."""

    searched: Bools
    xy: Floats
    hits: Hits
    rival: Ints

    @classmethod
    def of(cls, connections: pd.DataFrame, register: Register, settings: NetworkSettings) -> Self:
        """One that names a node is left for later, as it will most likely be found there."""
        searched = connections["node"].isna().to_numpy()
        if searched.any():
            register.lines.spans()  # the trace will soon wait for them
        xy, level = coordinates(geometry_of(connections).copy()), register.level_of(connections["voltage_kv"])
        wanted = np.where(searched[:, None], xy, np.nan)
        return cls(searched, xy, *_nearest(wanted, level, register, register.live, settings))

    def among(
        self, carries: Bools, rows: Ints, level: Ints, register: Register, settings: NetworkSettings
    ) -> tuple[Hits, Ints]:
        """Return what `_nearest` does for these rows, among fewer lines."""
        _, line, distance_m, along_m = self.hits
        hits = Hits(np.arange(len(rows)), line[rows], distance_m[rows], along_m[rows])
        rival = self.rival[rows]
        stands = self.searched[rows] & at(carries, hits.line, True) & at(carries, rival, True)
        again = np.flatnonzero(~stands)
        found, rival[again] = _nearest(self.xy[rows[again]], level[rows[again]], register, carries, settings)
        for column, values in zip(hits[1:], found[1:], strict=True):
            column[again] = values
        return hits, rival


def attach_connections(
    connections: pd.DataFrame,
    nearest: NearestLines,
    sources: pd.DataFrame,
    cable_ids: pd.Series,
    register: Register,
    joints: Joints,
    graph: Graph,
    settings: NetworkSettings,
    findings: Findings,
) -> pd.DataFrame:
    """Return `Network.connections`, with the columns of `IN_THE_GRAPH`."""
    traced, lines, level = graph.traced, register.lines, register.level_of(connections["voltage_kv"])
    name = find(connections["node"], joints.names)
    terminal, stated = at(joints.named_node, name), np.flatnonzero((name >= 0) & (level >= 0))
    at_level = joints.level_nodes[name[stated], level[stated]]
    terminal[stated] = np.where(at_level >= 0, at_level, terminal[stated])
    unknown_node = (terminal < 0) & connections["node"].notna().to_numpy()

    by_point = np.flatnonzero(terminal < 0)
    hits, rival = nearest.among(graph.carries, by_point, level, register, settings)
    on_link = _at_link_end(nearest.xy[by_point], level[by_point], hits, joints, settings)
    terminal[by_point] = np.where(on_link >= 0, on_link, _before_device(hits, lines, joints, graph, settings))
    node = at(graph.wiring.joint, terminal)
    edge = np.full(len(node), -1)
    if (node >= 0).any():
        edge = at(np.where(traced.rank >= 0, traced.feeding_edge, graph.touching), node)

    found = (hits.line >= 0) & (terminal[by_point] < 0)
    rows, line, rival = by_point[found], hits.line[found], rival[found]
    edge[rows] = graph.edge_at(line, np.clip(hits.along_m[found] / lines.drawn_m[line], 0, 1))
    guard = at(graph.guard, node)
    guard[rows] = graph.branch[edge[rows]]
    u, v = graph.u[edge[rows]], graph.v[edge[rows]]
    node[rows] = np.where(traced.rank[u] > traced.rank[v], u, v)
    feed = at(traced.source, node)
    source = at(graph.feeds["source"], feed)
    branch = at(graph.branch, np.where(edge >= 0, edge, graph.edge_above(node)))
    cable = at(graph.branches["cable"], branch)

    tie = np.flatnonzero(rival != line)
    one, other = (traced.feeder[graph.edge_at(tied[tie], np.zeros(len(tie)))] for tied in (line, rival))
    placed = (edge >= 0) | (source >= 0)
    for chosen, problem, handling in (
        (unknown_node & placed, "its node is not in the register", "attached to the nearest cable"),
        (unknown_node & ~placed, "its node is not in the register", "not counted as a customer"),
        (
            ~unknown_node & ~placed,
            "no cable in service at its node or near its point",
            "not counted as a customer",
        ),
        (rows[tie[one != other]], "cables of two feeders are equally near", "attached to the first by id"),
        (
            rows[(register.level[line] > 0) & (level[rows] < 0)],
            "no cable of the lowest voltage is near its point",
            "attached to the nearest cable of a higher voltage; give its voltage_kv if that is right",
        ),
    ):
        findings.add("connections", problem, handling, **places(connections, "connection_id", chosen))
    if len(sources):
        unreached = placed & (source < 0)
        findings.add(
            "connections",
            "no source reaches its cable",
            "left without a source; see the islands among the cables' findings",
            **places(connections, "connection_id", unreached),
            value=take(cable_ids, cable[unreached]),
        )
    return pd.DataFrame(
        {
            "connection_id": connections["connection_id"],
            "source_id": take(sources["source_id"], source),
            "cable": cable,
            "cable_id": take(cable_ids, cable),
            "branch": branch,
            "transformer_id": take(graph.feeds["name"], np.where(feed != source, feed, -1)),
            "customers": connections["customers"].to_numpy(np.int64, na_value=1),
            **dict(zip(IN_THE_GRAPH, (guard, node, edge, terminal), strict=True)),
        },
        copy=False,
    )


def _nearest(
    xy: Floats, level: Ints, register: Register, carries: Bools, settings: NetworkSettings
) -> tuple[Hits, Ints]:
    """Search the stated level, or else each level from the lowest up."""
    hits, rival = Hits.none(len(xy)), np.full(len(xy), -1)
    for rank in range(register.level_count):
        rows = np.flatnonzero((hits.line < 0) & ((level < 0) | (level == rank)))
        allowed = carries & (register.level == rank)
        found, rival[rows] = register.lines.nearest(xy[rows], settings.connection_max_m, allowed)
        hits.line[rows], hits.along_m[rows] = found.line, found.along_m
        hits.distance_m[rows] = found.distance_m
    return hits, rival


def _at_link_end(xy: Floats, level: Ints, hits: Hits, joints: Joints, settings: NetworkSettings) -> Ints:
    """Return the node at the end of a drawn link, such as a service line, if it is nearer than any cable."""
    node = np.full(len(xy), -1)
    if joints.link_ends is None:
        return node
    for rank, ends in joints.link_ends.groupby("level"):
        rows = np.flatnonzero(np.isfinite(xy[:, 0]) & (node < 0) & ((level < 0) | (level == rank)))
        away_m, end = scipy.spatial.KDTree(ends[["x", "y"]].to_numpy()).query(xy[rows])
        # A connection is at the lowest level unless it says otherwise, or is right on the end.
        reach_m = np.where(np.maximum(level[rows], 0) == rank, max(settings.device_max_m, TOUCH_M), TOUCH_M)
        fits = (away_m <= reach_m) & (away_m < hits.distance_m[rows] - TOUCH_M)
        node[rows[fits]] = ends["node"].to_numpy()[end[fits]]
    return node


def _before_device(hits: Hits, lines: Lines, joints: Joints, graph: Graph, settings: NetworkSettings) -> Ints:
    """Return the joint of each point that lies between it and a device on the line's end, or -1.

    A house at a joint is as near to a fused branch as to the main line, but is not behind that fuse.
    """
    node = np.full(len(hits.line), -1)
    if not graph.has_devices:
        return node
    rank, cuts = graph.traced.rank[graph.wiring.joint], joints.cuts[joints.cuts["share"].isin([0, 1])]
    segment, end = cuts["segment"].to_numpy(), cuts["share"].to_numpy(np.int64)
    device_m = np.where(rank[joints.ends] == 0, 0, -np.inf)  # a line that leaves a source has a breaker
    np.maximum.at(device_m, (segment, end), np.abs(cuts["drawn_share"] - end) * lines.drawn_m[segment])
    rows = np.flatnonzero(at(np.maximum(*device_m.T) >= 0, hits.line, False))
    line, along_m = hits.line[rows], hits.along_m[rows]
    before = np.column_stack([along_m, lines.drawn_m[line] - along_m]) <= device_m[line] + TOUCH_M
    joint = joints.ends[line, before.argmax(axis=1)]
    # A house that merely stands behind a substation is on one of its feeders, and not on its busbar.
    on_busbar = (rank[joint] == 0) & (hits.distance_m[rows] <= max(settings.snap_tolerance_m, TOUCH_M))
    node[rows] = np.where(before.any(axis=1) & ((rank[joint] > 0) | on_busbar), joint, -1)
    return node
