"""A point for each outage on the map. It is never a customer's house, since the maps are passed on."""

import geopandas as gpd
import numpy as np
import pandas as pd
import scipy
import shapely

from riskpipe.arrays import Bools, Ints, Objects
from riskpipe.indexing import at, geometry_of, take
from riskpipe.network.topology.lines import coordinates
from riskpipe.schema.base import TEXT

HOUSE_M = 5
"""A logged point this near to a connection is taken for the caller's address, as many logs record that."""


def with_points(
    outages: pd.DataFrame,
    piece: Ints,
    callers_cable: Ints,
    segments: pd.DataFrame,
    cables: pd.DataFrame,
    connections: pd.DataFrame | None,
) -> pd.DataFrame:
    """Give each outage the best point known, and say in `drawn_at` which that is."""
    logged, lines = geometry_of(outages), geometry_of(cables)
    choices = {
        "logged point": np.where(_on_a_house(logged, connections), np.array(None), logged),
        "repair piece": at(geometry_of(segments), piece, None),
        "middle of the cable": at(lines, outages["cable"].to_numpy(), None),
        "middle of the caller's cable": at(lines, callers_cable, None),
    }
    points, choice = np.full(len(outages), None), np.full(len(outages), -1)
    for number, shapes in enumerate(choices.values()):
        rows = (choice < 0) & ~shapely.is_missing(shapes)
        points[rows], choice[rows] = shapes[rows], number
    is_line = shapely.get_dimensions(points) == 1
    points[is_line] = shapely.line_interpolate_point(points[is_line], 0.5, normalized=True)

    outages = outages.assign(drawn_at=take(pd.Series(list(choices), dtype=TEXT), choice))
    crs = next((table.crs for table in (segments, outages) if isinstance(table, gpd.GeoDataFrame)), False)
    if crs is False:
        return outages
    return gpd.GeoDataFrame(outages, geometry=gpd.array.GeometryArray(points, crs=crs))


def _on_a_house(points: Objects, connections: pd.DataFrame | None) -> Bools:
    xy, near = coordinates(points), np.zeros(len(points), bool)
    known = np.isfinite(xy[:, 0])
    if connections is not None and known.any():
        houses = coordinates(geometry_of(connections))
        houses = houses[np.isfinite(houses[:, 0])]
        tree = scipy.spatial.KDTree(houses, leafsize=64, balanced_tree=False, compact_nodes=False)
        near[known] = np.isfinite(tree.query(xy[known], distance_upper_bound=HOUSE_M)[0])
    return near
