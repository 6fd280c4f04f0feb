"""The product's own stages up to the forecast, and its scores on later years or against the truth."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskpipe.config.loading import load_config
from riskpipe.features import build_features
from riskpipe.forecast import forecast_failures
from riskpipe.forecast.validation.scores import Ranking
from riskpipe.inputs import read_cable_inputs
from riskpipe.inputs.tables.map_layers import read_layers
from riskpipe.network import build_network, link_outages
from riskpipe.sample import write_town
from riskpipe.sample.history import PERIOD
from tests.forecast.simulated import true_coefficients


@dataclass(frozen=True)
class Prepared:
    config: object
    network: object
    links: object
    features: object
    period: object

    @property
    def cables(self):
        return self.network.cables[self.network.cables["in_service"]].reset_index(drop=True)

    def forecast(self, **settings):
        model = self.config.model.model_copy(update=settings)
        horizon = self.config.risk.horizon_years
        return forecast_failures(self.network, self.links, self.features, self.period, model, horizon)

    def failures(self, cable_ids, first_year, last_year):
        outages = self.links.outages
        rows = outages["is_failure"] & outages["started"].dt.year.between(first_year, last_year)
        return outages.loc[rows, "cable_id"].value_counts().reindex(cable_ids, fill_value=0).to_numpy(float)


def prepare(config):
    inputs = read_cable_inputs(config.inputs, config.observation, config.model.covariates or [])
    layers = read_layers(config.covariate_layers, inputs.frame)
    network = build_network(inputs, config.network, config.linking)
    links = link_outages(inputs, network, config.linking, config.model.ageing_causes)
    features = build_features(inputs, network, links, layers, config.model.covariates)
    return Prepared(config, network, links, features, inputs.period)


def capture(forecast, length_m, failures):
    """At 10% of the length."""
    length_m = np.asarray(length_m)
    return float(Ranking(np.asarray(forecast) / length_m, length_m, np.asarray(failures)).capture(0.1))


def score_town(folder, seed, cables=5500):
    """Forecast a generated town from its files, and compare with what the generator knows."""
    truth = write_town(folder, cables=cables, seed=seed).truth
    return score_against(truth, prepare(load_config(folder / "riskpipe.toml")))


def score_against(truth, prepared, **settings):
    forecast, hazard = prepared.forecast(**settings), truth.hazard
    true = truth.cables[truth.cables["removed"].isna()]
    cable_id = prepared.network.segments.set_index("segment_id")["cable_id"].loc[true["segment_id"]]
    ours = forecast.cables.set_index(prepared.cables["cable_id"]).reindex(cable_id)
    ageing = truth.outages.loc[truth.outages["cause"] == "ageing", "true_cable"]
    failures = ageing.value_counts().reindex(true["true_cable"], fill_value=0).to_numpy()
    entry, exit = ((year - true["installed"]).clip(lower=0) for year in (PERIOD.start_year, PERIOD.end_year))
    due, k = true["level"] * (hazard.baseline(exit) - hazard.baseline(entry)), hazard.frailty_shape
    best = true["expected_without_frailty"] * (k + failures) / (k + due)

    values = {"length": hazard.log_length, "trees": hazard.trees, "shape": hazard.shape, "frailty shape": k}
    for name, effects in (("material", hazard.material), ("soil", hazard.soil)):
        values |= {f"{name}: {a} against {b}": effects[a] - effects[b] for a in effects for b in effects}
    actual = true["expected_failures"].to_numpy()
    scores = {
        "model": forecast.model,
        "total": forecast.cables["expected_failures"].sum() / actual.sum(),
        "capture": capture(ours["expected_failures"].fillna(0), true["length_m"], actual)
        / capture(best, true["length_m"], actual),
        "cable_coverage": np.mean(
            (ours["expected_failures_low"] <= actual) & (actual <= ours["expected_failures_high"])
        ),
    }
    return pd.Series(scores), true_coefficients(forecast, "nhpp_frailty", values), forecast
