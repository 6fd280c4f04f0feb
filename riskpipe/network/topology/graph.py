"""The electrical graph at the end of the observation period, and its division into branches."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.indexing import at, best_of, join, sums
from riskpipe.network.cables.assembly import Assembly
from riskpipe.network.register import Register
from riskpipe.network.topology.joints import Joints
from riskpipe.network.topology.trace import Trace, dependence, trace


@dataclass(frozen=True)
class Graph:
    """Segments are split into edges at their taps, and an open segment is cut in the middle."""

    carries: Bools
    """The segments that are in the graph."""
    u: Ints
    v: Ints
    segment: Ints
    start: Floats
    """Where on its segment each edge begins, from 0 to 1. Edges are sorted by segment and start."""
    branch: Ints
    traced: Trace
    guard: Ints
    """By node: the nearest branch whose loss cuts it off."""
    branches: pd.DataFrame
    """As in `Network.branches`, with `node`: one of its nodes."""
    cable_branch: Ints
    """The branch that stands for each cable; for a removed cable, that of the cable in its place."""

    def edge_at(self, segment: Ints, share: Floats) -> Ints:
        """Return the edges that hold the given places on segments."""
        return np.searchsorted(2 * self.segment + self.start, 2 * segment + share, side="right") - 1


def build_graph(register: Register, joints: Joints, assembly: Assembly, stacked: Bools) -> Graph:
    cable, cable_count = assembly.cable, len(assembly.cables)
    in_service = at(assembly.cables["in_service"], cable, False)
    carries = register.live & in_service & ~(stacked & assembly.is_piece)
    # A piece can outlast its cable, and still join the lines that came after it.
    connected = joints.is_busbar | (np.bincount(joints.ends[carries].ravel(), minlength=joints.count) > 0)
    carries |= register.live & assembly.is_piece & ~stacked & connected[joints.ends].all(axis=1)
    count, u, v, segment, start, stop = _edges(joints, carries, _open_points(register, assembly, carries))
    length_m = (stop - start) * register.length_m[segment]
    traced = trace(count, u, v, length_m, joints.source_node)

    feeder = pd.factorize(traced.feeder)[0]
    _, first, branch = np.unique(cable[segment] * len(u) + feeder, return_index=True, return_inverse=True)
    guard, upstream = dependence(traced, u, v, branch, len(first))
    reached = traced.rank[u[first]] >= 0
    branch_m = sums(branch, length_m, len(first))
    branches = pd.DataFrame(
        {
            "cable": cable[segment[first]],
            "feeder": feeder[first],
            "upstream": upstream,
            "length_m": branch_m,
            "reached": reached,
            "node": np.where(traced.rank[u] > traced.rank[v], u, v)[first],
        }
    )
    cable_branch = best_of(cable_count, cable[segment[first]], np.arange(len(first)), ~reached, -branch_m)

    gone = np.flatnonzero((cable >= 0) & ~in_service)
    nodes, owner = joints.ends[gone].ravel(), np.repeat(cable[gone], 2)
    fed = traced.feeding_edge[nodes] >= 0
    nodes, owner = nodes[fed], owner[fed]
    successor = best_of(cable_count, owner, branch[traced.feeding_edge[nodes]], -traced.rank[nodes])
    cable_branch = np.where(cable_branch >= 0, cable_branch, successor)
    return Graph(carries, u, v, segment, start, branch, traced, guard, branches, cable_branch)


def _open_points(register: Register, assembly: Assembly, carries: Bools) -> Bools:
    """Return the segments to cut. An open cable that repairs have split is still one open point."""
    cable, count = assembly.cable, len(assembly.cables)
    is_open = register.is_open & carries
    repaired = sums(cable[carries], assembly.is_piece[carries], count) > 0
    repaired[cable[carries & ~is_open & ~assembly.is_piece]] = False
    split = np.flatnonzero(is_open & at(repaired, cable, False))
    longest = best_of(count, cable[split], split, -register.length_m[split])
    is_open[split] = longest[cable[split]] == split
    return is_open


def _edges(joints: Joints, carries: Bools, is_open: Bools) -> tuple[int, Ints, Ints, Ints, Floats, Floats]:
    """Return the number of nodes, and each edge's nodes, segment, start and stop."""
    whole, cut, taps = np.flatnonzero(carries), np.flatnonzero(is_open), carries[joints.tap_segment]
    before = joints.count + 2 * np.arange(len(cut))
    stops = [
        (whole, np.zeros(len(whole)), joints.ends[whole, 0]),
        (joints.tap_segment[taps], joints.tap_share[taps], joints.tap_node[taps]),
        (cut, np.full(len(cut), 0.5), before),
        (cut, np.full(len(cut), 0.5), before + 1),
        (whole, np.ones(len(whole)), joints.ends[whole, 1]),
    ]
    segment, share, node = (np.concatenate(column) for column in zip(*stops, strict=True))
    order = np.argsort(2 * segment + share, kind="stable")
    segment, share, node = segment[order], share[order], node[order]
    across = (node[:-1] >= joints.count) & (node[1:] >= joints.count)
    i = np.flatnonzero((np.diff(segment) == 0) & ~across)
    return joints.count + 2 * len(cut), node[i], node[i + 1], segment[i], share[i], share[i + 1]


def adjoining_cables(joints: Joints, assembly: Assembly) -> pd.DataFrame:
    """Return each pair of cables that share a joint, once. Meeting at a substation does not count."""
    count = max(len(assembly.cables), 1)
    segment = np.append(np.repeat(np.arange(len(joints.ends)), 2), joints.tap_segment)
    node = np.append(joints.ends.ravel(), joints.tap_node)
    kept = assembly.in_cable[segment] & ~joints.is_busbar[node]
    node, cable = np.divmod(_distinct(node[kept] * count + assembly.cable[segment[kept]]), count)
    i, j = join(node, node)
    first, second = np.divmod(_distinct((cable[i] * count + cable[j])[i < j]), count)
    return pd.DataFrame({"cable": first, "neighbour": second})


def _distinct(keys: Ints) -> Ints:
    keys = np.sort(keys)
    return keys[np.diff(keys, prepend=-1) != 0]
