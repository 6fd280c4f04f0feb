"""The chosen model's forecast for the cables in service, as columns and tables."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats
from riskpipe.config.model import ModelSettings
from riskpipe.findings import Findings
from riskpipe.forecast.curves import FailureCurves
from riskpipe.forecast.fleet import Fleet
from riskpipe.forecast.models.candidates import Fitted
from riskpipe.forecast.models.extended import ExtendedModel
from riskpipe.forecast.models.life_curves import configured_curves
from riskpipe.forecast.models.power_law import PowerLawModel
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
    drivers: pd.Series
    uncertainty: Uncertainty | None
    """Unknown for curves that the user gave."""

    def cables(self) -> pd.DataFrame:
        variance = self.uncertainty.total if self.uncertainty else np.zeros(len(self.expected))
        low, high = gamma_limits(self.expected, variance) if self.uncertainty else (np.nan, np.nan)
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
    model: Fitted,
    base: PowerLawModel,
    by_year: pd.DataFrame,
    settings: ModelSettings,
    first_year: int,
    horizon_years: int,
    scale: float,
    findings: Findings,
) -> Prediction:
    """Forecast with `model`. The power law `base` gives the long run and the relative uncertainty."""
    history, stop = base.fleet.history, first_year + horizon_years
    rows = history.in_service
    expected = scale * model.expected(first_year, stop)[rows]
    frailty_variance = (model if isinstance(model, ExtendedModel) else base).frailty_variance
    effects = {name: effect[rows] for name, effect in model.effects(first_year, stop).items()}
    return Prediction(
        expected,
        long_run_curves(base, expected, first_year, horizon_years, scale, settings.life_curves, findings),
        describe_drivers(effects, history.length_km[rows]),
        assess_uncertainty(base, frailty_variance, by_year, rows, first_year, stop),
    )


def configured_prediction(
    fleet: Fleet, settings: ModelSettings, first_year: int, horizon_years: int
) -> Prediction:
    curves = configured_curves(fleet, settings.life_curves, first_year)
    expected = curves.old(horizon_years).sum(axis=1)
    drivers = describe_drivers({"age and material": np.log(expected / curves.level)}, curves.level)
    return Prediction(expected, curves, drivers, None)
