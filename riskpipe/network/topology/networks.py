"""The names of networks and feeders, and a report on islands, loops and sources that feed nothing."""

import numpy as np
import pandas as pd

from riskpipe.arrays import Ints
from riskpipe.findings import Findings
from riskpipe.indexing import at, best_of, best_rows, first_given, places, take
from riskpipe.network.register import Register
from riskpipe.network.topology.graph import Graph
from riskpipe.network.topology.joints import BUSBAR_ENDS, Joints
from riskpipe.schema.base import TEXT

NO_NETWORK = "unassigned"
_GAP_M = 20
"""How far from an island we look for the supplied line that it may be meant to join."""
_MOST_DARK_EDGES = 100_000


def name_networks(
    cables: pd.DataFrame, sources: pd.DataFrame | None, joints: Joints, graph: Graph, neighbours: pd.DataFrame
) -> pd.DataFrame:
    """Return each cable's `network_id` and `feeder_id`.

    A network is named after its sources. Failing that it is the register's, or else a connected part named
    after its first cable. Cables that adjoin nothing share one network, since a single cable has no rate.
    """
    traced, branches, ids = graph.traced, graph.branches, cables["cable_id"]
    count, cable = len(traced.network), branches["cable"].to_numpy()
    part = traced.network[branches["node"]]
    cable_part = at(part, graph.cable_branch)
    network_id = cables["network_id"]
    if sources is not None:
        attached = np.flatnonzero(joints.source_node >= 0)
        fed, names = _source_names(traced.network[joints.source_node[attached]], sources, attached)
        network_id = first_given(
            take(names, at(best_of(count, fed, np.arange(len(fed))), cable_part)), network_id
        )

    cable_part = _with_removed_cables(cable_part, neighbours)
    several = np.bincount(part, minlength=count) > 1
    first = at(np.where(several, best_of(count, part, cable), -1), cable_part)
    unnamed = network_id.isna().to_numpy()
    if unnamed.any():
        network_id = first_given(network_id, "part " + take(ids, np.where(unnamed, first, -1))).fillna(
            NO_NETWORK
        )

    feeder = branches["feeder"].to_numpy()
    heads = graph.branch[(traced.rank[graph.u] == 0) | (traced.rank[graph.v] == 0)]
    head = best_of(len(branches), feeder[heads], cable[heads], cable[heads])
    return pd.DataFrame(
        {"network_id": network_id, "feeder_id": take(ids, at(head[feeder], graph.cable_branch))}
    )


def _source_names(network: Ints, sources: pd.DataFrame, attached: Ints) -> tuple[Ints, pd.Series]:
    """Return the networks with a source and their names: "A", "A+B" or "A+B+3 more"."""
    fed, label, size = np.unique(network, return_inverse=True, return_counts=True)
    first = best_of(len(fed), label, attached)
    rest = attached != first[label]
    second = best_of(len(fed), label[rest], attached[rest])
    more = ("+" + pd.Series(size - 2).astype(TEXT) + " more").where(size > 2, "")
    ids = sources["source_id"]
    return fed, take(ids, first) + ("+" + take(ids, second)).fillna("") + more


def _with_removed_cables(part: Ints, neighbours: pd.DataFrame) -> Ints:
    """Give a removed cable that has no place in the graph the part of a neighbour."""
    a, b = neighbours["cable"].to_numpy(), neighbours["neighbour"].to_numpy()
    cable, other = np.append(a, b), np.append(b, a)
    lost = (part[cable] < 0) & (part[other] >= 0)
    return np.where(part >= 0, part, best_of(len(part), cable[lost], part[other[lost]]))


def report_topology(
    segments: pd.DataFrame,
    sources: pd.DataFrame | None,
    register: Register,
    joints: Joints,
    graph: Graph,
    findings: Findings,
) -> None:
    traced, segment, lines, is_open = graph.traced, graph.segment, register.lines, register.is_open
    if joints.located.any():
        findings.add(
            "cables",
            "the segment has neither a line nor node ids",
            "kept, but joined to nothing",
            **places(segments, "segment_id", graph.carries & ~joints.located),
        )
    crowded = joints.is_busbar[joints.named_node] & ~np.isin(joints.named_node, joints.source_node)
    findings.add(
        "cables",
        f"over {BUSBAR_ENDS} lines meet at one node, which may be a placeholder",
        "they are traced as joined; empty the node id if they are not",
        value=joints.names[crowded],
    )
    if sources is None:
        return

    feeds = at(np.isin(np.arange(len(traced.rank)), np.append(graph.u, graph.v)), joints.source_node, False)
    findings.add(
        "sources",
        "no cable in service at its node or within network.source_max_m",
        "it feeds nothing",
        **places(sources, "source_id", ~feeds),
    )
    reached = traced.rank[graph.u] >= 0
    dark = graph.carries & joints.located
    dark[segment[reached]] = False
    edges = np.flatnonzero(dark[segment])
    _, island = np.unique(traced.network[graph.u[edges]], return_inverse=True)
    gap_m = np.full(len(edges), np.inf)
    if len(edges) <= _MOST_DARK_EDGES:
        hits, _ = lines.nearest(
            lines.ends[segment[edges]].reshape(-1, 2), _GAP_M, graph.carries & ~dark & ~is_open
        )
        gap_m = hits.distance_m.reshape(-1, 2).min(axis=1)
    first = best_rows(island, gap_m)
    gaps = pd.Series(gap_m[first].round(1)).astype(TEXT).where(np.isfinite(gap_m[first]))
    findings.add(
        "cables",
        "an island: no source reaches this segment or those joined to it",
        "kept without a feeder; look for a gap, a missing source or a wrong open point",
        **places(segments, "segment_id", segment[edges[first]]),
        value=pd.Series(np.bincount(island)).astype(TEXT)
        + " line(s)"
        + ("; this one ends " + gaps + " m from a supplied line").fillna(""),
    )
    if dark.any():
        findings.add(
            "cables",
            "no source reaches part of the register",
            "the islands are listed in the findings",
            value=f"{dark.sum():,} of {graph.carries.sum():,} segments",
        )
    findings.add(
        "cables",
        "the segment closes a loop, or a path between two sources",
        "traced as meshed; mark an open point in normally_open if it is not",
        **places(segments, "segment_id", np.unique(segment[traced.closes_loop])),
        severity="note",
    )
