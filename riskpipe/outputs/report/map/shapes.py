"""Geometry as the map's script wants it: whole decimetres east and north of the map's centre."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
import pyproj
import shapely

from riskpipe.arrays import Floats, Ints, Objects

UNITS_PER_M = 10


@dataclass(frozen=True)
class Plane:
    """A linear map from a CRS to metres. It is exact at the centre, and north is up there."""

    centre: Floats
    metres_per_unit: Floats
    """2 × 2: a step along each axis of the CRS, as metres east and north."""

    @classmethod
    def around(cls, points: Floats, crs: pyproj.CRS | None) -> Self:
        centre = np.median(points, axis=0)
        if crs is None:
            return cls(centre, np.eye(2))
        step = 1e-3 if crs.is_geographic else 100.0
        if crs.geodetic_crs and (geod := crs.get_geod()):
            to_degrees = pyproj.Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)
            degrees = np.degrees(crs.geodetic_crs.axis_info[0].unit_conversion_factor)
            lon, lat = degrees * np.array(to_degrees.transform(*(centre + step * np.eye(3, 2, -1)).T))
            bearing, _, metres = geod.inv(lon[[0, 0]], lat[[0, 0]], lon[1:], lat[1:])
            if (np.isfinite(metres) & (metres > 0)).all():
                bearing = np.radians(bearing)
                return cls(centre, np.c_[np.sin(bearing), np.cos(bearing)] * metres[:, None] / step)
        return cls(centre, np.eye(2) * crs.axis_info[0].unit_conversion_factor)

    def metres(self, coordinates: Floats) -> Floats:
        return (coordinates - self.centre) @ self.metres_per_unit


def main_extent(points_m: Floats) -> Floats:
    """Return west, south, east and north, without a few strays, such as those at 0, 0."""
    axes = np.ascontiguousarray(points_m.T)
    low, high = np.quantile(axes, [0.01, 0.99], axis=1, method="nearest", keepdims=True)
    reach = max((high - low).max(), 100)
    near = axes.compress(((axes >= low - reach) & (axes <= high + reach)).all(axis=0), axis=1)
    return np.r_[near.min(axis=1), near.max(axis=1)]


def encode(geometry: Objects, plane: Plane, tolerance_m: float) -> dict[str, Ints]:
    """Return the parts of each shape, the points of each part, and each point's step from the one before."""
    parts, owner = shapely.get_parts(geometry, return_index=True)
    tolerance = tolerance_m / np.linalg.norm(plane.metres_per_unit, 2)
    simple = shapely.simplify(parts, tolerance, preserve_topology=False)
    coordinates, part = shapely.get_coordinates(simple, return_index=True)
    points = np.nan_to_num(plane.metres(coordinates) * UNITS_PER_M).clip(-1e12, 1e12).round().astype(np.int64)
    return {
        "parts": np.bincount(owner, minlength=len(geometry)),
        "points": np.bincount(part, minlength=len(parts)),
        "steps": np.diff(points, axis=0, prepend=0).ravel(),
    }


def grid_cells(points_m: Floats, extent: Floats, most: int) -> tuple[float, Ints, Ints]:
    """Return the cell size in metres, the column and row of at most `most` cells, and each point's cell."""
    west, south, east, north = extent
    most = max(most, 4)  # the four cells that meet at the centre never merge
    size_m = 50.0
    while size_m * 2 * np.sqrt(most) < max(east - west, north - south):
        size_m *= 2
    while True:
        place = np.floor(points_m / size_m).clip(-(2**30), 2**30).astype(np.int64)
        cell, keys = pd.factorize(place[:, 0] * 2**32 + place[:, 1], sort=True)
        if len(keys) <= most:
            column = (keys + 2**31) // 2**32
            return size_m, np.c_[column, keys - column * 2**32], cell
        size_m *= 2
