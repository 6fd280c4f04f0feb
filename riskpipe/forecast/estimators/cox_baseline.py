"""A Cox baseline that can forecast: smooth, never zero, and with a tail."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from riskpipe.arrays import Floats
from riskpipe.forecast.curves import OLDEST_AGE
from riskpipe.forecast.estimators.newton import Prior
from riskpipe.forecast.estimators.nhpp import Windows, fit_power_law

SMOOTHING_YEARS = 2.0
DAMPING_FAILURES = 5.0


@dataclass(frozen=True)
class Baseline:
    yearly: Floats
    """The hazard in each year of age, from 0."""
    tail_age: int
    """From here on no failure was seen."""
    drift: float = 0.0
    """The coefficient of install year. The baseline holds it as a factor exp(drift × age)."""

    def ahead(self, now: Floats, start: Floats, stop: Floats) -> Floats:
        """The hazard between two later ages, with that factor held where it is at the age `now`.

        At a given age, a later install year is a later calendar year. So the coefficient is a trend through
        the log, much of which only offsets the growing count of earlier outages. Neither is carried forward.
        """
        steady = Baseline(self.yearly * np.exp(-self.drift * np.arange(len(self.yearly))), self.tail_age)
        return np.exp(self.drift * now) * (steady.cumulative(stop) - steady.cumulative(start))

    def cumulative(self, age: Floats) -> Floats:
        inside = np.interp(age, np.arange(len(self.yearly) + 1), np.r_[0, np.cumsum(self.yearly)])
        return inside + np.maximum(age - len(self.yearly), 0) * self.yearly[-1]


def smooth_baseline(
    start: Floats, stop: Floats, ratio: Floats, failure_ages: Floats, steps: Floats, drift: float = 0.0
) -> Baseline:
    """Smooth the `steps` of the baseline at `failure_ages`, for rows with the given ages and hazard ratios.

    A power law is fitted through the steps. Each year then follows the steps around it as far as they rest on
    enough failures, and the power law otherwise. Past the last failure the hazard does not fall.
    """
    ages = np.arange(OLDEST_AGE + 1.0)
    exposure = np.maximum(_time_by_age(stop, ratio) - _time_by_age(start, ratio), 0)
    exposure[int(stop.max()) + 1 :] = 0
    year = np.clip(np.ceil(failure_ages) - 1, 0, OLDEST_AGE).astype(np.int64)
    failures = np.bincount(year, steps, len(ages)).astype(float) * exposure

    tilt, seen = np.exp(drift * ages), exposure > 0
    windows = Windows(ages[seen], ages[seen] + 1, failures[seen], float(failures @ np.log(ages + 0.5)))
    prior = Prior(np.zeros(2), np.diag([0.0, 1.0]))
    fit = fit_power_law(windows, np.ones((seen.sum(), 1)), np.log((exposure * tilt)[seen]), prior=prior)
    law = np.exp(fit.coefficients[0]) * fit.growth(ages, ages + 1)

    kernel = _kernel()
    hazard = (
        law * (DAMPING_FAILURES + kernel @ failures) / (DAMPING_FAILURES + kernel @ (law * tilt * exposure))
    )
    hazard[year.max() :] = np.maximum.accumulate(hazard[year.max() :])
    return Baseline(hazard * tilt, int(year.max()) + 1, drift)


@cache
def _kernel() -> Floats:
    """How much each year of age counts for each other. Weights too small to matter are slow to multiply."""
    ages = np.arange(OLDEST_AGE + 1.0)
    kernel = np.exp(-(((ages[:, None] - ages) / SMOOTHING_YEARS) ** 2) / 2)
    return np.where(kernel > 1e-100, kernel, 0)


def _time_by_age(age: Floats, weight: Floats) -> Floats:
    """The weighted time that rows living from 0 to `age` spend in each year of age."""
    age = np.minimum(age, OLDEST_AGE)
    whole = age.astype(np.int64)
    ending = np.bincount(whole, weight, OLDEST_AGE + 1)
    return np.cumsum(ending[::-1])[::-1] - ending + np.bincount(whole, weight * (age - whole), OLDEST_AGE + 1)
