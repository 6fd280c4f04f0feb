"""Where a row is: its coordinates, its nodes and its address."""

from itertools import combinations, permutations

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import shapely
from pyproj import Transformer

from riskpipe.arrays import Floats
from riskpipe.inputs.autoconfig.contents import Contents, beyond_chance, found_in, pooled, share
from riskpipe.inputs.autoconfig.names import HINT, OWN, PART
from riskpipe.inputs.autoconfig.sighting import Sighting
from riskpipe.inputs.autoconfig.vocabulary import POSTCODES
from riskpipe.inputs.geometry.crs import parse_crs
from riskpipe.inputs.parsing import text as tidy

Ends = tuple[Contents, Contents]


def named_axes(one: Sighting) -> Ends | None:
    """An x with its y, or a longitude with its latitude."""
    best: tuple[tuple[int, float], Ends] | None = None
    xs, ys = (
        [c for c in one.unused() if one.fit(c, axis, "outages") >= PART and c.is_numeric] for axis in "xy"
    )
    for x in xs:
        for y in ys:
            if x is not y and x.says("lon") == y.says("lat"):
                points = (one.fit(x, "x", "outages") + one.fit(y, "y", "outages"), x.filled)
                best = max(best or (points, (x, y)), (points, (x, y)), key=lambda pair: pair[0])
    return best[1] if best else None


def find_point(one: Sighting, register: list[Sighting]) -> None:
    """Named axes; a position in one cell; or two columns of numbers that fall among the cables."""
    if one.drawn is not None:
        return
    extents = [extent for part in register for extent in _extents(part)]
    if axes := named_axes(one):
        _take_axes(one, axes, "")
        return
    if cells := [column for column in one.unused() if column.pairs is not None]:
        xy = one.take("wkt", max(cells, key=lambda c: c.filled), "a position in one cell").pairs
        assert xy is not None
        lead = _share_within(xy[:, ::-1], extents) - _share_within(xy, extents)
        if abs(lead) > 0.5:
            one.write("swap_axes", lead > 0, "GUESS: in this order, the points lie among the cables")
        one.place_at(shapely.points(xy[:, ::-1] if lead > 0.5 else xy))
        return
    numbers = [
        c for c in one.free("x") if c.is_numeric and not c.concepts and c.distinct > min(one.rows / 10, 20)
    ]
    fitting = [
        (x, y)
        for x, y in permutations(numbers, 2)
        if (x.has_decimals == y.has_decimals) and (x.has_decimals or np.nanmedian(x.numbers) > 10_000)
        if _share_within(np.column_stack([x.numbers, y.numbers]), extents) > 0.8
    ]
    if len(fitting) == 1:
        _take_axes(one, fitting[0], "these points lie among the cables")
    elif extents:
        precise = [c for c in numbers if c.matching(r"[.,]\d{4}") > 0.5]
        for axis in "xy":
            one.doubt(axis, [column for pair in fitting for column in pair] or precise)


def _take_axes(one: Sighting, axes: Ends, reason: str) -> None:
    xy = np.column_stack(
        [one.take(axis, column, reason).numbers for axis, column in zip("xy", axes, strict=True)]
    )
    xy = xy[np.isfinite(xy).all(axis=1)]
    one.place_at(shapely.points(xy[xy.any(axis=1)] if xy.any() else xy))


def _extents(part: Sighting) -> list[Floats]:
    """The bounds of a table in its own CRS, and in longitude and latitude."""
    if part.drawn is None:
        return []
    bounds = shapely.total_bounds(part.drawn)
    if part.crs and (crs := parse_crs(part.crs)):
        return [bounds, np.array(Transformer.from_crs(crs, 4326, always_xy=True).transform_bounds(*bounds))]
    return [bounds]


def _share_within(xy: Floats, extents: list[Floats]) -> float:
    xy = xy[np.isfinite(xy).all(axis=1) & xy.any(axis=1)]
    inside = np.zeros(len(xy), dtype=bool)
    for extent in extents:
        low, high = extent.reshape(2, 2)
        margin = 0.1 * (high - low).max()
        inside |= ((xy >= low - margin) & (xy <= high + margin)).all(axis=1)
    return share(inside)


def find_address(one: Sighting) -> None:
    one.choose(
        "postcode",
        lambda column: column.is_label,
        lambda column: 2 * (not column.concepts and column.matching(f"(?i){POSTCODES}") > 0.9),
        "its values have the form of postcodes",
    )
    one.choose("house_number", lambda column: column.matching(r"^\d") > 0.5)


def named_ends(one: Sighting) -> Ends | None:
    """Two columns that are named as the nodes at either end, and differ as such."""
    pairs = {
        (a, b): points
        for a in one.contents
        if (first := one.fit(a, "from_node", "cables")) >= HINT and a.is_label
        for b in one.contents
        if (second := one.fit(b, "to_node", "cables")) >= HINT and b is not a and b.is_label
        if (points := first + second) == 2 * OWN
        or (_could_be_ends(a, b) and (min(first, second) >= PART or found_in(a, b.keys) > 0.2))
    }
    return max(pairs, key=pairs.__getitem__, default=None)


def _could_be_ends(a: Contents, b: Contents) -> bool:
    is_varied = a.distinct + b.distinct >= 0.5 * len(a.cells)
    return is_varied and share(tidy.flags(pc.equal(a.text, b.text))) < 0.2


def find_ends(one: Sighting, others: list[Sighting]) -> None:
    """A register's nodes. Without names, they are two columns that chain its rows together.

    Poles do so too. Of several such pairs, the nodes are the one to which the `others` refer.
    """
    if ends := named_ends(one):
        take_ends(one, ends)
        return
    labels = [c for c in one.unused() if c.is_label and c.filled > 0.9 and c.uniqueness > 0.2]
    labels = [c for c in labels if not c.says("row foreign street segment line cable asset length")]
    chains = [
        (a, b)
        for a, b in combinations(labels, 2)
        if _could_be_ends(a, b) and max(found_in(a, b.keys), found_in(b, a.keys)) > 0.3
        if (_lines_meet(one, a, b) if one.dimension == 1 else not (a.is_numeric and a.is_key and b.is_key))
    ]
    if len(chains) > 1:
        referred = [ends for ends in chains if any(at_nodes(other, pooled(ends), 0.3) for other in others)]
        chains = referred or chains
    if len(chains) == 1 and (one.dimension == 1 or not chains[0][0].is_numeric):
        take_ends(one, chains[0], "rows that share a value of these two join")
    else:
        one.doubt("from_node", (a for a, _ in chains))
        one.doubt("to_node", (b for _, b in chains))


def take_ends(one: Sighting, ends: Ends, reason: str = "") -> None:
    one.take("from_node", ends[0], reason)
    one.take("to_node", ends[1], reason)


def _lines_meet(one: Sighting, a: Contents, b: Contents) -> bool:
    """Whether a line whose `a` is another's `b` touches that one."""
    assert one.shapes is not None and one.drawn is not None
    other = pc.index_in(a.cells, b.cells, skip_nulls=True).to_numpy(zero_copy_only=False)
    rows = np.flatnonzero(pd.notna(other))[:500]
    gaps = shapely.distance(one.shapes[rows], one.shapes[other[rows].astype(np.int64)])
    return share(gaps <= 0.05 * np.median(shapely.length(one.drawn[:1000]))) > 0.8


def nodes_of(tables: list[Sighting]) -> pa.Array:
    return pooled(
        one.columns[end] for one in tables for end in ("from_node", "to_node") if end in one.columns
    )


def at_nodes(one: Sighting, nodes: pa.Array, least: float = 0.6) -> list[Contents]:
    """The columns whose values are evidently nodes. A feeder may bear a node's name, but few are named."""
    varied = (c for c in one.unused() if c.is_label and c.distinct >= min(one.rows, max(3, one.rows / 20)))
    return [column for column in varied if found_in(column, nodes) > least and beyond_chance(column, nodes)]


def ends_among(one: Sighting, nodes: pa.Array) -> Ends | None:
    """Two columns of nodes. A switch may have a busbar on one side, which no cable names."""
    found = [column for column in at_nodes(one, nodes, 0.3) if not column.says("element")]
    return (found[0], found[1]) if len(found) == 2 and _could_be_ends(*found) else None


def find_node(one: Sighting, nodes: pa.Array) -> None:
    evident = at_nodes(one, nodes)
    one.choose(
        "node",
        lambda column: column.is_label and (not len(nodes) or found_in(column, nodes) > 0),
        lambda column: 2 * (column in evident),
        "its values are nodes of the network",
    )
    if one.drawn is None:
        one.doubt("node", (c for c in one.free("node") if c.is_label and found_in(c, nodes) > 0.6))
