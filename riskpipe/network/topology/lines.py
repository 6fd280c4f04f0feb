"""The register's lines as plain coordinates, and searches for the lines near millions of points.

Lines are chopped into short straight spans, whose midpoints go into a k-d tree. A span at distance d from a
point has its midpoint within d + half a span, so the tree gives every candidate and the distances are exact.
"""

from threading import Lock
from typing import NamedTuple

import numpy as np
import scipy
import shapely

from riskpipe.arrays import Bools, Floats, Ints, Objects
from riskpipe.indexing import Array, best_rows, ranges, sums
from riskpipe.parallel import in_threads

_SPAN_M = 20.0
_MOST_SPANS = 8_000_000
"""Beyond this many, spans grow longer rather than more numerous."""
_CELLS = 200_000
"""How many point-to-span distances are held at once."""
_CHOPPING = Lock()


class Hits(NamedTuple):
    point: Ints
    line: Ints
    distance_m: Floats
    along_m: Floats
    """How far along the line its nearest place lies."""

    @classmethod
    def none(cls, count: int) -> "Hits":
        return cls(np.arange(count), np.full(count, -1), np.full(count, np.inf), np.zeros(count))


def coordinates(points: Objects) -> Floats:
    """Return the x and y of each point, NaN where there is none. No point may be empty."""
    return np.column_stack([shapely.get_x(points), shapely.get_y(points)])


class Lines:
    """A multi-part line counts as one line, from its first coordinate to its last."""

    def __init__(self, geometry: Objects) -> None:
        self.geometry = geometry
        self._chopped: _Spans | None = None
        count = len(geometry)
        xy, line = shapely.get_coordinates(geometry, return_index=True)
        point = xy.view(np.complex128)[:, 0]  # numpy picks single numbers far quicker than pairs
        drawn = (line[1:] == line[:-1]) & (point[1:] != point[:-1]) & np.isfinite(point[1:] + point[:-1])
        multi = np.flatnonzero(shapely.get_num_geometries(geometry) > 1)
        if len(multi):
            _, part = shapely.get_coordinates(shapely.get_parts(geometry[multi]), return_index=True)
            drawn[np.flatnonzero(np.isin(line, multi))[:-1][np.diff(part) != 0]] = False
        rows = np.flatnonzero(drawn)
        start, stop, line = point[rows], point[1:][rows], line[rows]
        step = stop - start
        length = np.hypot(step.real, step.imag)
        self._start, self._step, self._length, self._line = start, step, length, line

        self.drawn_m = sums(line, length, count)
        first = np.flatnonzero(np.diff(line, prepend=-1))
        last, own = np.append(first, len(line))[1:] - 1, line[first]
        ends, heading = np.full((count, 2), complex(np.nan, np.nan)), np.zeros((count, 2), complex)
        ends[own, 0], ends[own, 1] = start[first], stop[last]
        heading[own, 0], heading[own, 1] = step[first] / length[first], -step[last] / length[last]
        self.ends = ends.view(float).reshape(count, 2, 2)
        """By line, end and axis."""
        self.heading = heading.view(float).reshape(count, 2, 2)
        """The unit vector from each end into its line."""

    def spans(self) -> "_Spans":
        """They are made once, by the first thread that asks."""
        with _CHOPPING:
            if self._chopped is None:
                before = np.cumsum(self._length) - self._length
                along = before - np.maximum.accumulate(before * (np.diff(self._line, prepend=-1) != 0))
                self._chopped = _Spans(self._start, self._step, self._length, self._line, along)
            return self._chopped

    def within(self, xy: Floats, radius_m: float) -> Hits:
        """Return each pair of a point and a line within the radius, ordered by point and line."""
        spans, pending, k = self.spans(), _by_place(xy), 6

        def search(rows: Ints) -> tuple[Ints, Hits]:
            """Return the points with more than `k` spans in range, and the hits of the others."""
            away, span = spans.nearest(xy[rows], k, radius_m)
            has_more = np.isfinite(away[:, -1])
            i, column = np.nonzero(np.isfinite(away) & ~has_more[:, None])
            point, span = rows[i], span[i, column]
            distance, foot = spans.measure(xy[point, 0], xy[point, 1], span)
            along = spans.along[span] + foot
            near = distance <= radius_m
            return rows[has_more], Hits(point[near], spans.line[span[near]], distance[near], along[near])

        parts: list[Hits] = []
        while not parts or len(pending):
            unsettled, found = zip(*in_threads(search, _batches(pending, k)), strict=True)
            parts += found
            pending, k = np.concatenate(unsettled), k * 4
        point, line, distance, along = (np.concatenate(column) for column in zip(*parts, strict=True))
        _, pair = np.unique(point * len(self.geometry) + line, return_inverse=True)
        best = best_rows(pair, distance, along)
        return Hits(point[best], line[best], distance[best], along[best])

    def nearest(self, xy: Floats, limit_m: float, allowed: Bools) -> tuple[Hits, Ints]:
        """Return each point's nearest allowed line within the limit, and the last line that is as near."""
        count = len(xy)
        hits = Hits.none(count)
        rival = np.full(count, -1)
        pending = _by_place(xy)
        if not len(pending) or not allowed[self._line].any():
            return hits, rival
        spans, k = self.spans(), 7
        usable = np.append(allowed[spans.line], False)

        def search(rows: Ints) -> Ints:
            """Fill in these points' best of `k` spans, and return those for which another may be nearer."""
            away, span = spans.nearest(xy[rows], k, limit_m)
            span = np.ascontiguousarray(span.T)  # numpy reduces far quicker across long rows
            found = usable[span]
            span *= found
            distance, foot = spans.measure(xy[rows, 0], xy[rows, 1], span)
            np.putmask(distance, ~found | (distance > limit_m), np.inf)
            least = distance.min(axis=0)
            tied = np.flatnonzero(distance <= np.where(np.isfinite(least), least + 1e-6, -1))
            point, line = tied % len(rows), spans.line[span.take(tied)]
            first = best_rows(point, line, distance.take(tied))
            placed, best = rows[point[first]], tied[first]
            hits.line[placed], hits.distance_m[rows] = line[first], least
            hits.along_m[placed] = spans.along[span.take(best)] + foot.take(best)
            rival[placed] = line[best_rows(point, -line)]
            return rows[away[:, -1] < least + spans.reach_m]

        while len(pending):
            pending, k = np.concatenate(in_threads(search, _batches(pending, k))), k * 3
        return hits, rival


class _Spans:
    def __init__(self, start: Array, step: Array, length: Floats, line: Ints, along: Floats) -> None:
        """`start` and `step` hold x + iy."""
        longest = max(_SPAN_M, length.sum() / _MOST_SPANS)
        cuts = np.ceil(length / longest).astype(np.int64)
        owner, k = ranges(np.zeros_like(cuts), cuts)
        self.line = line[owner]
        self.half = (length / cuts / 2)[owner]
        self.reach_m = float(self.half.max(initial=0)) + 1e-5
        self.dx, self.dy = (step.real / length)[owner], (step.imag / length)[owner]
        middle = (2 * k + 1) * self.half
        self.along = along[owner] + middle
        self.x, self.y = start.real[owner] + middle * self.dx, start.imag[owner] + middle * self.dy
        middles = np.column_stack([self.x, self.y])
        self._tree = scipy.spatial.KDTree(middles, leafsize=32, balanced_tree=False, compact_nodes=False)

    def nearest(self, xy: Floats, k: int, limit_m: float) -> tuple[Floats, Ints]:
        """Return how far off the `k` nearest midpoints are, and their spans, if those may be in range."""
        return self._tree.query(xy, k, distance_upper_bound=limit_m + self.reach_m)

    def measure(self, x: Floats, y: Floats, span: Ints) -> tuple[Floats, Floats]:
        """Return the distances to the spans, and how far beyond their midpoints the nearest places lie."""
        x, y = x - self.x.take(span), y - self.y.take(span)
        dx, dy, half = self.dx.take(span), self.dy.take(span), self.half.take(span)
        foot = np.minimum(np.maximum(x * dx + y * dy, -half), half)
        return np.sqrt((x - foot * dx) ** 2 + (y - foot * dy) ** 2), foot


def _batches(points: Ints, spans_each: int) -> list[Ints]:
    return np.array_split(points, len(points) * spans_each // _CELLS + 1)


def _by_place(xy: Floats) -> Ints:
    """Return the points that have a place, in strips, so that successive searches share memory."""
    rows = np.flatnonzero(np.isfinite(xy[:, 0]))
    return rows[np.argsort(np.floor(xy[rows, 0] / 500) * 1e6 + xy[rows, 1] / 500)]
