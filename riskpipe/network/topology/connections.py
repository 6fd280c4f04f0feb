"""Each connection's cable and source. What the trace does not reach is listed, never guessed."""

import numpy as np
import pandas as pd

from riskpipe.config.network import NetworkSettings
from riskpipe.findings import Findings
from riskpipe.indexing import at, best_of, find, geometry_of, places, take
from riskpipe.network.topology.graph import Graph
from riskpipe.network.topology.joints import Joints
from riskpipe.network.topology.lines import Lines, coordinates


def attach_connections(
    connections: pd.DataFrame,
    sources: pd.DataFrame | None,
    cable_ids: pd.Series,
    lines: Lines,
    joints: Joints,
    graph: Graph,
    settings: NetworkSettings,
    findings: Findings,
) -> pd.DataFrame:
    """Return `Network.connections`, with `guard`: the nearest branch whose loss cuts a connection off."""
    traced = graph.traced
    node = at(joints.named_node, find(connections["node"], joints.names))
    unknown_node = (node < 0) & connections["node"].notna().to_numpy()
    edge = np.full(len(node), -1)
    if (node >= 0).any():
        touching = best_of(len(traced.rank), np.append(graph.u, graph.v), np.tile(np.arange(len(graph.u)), 2))
        edge = at(np.where(traced.rank >= 0, traced.feeding_edge, touching), node)

    by_point = np.flatnonzero(node < 0)
    xy = coordinates(geometry_of(connections)[by_point])
    hits, rival = lines.nearest(xy, settings.connection_max_m, graph.carries)
    found = hits.line >= 0
    rows, line, rival = by_point[found], hits.line[found], rival[found]
    edge[rows] = graph.edge_at(line, np.clip(hits.along_m[found] / lines.drawn_m[line], 0, 1))
    branch = at(graph.branch, edge)
    guard = at(graph.guard, node)
    guard[rows] = branch[rows]
    u, v = graph.u[edge[rows]], graph.v[edge[rows]]
    node[rows] = np.where(traced.rank[u] > traced.rank[v], u, v)
    source, cable = at(traced.source, node), at(graph.branches["cable"], branch)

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
    ):
        findings.add("connections", problem, handling, **places(connections, "connection_id", chosen))
    if sources is not None:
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
            "source_id": take(cable_ids[:0] if sources is None else sources["source_id"], source),
            "cable": cable,
            "cable_id": take(cable_ids, cable),
            "branch": branch,
            "guard": guard,
        }
    )
