"""Where sources and transformers meet the lines: at a node, near a point, or inside an outline.

Each substation has a lower side, which feeds lines, and may have a higher side, at which lines feed it. Each
side is a node of its own, which is then joined to lines of one level.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from riskpipe.arrays import Bools, Floats, Ints, Objects
from riskpipe.config.network import NetworkSettings
from riskpipe.indexing import at, best_rows, both_ends, find, geometry_of
from riskpipe.network.register import Register
from riskpipe.network.topology.gaps import Joins, land
from riskpipe.network.topology.lines import Hits, coordinates
from riskpipe.network.topology.nodes import Nodes


@dataclass(frozen=True)
class Substations:
    """The sources, and then the transformers that are placed by one node or by a point."""

    is_source: Bools
    name: Ints
    """Its node id, as a position in `Nodes.names`."""
    xy: Floats
    """NaN where it has a node id."""
    outline: Objects
    level: Ints
    """The level that it is said to feed."""


def substations_of(
    sources: pd.DataFrame, transformers: pd.DataFrame, nodes: Nodes, register: Register
) -> Substations:
    tables, others = (sources, transformers), np.full(len(transformers), -1)
    name = np.concatenate([find(table["node"], nodes.names) for table in tables])
    xy = coordinates(np.concatenate([geometry_of(table) for table in tables]))
    outline = np.full(len(name), None)
    if "outline" in sources:
        outline[: len(sources)] = shapely.from_wkt(sources["outline"].to_numpy(object, na_value=None))
    xy[name >= 0], outline[name >= 0] = np.nan, None
    level = np.append(register.level_of(sources["voltage_kv"]), others)
    return Substations(np.arange(len(name)) < len(sources), name, xy, outline, level)


def join_substations(
    stations: Substations, nodes: Nodes, register: Register, settings: NetworkSettings
) -> tuple[Joins, Joins]:
    """Return where each side meets the lines, and the further line ends that may belong to it.

    Of n substations, number i has node `nodes.count + i` as its lower side, and the one n further on as its
    higher side.
    """
    count, live = len(stations.name), register.live
    inside, end = _ends_inside(stations.outline, nodes, register)
    xy = stations.xy.copy()
    xy[inside] = np.nan
    low, high = _sides(stations, xy, inside, register.level[end // 2], nodes, register, settings)

    joins = reach = Joins.none()
    for first, side in ((nodes.count, low), (nodes.count + count, high)):
        named = np.flatnonzero((stations.name >= 0) & (side >= 0))
        within = np.flatnonzero(side[inside] == register.level[end // 2])
        own = first + np.append(named, inside[within])
        target = np.append(nodes.named(stations.name[named], side[named]), nodes.of_end[end[within]])
        joins += Joins.to_nodes(own, target, np.zeros(len(own)))
        for level in np.unique(side[(side >= 0) & np.isfinite(xy[:, 0])]):
            points = np.where((side == level)[:, None], xy, np.nan)
            sure, further = _near(points, first, live & (register.level == level), nodes, register, settings)
            joins, reach = joins + sure, reach + further
    return joins, reach


def _ends_inside(outline: Objects, nodes: Nodes, register: Register) -> tuple[Ints, Ints]:
    """Return each pair of a substation and a line end in its outline, but for ends beyond an open link."""
    if shapely.is_missing(outline).all():
        return np.arange(0), np.arange(0)
    xy = register.lines.ends.reshape(-1, 2)
    station, line = shapely.STRtree(register.lines.geometry).query(outline)
    station, end = np.repeat(station, 2), both_ends(line)
    inside = shapely.intersects_xy(outline[station], *xy[end].T) & register.live[end // 2]

    link = np.flatnonzero(inside.reshape(-1, 2).all(axis=1) & register.is_open[line])
    centre = coordinates(shapely.centroid(outline[station[2 * link]]))
    far = np.linalg.norm(register.lines.ends[line[link]] - centre[:, None], axis=2).argmax(axis=1)
    inside &= ~np.isin(nodes.of_end[end], nodes.of_end[2 * line[link] + far])
    return station[inside], end[inside]


def _sides(
    stations: Substations,
    xy: Floats,
    inside: Ints,
    inside_level: Ints,
    nodes: Nodes,
    register: Register,
    settings: NetworkSettings,
) -> tuple[Ints, Ints]:
    """Return the levels of each substation's lower and higher side, or -1 for a side without lines."""
    count, levels = len(xy), np.arange(register.level_count)
    if len(levels) == 1:
        return np.where(stations.is_source, 0, -1), np.where(stations.is_source, -1, 0)

    # A level is present if a line of it ends in the substation, runs through it, or is the nearest of all.
    present, named = np.zeros((count, len(levels)), bool), np.flatnonzero(stations.name >= 0)
    present[named] = nodes.in_use[stations.name[named]]
    present[named, 0] |= ~present[named].any(axis=1) & stations.is_source[named]
    present[inside, inside_level] = True
    distance_m = np.full(present.shape, np.inf)
    if np.isfinite(xy).any():
        hits = register.lines.within(xy, max(settings.source_max_m, settings.substation_radius_m))
        end_m = np.linalg.norm(register.lines.ends[hits.line] - xy[hits.point, None], axis=2).min(axis=1)
        live = register.live[hits.line]
        there = live & (
            (end_m <= settings.substation_radius_m) | (hits.distance_m <= settings.snap_tolerance_m)
        )
        present[hits.point[there], register.level[hits.line[there]]] = True
        np.minimum.at(distance_m, (hits.point[live], register.level[hits.line[live]]), hits.distance_m[live])
    in_range = np.isfinite(distance_m)
    present |= in_range & (distance_m == distance_m.min(axis=1, keepdims=True))

    def lowest(mask: Bools) -> Ints:
        return np.where(mask.any(axis=1), mask.argmax(axis=1), -1)

    low = np.where(stations.level >= 0, stations.level, lowest(present))
    above = levels > low[:, None]
    high = lowest(present & above)
    # A transformer at one level alone hangs from it. Only at the lowest does it look further for its supply.
    single = ~stations.is_source & (high < 0)
    high[single] = np.where(low == 0, lowest(in_range & above), low)[single]
    low[single & (low > 0)] = -1
    high[(stations.name >= 0) & ~present.any(axis=1)] = 0
    return low, high


def _near(
    xy: Floats, first_node: int, allowed: Bools, nodes: Nodes, register: Register, settings: NetworkSettings
) -> tuple[Joins, Joins]:
    """Join each point to the allowed lines, and return also the other line ends in its substation."""
    lines, tolerance_m, node = register.lines, settings.snap_tolerance_m, nodes.of_end
    closed = allowed & ~register.is_open
    nearest, _ = lines.nearest(xy, settings.source_max_m, closed & ~register.is_link)
    # A link counts only if the point is on it: one that is merely near may be a neighbour's service line.
    link, _ = lines.nearest(xy, tolerance_m, closed & register.is_link)
    nearest = Hits._make(
        np.where(link.distance_m < nearest.distance_m, *pair) for pair in zip(link, nearest, strict=True)
    )
    if not (found := nearest.line >= 0).any():
        return Joins.none(), Joins.none()

    hits = lines.within(np.where(found[:, None], xy, np.nan), settings.substation_radius_m)
    point, end = np.repeat(hits.point, 2), both_ends(hits.line)
    gap_m = np.linalg.norm(lines.ends.reshape(-1, 2)[end] - xy[point], axis=1)
    near = (gap_m <= settings.substation_radius_m) & allowed[end // 2]
    point, end, gap_m = point[near], end[near], gap_m[near]
    reach = replace(Joins.to_nodes(first_node + point, node[end], gap_m), end=end)
    # A line's end is likelier to be the busbar than a cable that passes by, unless the point is on that.
    on_line = nearest.distance_m[point] <= tolerance_m
    fits = closed[end // 2] & (~on_line | (gap_m <= nearest.distance_m[point] + tolerance_m))
    fits &= ~register.is_link[end // 2] | (gap_m <= tolerance_m)
    best = np.flatnonzero(fits)[best_rows(point[fits], gap_m[fits])]
    found[point[best]] = False

    rest = np.flatnonzero(found)
    place = nearest.line[rest], nearest.along_m[rest], nearest.distance_m[rest]
    joins = Joins.to_nodes(first_node + point[best], node[end[best]], np.zeros(len(best)))
    joins += land(first_node + rest, np.full(len(rest), -1), *place, lines, node, tolerance_m)
    return joins, reach.take(np.flatnonzero(at(nodes.name_of_end, end) < 0))
