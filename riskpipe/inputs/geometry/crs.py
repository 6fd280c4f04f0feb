"""Coordinate systems: naming them, choosing one that is true to scale, and converting."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.crs import ProjectedCRS
from pyproj.crs.coordinate_operation import StereographicConversion
from pyproj.exceptions import CRSError, ProjError

from riskpipe.arrays import Bools, Floats, Objects
from riskpipe.errors import InputError

LOCAL = "local"
SCALE_TOLERANCE = 0.003
"""National grids, and UTM well beyond its zone, are true to within this. Web Mercator is nowhere."""


def named_crs(text: str | None) -> str | None:
    """What a file says of its CRS, or None where that is a way of saying nothing."""
    return (
        None
        if not text
        or '["undefined' in text.casefold()[:30]
        or '["unknown engineering' in text.casefold()[:40]
        else text
    )


@lru_cache(maxsize=64)
def parse_crs(text: str) -> CRS | None:
    """The flat CRS that a name or definition stands for; None for a local grid in metres."""
    if text.strip().casefold() == LOCAL:
        return None
    try:
        crs = CRS.from_user_input(text.strip()).to_2d()
    except CRSError:
        crs = None
    if crs and crs.is_engineering and crs.axis_info[0].unit_conversion_factor == 1:
        return None
    if not crs or not (crs.is_geographic or crs.is_projected):
        raise InputError(
            f"'{text[:80]}' is not a CRS of a map. Set `crs` to a code such as \"EPSG:28992\", which QGIS "
            'shows in the layer\'s properties, or to "local" for a plain grid in metres.'
        )
    return crs


def is_same(first: CRS | None, second: CRS | None) -> bool:
    return (
        first is second if first is None or second is None else first.equals(second, ignore_axis_order=True)
    )


@lru_cache(maxsize=64)
def _transformer(source: CRS, target: CRS) -> Transformer:
    return Transformer.from_crs(source, target, always_xy=True)


def converted(xy: Floats, source: CRS | None, target: CRS | None) -> Floats:
    """Coordinates in another CRS, x before y in both. What cannot be converted is not finite."""
    if is_same(source, target):
        return xy
    try:
        transformer = _transformer(source, target)
    except ProjError as error:
        raise InputError(
            f"The inputs' coordinate systems cannot be converted ({error}). Check each `crs`."
        ) from None
    x, y = (xy[:, 0].tolist(), xy[:, 1].tolist()) if len(xy) == 1 else xy.T  # pyproj takes one for a scalar
    return np.column_stack(transformer.transform(x, y))


def reprojected(geometry: Objects, source: CRS | None, target: CRS | None) -> Objects:
    if is_same(source, target):
        return geometry
    return shapely.transform(geometry, lambda xy: converted(xy, source, target))


def swapped(geometry: Objects) -> Objects:
    return shapely.transform(geometry, lambda xy: xy[:, ::-1])


def window_in(crs: str | None, bounds: Sequence[float], bounds_crs: str | None) -> tuple[float, ...] | None:
    """A box in `crs` that holds the bounds, or None if there is no telling."""
    source, target = parse_crs(bounds_crs or LOCAL), parse_crs(crs or LOCAL)
    if source is None or target is None:
        return tuple(bounds) if source is target else None
    west, south, east, north = bounds
    west, south, east, north = _transformer(source, target).transform_bounds(west, south, east, north)
    return (
        (west, south, east, north) if np.isfinite([west, south, east, north]).all() and west < east else None
    )


def in_degrees(xy: Floats, crs: CRS) -> Floats:
    return converted(xy, crs, CRS.from_epsg(4326))


def within_area_of_use(xy: Floats, crs: CRS, margin_degrees: float) -> Bools:
    lon, lat = in_degrees(xy, crs).T
    area = crs.area_of_use or ((code := crs.to_epsg()) and CRS.from_epsg(code).area_of_use)
    west, south, east, north = area.bounds if area else (-180, -90, 180, 90)
    with np.errstate(invalid="ignore"):
        span = (east - west) % 360 or 360
        across = (lon - west + margin_degrees) % 360 <= span + 2 * margin_degrees
    on_earth = (np.abs(lon) <= 360) & (np.abs(lat) <= 90)
    return on_earth & across & (lat >= south - margin_degrees) & (lat <= north + margin_degrees)


def metres_per_unit(xy: Floats, crs: CRS) -> Floats:
    """The length on the ellipsoid of one unit of a projected CRS, along x and along y, at each point."""
    step, ellipsoid = 10.0, CRS.from_epsg(4326).get_geod()
    assert ellipsoid is not None
    here = in_degrees(np.vstack([xy, xy]), crs)
    there = in_degrees(np.vstack([xy + np.array([step, 0]), xy + np.array([0, step])]), crs)
    return np.reshape(ellipsoid.inv(*here.T, *there.T)[2], (2, -1)).T / step


def is_true_to_scale(bounds: Sequence[float], crs: CRS) -> bool:
    west, south, east, north = bounds
    grid = np.array([(x, y) for x in np.linspace(west, east, 3) for y in np.linspace(south, north, 3)])
    return bool(crs.is_projected and (np.abs(metres_per_unit(grid, crs) - 1) <= SCALE_TOLERANCE).all())


def working_crs(bounds: Sequence[float], crs: CRS) -> CRS:
    """The CRS itself if it is in true metres within the bounds, else a conformal one centred on them."""
    if is_true_to_scale(bounds, crs):
        return crs
    centre = np.mean(np.reshape(bounds, (2, 2)), axis=0, keepdims=True)
    datum = crs.geodetic_crs
    if datum is None or datum.axis_info[0].unit_name != "degree":
        datum = CRS.from_epsg(4326)
    lon, lat = np.round(converted(centre, crs, datum)[0], 1)
    return CRS(
        ProjectedCRS(StereographicConversion(lat, lon), "Local stereographic", geodetic_crs=datum).to_wkt()
    )
