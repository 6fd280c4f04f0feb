"""Where segments and sources meet: by node id where there is one, else by geometry.

End `e` of all the ends is the start (even) or the finish (odd) of segment `e // 2`.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.config.network import NetworkSettings
from riskpipe.findings import Findings
from riskpipe.indexing import best_of, best_rows, both_ends, components, find, geometry_of, places
from riskpipe.network.register import Register
from riskpipe.network.topology.gaps import TOUCH_M, Joins, close_gaps, land
from riskpipe.network.topology.lines import Lines, coordinates
from riskpipe.schema.base import TEXT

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
    lies_on: Ints
    """The longer segment on top of which a short one is drawn."""
    located: Bools
    """The segments with a line or a node id."""
    names: pd.Series
    """The register's node ids."""
    named_node: Ints

    @property
    def is_busbar(self) -> Bools:
        """The nodes across which lines neither adjoin nor continue each other."""
        busbar = np.bincount(self.ends.ravel(), minlength=self.count) > BUSBAR_ENDS
        busbar[self.source_node[self.source_node >= 0]] = True
        return busbar


def find_joints(
    segments: pd.DataFrame,
    sources: pd.DataFrame | None,
    register: Register,
    settings: NetworkSettings,
    findings: Findings,
) -> Joints:
    lines = register.lines
    codes, uniques = pd.concat([segments["from_node"], segments["to_node"]]).factorize()
    names = pd.Series(uniques, dtype=TEXT)
    named = _as_drawn(codes.reshape(2, -1).T, lines, len(names)).ravel()
    node = _coinciding(named, lines.ends.reshape(-1, 2), len(names))
    count = int(node.max(initial=-1)) + 1

    # Each source has a node of its own, which is then joined to the lines.
    source_count = 0 if sources is None else len(sources)
    feeds = reach = Joins.none()
    if sources is not None:
        feeds, reach = _source_joins(sources, register, node, named, names, count, settings)
    gaps, lies_on = close_gaps(register, node, named < 0, count + source_count, feeds, reach, settings)
    for rows, what, setting in (
        (gaps.node < count, "another line", "snap_tolerance_m"),
        (gaps.node >= count, "a source", "substation_radius_m"),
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

    joins = feeds + gaps
    merged, taps = joins.take(np.flatnonzero(~joins.is_tap)), joins.take(np.flatnonzero(joins.is_tap))
    label = components(count + source_count, merged.node, merged.target)
    own = count + np.arange(source_count)
    return Joints(
        count=int(label.max(initial=-1)) + 1,
        ends=label[node].reshape(-1, 2),
        tap_node=label[taps.node],
        tap_segment=taps.line,
        tap_share=taps.share,
        source_node=np.where(np.isin(own, feeds.node), label[own], -1),
        lies_on=lies_on,
        located=(lines.drawn_m > 0) | (named.reshape(-1, 2) >= 0).any(axis=1),
        names=names,
        named_node=label[: len(names)],
    )


def _as_drawn(named: Ints, lines: Lines, count: int) -> Ints:
    """Swap the node ids of each line that is drawn from `to_node` to `from_node`, as its neighbours show."""
    ends = np.flatnonzero((named >= 0).ravel() & np.repeat(lines.drawn_m > 0, 2))
    node, line = named.ravel()[ends], ends // 2
    first, last = np.full(count, len(named)), np.full(count, -1)
    np.minimum.at(first, node, line)
    np.maximum.at(last, node, line)
    partner = np.where(first[node] == line, last[node], first[node])
    theirs = lines.ends[partner]
    own_m, other_m = (
        np.linalg.norm(theirs - lines.ends[line, side][:, None], axis=2).min(axis=1)
        for side in (ends % 2, 1 - ends % 2)
    )
    swap = np.bincount(line, own_m - other_m, len(named)) > 0
    return np.where(swap[:, None], named[:, ::-1], named)


def _coinciding(named: Ints, xy: Floats, count: int) -> Ints:
    """Give each end a node. Ends without an id share one with the ends at the same millimetre."""
    if (named >= 0).all():
        return named
    spot = count + np.arange(len(named))
    drawn = np.flatnonzero(np.isfinite(xy[:, 0]))
    x, y = (pd.factorize(np.rint(xy[drawn, axis] * 1000).astype(np.int64))[0] for axis in (0, 1))
    spot[drawn] = count + len(named) + pd.factorize(x * len(drawn) + y)[0]
    with_id = named >= 0
    adopted = best_of(count + 2 * len(named), spot[with_id], named[with_id])[spot]
    node = np.where(with_id, named, adopted)
    node[node < 0] = count + pd.factorize(spot[node < 0])[0]
    return node


def _source_joins(
    sources: pd.DataFrame,
    register: Register,
    node: Ints,
    named: Ints,
    names: pd.Series,
    first_node: int,
    settings: NetworkSettings,
) -> tuple[Joins, Joins]:
    """Return where each source feeds in, and the other line ends in its substation that it may feed."""
    lines, tolerance_m = register.lines, settings.snap_tolerance_m
    by_name = find(sources["node"], names)
    xy = np.where((by_name < 0)[:, None], coordinates(geometry_of(sources)), np.nan)
    closed = register.live & ~register.is_open
    nearest, _ = lines.nearest(xy, settings.source_max_m, closed)

    reach = Joins.none()
    if (nearest.line >= 0).any():
        hits = lines.within(np.where((nearest.line >= 0)[:, None], xy, np.nan), settings.substation_radius_m)
        source, end = np.repeat(hits.point, 2), both_ends(hits.line)
        gap_m = np.linalg.norm(lines.ends.reshape(-1, 2)[end] - xy[source], axis=1)
        near = (gap_m <= settings.substation_radius_m) & register.live[end // 2]
        source, end, gap_m = source[near], end[near], gap_m[near]
        reach = replace(Joins.to_nodes(first_node + source, node[end], gap_m), end=end)
        # A line's end is likelier to be the busbar than a cable that passes by, unless the source is on it.
        on_line = nearest.distance_m[source] <= tolerance_m
        fits = closed[end // 2] & (~on_line | (gap_m <= nearest.distance_m[source] + tolerance_m))
        best = np.flatnonzero(fits)[best_rows(source[fits], gap_m[fits])]
        by_name[source[best]] = node[end[best]]
        reach = reach.take(np.flatnonzero(named[end] < 0))

    at_node = np.flatnonzero(by_name >= 0)
    rest = np.flatnonzero((by_name < 0) & (nearest.line >= 0))
    feeds = Joins.to_nodes(first_node + at_node, by_name[at_node], np.zeros(len(at_node)))
    feeds += land(
        first_node + rest,
        np.full(len(rest), -1),
        nearest.line[rest],
        nearest.along_m[rest],
        nearest.distance_m[rest],
        lines,
        node,
        tolerance_m,
    )
    return feeds, reach
