"""Where segments, substations and devices meet: by node id where there is one, else by geometry."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.config.network import NetworkSettings
from riskpipe.findings import Findings
from riskpipe.indexing import components, places
from riskpipe.network.register import Register
from riskpipe.network.topology.devices import Placement, kinds_of, place_devices, single_node
from riskpipe.network.topology.gaps import TOUCH_M, Given, Joins, close_gaps
from riskpipe.network.topology.nodes import Nodes, find_nodes
from riskpipe.network.topology.substations import join_substations, substations_of
from riskpipe.schema.inputs import TRANSFORMER

BUSBAR_ENDS = 50
"""A node where more lines meet is no joint, but a busbar or a placeholder id."""


@dataclass(frozen=True)
class Joints:
    count: int
    ends: Ints
    """The two nodes of each segment, in the direction in which it is drawn."""
    tap_node: Ints
    """The nodes that lie in the middle of a segment."""
    tap_segment: Ints
    tap_share: Floats
    """How far along that segment, from 0 to 1."""
    source_node: Ints
    source_supply: Ints
    """By source: the node at which lines of a higher level meet it."""
    lies_on: Ints
    """The longer segment on top of which a short one is drawn."""
    located: Bools
    """The segments with a line or a node id."""
    names: pd.Series
    """The node ids of the register and the devices."""
    named_node: Ints
    """Where a connection with that id belongs: at the lowest level, and behind a transformer there."""
    level_nodes: Ints
    """By name and level: its node, if a line in service ends there."""
    between: pd.DataFrame
    """The devices that join two nodes, and all transformers but those on a segment: device, u, v."""
    cuts: pd.DataFrame
    """The devices on a segment: device, segment, share, and drawn_share (before any move to an end)."""
    substation_nodes: Ints
    standing_transformers: int
    """How many transformers were placed by one node or a point."""
    link_ends: pd.DataFrame | None = None
    """The ends of the links that are only drawn: node, x, y and level."""

    @property
    def is_busbar(self) -> Bools:
        """The nodes across which lines neither adjoin nor continue each other."""
        busbar = np.bincount(self.ends.ravel(), minlength=self.count) > BUSBAR_ENDS
        busbar[self.substation_nodes] = True
        return busbar


def find_joints(
    segments: pd.DataFrame,
    sources: pd.DataFrame,
    devices: pd.DataFrame,
    register: Register,
    settings: NetworkSettings,
    findings: Findings,
) -> Joints:
    nodes = find_nodes(segments, devices, register)
    placed = place_devices(devices, segments, nodes, register, settings, findings)
    transformers = devices.iloc[placed.transformers]
    if len(transformers):
        transformers = transformers.assign(node=single_node(transformers).array)
    stations = substations_of(sources, transformers, nodes, register)
    sides, reach = join_substations(stations, nodes, register, settings)
    first, n = nodes.count, len(stations.name)

    given = _given(devices, placed, nodes, n, sides, reach)
    gaps, lies_on = close_gaps(register, nodes.of_end, nodes.name_of_end < 0, given, settings)
    for rows, what, setting in (
        (gaps.node < first, "another line", "snap_tolerance_m"),
        (
            gaps.node >= first,
            "a source" if stations.is_source.all() else "a substation",
            "substation_radius_m",
        ),
    ):
        closed = gaps.take(np.flatnonzero(rows & (gaps.gap_m > TOUCH_M)))
        findings.add(
            "cables",
            f"the line ends short of {what}",
            f"joined to it, as the gap (in metres) is within network.{setting}",
            **places(segments, "segment_id", closed.end // 2),
            value=closed.gap_m.round(2),
            severity="note",
        )

    joins = sides + gaps + placed.bridges
    merged, taps = joins.take(np.flatnonzero(~joins.is_tap)), joins.take(np.flatnonzero(joins.is_tap))
    label = components(given.count, merged.node, merged.target)
    own = first + np.arange(2 * n).reshape(2, n)
    (low, high), met = label[own], np.isin(own, sides.node)
    is_source, stands = stations.is_source, ~stations.is_source & met.any(axis=0)
    between = placed.between.assign(u=label[placed.between["u"]], v=label[placed.between["v"]])
    standing = {"device": placed.transformers[stands[~is_source]], "u": high[stands], "v": low[stands]}
    named_node = label[nodes.named(np.arange(len(nodes.names)), np.zeros(len(nodes.names), np.int64))]
    behind = stands & (stations.name >= 0)
    named_node[stations.name[behind]] = low[behind]
    return Joints(
        count=int(label.max(initial=-1)) + 1,
        ends=label[nodes.of_end].reshape(-1, 2),
        tap_node=label[taps.node],
        tap_segment=taps.line,
        tap_share=taps.share,
        source_node=np.where(met[0], low, -1)[is_source],
        source_supply=np.where(met.all(axis=0), high, -1)[is_source],
        lies_on=lies_on,
        located=(register.lines.drawn_m > 0) | (nodes.name_of_end.reshape(-1, 2) >= 0).any(axis=1),
        names=nodes.names,
        named_node=named_node,
        level_nodes=np.where(nodes.in_use, label[nodes.by_level], -1),
        between=pd.concat([between, pd.DataFrame(standing)], ignore_index=True),
        cuts=_moved_to_ends(placed.cuts, taps, len(segments)),
        substation_nodes=label[own[met]],
        standing_transformers=int(stands.sum()),
    )


def _given(
    devices: pd.DataFrame, placed: Placement, nodes: Nodes, n: int, sides: Joins, reach: Joins
) -> Given:
    is_open, count = devices["normally_open"].to_numpy(bool), nodes.count + 2 * n
    device, u, v = (placed.between[name].to_numpy() for name in ("device", "u", "v"))
    closed = Joins.to_nodes(u, v, np.zeros(len(u))).take(np.flatnonzero(~is_open[device]))
    lower = v[(kinds_of(devices)[device] == TRANSFORMER) & ~is_open[device]]
    opened = np.zeros(len(nodes.of_end) // 2, bool)
    opened[placed.cuts["segment"].to_numpy()[is_open[placed.cuts["device"]]]] = True
    is_higher = np.arange(count) >= nodes.count + n
    higher = is_higher[sides.node]
    feeds = sides.take(np.flatnonzero(~higher)) + Joins.to_nodes(lower, lower, np.zeros(len(lower)))
    fixed = closed + sides.take(np.flatnonzero(higher)) + placed.bridges
    return Given(count, feeds, fixed, opened, reach, is_higher)


def _moved_to_ends(cuts: pd.DataFrame, taps: Joins, segment_count: int) -> pd.DataFrame:
    """A device drawn near a line's end is on that end, unless another line branches off in between."""
    first, last = np.ones(segment_count), np.zeros(segment_count)
    np.minimum.at(first, taps.line, taps.share)
    np.maximum.at(last, taps.line, taps.share)
    segment, share, end = (cuts[name].to_numpy() for name in ("segment", "share", "end"))
    moves = ((end == 0) & (share <= first[segment])) | ((end == 1) & (share >= last[segment]))
    moved = {"segment": segment, "share": np.where(moves, end, share), "drawn_share": share}
    return pd.DataFrame({"device": cuts["device"].to_numpy(), **moved})
