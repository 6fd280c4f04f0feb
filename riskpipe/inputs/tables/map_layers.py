"""Reads the map layers that become covariates."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from riskpipe.config.layers import CovariateLayer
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
            by_name[layer.name] = read_raster(layer, frame, frame.bounds, findings)
        else:
            by_name[layer.name] = _read_features(layer, frame, frame.bounds, findings)
    return Layers(by_name, findings.table())


def _read_features(
    layer: CovariateLayer, frame: CoordinateFrame, bounds: Bounds, findings: Findings
) -> Overlay | Nearby:
    reach = layer.within_m
    window = (bounds[0] - reach, bounds[1] - reach, bounds[2] + reach, bounds[3] + reach)
    read = partial(read_table, layer, _LAYER, frame, name=layer.label, any_shape=True, bounds=window)
    table = read(findings, extra=[layer.column] if layer.column else ())
    if table.empty:
        raise InputError(
            f"Nothing in the {layer.label} lies near the cables. Check its `crs`, `layer` and `keep`."
        )
    if not isinstance(table, gpd.GeoDataFrame):
        raise InputError(f"The {layer.label} has no geometry. It needs a `wkt` column, or `x` and `y`.")
    dimension = np.where(table.geometry.is_empty, -1, shapely.get_dimensions(table.geometry.to_numpy()))
    lost = table[dimension < 0]
    findings.add(layer.label, "no geometry", "left out", file=lost["file"], row=lost["row"])
    table, is_polygon = table[dimension >= 0].reset_index(drop=True), dimension[dimension >= 0] == 2

    features = gpd.GeoDataFrame(geometry=table.geometry.array)
    if layer.column:
        if not (found := table.columns.difference(RESERVED).tolist()):
            known = read(Findings(), extra="all").columns.difference(RESERVED)
            raise InputError(
                f"The {layer.label} has no column '{layer.column}'.{suggestion(layer.column, known)} "
                f"Its columns are: {', '.join(known) or 'none'}."
            )
        features["value"] = _values(layer, table, table[found[0]], findings)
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


def _values(layer: CovariateLayer, table: pd.DataFrame, values: pd.Series, findings: Findings) -> pd.Series:
    if values.dtype != TEXT:
        values = values.where(np.isfinite(values) & (values != NO_DATA_MARK))
    lost = table[values.isna()]
    findings.add(layer.label, "no value", "left out", file=lost["file"], row=lost["row"], column=layer.column)
    return values
