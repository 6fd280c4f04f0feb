"""The register's lines: strays, the run's coordinate frame, and lengths in true metres."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from riskpipe.arrays import Bools, Floats, Objects
from riskpipe.findings import Findings
from riskpipe.indexing import middles
from riskpipe.inputs.formats.raw import report_records
from riskpipe.inputs.geometry.crs import is_true_to_scale, metres_per_unit, reprojected, swapped, working_crs
from riskpipe.inputs.geometry.shapes import without
from riskpipe.inputs.result import CoordinateFrame

_FAR_M = 50_000
_ASTRAY_M = 1_000_000
_METRES_PER_DEGREE = 111_000


def in_working_crs(
    segments: pd.DataFrame, findings: Findings
) -> tuple[pd.DataFrame, CoordinateFrame, Floats]:
    """Return the segments in a metric CRS, the frame, and each line's length (NaN without a line)."""
    if not isinstance(segments, gpd.GeoDataFrame):
        return segments, CoordinateFrame(has_geometry=False), np.full(len(segments), np.nan)
    crs = segments.crs
    lines = _without_strays(segments, findings)
    bounds = _extent(lines)
    metric = working_crs(bounds, crs) if crs else None
    lines = reprojected(lines, crs, metric)
    lengths = shapely.length(lines)
    if metric and metric is not crs:
        bounds = _extent(lines)
        if not is_true_to_scale(bounds, metric):  # a network too wide for any one flat map
            drawn = ~np.isnan(lengths)
            lengths[drawn] *= metres_per_unit(middles(lines[drawn]), metric).mean(axis=1)
        problem, handling = (
            "The register's CRS is not in true metres",
            "Lengths and distances are measured in one that is",
        )
        findings.add("cables", problem, handling, column="crs", value=crs.name, severity="note")
    segments = gpd.GeoDataFrame(
        pd.DataFrame(segments).drop(columns="geometry"), geometry=gpd.array.GeometryArray(lines, metric)
    )
    frame = CoordinateFrame(crs.to_wkt() if crs else None, metric.to_wkt() if metric else None, bounds=bounds)
    return segments, frame, lengths


def _extent(lines: Objects) -> list[float]:
    return [float(edge) for edge in shapely.total_bounds(lines)]


def _without_strays(segments: gpd.GeoDataFrame, findings: Findings) -> Objects:
    """Mend or drop the lines that lie far from the bulk of the register."""
    lines, crs = segments.geometry.to_numpy().copy(), segments.crs
    unit_m = (
        1 if not crs else _METRES_PER_DEGREE if crs.is_geographic else crs.axis_info[0].unit_conversion_factor
    )
    boxes = shapely.bounds(lines)
    centres = (boxes[:, :2] + boxes[:, 2:]) / 2
    low, high = (
        np.nanquantile(centres, 0.1, axis=0, method="higher"),
        np.nanquantile(centres, 0.9, axis=0, method="lower"),
    )
    low, high = np.minimum(low, high), np.maximum(low, high)

    def beyond(corners: Floats, distance_m: float) -> Bools:
        margin = max(distance_m / unit_m, 3 * float((high - low).max()))
        return np.asarray(((corners[:, :2] < low - margin) | (corners[:, 2:] > high + margin)).any(axis=1))

    far = beyond(boxes, _FAR_M)
    if not far.any():
        return lines
    turned = far & ~beyond(boxes[:, [1, 0, 3, 2]], _FAR_M)
    lines[turned] = swapped(lines[turned])
    report_records(findings, "cables", segments, turned, "The line has x and y swapped", "Swapped back")
    far &= ~turned
    astray = far & (beyond(boxes, _ASTRAY_M) | (shapely.length(lines) * unit_m > _FAR_M))
    astray[far] |= shapely.dwithin(lines[far], shapely.Point(0, 0), 100 / unit_m)
    if astray.sum() == (~shapely.is_missing(lines)).sum():
        return lines
    problem = "The line lies at (0, 0) or impossibly far from the others"
    report_records(findings, "cables", segments, astray, problem, "Taken as having no geometry")
    report_records(findings, "cables", segments, far & ~astray, "The line lies far from the others", "Kept")
    lines[astray] = None
    return lines


def report_stacked(segments: gpd.GeoDataFrame, lengths: Floats, findings: Findings) -> None:
    """A removed cable lies under its replacement as a matter of course, so it takes no part."""
    lines = without(segments.geometry.to_numpy(), segments["removed"].notna().to_numpy())
    likeness = pd.Series(middles(lines) @ [1, np.pi] + lengths.round(6))  # cheap, and equal for equal lines
    stacked = (likeness.duplicated(keep=False) & likeness.notna()).to_numpy()
    if not stacked.any():
        return
    stacked[stacked] = (
        pd.Series(shapely.to_wkb(shapely.normalize(lines[stacked]))).duplicated(keep=False).to_numpy()
    )
    problem, handling = "The line lies exactly on another", "Both are kept, as cables in one trench"
    report_records(findings, "cables", segments, stacked, problem, handling, severity="note")
    stacks = segments[stacked].groupby([likeness[stacked], "installed"], dropna=False).size()
    if 2 * stacks[stacks.isin([3, 4, 6, 8])].sum() > len(segments):  # with or without a neutral
        handling = "Each counts as a cable. If they are phases, name `phase` or `cable_id` under `columns`"
        findings.add("cables", "Most lines lie on each other in threes or more", handling)
