"""The cables and their histories, as the models see them."""

from dataclasses import dataclass, replace
from functools import cached_property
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
from riskpipe.forecast.estimators.yearly_counts import Candidates
from riskpipe.forecast.failure_log import FailureLog
from riskpipe.forecast.materials import AgeingClasses, VoltageClasses, voltage_levels
from riskpipe.forecast.power_law.exposure import Exposure
from riskpipe.indexing import middles
from riskpipe.network.results import Links, Network
from riskpipe.period import Period

LOADS = ("customers", "annual_kwh")
"""Built-in covariates that must earn their place in a power law."""
VOLTAGE = "voltage level"
LEAST_SAMPLED_FAILURES = 2000
ERA_YEARS = 6
PLACE_M = 400
MOST_KIN_COVARIATES = 3
_SHIFTS = (0, 1 / 3, 2 / 3)


@dataclass(frozen=True)
class Fleet:
    log: FailureLog
    covariates: pd.DataFrame
    """Those that never change: length, voltage level, the requested ones, the loads and the install year."""
    requested: list[str]
    material: pd.Series
    levels: VoltageClasses
    kin: dict[str, list[Ints]]
    """Ways in which cables may share a weakness. Each has groupings whose boundaries lie apart."""
    sampled: Bools
    """The cables for the costly fits: all, unless the register is large."""

    def until(self, end: float) -> Self:
        return replace(self, log=self.log.until(end))

    @property
    def history(self) -> History:
        return self.log.history

    @cached_property
    def classes(self) -> AgeingClasses:
        material = self.material if "material" in self.requested else None
        return AgeingClasses.of(material, self.levels, self.log.by_length)

    @cached_property
    def vintages(self) -> tuple[Ints, Ints, Floats]:
        """Each cable's place among the distinct pairs of ageing class and date laid, and those pairs."""
        date, dates = pd.factorize(self.history.laid)
        place, pairs = pd.factorize(self.classes.of_cable.astype(np.int64) * len(dates) + date)
        return place, pairs // len(dates), dates[pairs % len(dates)]

    @cached_property
    def exposure(self) -> Exposure:
        return Exposure.of(self.log, self.classes.of_cable)

    @cached_property
    def candidates(self) -> Candidates:
        return self.exposure.candidates(self.log)

    @cached_property
    def placed_part(self) -> Floats:
        """By cable: the placed failures' part of those in its region and on its voltage level.

        One department may log addresses where another gives feeder names.
        """
        log = self.log
        if not len(log.shared.cable):
            return np.ones(len(log.region))
        group = log.region * len(self.levels.labels) + self.levels.of_cable
        placed, every = (np.bincount(group, failures)[group] for failures in (log.placed, log.by_length))
        return (placed + log.placed_part) / (every + 1)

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
    cables, history = network.cables, build_history(network, links, period, settings.quality_materials)
    material = _prepared(cables["material"])
    built_in = {name: cables[name].astype(float).where(cables["in_service"]) for name in LOADS}
    built_in[INSTALL_YEAR] = pd.Series(history.laid)
    requested = [name for name in features.requested if name not in (LENGTH, "length_m", INSTALL_YEAR)]
    asked = {name: _prepared(features.covariates[name]) for name in requested}
    levels = voltage_levels(cables["voltage_kv"].to_numpy(float), material, history, settings, findings)
    if len(levels.labels) > 1:
        asked = {VOLTAGE: pd.Series(pd.Categorical.from_codes(levels.of_cable, levels.labels))} | asked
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
    log = FailureLog.of(history, links)
    return Fleet(
        log, covariates, requested, material, levels, _kin(cables, history, material, asked), sampled
    )


def _prepared(values: pd.Series) -> pd.Series:
    """Numbers as floats; anything else as sorted classes, one of them for unknown values."""
    if pd.api.types.is_numeric_dtype(values):
        return values.astype(float)
    codes, names = pd.factorize(values)
    merged, classes = pd.factorize(np.array([*map(str, names), UNKNOWN], object), sort=True)
    return pd.Series(pd.Categorical.from_codes(merged[codes], classes))


def _kin(
    cables: pd.DataFrame, history: History, material: pd.Series, covariates: dict[str, pd.Series]
) -> dict[str, list[Ints]]:
    kind = material.cat.codes.to_numpy(float)
    year = np.where(cables["install_estimated"], np.nan, np.floor(history.laid))
    kin = {
        "same material and year": [_groups(kind, year)],
        "same material and era": [_groups(kind, (year + 0.5) / ERA_YEARS + shift) for shift in _SHIFTS],
    }
    for name in [name for name in covariates if name != "material"][:MOST_KIN_COVARIATES]:
        kin[f"same material and {name}"] = [
            _groups(kind, _bands(covariates[name], history.laid < history.start))
        ]
    if history.network.max() > 0:
        kin["same network"] = [_groups(np.where(history.network < 0, np.nan, history.network))]
    if isinstance(cables, gpd.GeoDataFrame):
        x, y = (middles(cables.geometry.to_numpy()) / PLACE_M).T
        kin["same material nearby"] = [_groups(kind, x + shift, y + shift) for shift in _SHIFTS]
    return kin


def _bands(values: pd.Series, first: Bools) -> Floats:
    """A class's code, or a number's tenth among the cables that were there `first`; NaN if missing."""
    if isinstance(values.dtype, pd.CategoricalDtype):
        return values.cat.codes.to_numpy(float)
    known = values[first] if first.any() else values
    edges = known.iloc[:: len(known) // 10_000 + 1].quantile(np.arange(1, 10) / 10).to_numpy()
    return np.where(
        values.isna(), np.nan, np.searchsorted(edges, values) + np.searchsorted(edges, values, "right")
    )


def _groups(*values: Floats) -> Ints:
    """Number the combinations of whole parts. A cable with an unknown value is alone in its group."""
    key = np.zeros(len(values[0]))
    for value in values:
        key = key * 2**18 + np.floor(value)
    return pd.factorize(np.where(np.isnan(key), np.arange(len(key)) + 0.5, key))[0]
