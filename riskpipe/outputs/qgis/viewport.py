"""What the map shows when the project opens."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
from pyproj import CRS, Transformer

_MARGIN = 0.04
_LEAST_SPAN_M = 200


@dataclass(frozen=True)
class Viewport:
    crs: CRS | None
    bounds: tuple[float, float, float, float]
    metres_per_unit: float

    def filling(self, width: float, height: float) -> tuple[float, float, float, float]:
        """Return the bounds, widened about their centre to the proportions of a frame."""
        west, south, east, north = self.bounds
        scale = max((east - west) / width, (north - south) / height) / 2
        x, y = (west + east) / 2, (south + north) / 2
        return x - scale * width, y - scale * height, x + scale * width, y + scale * height


def viewport(frames: list[gpd.GeoDataFrame]) -> Viewport | None:
    """Return the extent of all frames, or None if nothing in them has a place.

    Degrees are shown in their UTM zone, where a kilometre is as long across the map as up it.
    """
    placed = [frame for frame in frames if (frame.geometry.notna().to_numpy() & ~frame.is_empty).any()]
    if not placed:
        return None
    crs = placed[0].crs
    if crs is not None and crs.is_geographic:
        crs = placed[0].estimate_utm_crs()
    corners = np.array([_bounds_in(frame, crs) for frame in placed])
    low, high = corners[:, :2].min(axis=0), corners[:, 2:].max(axis=0)
    metres_per_unit = 1.0 if crs is None else crs.axis_info[0].unit_conversion_factor
    margin = np.maximum(_MARGIN * (high - low), (_LEAST_SPAN_M / metres_per_unit - (high - low)) / 2)
    west, south, east, north = np.r_[low - margin, high + margin].tolist()
    return Viewport(crs, (west, south, east, north), metres_per_unit)


def _bounds_in(frame: gpd.GeoDataFrame, crs: CRS | None) -> tuple[float, ...]:
    if crs is None or frame.crs in (None, crs):
        return tuple(frame.total_bounds)
    return Transformer.from_crs(frame.crs, crs, always_xy=True).transform_bounds(*frame.total_bounds)
