"""The chosen model's forecast for the cables in service, as columns and tables."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats
from riskpipe.config.model import ModelSettings
from riskpipe.findings import Findings
from riskpipe.forecast.curves import FailureCurves
from riskpipe.forecast.fleet import Fleet
from riskpipe.forecast.models.life_curves import configured_curves
from riskpipe.forecast.models.nhpp_frailty import PowerLawModel
from riskpipe.forecast.models.protocol import ForecastModel
from riskpipe.forecast.power_law.model import PowerLaw
from riskpipe.forecast.prediction.curve_errors import curve_errors
from riskpipe.forecast.prediction.drivers import describe_drivers
from riskpipe.forecast.prediction.long_run import long_run_curves
from riskpipe.forecast.prediction.uncertainty import (
    Uncertainty,
    assess_uncertainty,
    failure_probability,
    fleet_limits,
    gamma_limits,
)


@dataclass(frozen=True)
class Prediction:
    expected: Floats
    curves: FailureCurves
    labels: pd.DataFrame
    """By curve."""
    drivers: pd.Series
    uncertainty: Uncertainty | None = None
    """Unknown for curves that the user gave."""
    with_frailty: Floats | None = None
    """The forecast that the uncertainty is about. It differs if the model in use has no frailty of its
    own."""
    errors: dict[str, Floats] = field(default_factory=dict)
    """By curve and age."""

    def cables(self) -> pd.DataFrame:
        variance, low, high = np.zeros(len(self.expected)), *np.full((2, len(self.expected)), np.nan)
        if self.uncertainty and self.with_frailty is not None:
            variance = self.uncertainty.total
            below, above = gamma_limits(np.ones(len(variance)), variance)
            low = np.minimum(self.expected, self.with_frailty) * below
            high = np.maximum(self.expected, self.with_frailty) * np.maximum(above, 1)
        return pd.DataFrame(
            {
                "expected_failures": self.expected,
                "expected_failures_low": low,
                "expected_failures_high": high,
                "failure_probability": failure_probability(self.expected, variance),
                "forecast_drivers": self.drivers,
            }
        )

    def tables(self, cable_id: pd.Series, first_year: int, horizon_years: int) -> dict[str, pd.DataFrame]:
        curves, uncertainty = self.curves, self.uncertainty
        cable_curves = pd.DataFrame(
            {"cable_id": cable_id.array, "age_years": curves.age}
            | {name: getattr(curves, name) for name in ("curve", "level", "new_curve", "new_level")}
            | {"own_cv": np.sqrt(uncertainty.own) if uncertainty else 0.0}
            | {"shared_sd": np.sqrt(np.log1p(uncertainty.shared)) if uncertainty else 0.0}
        )
        curve, age = np.indices(curves.baselines.shape).reshape(2, -1)
        age_curves = pd.DataFrame(
            {"curve": curve, "age_years": age, "failures_per_year": curves.baselines.ravel()}
            | {name: values.to_numpy()[curve] for name, values in self.labels.items()}
            | {name: values.ravel() for name, values in self.errors.items()}
        )
        years = []
        for ahead in range(horizon_years):
            expected = curves.level * curves.baseline(curves.curve, curves.age + ahead)
            totals = (
                fleet_limits(expected, uncertainty) if uncertainty else {"expected_failures": expected.sum()}
            )
            years.append({"year": first_year + ahead} | totals)
        return {"cable_curves": cable_curves, "age_curves": age_curves, "fleet_forecast": pd.DataFrame(years)}


def fitted_prediction(
    model: ForecastModel,
    law: PowerLaw,
    with_frailty: PowerLawModel,
    scores: pd.DataFrame | None,
    settings: ModelSettings,
    first_year: int,
    horizon_years: int,
    findings: Findings,
) -> Prediction:
    """Forecast with `model`. `law` gives the long run; `with_frailty` and `scores` give the limits."""
    history, stop = law.fleet.history, first_year + horizon_years
    rows = history.in_service
    expected = model.expected(first_year, stop)[rows]
    effects = {name: effect[rows] for name, effect in model.effects(first_year, stop).items()}
    long_run = long_run_curves(law, expected, first_year, horizon_years, settings.life_curves, findings)
    uncertainty = assess_uncertainty(with_frailty, scores, first_year, stop)
    return Prediction(
        expected,
        long_run.curves,
        long_run.labels,
        describe_drivers(effects, history.length_km[rows]),
        uncertainty,
        expected if model is with_frailty else with_frailty.expected(first_year, stop)[rows],
        curve_errors(with_frailty.law, long_run, uncertainty, horizon_years),
    )


def configured_prediction(
    fleet: Fleet, settings: ModelSettings, first_year: int, horizon_years: int
) -> Prediction:
    curves = configured_curves(fleet, settings.life_curves, first_year)
    expected = curves.old(horizon_years).sum(axis=1)
    drivers = describe_drivers({"age and material": np.log(expected / curves.level)}, curves.level)
    return Prediction(expected, curves, pd.DataFrame({"material": list(settings.life_curves)}), drivers)
