"""The cables and their histories, as the models see them."""

from dataclasses import dataclass, replace
from typing import Self

import geopandas as gpd
import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.config.model import ModelSettings
from riskpipe.features import Features
from riskpipe.features.history import History, build_history
from riskpipe.findings import Findings
from riskpipe.forecast.estimators.design_matrix import INSTALL_YEAR, LENGTH, UNKNOWN
from riskpipe.forecast.materials import replacement_material
from riskpipe.indexing import middles
from riskpipe.network.results import Links, Network
from riskpipe.period import Period

LOADS = ("customers", "annual_kwh")
"""Built-in covariates that must earn their place in a power law."""
LEAST_SAMPLED_FAILURES = 2000
ERA_YEARS = 6
PLACE_M = 400
_SHIFTS = (0, 1 / 3, 2 / 3)


@dataclass(frozen=True)
class Fleet:
    history: History
    covariates: pd.DataFrame
    """Those that never change: length, the requested ones, the loads and the install year."""
    requested: list[str]
    material: pd.Series
    replacement_material: str
    kin: dict[str, list[Ints]]
    """Ways in which cables may share a weakness. Each has groupings whose boundaries lie apart."""
    sampled: Bools
    """The cables for the costly fits: all, unless the register is large."""

    def until(self, end: float) -> Self:
        return replace(self, history=self.history.until(end))

    def covariates_at(self, cable: Ints, time: Floats) -> pd.DataFrame:
        """Every candidate covariate of the given cables, as known at the given times."""
        fixed = self.covariates.take(cable).reset_index(drop=True)
        changing = self.history.covariates(cable, time)
        return pd.concat([fixed, changing.drop(columns=fixed.columns, errors="ignore")], axis=1)


def assemble_fleet(
    network: Network,
    links: Links,
    features: Features,
    period: Period,
    settings: ModelSettings,
    findings: Findings,
) -> Fleet:
    cables, history = network.cables, build_history(network, links, period)
    material = _prepared(cables["material"])
    built_in = {name: cables[name].astype(float).where(cables["in_service"]) for name in LOADS}
    built_in[INSTALL_YEAR] = pd.Series(history.laid)
    requested = [name for name in features.requested if name not in (LENGTH, "length_m", INSTALL_YEAR)]
    asked = {name: _prepared(features.covariates[name]) for name in requested}
    covariates = pd.DataFrame({LENGTH: history.length_km, **asked})
    covariates = covariates.assign(**{name: v for name, v in built_in.items() if name not in asked})

    share = max(
        settings.sample_cables / len(cables), LEAST_SAMPLED_FAILURES / max(len(history.failures.cable), 1)
    )
    sampled = np.random.default_rng(0).random(len(cables)) < share
    if share < 1:
        findings.add(
            "model",
            "The register is large",
            "Cox, Kaplan-Meier and the backtest's fits use a random sample; the final power law uses all",
            column="sample_cables",
            value=f"{sampled.sum():,} of {len(cables):,} cables sampled",
            severity="note",
        )
    replacement = replacement_material(material, history, settings, findings)
    return Fleet(
        history, covariates, requested, material, replacement, _kin(cables, history, material), sampled
    )


def _prepared(values: pd.Series) -> pd.Series:
    """Numbers as floats; anything else as sorted classes, one of them for unknown values."""
    if pd.api.types.is_numeric_dtype(values):
        return values.astype(float)
    codes, names = pd.factorize(values)
    merged, classes = pd.factorize(np.array([*map(str, names), UNKNOWN], object), sort=True)
    return pd.Series(pd.Categorical.from_codes(merged[codes], classes))


def _kin(cables: pd.DataFrame, history: History, material: pd.Series) -> dict[str, list[Ints]]:
    kind = material.cat.codes.to_numpy(float)
    year = np.where(cables["install_estimated"], np.nan, np.floor(history.laid))
    kin = {
        "same material and year": [_groups(kind, year)],
        "same material and era": [_groups(kind, (year + 0.5) / ERA_YEARS + shift) for shift in _SHIFTS],
    }
    if history.network.max() > 0:
        kin["same network"] = [_groups(np.where(history.network < 0, np.nan, history.network))]
    if isinstance(cables, gpd.GeoDataFrame):
        x, y = (middles(cables.geometry.to_numpy()) / PLACE_M).T
        kin["same material nearby"] = [_groups(kind, x + shift, y + shift) for shift in _SHIFTS]
    return kin


def _groups(*values: Floats) -> Ints:
    """Number the combinations of whole parts. A cable with an unknown value is alone in its group."""
    key = np.zeros(len(values[0]))
    for value in values:
        key = key * 2**18 + np.floor(value)
    return pd.factorize(np.where(np.isnan(key), np.arange(len(key)) + 0.5, key))[0]
