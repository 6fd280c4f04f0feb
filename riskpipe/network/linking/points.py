"""A point for each outage on the map, since most logs give an address rather than coordinates."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from riskpipe.arrays import Floats, Ints
from riskpipe.indexing import at, geometry_of, take
from riskpipe.schema.base import TEXT


def with_points(
    outages: pd.DataFrame, piece: Ints, home_xy: Floats, segments: pd.DataFrame, cables: pd.DataFrame
) -> pd.DataFrame:
    """Give each outage the best point known, and say in `drawn_at` which that is."""
    homes, known = np.full(len(outages), None), np.isfinite(home_xy[:, 0])
    homes[known] = shapely.points(home_xy[known])
    choices = {
        "logged point": geometry_of(outages),
        "repair piece": at(geometry_of(segments), piece, None),
        "caller": homes,
        "middle of the cable": at(geometry_of(cables), outages["cable"].to_numpy(), None),
    }
    points, choice = np.full(len(outages), None), np.full(len(outages), -1)
    for number, shapes in enumerate(choices.values()):
        rows = (choice < 0) & ~shapely.is_missing(shapes)
        points[rows], choice[rows] = shapes[rows], number
    lines = shapely.get_dimensions(points) == 1
    points[lines] = shapely.line_interpolate_point(points[lines], 0.5, normalized=True)

    outages = outages.assign(drawn_at=take(pd.Series(list(choices), dtype=TEXT), choice))
    if not isinstance(segments, gpd.GeoDataFrame):
        return outages.assign(drawn_at=outages["drawn_at"].where(choice == 0))
    return gpd.GeoDataFrame(outages, geometry=gpd.array.GeometryArray(points, crs=segments.crs))
