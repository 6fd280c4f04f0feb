"""A raster's value along each cable."""

from itertools import pairwise

import numpy as np
import pandas as pd
from pyproj import Transformer

from riskpipe.arrays import Floats, Ints, Objects
from riskpipe.features.surroundings.edges import Edges
from riskpipe.features.surroundings.weighted import as_classes, typical_value
from riskpipe.indexing import ranges
from riskpipe.inputs.formats.raster import Raster

STRETCHES_AT_ONCE = 2_000_000


def raster_values(lines: Objects, raster: Raster, working_crs: str | None) -> tuple[pd.Series, Floats]:
    """Return each line's value, weighted by its exact length in each cell, and its length that has data.

    The lines are moved into the raster's CRS, so that the raster is never resampled.
    """
    on_map = Edges.of(lines)
    start, end = (_to_cells(points, raster, working_crs) for points in (on_map.start, on_map.end))
    length_m = on_map.length
    stretches = np.bincount(on_map.owner, 1 + _borders_crossed(start, end, raster)[1].sum(axis=1), len(lines))
    batch = np.cumsum(stretches) // STRETCHES_AT_ONCE
    limits = np.append(np.flatnonzero(np.diff(batch, prepend=-1)), len(lines))

    values, covered_m = [], []
    for first, last in pairwise(limits):
        rows = slice(*np.searchsorted(on_map.owner, (first, last)))
        edges = Edges(on_map.owner[rows] - first, start[rows], end[rows])
        edge, found, share = _cells_along(edges, raster)
        owner, weight = edges.owner[edge], share * length_m[rows][edge]
        values.append(
            typical_value(owner, as_classes(found) if raster.classes else found, weight, last - first)
        )
        covered_m.append(np.bincount(owner, weight * found.notna(), last - first))
    return pd.concat(values, ignore_index=True), np.concatenate(covered_m)


def _to_cells(points: Floats, raster: Raster, working_crs: str | None) -> Floats:
    """Return fractional columns and rows. A point that the raster's CRS cannot hold falls outside it."""
    x, y = points.T
    if raster.crs:
        x, y = Transformer.from_crs(working_crs, raster.crs, always_xy=True).transform(x, y)
    is_lost = ~(np.isfinite(x) & np.isfinite(y))
    x, y = np.where(is_lost, 0, x), np.where(is_lost, 0, y)
    a, b, c, d, e, f = raster.to_cell
    return np.where(is_lost[:, None], -1, np.column_stack([a * x + b * y + c, d * x + e * y + f]))


def _borders_crossed(start: Floats, end: Floats, raster: Raster) -> tuple[Ints, Ints]:
    """Return, along columns and along rows, the first cell border that each edge crosses, and how many."""
    size = raster.values.shape[::-1]
    low = np.clip(np.floor(np.minimum(start, end)), -1, size).astype(np.int64)
    high = np.clip(np.floor(np.maximum(start, end)), -1, size).astype(np.int64)
    return low + 1, high - low


def _cells_along(edges: Edges, raster: Raster) -> tuple[Ints, pd.Series, Floats]:
    """Return the edge, the cell's value and the share of the edge, for each stretch within one cell."""
    first, count = _borders_crossed(edges.start, edges.end, raster)
    cut_edges, cut_shares = [], []
    for axis in (0, 1):
        edge, border = ranges(first[:, axis], first[:, axis] + count[:, axis])
        start, end = edges.start[edge, axis], edges.end[edge, axis]
        cut_edges.append(edge)
        cut_shares.append((border - start) / (end - start))
    edge, middle, share = edges.cut(np.concatenate(cut_edges), np.concatenate(cut_shares))
    inside = ((middle >= 0) & (middle < raster.values.shape[::-1])).all(axis=1)
    column, row = middle[inside].astype(np.int64).T
    return edge[inside], pd.Series(raster.values[row, column], dtype=float), share[inside]
