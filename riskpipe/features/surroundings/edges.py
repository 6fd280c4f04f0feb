"""Lines as arrays of straight edges, and the stretches into which cuts divide them."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely

from riskpipe.arrays import Floats, Ints, Objects


@dataclass(frozen=True)
class Edges:
    owner: Ints
    """The position of the line that each edge belongs to, in ascending order."""
    start: Floats
    end: Floats

    @classmethod
    def of(cls, lines: Objects) -> Self:
        """Return the edges of single or multi-part lines. A missing line has none."""
        parts, owner = single_lines(lines)
        vertices, part = shapely.get_coordinates(parts, return_index=True)
        first = np.flatnonzero(part[1:] == part[:-1])
        return cls(owner[part[first]], vertices[first], vertices[first + 1])

    @property
    def length(self) -> Floats:
        return np.hypot(*(self.end - self.start).T)

    def cut(self, edge: Ints, at: Floats) -> tuple[Ints, Floats, Floats]:
        """Cut each `edge` at the share `at` of its length.

        Returns, for every stretch, its edge, its middle point and its share of the edge.
        """
        edge = np.concatenate([np.arange(len(self.owner)), edge])
        begin = np.concatenate([np.zeros(len(self.owner)), np.clip(at, 0, 1)])
        order = np.lexsort((begin, edge))
        edge, begin = edge[order], begin[order]
        finish = np.where(np.diff(edge, append=-1) == 0, np.roll(begin, -1), 1)
        real = finish - begin > 1e-12
        edge, begin, finish = edge[real], begin[real], finish[real]
        middle = self.start[edge] + (self.end - self.start)[edge] * ((begin + finish) / 2)[:, None]
        return edge, middle, finish - begin


def single_lines(lines: Objects) -> tuple[Objects, Ints]:
    """Return the lines' parts in order, and their lines. Unlike `get_parts`, this copies no single line."""
    owner = np.repeat(np.arange(len(lines)), shapely.get_num_geometries(lines))
    is_multi = shapely.get_type_id(lines) == shapely.GeometryType.MULTILINESTRING
    parts = lines[owner]
    parts[is_multi[owner]] = shapely.get_parts(lines[is_multi])
    return parts, owner


def multi_lines(lines: Objects, group: Ints, count: int) -> Objects:
    """Return one multi-line for each of `count` groups, or None for one without lines. -1 is no group."""
    order = np.flatnonzero(group >= 0)
    order = order[np.argsort(group[order], kind="stable")]
    parts, line = single_lines(lines[order])
    collected = np.full(count, None, dtype=object)
    if len(parts):
        shapely.multilinestrings(parts, indices=group[order][line], out=collected)
    return collected
