"""The covariates that rest on no failure: the register's own columns and the map layers."""

from collections.abc import Iterable

import geopandas as gpd
import pandas as pd
import shapely

from riskpipe.errors import InputError, suggestion
from riskpipe.features.surroundings.layer_values import layer_values
from riskpipe.features.surroundings.weighted import typical_value
from riskpipe.findings import Findings
from riskpipe.inputs import CableInputs
from riskpipe.inputs.tables.map_layers import Layers, Nearby
from riskpipe.network.results import Network
from riskpipe.schema.base import TEXT
from riskpipe.schema.inputs import CABLES

_OF_THE_CABLE = ("material", "region", "cost_class", "network_id", "customers", "annual_kwh")
_IN_EVERY_MODEL = ("length_m", "length", "install_year", "installed", "age")


def static_covariates(
    inputs: CableInputs, network: Network, layers: Layers, names: list[str] | None, findings: Findings
) -> tuple[pd.DataFrame, list[str]]:
    """Return every cable's covariates, `material` always among them, and the names that were asked for."""
    cables = network.cables
    requested = _resolve(names, inputs, layers, findings)
    if names is None and cables["material"].isna().all():
        requested.remove("material")
    covariates = {"material": cables["material"].astype(TEXT)}
    index = None
    for name in requested:
        if name in layers.by_name:
            index = _index_of(cables, name) if index is None else index
            values = layer_values(name, layers.by_name[name], index, inputs.frame.working_crs, findings)
        elif name in _OF_THE_CABLE:
            values = cables[name].astype(float if name in ("customers", "annual_kwh") else TEXT)
        else:
            values = _register_values(inputs.attributes[name], network)
        covariates[name] = values
        layer = layers.by_name.get(name)
        _report_missing(name, values, isinstance(layer, Nearby) and layer.statistic == "mean", findings)
    return pd.DataFrame(covariates), requested


def _resolve(names: list[str] | None, inputs: CableInputs, layers: Layers, findings: Findings) -> list[str]:
    """Return each name as its layer or column spells it, once."""
    for name in layers.by_name:
        if _spelling(name, (*_OF_THE_CABLE, *_IN_EVERY_MODEL)):
            raise InputError(f"A covariate layer cannot be named '{name}', as cables have that already.")
    if names is None:
        return ["material", *layers.by_name]

    known = [*layers.by_name, *_OF_THE_CABLE, *inputs.attributes.columns]
    resolved = []
    for name in names:
        if _spelling(name, _IN_EVERY_MODEL):
            _note("a listed covariate is built in", "the built-in one is used", name, findings)
        elif found := _spelling(name, known):
            resolved.append(found)
        elif name in CABLES.names:
            raise InputError(f"model.covariates lists '{name}', which cannot explain failures. Remove it.")
        else:
            raise InputError(
                f"model.covariates lists '{name}', which is neither a column of the cable register nor the "
                f"name of a covariate layer.{suggestion(name, [*known, *inputs.register_columns])}"
            )
    for name in layers.by_name:
        if name not in resolved:
            _note("a layer is not listed in model.covariates", "not used", name, findings)
        elif _spelling(name, inputs.attributes.columns):
            _note("a layer and a column of the register share a name", "the layer is used", name, findings)
    return list(dict.fromkeys(resolved))


def _spelling(name: str, known: Iterable[str]) -> str | None:
    return next((other for other in known if other.strip().casefold() == name.strip().casefold()), None)


def _note(problem: str, handling: str, name: str, findings: Findings) -> None:
    findings.add("model", problem, handling, column="covariates", value=name, severity="note")


def _index_of(cables: pd.DataFrame, layer_name: str) -> shapely.STRtree:
    if not isinstance(cables, gpd.GeoDataFrame):
        raise InputError(
            f"The covariate layer '{layer_name}' cannot be used, as the cables have no geometry."
        )
    return shapely.STRtree(cables.geometry.to_numpy())


def _register_values(column: pd.Series, network: Network) -> pd.Series:
    """Weigh a column over each cable's original segments. A repair piece would betray a failure."""
    segments = network.segments
    original = ((segments["cable"] >= 0) & segments["counted"] & ~segments["is_repair_piece"]).to_numpy(bool)
    return typical_value(
        segments["cable"].to_numpy("int64")[original],
        column[original],
        segments["length_m"].to_numpy()[original],
        len(network.cables),
    )


def _report_missing(name: str, values: pd.Series, is_expected: bool, findings: Findings) -> None:
    """A mean of what is near a cable is expected to be missing wherever nothing is."""
    missing = int(values.isna().sum())
    if missing:
        findings.add(
            "model",
            "a covariate has no value for some cables",
            "passed to the models as unknown",
            column=name,
            value=f"{name}: {missing:,} of {len(values):,} cables",
            severity="note" if is_expected or missing < 0.05 * len(values) else "warning",
        )
