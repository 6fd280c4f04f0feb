"""Joins and groups over whole arrays of row positions, in which -1 means none."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import shapely
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from riskpipe.arrays import Floats, Ints, Objects
from riskpipe.parallel import in_threads

Array = NDArray[Any]
_SMALL_GRAPH = 5000
"""Nodes and edges. Up to here, numpy finds the parts before scipy has checked its arguments."""


def find(texts: pd.Series, among: pd.Series) -> Ints:
    """Return the first position of each text in `among`. A missing text is found nowhere."""
    wanted, known = (pa.array(series, pa.large_string()) for series in (texts, among))
    if wanted.null_count == len(wanted) or known.null_count == len(known):
        return np.full(len(wanted), -1)
    if len(wanted) >= len(known):
        return _positions(wanted, known)
    # Hashing the shorter side is much quicker.
    hit = _positions(known, wanted)
    rows = np.flatnonzero(hit >= 0)
    return at(best_of(len(wanted), hit[rows], rows), _positions(wanted, wanted))


def find_repeated(texts: pd.Series, among: pd.Series) -> Ints:
    """Like `find`, and quicker where the texts are few but much repeated."""
    code, distinct = texts.factorize()
    return at(find(pd.Series(distinct), among), code)


def _positions(wanted: pa.Array, known: pa.Array) -> Ints:
    return np.asarray(pc.index_in(wanted, value_set=known, skip_nulls=True).fill_null(-1)).astype(np.int64)


def first_given(*texts: pd.Series) -> pd.Series:
    """Return in each row the first text that is not missing. `fillna` would go through Python objects."""
    merged = pc.coalesce(*(pa.array(series, pa.large_string()) for series in texts))
    return pd.Series(pd.arrays.ArrowStringArray(merged))


def take(values: pd.Series, rows: Ints) -> pd.Series:
    """Return the values at `rows`, missing at -1."""
    return pd.Series(values.array.take(rows, allow_fill=True))


def at(values: Any, rows: Ints, fill: Any = -1) -> Array:
    """Return the values at `rows`, and `fill` at -1."""
    return np.append(np.asarray(values), fill)[rows]


def sums(group: Ints, values: Any, count: int) -> Floats:
    """Return the sum of the values in each of `count` groups."""
    return np.bincount(group, values, count).astype(np.float64)


def best_rows(group: Ints, *keys: Array) -> Ints:
    """Return the row with the lowest keys in each group, in group order. Ties go to the first row."""
    rows, count = np.arange(len(group)), int(group.max(initial=-1)) + 1
    first = np.full(count, len(group))
    if keys and len(group) > 10_000:  # in a register most groups have one row, and need no comparing
        is_alone = np.bincount(group)[group] == 1
        first[group[is_alone]], rows = rows[is_alone], rows[~is_alone]
    for key in keys:
        own, values = group[rows], np.asarray(key)[rows]
        values = values.view(np.int8) if values.dtype == bool else values
        lowest = np.empty(count, values.dtype)
        lowest[own] = values
        (np.fmin if values.dtype.kind in "fmM" else np.minimum).at(lowest, own, values)
        rows = rows[(values == (least := lowest[own])) | (least != least)]  # NaN counts as the highest
    np.minimum.at(first, group[rows], rows)
    return first[first < len(group)]


def best_of(count: int, group: Ints, values: Ints, *keys: Array) -> Ints:
    """Return, for each of `count` groups, the value of its row with the lowest keys."""
    rows = best_rows(group, *keys)
    chosen = np.full(count, -1)
    chosen[group[rows]] = values[rows]
    return chosen


def ranges(start: Ints, stop: Ints) -> tuple[Ints, Ints]:
    """Return every (i, k) with start[i] <= k < stop[i]."""
    size = stop - start
    owner = np.repeat(np.arange(len(size)), size)
    return owner, np.arange(len(owner)) + (stop - np.cumsum(size))[owner]


def both_ends(segment: Ints) -> Ints:
    """Return the numbers of the segments' ends: 2 × segment for the start, and one more for the finish."""
    return np.column_stack([2 * segment, 2 * segment + 1]).ravel()


def stable_order(keys: Ints) -> Ints:
    """Return what a stable `argsort` does. Keys that end in their positions sort much quicker."""
    bits = len(keys).bit_length()
    if (
        keys.dtype.kind != "i"
        or not len(keys)
        or max(int(keys.max()), -int(keys.min())).bit_length() + bits > 62
    ):
        return np.argsort(keys, kind="stable")
    return np.sort(keys.astype(np.int64) << bits | np.arange(len(keys))) & (2**bits - 1)


def join(left: Ints, right: Ints) -> tuple[Ints, Ints]:
    """Return every (i, j) with left[i] == right[j], ordered by i and then j."""
    order = stable_order(right)
    ordered = right[order]
    i, k = ranges(np.searchsorted(ordered, left), np.searchsorted(ordered, left, side="right"))
    return i, order[k]


def components(count: int, u: Ints, v: Ints) -> Ints:
    """Label the connected parts of a graph of `count` nodes, in the order of their lowest nodes."""
    if count + len(u) > _SMALL_GRAPH:
        graph = coo_array((np.ones(len(u), dtype=bool), (u, v)), shape=(count, count))
        return connected_components(graph, directed=False)[1].astype(np.int64)
    lowest, u, v = np.arange(count), np.asarray(u, np.int64), np.asarray(v, np.int64)
    while (u != v).any():
        np.minimum.at(lowest, np.maximum(u, v), np.minimum(u, v))
        while ((lower := lowest[lowest]) != lowest).any():
            lowest = lower
        u, v = lowest[u], lowest[v]
    return (np.cumsum(lowest == np.arange(count)) - 1)[lowest]


def subtree_sums(parent: Ints, values: Array) -> Array:
    """Return each tree node's value plus those of its descendants, in log2(depth) passes."""
    total, ancestor = values.copy(), parent.copy()
    while len(rows := np.flatnonzero(ancestor >= 0)):
        np.add.at(total, ancestor[rows], total[rows])
        ancestor[rows] = ancestor[ancestor[rows]]
    return total


def path_sums(parent: Ints, values: Array) -> Array:
    """Return each tree node's value plus those of its ancestors, in log2(depth) passes."""
    total, ancestor = values.copy(), parent.copy()
    while len(rows := np.flatnonzero(ancestor >= 0)):
        total[rows] += total[ancestor[rows]]
        ancestor[rows] = ancestor[ancestor[rows]]
    return total


def roots(parent: Ints) -> Ints:
    """Return the root of each node's tree."""
    return path_sums(parent, np.where(parent < 0, np.arange(len(parent)), 0))


def geometry_of(frame: pd.DataFrame) -> Objects:
    """Return a table's geometries: all None if it has none."""
    if isinstance(frame, gpd.GeoDataFrame):
        return np.asarray(frame.geometry.array)
    return np.full(len(frame), None)


def pairs_in(
    tree: shapely.STRtree, shapes: Objects, predicate: str | None = None, distance: float | None = None
) -> Ints:
    """Return what `tree.query` does, from two threads where the shapes are many."""
    size = max(-(-len(shapes) // (8 if len(tree) + len(shapes) > 100_000 else 1)), 1)

    def query(first: int) -> Ints:
        return tree.query(shapes[first : first + size], predicate, distance) + np.array([[first], [0]])

    return np.hstack(in_threads(query, range(0, max(len(shapes), 1), size)))


def middles(geometry: Objects) -> Floats:
    """Return the middle of each bounding box, or NaN where there is no geometry."""
    bounds = shapely.bounds(geometry)
    return (bounds[:, :2] + bounds[:, 2:]) / 2


def places(frame: pd.DataFrame, id_column: str, rows: Array) -> dict[str, Any]:
    """Return where some rows of an input came from, as keywords for `Findings.add`."""
    rows = np.flatnonzero(rows) if rows.dtype == bool else rows
    names = {"file": "file", "row": "row", "record_id": id_column}
    return {key: frame[name].array.take(rows) for key, name in names.items()}


def find_loosely(texts: pd.Series, among: pd.Series) -> Ints:
    """Like `find`, but a text with no exact match may match a single other one in all but letter case."""
    found = find(texts, among)
    missed = np.flatnonzero((found < 0) & texts.notna().to_numpy())
    if len(missed):
        wanted, known = texts.iloc[missed].str.upper(), among.str.upper()
        first, from_back = find(wanted, known), find(wanted, known[::-1])
        found[missed] = np.where(first == len(known) - 1 - from_back, first, -1)
    return found


def pair_numbers(a: Ints, b: Ints) -> tuple[Ints, Ints]:
    """Return the first row of each distinct pair (a, b) in sorted order, and each row's number among them."""
    keys = np.asarray(a * (b.max(initial=0) + 2) + b)
    order = stable_order(keys)
    is_first, number = np.ones(len(keys), bool), np.empty(len(keys), np.int64)
    is_first[1:] = np.diff(keys[order]) != 0
    number[order] = np.cumsum(is_first) - 1
    return order[is_first], number
