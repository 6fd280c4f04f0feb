"""Geometry as the map's script wants it: whole decimetres east and north of the map's centre."""

from dataclasses import dataclass
from typing import Self

import numpy as np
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
    low, high = np.quantile(points_m, [0.01, 0.99], axis=0, method="nearest")
    reach = max((high - low).max(), 100)
    near = points_m[((points_m >= low - reach) & (points_m <= high + reach)).all(axis=1)]
    return np.r_[near.min(axis=0), near.max(axis=0)]


def encode(geometry: Objects, plane: Plane, tolerance_m: float) -> dict[str, list[int]]:
    """Return the parts of each shape, the points of each part, and each point's step from the one before."""
    parts, owner = shapely.get_parts(geometry, return_index=True)
    tolerance = tolerance_m / np.linalg.norm(plane.metres_per_unit, 2)
    simple = shapely.simplify(parts, tolerance, preserve_topology=False)
    coordinates, part = shapely.get_coordinates(simple, return_index=True)
    points = np.nan_to_num(plane.metres(coordinates) * UNITS_PER_M).clip(-1e12, 1e12).round().astype(np.int64)
    return {
        "parts": np.bincount(owner, minlength=len(geometry)).tolist(),
        "points": np.bincount(part, minlength=len(parts)).tolist(),
        "steps": np.diff(points, axis=0, prepend=0).ravel().tolist(),
    }


def grid_cells(points_m: Floats, most: int) -> tuple[float, Ints, Ints]:
    """Return the cell size in metres, the column and row of at most `most` cells, and each point's cell."""
    west, south, east, north = main_extent(points_m)
    most = max(most, 4)  # the four cells that meet at the centre never merge
    size_m = 50.0
    while size_m * 2 * np.sqrt(most) < max(east - west, north - south):
        size_m *= 2
    while True:
        place = np.floor(points_m / size_m).clip(-(2**30), 2**30).astype(np.int64)
        _, first, cell = np.unique(place[:, 0] * 2**32 + place[:, 1], return_index=True, return_inverse=True)
        if len(first) <= most:
            return size_m, place[first], cell
        size_m *= 2
