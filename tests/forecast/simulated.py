"""Synthetic fleets with a known hazard, in the form that the stages to the left would hand them on."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from riskpipe.config.model import ModelSettings
from riskpipe.features import Features
from riskpipe.findings import Findings
from riskpipe.forecast import forecast_failures
from riskpipe.forecast.curves import FailureCurves
from riskpipe.forecast.fleet import assemble_fleet
from riskpipe.network.results import Links, Network
from riskpipe.period import Period
from riskpipe.schema.base import TEXT

PERIOD = Period(date(2000, 1, 1), date(2019, 12, 31))
EFFECTS = {"length": 0.9, "XLPE": -0.7, "damp": 0.4}


def moments(years):
    years = np.asarray(years, float)
    whole = (np.floor(years).astype(int) - 1970).astype("datetime64[Y]")
    first, following = whole.astype("datetime64[s]"), (whole + 1).astype("datetime64[s]")
    return first + (following - first) * (years % 1)


@dataclass(frozen=True)
class Case:
    cables: pd.DataFrame
    """With `laid`, and `truth`: the expected failures in 2020-2024."""
    failures: pd.DataFrame
    """cable, time; optionally link_confidence, and cable_set: a network's number, where cable is -1"""
    pieces: pd.DataFrame | None = None
    """cable, time, is_repair_piece"""
    requested: tuple = ("material", "damp")
    period: Period = PERIOD
    scale: float = 1.0
    unplaced: dict | None = None
    """The fields of `Links` that give the scale by region and year."""

    def with_columns(self, *requested, **columns):
        return replace(self, cables=self.cables.assign(**columns), requested=self.requested + requested)

    def by_feeder(self, share=1.0):
        """A log in which this share of the failures name only their network."""
        cable = self.failures["cable"].to_numpy()
        coarse = np.random.default_rng(0).random(len(cable)) < share
        feeder = self.cables["network_id"].astype(int).to_numpy()[cable]
        changed = {"cable": np.where(coarse, -1, cable), "cable_set": np.where(coarse, feeder, -1)}
        return replace(self, failures=self.failures.assign(**changed))

    def stages(self):
        cables = self.cables.assign(
            installed=moments(self.cables["laid"]),
            install_year=np.floor(self.cables["laid"]).astype(int),
            in_service=self.cables["removed"].isna(),
        ).astype({"cable_id": TEXT, "material": TEXT, "network_id": TEXT})
        segments = pd.DataFrame({"cable": cables.index, "time": cables["laid"], "is_repair_piece": False})
        segments = pd.concat([segments, self.pieces], ignore_index=True)
        segments = segments.assign(
            installed=moments(segments["time"]), counted=segments["time"] < self.period.end_year
        )
        outages = self.failures.assign(started=moments(self.failures["time"]), is_ageing=True)
        outages["counted"] = outages["is_failure"] = self.period.contains(outages["started"])
        for name, default in (("cable_set", -1), ("link_confidence", 1.0)):
            outages[name] = outages.get(name, pd.Series(default, outages.index)).fillna(default)
        feeders = pd.DataFrame({"cable_set": cables["network_id"].astype(int), "cable": cables.index})
        none = pd.DataFrame()
        quality = pd.DataFrame({"quality_class": pd.Series(index=cables.index, dtype=TEXT)})
        return (
            Network(cables, segments, none, none, None, none, {}, none),
            Links(outages, self.scale, none, feeders, **(self.unplaced or {})),
            Features(cables[list(self.requested)], list(self.requested), quality, {}, none),
            self.period,
        )

    def fleet(self, **settings):
        return assemble_fleet(*self.stages(), ModelSettings(**settings), Findings())

    def forecast(self, horizon_years=5, **settings):
        return forecast_failures(*self.stages(), ModelSettings(**settings), horizon_years)


def simulate(count=3000, seed=0, shape=2.5, frailty_shape=1.2, rate=0.5, network_shape=None):
    """A 100 m PILC cable is expected to fail `rate` times by age 50. Networks may share a frailty."""
    random = np.random.default_rng(seed)
    laid = random.integers(1930, 2019, count).astype(float)
    length_m = random.lognormal(4.4, 0.7, count)
    material = np.where(laid + random.normal(0, 15, count) > 1985, "XLPE", "PILC")
    damp, network = random.normal(0, 1, count), np.arange(count) // 40
    level = rate * (length_m / 100) ** EFFECTS["length"]
    level *= np.exp(EFFECTS["XLPE"] * (material == "XLPE") + EFFECTS["damp"] * damp)
    if frailty_shape:
        level *= random.gamma(frailty_shape, 1 / frailty_shape, count)
    if network_shape:
        level *= random.gamma(network_shape, 1 / network_shape, count)[network]

    def due(year):
        return (np.maximum(year - laid, 0) / 50) ** shape

    cable = np.repeat(np.arange(count), random.poisson(level * (due(2020) - due(2000))))
    time = laid[cable] + 50 * random.uniform(due(2000)[cable], due(2020)[cable]) ** (1 / shape)
    cables = pd.DataFrame(
        {"cable_id": np.char.add("C", np.arange(count).astype(str)), "network_id": network.astype(str)}
        | {"laid": laid, "length_m": length_m, "material": material, "damp": damp, "level": level}
        | {"customers": random.poisson(20, count), "annual_kwh": np.nan, "install_estimated": False}
        | {"voltage_kv": np.nan}
        | {"removed": np.full(count, np.datetime64("NaT", "s")), "truth": level * (due(2025) - due(2020))}
    )
    return Case(cables, pd.DataFrame({"cable": cable, "time": time}))


def curves_of(forecast):
    return FailureCurves.from_tables(forecast.tables["cable_curves"], forecast.tables["age_curves"])


def found(forecast, words):
    """The findings whose problem holds these words."""
    return forecast.findings[forecast.findings["problem"].str.contains(words)]


def true_coefficients(forecast, model, truth):
    """Rows of the coefficient table with their `truth`, given per unit by covariate or by term."""
    table = forecast.tables["model_coefficients"]
    table = table[table["model"] == model]
    per_unit = table["term"].map(truth).astype(float).fillna(table["covariate"].map(truth).astype(float))
    table = table.assign(truth=per_unit * table["step"].fillna(1)).dropna(subset="truth")
    return table.assign(covered=table["truth"].between(table["estimate_low"], table["estimate_high"]))
