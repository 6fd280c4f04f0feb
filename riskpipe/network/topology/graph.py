"""The electrical graph at the end of the observation period, and its division into branches."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.findings import Findings
from riskpipe.indexing import at, best_of, roots, sums
from riskpipe.network.cables.assembly import Assembly
from riskpipe.network.register import Register
from riskpipe.network.topology.joints import Joints
from riskpipe.network.topology.supply import Wiring, feed_points, gear_of, wire
from riskpipe.network.topology.trace import Trace, dependence, trace


@dataclass(frozen=True)
class Graph:
    """Segments are split into edges at their taps and devices, and an open segment is cut in the middle.

    The nodes are the `joint`s of `wiring`, so that lines with a closed device between them meet.
    """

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
    length_m: Floats
    """By edge."""
    wiring: Wiring
    feeds: pd.DataFrame
    """What `traced` takes for sources: see `feed_points`. Also `source`, the one that supplies each."""
    open_segments: Ints

    @property
    def has_devices(self) -> bool:
        return bool(self.wiring.gear["name"].notna().any())

    def supply_of(self, node: Ints) -> Ints:
        """Return the higher side of the transformer that feeds each node, or -1."""
        return at(self.feeds["supply"], at(self.traced.source, node))

    def edge_above(self, node: Ints) -> Ints:
        """Return the last edge on the way from the source to each node, looking past transformers."""
        edge = at(self.traced.feeding_edge, node)
        while ((node := np.where(edge < 0, self.supply_of(node), -1)) >= 0).any():
            edge = np.maximum(edge, at(self.traced.feeding_edge, node))
        return edge

    @cached_property
    def fed_by(self) -> Ints:
        """By branch: the branch that feeds its transformer, or -1."""
        return at(self.branch, self.edge_above(self.supply_of(self.branches["node"].to_numpy())))

    @cached_property
    def touching(self) -> Ints:
        """By node: an edge that meets it, or -1."""
        return best_of(len(self.traced.rank), np.append(self.u, self.v), np.tile(np.arange(len(self.u)), 2))

    def edge_at(self, segment: Ints, share: Floats) -> Ints:
        """Return the edges that hold the given places on segments."""
        count = np.bincount(self.segment, minlength=len(self.carries))
        edge, split = np.cumsum(count)[segment] - 1, count[segment] > 1
        keys = 2 * self.segment + self.start
        edge[split] = np.searchsorted(keys, 2 * segment[split] + share[split], side="right") - 1
        return edge


def build_graph(
    register: Register,
    joints: Joints,
    assembly: Assembly,
    stacked: Bools,
    sources: pd.DataFrame,
    devices: pd.DataFrame,
    findings: Findings,
) -> Graph:
    cable, cable_count = assembly.cable, len(assembly.cables)
    in_service = at(assembly.cables["in_service"], cable, False)
    carries = register.live & in_service & ~(stacked & assembly.is_piece)
    # A piece can outlast its cable, and still join the lines that came after it.
    connected = joints.is_busbar | (np.bincount(joints.ends[carries].ravel(), minlength=joints.count) > 0)
    carries |= register.live & assembly.is_piece & ~stacked & connected[joints.ends].all(axis=1)
    is_open = _open_points(register, assembly, carries)
    cuts = joints.cuts[carries[joints.cuts["segment"]]]
    is_open[cuts["segment"].to_numpy()[devices["normally_open"].to_numpy(bool)[cuts["device"]]]] = False
    count, u, v, segment, start, stop, gear = split_lines(joints, carries, is_open, cuts, devices)
    length_m = (stop - start) * register.length_m[segment]
    wiring = wire(count, u, v, register.voltage_kv[segment], gear, joints, sources, devices, findings)
    joint, feeds = wiring.joint, feed_points(wiring, sources)
    u, v = joint[u], joint[v]
    traced = trace(int(joint.max(initial=-1)) + 1, u, v, length_m, feeds["node"].to_numpy())
    above = at(traced.source, feeds["supply"].to_numpy())
    feeds["source"] = roots(above)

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
    nodes, owner = joint[joints.ends[gone].ravel()], np.repeat(cable[gone], 2)
    fed = traced.feeding_edge[nodes] >= 0
    nodes, owner = nodes[fed], owner[fed]
    successor = best_of(cable_count, owner, branch[traced.feeding_edge[nodes]], -traced.rank[nodes])
    cable_branch = np.where(cable_branch >= 0, cable_branch, successor)
    return Graph(
        carries,
        u,
        v,
        segment,
        start,
        branch,
        traced,
        guard,
        branches,
        cable_branch,
        length_m,
        wiring,
        feeds,
        np.flatnonzero(is_open),
    )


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


def split_lines(
    joints: Joints, carries: Bools, is_open: Bools, cuts: pd.DataFrame, devices: pd.DataFrame
) -> tuple[int, Ints, Ints, Ints, Floats, Floats, pd.DataFrame]:
    """Return the number of nodes; each edge's nodes, segment, start and stop; and `Wiring.gear`."""
    whole, taps, halved = np.flatnonzero(carries), carries[joints.tap_segment], np.flatnonzero(is_open)
    cut, cut_share = np.append(halved, cuts["segment"]), np.append(np.full(len(halved), 0.5), cuts["share"])
    device = np.append(np.full(len(halved), -1), cuts["device"])
    sides = joints.count + np.arange(2 * len(cut))
    stops = [
        (whole, np.zeros(len(whole)), joints.ends[whole, 0]),
        (joints.tap_segment[taps], joints.tap_share[taps], joints.tap_node[taps]),
        (np.repeat(cut, 2), np.repeat(cut_share, 2), sides),
        (whole, np.ones(len(whole)), joints.ends[whole, 1]),
    ]
    segment, share, node = (np.concatenate(column) for column in zip(*stops, strict=True))
    order = np.argsort(2 * segment + share, kind="stable")
    segment, share, node = segment[order], share[order], node[order]
    which = np.where(node >= joints.count, (node - joints.count) // 2, -1)
    along = (np.diff(segment) == 0) & ~((which[:-1] >= 0) & (np.diff(which) == 0))
    # Between a device and the end on which it sits there is no line, only a link.
    by_device = at(device, which) >= 0
    is_stub = along & (np.diff(share) == 0) & (by_device[:-1] | by_device[1:])
    i, stub = np.flatnonzero(along & ~is_stub), np.flatnonzero(is_stub)
    between, u, v = (joints.between[name].to_numpy() for name in ("device", "u", "v"))
    gear = gear_of(
        devices,
        np.concatenate([between, device, np.full(len(stub), -1)]),
        np.concatenate([u, sides[::2], node[stub]]),
        np.concatenate([v, sides[1::2], node[stub + 1]]),
        np.repeat([False, True, False], [len(between), len(device), len(stub)]),
    )
    edges = node[i], node[i + 1], segment[i], share[i], share[i + 1]
    return joints.count + len(sides), *edges, gear
