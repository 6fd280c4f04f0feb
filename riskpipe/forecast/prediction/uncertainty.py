"""How far the truth may lie from a forecast: frailty, the errors of the fit, and good and bad years."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import gammaincinv, nbdtrik

from riskpipe.arrays import Bools, Floats
from riskpipe.forecast.models.power_law import PowerLawModel

TAILS = (0.025, 0.975)


@dataclass(frozen=True)
class Uncertainty:
    """Variances of factors with mean 1."""

    frailty: Floats
    """Each cable's own, independent of the others."""
    fit: Floats
    """Each cable's, through the estimated parameters."""
    shared: float
    """The whole fleet's, through the estimated parameters."""
    weather: float
    """The whole fleet's in a single year, beyond what Poisson counts would show."""

    @property
    def total(self) -> Floats:
        return (1 + self.frailty) * (1 + self.fit) - 1

    @property
    def own(self) -> Floats:
        return np.maximum((1 + self.total) / (1 + self.shared) - 1, 0)


def assess_uncertainty(
    model: PowerLawModel,
    frailty_variance: Floats,
    by_year: pd.DataFrame,
    rows: Bools,
    start: float,
    stop: float,
) -> Uncertainty:
    """Carry the parameters' covariance to the forecasts of the given cables, by the delta method."""
    fit, history = model.fit, model.fleet.history
    k, fitted = fit.frailty_shape, model.fitted[rows]
    # A higher rate would leave less to be put down to frailty, which takes back this share of it.
    taken_back = fitted / (k + fitted)
    slopes = [*(model.design.matrix(model.fleet.covariates[rows], intercept=True).T * (1 - taken_back))]
    if fit.ageing:
        early, late = (age[rows] for age in model.ages(start, stop))
        seen = model.rate[rows] * fit.growth_slope(history.entry_age[rows], history.exit_age[rows])
        slopes.append(fit.growth_slope(early, late) / fit.growth(early, late) - seen / (k + fitted))
    if fit.frailty:
        slopes.append(k / (k + history.failure_count[rows]) - k / (k + fitted))
    gradient, covariance = np.array(slopes), fit.maximum.covariance
    expected = model.expected(start, stop)[rows]
    whole = gradient @ expected / expected.sum()
    weather = _weather(by_year["observed"].to_numpy(), by_year["fitted"].to_numpy())
    mean_weather = weather / max(history.end - history.start, 1)
    each = np.einsum("ij,ij->j", covariance @ gradient, gradient) + mean_weather
    shared = float(np.expm1(whole @ covariance @ whole + mean_weather))
    return Uncertainty(frailty_variance[rows], np.expm1(np.minimum(each, 2)), shared, weather)


def _weather(observed: Floats, fitted: Floats) -> float:
    """The moment estimate of the variance of a yearly factor."""
    fitted = fitted * observed.sum() / fitted.sum()
    return float(max(((observed - fitted) ** 2 - fitted).sum() / (fitted**2).sum(), 0))


def gamma_limits(mean: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """The 95% limits of mean × a gamma factor with mean 1 and this variance."""
    deviations = np.geomspace(1e-4, 5, 2000)
    low, high = (
        mean * np.interp(np.sqrt(variance), deviations, gammaincinv(deviations**-2, tail) * deviations**2)
        for tail in TAILS
    )
    return low, high


def failure_probability(mean: Floats, variance: Floats) -> Floats:
    """The chance of any failure, when the count is Poisson with a mean that is so uncertain."""
    variance = np.maximum(variance, 1e-9)
    return -np.expm1(-np.log1p(mean * variance) / variance)


def fleet_limits(expected: Floats, uncertainty: Uncertainty) -> dict[str, float]:
    """One year's total of the cables' forecasts, with limits for its truth and for the count."""
    total = expected.sum()
    variance = uncertainty.shared + expected**2 @ uncertainty.frailty / total**2
    low, high = gamma_limits(total, variance)
    shape = 1 / (variance + uncertainty.weather)
    count_low, count_high = np.ceil(nbdtrik(TAILS, shape, shape / (shape + total)))
    return {
        "expected_failures": total,
        "expected_low": float(low),
        "expected_high": float(high),
        "count_low": count_low,
        "count_high": count_high,
    }
