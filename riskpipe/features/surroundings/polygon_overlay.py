"""How much of each cable lies in each polygon.

A cable is cut where it crosses a boundary, and each stretch is placed by its middle. Unlike intersecting
each cable with each polygon, this does not slow down on polygons with many vertices, accepts invalid ones,
and never counts a stretch twice where polygons overlap.
"""

import numpy as np
import pandas as pd
import shapely

from riskpipe.arrays import Floats, Ints, Objects
from riskpipe.features.surroundings.edges import Edges
from riskpipe.indexing import join, pairs_in, ranges, stable_order
from riskpipe.parallel import in_threads

_BATCH = 10_000
"""The polygons are taken in one batch for so many stretches."""


def overlap_lengths(cables: shapely.STRtree, polygons: Objects) -> pd.DataFrame:
    """Return rows of `cable`, `polygon` and `length_m`; a pair may have several.

    A stretch in several polygons, or on the boundary between them, is shared equally.
    """
    parts, polygon_of_part = _polygon_parts(polygons)
    cable, middle, length_m = _stretches(cables, Edges.of(shapely.get_rings(parts)))
    part, stretch = _holding(parts, cables, cable, middle)
    shared_m = length_m[stretch] / np.bincount(stretch)[stretch]
    return pd.DataFrame({"cable": cable[stretch], "polygon": polygon_of_part[part], "length_m": shared_m})


def _holding(parts: Objects, cables: shapely.STRtree, cable: Ints, middle: Floats) -> Ints:
    """Return the pairs of a polygon and a stretch whose `middle` it holds. Only nearby cables are tried."""
    order = stable_order(cable)
    first = np.append(0, np.cumsum(np.bincount(cable, minlength=len(cables.geometries))))

    def inside(some: Ints) -> Ints:
        shapely.prepare(parts[some])
        part, near = cables.query(parts[some])
        pair, place = ranges(first[near], first[near + 1])
        part, stretch = some[part[pair]], order[place]
        holds = shapely.intersects_xy(parts[part], *middle.take(stretch, axis=0).T)
        shapely.destroy_prepared(parts[some])
        return np.array([part[holds], stretch[holds]])

    return np.hstack(in_threads(inside, np.array_split(np.arange(len(parts)), len(cable) // _BATCH + 1)))


def _polygon_parts(polygons: Objects) -> tuple[Objects, Ints]:
    """Return single polygons and their origins. A collection may hold multi-polygons, hence twice."""
    members, origin = shapely.get_parts(polygons, return_index=True)
    parts, member = shapely.get_parts(members, return_index=True)
    is_polygon = shapely.get_dimensions(parts) == 2
    return parts[is_polygon], origin[member][is_polygon]


def _stretches(cables: shapely.STRtree, boundary: Edges) -> tuple[Ints, Floats, Floats]:
    """Return the cable, a point and the length of each stretch that crosses no boundary."""
    lines = cables.geometries
    borders = shapely.linestrings(np.stack([boundary.start, boundary.end], axis=1))
    border, crossed = pairs_in(cables, borders, "intersects")
    is_cut = shapely.get_num_geometries(lines) > 1  # the parts of one cable may lie in different polygons
    is_cut[crossed] = True
    cut = np.flatnonzero(is_cut)

    edges = Edges.of(lines[cut])
    pair, edge = join(crossed, cut[edges.owner])
    at = _crossing(
        edges.start[edge], edges.end[edge], boundary.start[border[pair]], boundary.end[border[pair]]
    )
    edge, middle, share = edges.cut(edge[~np.isnan(at)], at[~np.isnan(at)])

    length_m = shapely.length(lines)
    whole = np.flatnonzero(~is_cut & (length_m > 0))
    vertex_count = shapely.get_num_coordinates(lines[whole])
    first_vertex = shapely.get_coordinates(lines[whole])[np.cumsum(vertex_count) - vertex_count]
    return (
        np.concatenate([whole, cut[edges.owner[edge]]]),
        np.concatenate([first_vertex, middle]),
        np.concatenate([length_m[whole], share * edges.length[edge]]),
    )


def _crossing(start: Floats, end: Floats, other_start: Floats, other_end: Floats) -> Floats:
    """Return the share of each edge at which the other edge meets it, or NaN.

    The test is generous, as a needless cut does no harm. Where a cable follows a boundary, the edges that
    turn away from it make the cuts.
    """

    def cross(one: Floats, other: Floats) -> Floats:
        return one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]

    step, other_step, offset = end - start, other_end - other_start, other_start - start
    turn = cross(step, other_step)
    turn[turn == 0] = np.nan
    at, other_at = cross(offset, other_step) / turn, cross(offset, step) / turn
    return np.where((at > 0) & (at < 1) & (np.abs(other_at - 0.5) < 0.5 + 1e-6), at, np.nan)
