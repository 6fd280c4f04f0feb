"""Each connection's cable and source. What the trace does not reach is listed, never guessed."""

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.config.network import NetworkSettings
from riskpipe.findings import Findings
from riskpipe.indexing import at, best_of, find, geometry_of, places, take
from riskpipe.network.register import Register
from riskpipe.network.topology.graph import Graph
from riskpipe.network.topology.joints import Joints
from riskpipe.network.topology.lines import Hits, coordinates

IN_THE_GRAPH = ("guard", "node", "edge", "terminal")
"""The nearest branch whose loss cuts it off; its node and own edge; its named node in the wiring."""


def attach_connections(
    connections: pd.DataFrame,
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
    node = at(graph.wiring.joint, terminal)
    unknown_node = (node < 0) & connections["node"].notna().to_numpy()
    edge = np.full(len(node), -1)
    if (node >= 0).any():
        touching = best_of(len(traced.rank), np.append(graph.u, graph.v), np.tile(np.arange(len(graph.u)), 2))
        edge = at(np.where(traced.rank >= 0, traced.feeding_edge, touching), node)

    by_point = np.flatnonzero(node < 0)
    xy = coordinates(geometry_of(connections)[by_point])
    hits, rival = _nearest(xy, level[by_point], register, graph.carries, settings)
    found = hits.line >= 0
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
        }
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
    return hits, rival
