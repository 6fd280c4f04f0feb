"""Reads the map layers that become covariates."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from riskpipe.config.layers import CovariateLayer, LayerPart
from riskpipe.errors import InputError, suggestion
from riskpipe.findings import Findings
from riskpipe.inputs.formats.raster import NO_DATA_MARK, Bounds, Raster, is_raster, read_raster
from riskpipe.inputs.result import CoordinateFrame
from riskpipe.inputs.table import RESERVED, read_table
from riskpipe.schema.base import TEXT, Table

_LAYER = Table("covariate_layers", "A map layer.", (), shape="point")


@dataclass(frozen=True)
class Overlay:
    """Polygons that a cable runs through. Without a `value` column, only being inside counts."""

    features: gpd.GeoDataFrame
    classes: bool = False


@dataclass(frozen=True)
class Nearby:
    """Things that lie near a cable. They have a numeric `value` unless they are counted."""

    features: gpd.GeoDataFrame
    statistic: Literal["count", "mean", "sum"]
    within_m: float


@dataclass(frozen=True)
class Layers:
    by_name: dict[str, Overlay | Nearby | Raster]
    findings: pd.DataFrame


def read_layers(layers: Sequence[CovariateLayer], frame: CoordinateFrame) -> Layers:
    """Read the part of each layer that lies around the register. One without geometry can have no layers."""
    findings = Findings()
    by_name: dict[str, Overlay | Nearby | Raster] = {}
    for layer in layers:
        if layer.name.casefold() in map(str.casefold, by_name):
            raise InputError(f"Two [[covariate_layers]] are named '{layer.name}'. Give each its own name.")
        if frame.bounds is None:
            raise InputError(
                f"The covariate layer '{layer.name}' cannot be used, as the cable register has no geometry. "
                "Remove the layer, or add its values to the register as a column."
            )
        if is_raster(layer):
            if layer.parts:
                raise InputError(f"The {layer.label} is a raster, which takes no parts. Merge its tiles.")
            by_name[layer.name] = read_raster(layer, frame, frame.bounds, findings)
        else:
            by_name[layer.name] = _read_features(layer, frame, frame.bounds, findings)
    return Layers(by_name, findings.table())


def _read_features(
    layer: CovariateLayer, frame: CoordinateFrame, bounds: Bounds, findings: Findings
) -> Overlay | Nearby:
    reach = layer.within_m
    window = (bounds[0] - reach, bounds[1] - reach, bounds[2] + reach, bounds[3] + reach)
    given: list[CovariateLayer | LayerPart] = [layer, *layer.parts]
    parts = [_read_part(layer, part, frame, window, findings) for part in given]
    if not (read := [part for part in parts if part is not None]):
        raise InputError(
            f"Nothing in the {layer.label} lies near the cables. Check its `crs`, `layer` and `keep`."
        )
    empty = [number for number, part in enumerate(parts, 1) if part is None]
    problem = "nothing in one of the parts lies near the cables"
    findings.add(layer.label, problem, "the others are used", value=[f"part {number}" for number in empty])
    if layer.column and len({part["value"].dtype == TEXT for part in read}) > 1:
        raise InputError(
            f"Some parts of the {layer.label} hold numbers, and others text. Make them alike with `values`."
        )
    features = gpd.GeoDataFrame(pd.concat(read, ignore_index=True))
    is_polygon = shapely.get_dimensions(features.geometry.to_numpy()) == 2
    if layer.statistic is None and is_polygon.all():
        return Overlay(features, layer.classes)
    if layer.statistic is None and is_polygon.any():
        raise InputError(
            f"The {layer.label} mixes polygons with points or lines. Give it one kind, or set `statistic` "
            "to treat them all as things near a cable."
        )
    if layer.column and (layer.classes or features["value"].dtype == TEXT):
        raise InputError(
            f"The column '{layer.column}' of the {layer.label} holds classes or text, which have no mean or "
            "sum. Choose a numeric column, or remove `column` and count the rows that `keep` selects."
        )
    return Nearby(features, layer.statistic or ("mean" if layer.column else "count"), layer.within_m)


def _read_part(
    layer: CovariateLayer,
    part: CovariateLayer | LayerPart,
    frame: CoordinateFrame,
    window: Bounds,
    findings: Findings,
) -> gpd.GeoDataFrame | None:
    column = part.column or layer.column
    read = partial(read_table, part, _LAYER, frame, name=layer.label, any_shape=True, bounds=window)
    table = read(findings, extra=[column] if column else ())
    if table.empty:
        return None
    if not isinstance(table, gpd.GeoDataFrame):
        raise InputError(f"The {layer.label} has no geometry. It needs a `wkt` column, or `x` and `y`.")
    undrawn = table.geometry.is_empty | table.geometry.isna()
    lost, table = table[undrawn], table[~undrawn].reset_index(drop=True)
    findings.add(layer.label, "no geometry", "left out", file=lost["file"], row=lost["row"])

    features = gpd.GeoDataFrame(geometry=table.geometry.array)
    if column:
        if not (found := table.columns.difference(RESERVED).tolist()):
            known = read(Findings(), extra="all").columns.difference(RESERVED)
            raise InputError(
                f"The {layer.label} has no column '{column}'.{suggestion(column, known)} "
                f"Its columns are: {', '.join(known) or 'none'}."
            )
        values = table[found[0]]
        if values.dtype != TEXT:
            values = values.where(np.isfinite(values) & (values != NO_DATA_MARK))
        lost, features["value"] = table[values.isna()], values
        findings.add(layer.label, "no value", "left out", file=lost["file"], row=lost["row"], column=column)
    return features
