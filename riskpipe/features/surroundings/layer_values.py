"""A map layer's value for each cable."""

import numpy as np
import pandas as pd
import shapely

from riskpipe.arrays import Bools, Floats, Ints, Objects
from riskpipe.features.surroundings.polygon_overlay import overlap_lengths
from riskpipe.features.surroundings.raster_values import raster_values
from riskpipe.features.surroundings.weighted import as_classes, ratio, typical_value
from riskpipe.findings import Findings
from riskpipe.indexing import pairs_in, sums
from riskpipe.inputs.formats.raster import Raster
from riskpipe.inputs.tables.map_layers import Nearby, Overlay
from riskpipe.parallel import in_threads
from riskpipe.schema.base import TEXT

SUSPECT_SHARE_BEYOND = 0.2
_BATCH = 20_000


def layer_values(
    name: str,
    layer: Overlay | Nearby | Raster,
    cables: shapely.STRtree,
    working_crs: str | None,
    findings: Findings,
) -> pd.Series:
    """Return one number or class per line of `cables`. A cable with no line has no value."""
    lines = cables.geometries
    length_m = np.nan_to_num(shapely.length(lines))
    if isinstance(layer, Nearby):
        values, is_reached = _nearby_values(layer, cables)
        if is_reached.any() and layer.statistic != "mean":
            _report_unmapped(name, layer, cables, length_m, findings)
    else:
        if isinstance(layer, Raster):
            values, covered_m = raster_values(lines, layer, working_crs)
        else:
            values, covered_m = _overlay_values(layer, cables, length_m)
        is_reached = covered_m > 0
        if isinstance(layer, Raster) or "value" in layer.features:
            _report_thin_cover(name, is_reached & (covered_m < length_m / 2), findings)
    if not is_reached.any():
        findings.add(
            "covariate_layers",
            "a layer reaches no cable",
            "it tells the models nothing: check its `crs`",
            column=name,
            value=name,
        )
    return values.where(length_m > 0)


def _overlay_values(layer: Overlay, cables: shapely.STRtree, length_m: Floats) -> tuple[pd.Series, Floats]:
    """Return each cable's value, or its share inside the polygons, and its length that they cover."""
    polygons, count = layer.features, len(length_m)
    if "value" in polygons:
        polygons = polygons.dropna(subset="value")
    overlaps = overlap_lengths(cables, polygons.geometry.to_numpy())
    cable, overlap_m = overlaps["cable"].to_numpy(), overlaps["length_m"].to_numpy()
    covered_m = sums(cable, overlap_m, count)
    if "value" not in polygons:
        return pd.Series(ratio(covered_m, length_m).round(9)), covered_m
    values = polygons["value"]
    if layer.classes and values.dtype != TEXT:
        values = as_classes(values)
    return typical_value(cable, values.iloc[overlaps["polygon"]], overlap_m, count), covered_m


def _nearby_values(layer: Nearby, cables: shapely.STRtree) -> tuple[pd.Series, Bools]:
    """Return each cable's statistic, and whether anything is near it. One thing may be near several."""
    count = len(cables.geometries)
    thing, cable = _within(cables, layer.features.geometry.to_numpy(), layer.within_m)
    near = np.bincount(cable, minlength=count)
    if layer.statistic == "count":
        return pd.Series(near, dtype=float), near > 0
    values = layer.features["value"].to_numpy()[thing]
    order = np.argsort(values)  # a sum in a fixed order does not depend on the file's
    known = order[~np.isnan(values[order])]
    total, valued = sums(cable[known], values[known], count), sums(cable, ~np.isnan(values), count)
    if layer.statistic == "mean":
        return pd.Series(ratio(total, valued)), near > 0
    return pd.Series(np.where((near > 0) & (valued == 0), np.nan, total)), near > 0


def _within(cables: shapely.STRtree, things: Objects, distance_m: float) -> Ints:
    """Return the pairs of a thing and a cable that are so near. A point is not worth preparing for it."""
    if not (shapely.get_type_id(things) == shapely.GeometryType.POINT).all():
        return pairs_in(cables, things, "dwithin", distance_m)

    def near(some: Ints) -> Ints:
        x, y = shapely.get_x(things[some]), shapely.get_y(things[some])
        i, cable = cables.query(shapely.box(x - distance_m, y - distance_m, x + distance_m, y + distance_m))
        kept = shapely.dwithin(things[some[i]], cables.geometries[cable], distance_m)
        return np.array([some[i[kept]], cable[kept]])

    return np.hstack(in_threads(near, np.array_split(np.arange(len(things)), len(things) // _BATCH + 1)))


def _report_thin_cover(name: str, is_thin: Bools, findings: Findings) -> None:
    if is_thin.any():
        findings.add(
            "covariate_layers",
            "a layer covers less than half of some cables",
            "the part covered stands for the whole cable",
            column=name,
            value=f"{name}: {is_thin.sum():,} of {len(is_thin):,} cables",
            severity="note",
        )


def _report_unmapped(
    name: str, layer: Nearby, cables: shapely.STRtree, length_m: Floats, findings: Findings
) -> None:
    """A survey of part of the grid makes the rest look bare, and no file says where a survey ends."""
    extent = layer.features.total_bounds + np.array([-1, -1, 1, 1]) * layer.within_m
    mapped = np.count_nonzero(length_m)
    beyond = mapped - len(cables.query(shapely.box(*extent)))
    if beyond > SUSPECT_SHARE_BEYOND * mapped:
        findings.add(
            "covariate_layers",
            "many cables lie beyond a layer's extent",
            "they count as having nothing near them: check that the layer covers the whole grid",
            column=name,
            value=f"{name}: {beyond:,} of {mapped:,} cables",
        )
