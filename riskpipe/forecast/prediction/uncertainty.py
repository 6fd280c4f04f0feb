"""How far the truth may lie from a forecast: frailty, the errors of the fit, the level and the weather."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from scipy.linalg import block_diag
from scipy.special import gammaincinv, nbdtrik

from riskpipe.arrays import Floats
from riskpipe.forecast.models.nhpp_frailty import PowerLawModel
from riskpipe.forecast.power_law.fitting import LOG_FRAILTY_PRIOR
from riskpipe.forecast.power_law.model import PowerLaw
from riskpipe.forecast.power_law.terms import CLASS_LEVEL, LEVEL, WEATHER
from riskpipe.forecast.validation.goodness_of_fit import unfollowed_drift
from riskpipe.indexing import sums

DRIFT_YEARS = 20
"""The draws stand in for the level's random walk with a steady drift, which strays as far in so many years.
The log's own trend adds to it: it may go on, or it may show that what looks like ageing is vintage."""
TAILS = (0.025, 0.975)
_DEVIATIONS = np.geomspace(1e-4, 5, 2000)


@dataclass(frozen=True)
class Uncertainty:
    """Variances of factors with mean 1."""

    frailty: Floats
    """Each cable's own, independent of the others."""
    fit: Floats
    """Each cable's, through the estimated parameters and the level."""
    shared: float
    """The whole fleet's, through the same."""
    weather: float
    """The whole fleet's in a single year, beyond what Poisson counts would show."""
    drift_sd: float
    class_slopes: Floats
    """The derivatives of the log of each ageing class's total, by the rows of `covariance_of_columns`."""

    @property
    def total(self) -> Floats:
        return (1 + self.frailty) * (1 + self.fit) - 1

    @property
    def own(self) -> Floats:
        return np.maximum((1 + self.total) / (1 + self.shared) - 1, 0)


def assess_uncertainty(
    model: PowerLawModel, scores: pd.DataFrame | None, start: float, stop: float
) -> Uncertainty:
    """Carry the parameters' doubt to the cables in service by the delta method, and add that of the level.

    `scores` are the backtest's. If it missed the totals by more than this doubt explains, its miss stands. So
    does the error that would follow from a drift that the log hints at, but the fit does not follow.
    """
    law, exposure = model.law, model.law.fleet.exposure
    rows, first = law.fleet.history.in_service, len(law.coefficients)
    cohort, kind, covariance = (
        exposure.cohort[rows],
        law.fleet.classes.of_cable[rows],
        covariance_of_columns(law),
    )
    past = law.slots.mean_columns(law.by_slot())
    ahead = law.columns_ahead(
        exposure.ageing_class, exposure.laid, (start + stop) / 2 - exposure.laid
    ).toarray()
    # A higher rate would leave less to be put down to frailty, which takes back this share of it.
    back = law.fitted[rows] / (law.frailty_shape + law.fitted[rows])
    design = law.design.matrix(law.fleet.covariates[rows], intercept=True).T * (1 - back)

    of_x, cross, of_time = covariance[:first, :first], covariance[:first, first:], covariance[first:, first:]
    each = np.einsum("ij,ij->j", of_x @ design, design)
    for row, with_ahead, with_past in zip(design, cross @ ahead.T, cross @ past.T, strict=True):
        each += 2 * row * (with_ahead[cohort] - back * with_past[cohort])
    for left, right, weight in ((ahead, ahead, 1), (ahead, past, -2 * back), (past, past, back**2)):
        each += weight * np.einsum("ij,ij->i", left @ of_time, right)[cohort]

    expected, count = model.expected(start, stop)[rows], len(law.shapes)
    by_class = sums(kind, expected, count)
    share, member = expected / by_class[kind], exposure.ageing_class == np.arange(count)[:, None]
    to_ahead, to_past = (member * sums(cohort, values, len(past)) for values in (share, share * back))
    by_x = np.array([sums(kind, share * row, count) for row in design]).T
    slopes, mix = np.hstack([by_x, to_ahead @ ahead - to_past @ past]), by_class / by_class.sum()

    common, own, weather = (law.deviations.get(name, 0) ** 2 for name in (LEVEL, CLASS_LEVEL, WEATHER))
    walk, steps = common + own * mix @ mix, mean_square_walk(stop - start)
    shared = mix @ slopes @ covariance @ slopes.T @ mix + walk * steps
    history, drift = law.fleet.history, unfollowed_drift(law)
    by_drift = drift * ((start + stop - history.start - history.end) / 2) ** 2
    missed = max(_backtest_miss(scores, weather) - shared, by_drift - shared, 0)
    frailty = model.own.variance[rows] if model.own else np.full(len(each), np.exp(-LOG_FRAILTY_PRIOR[0]))
    return Uncertainty(
        frailty,
        np.expm1(np.clip(each + (common + own) * steps + missed, 0, 2)),
        float(np.expm1(min(shared + missed, 2))),
        float(np.expm1(weather)),
        float(np.sqrt(walk / DRIFT_YEARS + mix @ law.trends**2 + drift)),
        slopes,
    )


def covariance_of_columns(law: PowerLaw) -> Floats:
    """Of β and of the coefficients of `TimeTerms.columns`, as far as they last beyond the log."""
    basis = law.terms.basis(law.doubted)
    basis[:, law.terms.positions(law.doubted, 0).get(WEATHER, [])] = 0
    to_columns = block_diag(np.eye(len(law.coefficients)), basis)
    size = to_columns.shape[1]
    return np.asarray(to_columns @ law.doubt[:size, :size] @ to_columns.T)


def mean_square_walk(years: float) -> float:
    """The variance of the mean of a random walk over its next years, if a step has variance 1."""
    return (years + 1) * (2 * years + 1) / (6 * years)


def _backtest_miss(scores: pd.DataFrame | None, weather: float) -> float:
    """The mean square of the log of forecast over observed, less what chance and the weather give."""
    own = None if scores is None else scores[scores["selected"]]
    if own is None or own.empty:
        return 0.0
    return float(
        (np.log(own["forecast_ratio"]) ** 2 - 1 / own["placed"] - weather / own["test_years"]).mean()
    )


def gamma_limits(mean: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """The 95% limits of mean × a gamma factor with mean 1 and this variance."""
    low, high = (mean * np.interp(np.sqrt(variance), _DEVIATIONS, _gamma_quantiles(tail)) for tail in TAILS)
    return low, high


@cache
def _gamma_quantiles(tail: float) -> Floats:
    return gammaincinv(_DEVIATIONS**-2, tail) * _DEVIATIONS**2


def failure_probability(mean: Floats, variance: Floats) -> Floats:
    """The chance of any failure, when the count is Poisson with a mean that is so uncertain."""
    variance = np.maximum(variance, 1e-9)
    return -np.expm1(-np.log1p(mean * variance) / variance)


def count_limits(mean: Floats | float, variance: Floats | float) -> tuple[Floats, Floats]:
    """The 95% limits of a count that is Poisson with mean × a gamma factor of this variance."""
    low, high = (np.ceil(nbdtrik(tail, 1 / variance, 1 / (1 + variance * mean))) for tail in TAILS)
    return low, high


def fleet_limits(expected: Floats, uncertainty: Uncertainty) -> dict[str, float]:
    """One year's total of the cables' forecasts, with limits for its truth and for the count."""
    total = expected.sum()
    variance = uncertainty.shared + expected**2 @ uncertainty.frailty / total**2
    low, high = gamma_limits(total, variance)
    count_low, count_high = count_limits(total, variance + uncertainty.weather)
    return {
        "expected_failures": total,
        "expected_low": float(low),
        "expected_high": float(high),
        "count_low": float(count_low),
        "count_high": float(count_high),
    }
