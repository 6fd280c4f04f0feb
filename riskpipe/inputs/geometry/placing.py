"""Bringing a file's geometry into the run's frame, and catching coordinates that are not what they claim."""

import numpy as np
import shapely
from pyproj import CRS

from riskpipe.arrays import Bools, Floats, Objects
from riskpipe.inputs.formats.raw import Origin
from riskpipe.inputs.geometry.crs import (
    LOCAL,
    converted,
    is_same,
    parse_crs,
    reprojected,
    swapped,
    within_area_of_use,
)
from riskpipe.inputs.geometry.shapes import without
from riskpipe.inputs.result import CoordinateFrame

NEAR_M = 5000
"""A point is near the register within this distance of its extent, or within a fifth of that extent."""
_STAND_IN_ROWS = 5
_NONE = "Taken as having no geometry"


def crs_of(named: str | None, geometry: Objects, frame: CoordinateFrame | None, origin: Origin) -> CRS | None:
    """The file's CRS, which the configuration may supply or overrule. None is a local grid."""
    setting = origin.request.source.crs
    is_local_run = frame is not None and frame.working_crs is None
    if not setting and not named and not is_local_run:
        x, y = _middle(geometry)
        like = (
            'longitude and latitude, which is crs = "EPSG:4326"' if _could_be_degrees(geometry) else "a grid"
        )
        raise origin.error(
            f"it names no CRS. Its coordinates, around ({x:.7g}, {y:.7g}), look like {like}. Set `crs` in "
            '{section} to the EPSG code, or to "local" for a plain grid in metres.'
        )
    crs = parse_crs(setting or named or LOCAL)
    if setting and named and not is_same(crs, parse_crs(named)):
        problem = "The file names another CRS than the configuration"
        origin.notice(problem, "The configuration's is used", column="crs", value=CRS(named).name)
    if frame is not None and (crs is None) != is_local_run:
        ours, theirs = ("a local grid", "on a map") if crs is None else ("on a map", "a local grid")
        raise origin.error(
            f"its coordinates are {ours}, but the register's are {theirs}, so they cannot be laid over each "
            'other. Give both their real `crs`, or both crs = "local" if they share one grid in metres.'
        )
    return crs


def as_claimed(geometry: Objects, crs: CRS | None, origin: Origin, *, warn: bool) -> Objects:
    """Test the whole file against its CRS. Swap its axes back if only that puts it in the CRS's area."""
    if origin.request.source.swap_axes:
        geometry = swapped(geometry)
    if crs is None:
        return geometry
    x, y = _middle(geometry)
    readings = np.array([[x, y], [y, x]])
    inside, inside_if_swapped = within_area_of_use(readings, crs, margin_degrees=2)
    where = f"its coordinates, around ({x:.7g}, {y:.7g}),"
    if crs.is_projected and _could_be_degrees(geometry) and 0 < np.nanmedian(shapely.length(geometry)) < 0.02:
        raise origin.error(
            f'{where} look like degrees, not like {crs.name}. Set crs = "EPSG:4326" in {{section}}.'
        )
    if inside:
        return geometry
    if inside_if_swapped and not origin.request.source.swap_axes:
        origin.notice(
            "The file has x and y swapped", "Swapped back. Confirm with swap_axes = true", value=crs.name
        )
        return swapped(geometry)
    if not within_area_of_use(readings[:1], crs, margin_degrees=180)[0]:
        raise origin.error(
            f"{where} cannot be in {crs.name}. Set `crs` in {{section}} to the one that they are in."
        )
    if warn:
        origin.notice(
            "The coordinates lie outside the area for which the CRS is meant",
            "Used. Check `crs`",
            value=crs.name,
        )
    return geometry


def without_null_island(points: Objects, crs: CRS | None, origin: Origin) -> Objects:
    """On a map, (0, 0) stands for "unknown", unless the file's other points lie around it."""
    at_zero = (shapely.get_x(points) == 0) & (shapely.get_y(points) == 0)
    if not at_zero.any():
        return points
    others = without(points, at_zero)
    reach = 0.05 if crs and crs.is_geographic else NEAR_M
    if (np.hypot(shapely.get_x(others), shapely.get_y(others)) < reach).any() or (
        crs is None and at_zero.all()
    ):
        return points
    origin.report(at_zero, "The point is at (0, 0)", _NONE)
    return others


def in_frame(geometry: Objects, crs: CRS | None, target: CRS | None, origin: Origin) -> Objects:
    if is_same(crs, target):
        return geometry
    moved = reprojected(geometry, crs, target)
    lost = ~np.isfinite(shapely.bounds(moved)).all(axis=1) & ~shapely.is_missing(moved)
    origin.report(lost, "The coordinates are impossible in their CRS", _NONE)
    return without(moved, lost)


def near_register(
    points: Objects, crs: CRS | None, frame: CoordinateFrame, origin: Origin, may_be_wider: bool = False
) -> tuple[Objects, Bools]:
    """Points in the working CRS. One that is far from the register is swapped back if that brings it near.

    Also returns which are real places far away. A table that `may_be_wider` can have any number of those.
    """
    assert frame.bounds is not None
    target = parse_crs(frame.working_crs or LOCAL)
    given = np.column_stack([shapely.get_x(points), shapely.get_y(points)])
    present = ~np.isnan(given[:, 0])
    xy = converted(given, crs, target).copy()
    is_possible = np.isfinite(xy).all(axis=1)
    far = present & ~_is_near(xy, frame.bounds)
    turned = np.zeros_like(far)
    if far.any():
        other = converted(given[far, ::-1], crs, target)
        turned[far] = _is_near(other, frame.bounds)
        xy[far] = other
        far &= ~turned
    is_wider = may_be_wider and (present & ~far & ~turned).sum() >= _STAND_IN_ROWS
    if not is_wider and far.sum() > 0.9 * present.sum() and (far.sum() > 5 or 2 * far.sum() > len(far)):
        x, y = given[far.argmax()]
        raise origin.error(
            f"({x:.7g}, {y:.7g}) in {crs.name if crs else 'the local grid'} is far from every cable, as are "
            f"{far.sum():,} of {present.sum():,} points. Correct `crs` in {{section}} or [inputs.cables].",
            position=int(far.argmax()),
        )
    if 2 * turned.sum() > present.sum():
        handling = (
            "This file's are swapped back. If it is the register that is wrong, set swap_axes = true there"
        )
        origin.notice("The file and the register have x and y in opposite orders", handling)
    origin.report(turned, "The point has x and y swapped", "Swapped back")
    origin.report(far, "The point is far from every cable", _NONE)
    changed = present & ~far & (turned | (not is_same(crs, target)))
    placed = without(points, far)
    placed[changed] = shapely.points(xy[changed])
    return placed, far & is_possible & ~stand_ins(given, far)


def stand_ins(xy: Floats, far: Bools) -> Bools:
    """Which of the `far` points stand for "unknown": one such as (-1, -1), or one that many of them share."""
    _, point, count = np.unique(xy[far], axis=0, return_inverse=True, return_counts=True)
    found = far & (xy[:, 0] == xy[:, 1]) & (np.abs(xy[:, 0]) <= 1)
    found[far] |= count[point.ravel()] >= max(_STAND_IN_ROWS, far.sum() / 5)
    return found


def outlines_around(points: Objects, outlines: Objects, crs: CRS | None, target: CRS | None) -> Objects:
    """Bring outlines to where their points were placed, with their axes swapped if the points' were."""
    straight, turned = (reprojected(each, crs, target) for each in (outlines, swapped(outlines)))
    with np.errstate(invalid="ignore"):
        is_turned = shapely.distance(turned, points) < np.nan_to_num(
            shapely.distance(straight, points), nan=np.inf
        )
    return without(np.where(is_turned, turned, straight), shapely.is_missing(points))


def _is_near(xy: Floats, bounds: list[float]) -> Bools:
    low, high = np.reshape(bounds, (2, 2))
    margin = max(NEAR_M, 0.2 * float((high - low).max()))
    return np.asarray(((xy >= low - margin) & (xy <= high + margin)).all(axis=1))


def _middle(geometry: Objects) -> Floats:
    return np.nanmedian(shapely.bounds(geometry)[:, :2], axis=0)


def _could_be_degrees(geometry: Objects) -> bool:
    return bool((np.abs(_middle(geometry)) <= 180).all())
