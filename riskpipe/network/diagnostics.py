"""Signs that the trace went wrong: islands, loops, merged networks and levels that feed nobody."""

import numpy as np
import pandas as pd

from riskpipe.findings import Findings
from riskpipe.indexing import at, best_of, best_rows, places, take
from riskpipe.network.register import Register
from riskpipe.network.results import MANY_LOOPS, MERGED_NETWORKS
from riskpipe.network.topology.graph import Graph
from riskpipe.network.topology.joints import BUSBAR_ENDS, Joints
from riskpipe.schema.base import TEXT
from riskpipe.voltage import level_label, levels_in

_MANY_LOOPS_SHARE = 0.1
_GAP_M = 20
"""How far from an island we look for the supplied line that it may be meant to join."""
_MOST_DARK_EDGES = 100_000


def report_topology(
    segments: pd.DataFrame,
    sources: pd.DataFrame,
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
    crowded = joints.is_busbar[joints.named_node] & ~np.isin(joints.named_node, joints.substation_nodes)
    crowded &= ~np.isin(graph.wiring.joint[joints.named_node], graph.feeds["node"])
    findings.add(
        "cables",
        f"over {BUSBAR_ENDS} lines meet at one node, which may be a placeholder",
        "they are traced as joined; empty the node id if they are not",
        value=joints.names[crowded],
    )
    if not len(sources):
        return

    used = np.concatenate([graph.u, graph.v, graph.feeds["supply"]])
    feeds = at(np.isin(graph.wiring.joint, used), joints.source_node, False)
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
    in_substation = (traced.rank[graph.u] == 0) & (graph.u == graph.v)
    findings.add(
        "cables",
        "the segment closes a loop, or a path between two sources",
        "traced as meshed; mark an open point in normally_open if it is not",
        **places(segments, "segment_id", np.unique(segment[traced.closes_loop & ~in_substation])),
        severity="note",
    )
    for level in range(register.level_count):
        own = reached & ~in_substation & (register.level[segment] == level)
        looped_m, all_m = graph.length_m[own & traced.in_loop].sum(), graph.length_m[own].sum()
        if looped_m > _MANY_LOOPS_SHARE * all_m:
            loops, kv = (own & traced.closes_loop).sum(), register.voltage_kv[segment[own]]
            where = f" at {level_label(kv[0])}" if register.level_count > 1 else ""
            findings.add(
                "cables",
                MANY_LOOPS,
                "a fault on a loop darkens all its feeders; give the open points in normally_open or as "
                "devices, and voltage_kv if the register holds more than one level",
                value=f"{looped_m / all_m:.0%} of the length{where}, in {loops:,} loop(s)",
            )


def report_merged_networks(cables: pd.DataFrame, graph: Graph, findings: Findings) -> None:
    """List each feeder whose cables have different names in the register. An open cable may have either."""
    branches = graph.branches[graph.branches["reached"]]
    cable, feeder = branches["cable"].to_numpy(), branches["feeder"].to_numpy()
    name, count = cables["register_network_id"].factorize()[0], len(graph.branches)
    is_open = np.isin(
        cable, graph.branches["cable"].to_numpy()[graph.branch[np.isin(graph.segment, graph.open_segments)]]
    )
    kept = (name[cable] >= 0) & (np.bincount(cable)[cable] == 1) & ~is_open
    cable, feeder = cable[kept], feeder[kept]
    first = best_of(count, feeder, cable)
    differs = name[cable] != name[first[feeder]]
    other = best_of(count, feeder[differs], cable[differs])
    first, other, names = first[other >= 0], other[other >= 0], cables["register_network_id"]
    findings.add(
        "cables",
        MERGED_NETWORKS,
        "they are traced as one feeder; look for a missing open point between them",
        record_id=take(cables["cable_id"], other),
        column="network_id",
        value=take(names, first) + " and " + take(names, other),
    )


def report_levels(cables: pd.DataFrame, joints: Joints, findings: Findings) -> None:
    """Warn of transformers whose sides cannot be told, and of a level on which no fault darkens anyone."""
    if joints.standing_transformers and cables["voltage_kv"].isna().all():
        findings.add(
            "devices",
            "transformers are placed by one node or a point, but the cables have no voltage",
            "every line there is taken for their higher side; give the cables' voltage_kv",
            value=f"{joints.standing_transformers:,} transformer(s)",
        )
    cables = cables.loc[cables["in_service"], ["voltage_kv", "customers"]]
    for level in levels_in(cables["voltage_kv"])[1:]:
        if cables.loc[cables["voltage_kv"] == level, "customers"].max() == 0:
            findings.add(
                "cables",
                "no cable of one voltage level supplies any customer",
                "their impact is the repair alone; give the transformers as devices, and the primary "
                "substation as the source",
                value=level_label(level),
            )
