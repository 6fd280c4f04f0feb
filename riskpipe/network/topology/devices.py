"""Where each device sits: between two nodes, on a line's end, or part of the way along a line."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.config.network import NetworkSettings
from riskpipe.findings import Findings
from riskpipe.indexing import at, best_rows, components, find, first_given, geometry_of, join, places, take
from riskpipe.network.register import Register
from riskpipe.network.topology.gaps import TOUCH_M, Joins
from riskpipe.network.topology.lines import coordinates
from riskpipe.network.topology.nodes import Nodes
from riskpipe.schema.base import TEXT
from riskpipe.schema.inputs import DEVICE_KINDS, LINK, TRANSFORMER


@dataclass(frozen=True)
class Placement:
    between: pd.DataFrame
    """The devices that join two nodes: device, u, v."""
    cuts: pd.DataFrame
    """Those on a segment: device, segment, share (0 to 1), and end (0 or 1 if it is near one, else -1)."""
    transformers: Ints
    """The transformers with one node or a point, which are placed as substations are."""
    bridges: Joins
    """The gaps in which a device is drawn."""


def kinds_of(devices: pd.DataFrame) -> Ints:
    return find(devices["kind"], pd.Series(DEVICE_KINDS, dtype=TEXT))


def has_two_nodes(devices: pd.DataFrame) -> Bools:
    return (devices["from_node"] != devices["to_node"]).to_numpy(bool, na_value=False)


def single_node(devices: pd.DataFrame) -> pd.Series:
    """Return `node`, or else the only node among `from_node` and `to_node`."""
    side = first_given(devices["from_node"], devices["to_node"])
    return first_given(
        devices["node"], take(side, np.where(has_two_nodes(devices), -1, np.arange(len(side))))
    )


def place_devices(
    devices: pd.DataFrame,
    segments: pd.DataFrame,
    nodes: Nodes,
    register: Register,
    settings: NetworkSettings,
    findings: Findings,
) -> Placement:
    """Place each device by the first that works of: two nodes, a segment, a node and a point."""
    if devices.empty:
        none = np.arange(0)
        between = pd.DataFrame({"device": none, "u": none, "v": none})
        return Placement(between, _cuts(none, none, none, none), none, Joins.none())
    kind, is_open, node = kinds_of(devices), devices["normally_open"].to_numpy(bool), single_node(devices)
    level, name = register.level_of(devices["voltage_kv"]), find(node, nodes.names)
    xy = coordinates(geometry_of(devices))
    between = _between_nodes(devices, kind, level, nodes)
    left = np.ones(len(devices), bool)
    left[between["device"]] = False
    if len(between):
        # The nodes are the register's, so the rest really meet no line: their points must not say otherwise.
        xy[has_two_nodes(devices)] = np.nan

    several_levels = at(nodes.in_use.sum(axis=1) > 1, name, False)
    names_segment = devices["segment_id"].notna().to_numpy() & ~((kind == TRANSFORMER) & several_levels)
    segment = np.where(left & names_segment, find(devices["segment_id"], segments["segment_id"]), -1)
    on_segment = _on_segment(segment, name, xy, is_open, nodes, register, settings)
    left[on_segment["device"]] = False
    left &= ~names_segment | np.isfinite(xy[:, 0])
    name[names_segment] = -1
    transformers = np.flatnonzero(left & (kind == TRANSFORMER) & ((name >= 0) | np.isfinite(xy[:, 0])))
    left[transformers] = False

    at_node = _at_node(np.where(left, name, -1), level, nodes, register)
    left[at_node["device"]] = False
    at_point, unsure = _at_point(np.where(left[:, None], xy, np.nan), level, register, settings)
    shared = pd.concat([at_node, at_point], ignore_index=True).sort_values(["device", "segment"])
    device = shared["device"].to_numpy()
    lines_met = np.bincount(device, minlength=len(devices))
    # Were an open device put on every line, the joint itself and its customers would have no supply.
    shared = shared[~(is_open[device] & (lines_met[device] > 1) & (np.diff(device, prepend=-1) != 0))]

    acts = (kind != LINK) | is_open
    by_point = np.isin(np.arange(len(devices)), at_point["device"])
    for rows, problem, handling in (
        (
            by_point & node.notna().to_numpy() & nodes.in_use.any(),
            "no cable in service meets the device's node",
            "placed by its point",
        ),
        (
            (lines_met > 2) & acts,
            "the device is at a joint of three lines or more",
            "taken to part each from the others; give its segment_id if it sits on one of them",
        ),
        (
            unsure & acts,
            "the device is as near to one line as to another that does not meet it there",
            "put on the first, at the highest voltage; give its segment_id or voltage_kv",
        ),
    ):
        findings.add("devices", problem, handling, **places(devices, "device_id", rows))
    cuts = pd.concat([on_segment, shared], ignore_index=True)
    alone = at_point[lines_met[at_point["device"]] == 1]
    return Placement(between, cuts, transformers, _bridges(alone, xy, nodes, register, settings))


def _cuts(device: Ints, segment: Ints, share: Floats | Ints, end: Ints) -> pd.DataFrame:
    return pd.DataFrame({"device": device, "segment": segment, "share": share.astype(float), "end": end})


def _between_nodes(devices: pd.DataFrame, kind: Ints, level: Ints, nodes: Nodes) -> pd.DataFrame:
    """Keep the devices that a chain of devices joins to some line."""
    a, b = (find(devices[side], nodes.names) for side in ("from_node", "to_node"))
    rows = np.flatnonzero((a >= 0) & (b >= 0) & (a != b))
    if len(rows):
        chain = components(len(nodes.names), a[rows], b[rows])
        rows = rows[np.isin(chain[a[rows]], chain[nodes.in_use.any(axis=1)])]
    a, b, kind, top = a[rows], b[rows], kind[rows], nodes.in_use.shape[1] - 1

    def side(own: Ints, other: Ints, of_transformer: int) -> Ints:
        """A node id may occur at two levels. The device's other side then tells which is meant."""
        used = nodes.in_use[other]
        likely = np.where(used.sum(axis=1) == 1, used.argmax(axis=1), np.where(kind == LINK, 0, top))
        stated = np.where(level[rows] >= 0, level[rows], likely)
        return nodes.named(own, np.where(kind == TRANSFORMER, of_transformer, stated))

    return pd.DataFrame({"device": rows, "u": side(a, b, top), "v": side(b, a, 0)})


def _on_segment(
    segment: Ints,
    name: Ints,
    xy: Floats,
    is_open: Bools,
    nodes: Nodes,
    register: Register,
    settings: NetworkSettings,
) -> pd.DataFrame:
    """At the end that has its node, or else at its point. An open point needs neither."""
    rows = np.flatnonzero(at(register.live, segment, False))
    segment, lines = segment[rows], register.lines
    fits = (nodes.name_of_end.reshape(-1, 2)[segment] == name[rows, None]) & (name[rows, None] >= 0)
    end = np.where(fits.any(axis=1), fits.argmax(axis=1), -1)
    share = np.where(end >= 0, end, np.where(is_open[rows], 0.5, np.nan))
    drawn = (end < 0) & np.isfinite(xy[rows, 0]) & (lines.drawn_m[segment] > 0)
    along_m = shapely.line_locate_point(lines.geometry[segment[drawn]], shapely.points(xy[rows[drawn]]))
    share[drawn], end[drawn] = _along(along_m, lines.drawn_m[segment[drawn]], settings)
    return _cuts(rows, segment, share, end).dropna()


def _along(along_m: Floats, drawn_m: Floats, settings: NetworkSettings) -> tuple[Floats, Ints]:
    share = np.clip(along_m / drawn_m, 0, 1)
    near_end = np.minimum(along_m, drawn_m - along_m) <= max(settings.device_max_m, TOUCH_M)
    return share, np.where(near_end, share > 0.5, -1)


def _at_node(name: Ints, level: Ints, nodes: Nodes, register: Register) -> pd.DataFrame:
    rows = np.flatnonzero(name >= 0)
    node = nodes.named(name[rows], np.where(level[rows] >= 0, level[rows], register.level_count))
    ends = np.flatnonzero(np.isin(nodes.of_end, node) & np.repeat(register.live, 2))
    i, j = join(node, nodes.of_end[ends])
    return _cuts(rows[i], ends[j] // 2, ends[j] % 2, ends[j] % 2)


def _at_point(
    xy: Floats, level: Ints, register: Register, settings: NetworkSettings
) -> tuple[pd.DataFrame, Bools]:
    """On the nearest line, or on all that end at the nearest joint. Also return the doubtful devices."""
    lines, unsure = register.lines, np.zeros(len(xy), bool)
    if not np.isfinite(xy).any():
        return _cuts(np.arange(0), np.arange(0), np.zeros(0), np.arange(0)), unsure
    hits = lines.within(xy, max(settings.device_max_m, TOUCH_M))
    fits = register.live[hits.line] & (
        (level[hits.point] < 0) | (level[hits.point] == register.level[hits.line])
    )
    least_m = np.full(len(xy), np.inf)
    np.minimum.at(least_m, hits.point[fits], hits.distance_m[fits])
    tied = fits & (hits.distance_m <= least_m[hits.point] + TOUCH_M)
    on_link = register.is_link[hits.line]
    tied &= ~on_link | ~np.isin(hits.point, hits.point[tied & ~on_link])
    device, line, along_m = hits.point[tied], hits.line[tied], hits.along_m[tied]
    share, end = _along(along_m, lines.drawn_m[line], settings)

    at_end = np.minimum(along_m, lines.drawn_m[line] - along_m) <= 2 * TOUCH_M
    best = np.zeros(len(xy), np.int64)
    winners = best_rows(device, -register.level[line], ~at_end)
    best[device[winners]] = winners
    best, tip = best[device], lines.ends[line, (share > 0.5).astype(np.int64)]
    same_level = register.level[line] == register.level[line[best]]
    meets = at_end & at_end[best] & (np.linalg.norm(tip - tip[best], axis=1) <= settings.snap_tolerance_m)
    kept = (best == np.arange(len(best))) | (meets & same_level)
    # At a T-joint the device is on the branch that ends there, not on the line that passes.
    unsure[device[~kept & ~(same_level & at_end[best] & ~at_end)]] = True
    return _cuts(device[kept], line[kept], share[kept], end[kept]), unsure


def _bridges(
    cuts: pd.DataFrame, xy: Floats, nodes: Nodes, register: Register, settings: NetworkSettings
) -> Joins:
    """Join the loose end that has a device at its tip to the nearest loose end ahead of it."""
    cuts, lines = cuts[(cuts["share"] - cuts["end"]).abs() < 1e-6], register.lines
    if cuts.empty:
        return Joins.none()
    loose, tips = nodes.is_loose, lines.ends.reshape(-1, 2)
    end, point = (2 * cuts["segment"] + cuts["end"]).to_numpy(), xy[cuts["device"]]
    hits = lines.within(np.where(loose[end, None], point, np.nan), settings.device_max_m)
    gaps_m = np.linalg.norm(lines.ends[hits.line] - point[hits.point, None], axis=2)
    own, other, gap_m = end[hits.point], 2 * hits.line + gaps_m.argmin(axis=1), gaps_m.min(axis=1)
    step = tips[other] - tips[own]
    ahead = -(step * lines.heading.reshape(-1, 2)[own]).sum(axis=1) > np.linalg.norm(step, axis=1) / 2
    fits = ahead & loose[other] & register.live[hits.line] & (gap_m <= settings.device_max_m)
    fits &= (register.level[hits.line] == register.level[own // 2]) & (hits.line != own // 2)
    rows = np.flatnonzero(fits)[best_rows(hits.point[fits], gap_m[fits])]
    return Joins.to_nodes(nodes.of_end[own[rows]], nodes.of_end[other[rows]], gap_m[rows])
