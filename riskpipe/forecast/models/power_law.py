"""The power-law models of a fleet: constant rate, plain, and with frailty."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from riskpipe.arrays import Bools, Floats
from riskpipe.forecast.estimators.design_matrix import INSTALL_YEAR, LENGTH, Design
from riskpipe.forecast.estimators.newton import Prior
from riskpipe.forecast.estimators.nhpp import PowerLaw, Windows, fit_power_law
from riskpipe.forecast.fleet import LOADS, Fleet

FAILURES_PER_COLUMN = 5
LEAST_AGE_YEARS = 1 / 12
"""A failure counts as at least this old: at age 0 the power law's rate is 0 or infinite."""
LOG_SHAPE_PRIOR = (np.log(1.5), 0.6)
LOG_FRAILTY_PRIOR = (np.log(1.5), 1.5)
"""Means and deviations, wide enough to matter only with a few dozen failures."""


@dataclass(frozen=True)
class PowerLawModel:
    fleet: Fleet
    design: Design
    fit: PowerLaw

    def log_rate(self, covariates: pd.DataFrame) -> Floats:
        effects = self.design.effects(covariates, self.fit.coefficients[1:])
        return self.fit.coefficients[0] + _offset(self.design, covariates) + sum(effects.values())

    @cached_property
    def rate(self) -> Floats:
        return np.exp(self.log_rate(self.fleet.covariates))

    @cached_property
    def fitted(self) -> Floats:
        """What each cable should have had in the log, by its covariates and age alone."""
        return self.rate * self.fit.growth(self.fleet.history.entry_age, self.fleet.history.exit_age)

    @cached_property
    def frailty(self) -> Floats:
        """Each cable's mean frailty given its failures: (k + n) / (k + μ)."""
        k = self.fit.frailty_shape
        return (1 + self.fleet.history.failure_count / k) / (1 + self.fitted / k)

    @property
    def frailty_variance(self) -> Floats:
        """The variance of each cable's frailty given its failures, over the square of its mean."""
        return 1 / (self.fit.frailty_shape + self.fleet.history.failure_count)

    def ages(self, start: float, stop: float) -> tuple[Floats, Floats]:
        laid = self.fleet.history.laid
        return np.maximum(start - laid, 0), np.maximum(stop - laid, 0)

    def plain(self, start: float, stop: float) -> Floats:
        """Each cable's expected failures between two dates, leaving its own history aside."""
        return self.rate * self.fit.growth(*self.ages(start, stop))

    def expected(self, start: float, stop: float) -> Floats:
        return self.plain(start, stop) * self.frailty

    def effects(self, start: float, stop: float) -> dict[str, Floats]:
        """The parts of the log rate per km."""
        effects = self.design.effects(self.fleet.covariates, self.fit.coefficients[1:])
        if LENGTH in effects:
            effects[LENGTH] -= np.log(self.fleet.history.length_km)
        growth = np.maximum(self.fit.growth(*self.ages(start, stop)), 1e-300)
        return effects | {"age": np.log(growth), "own failures": np.log(self.frailty)}


def fit_constant(fleet: Fleet, chosen: Bools) -> PowerLawModel:
    design = Design({}, {})
    return _fit(fleet, chosen, design, ageing=False, frailty=False)


def fit_with_frailty(fleet: Fleet, chosen: Bools) -> PowerLawModel:
    """Fit length and the requested covariates; keep a built-in load only if Schwarz's criterion does."""
    history = fleet.history
    rows = chosen & history.observed
    failures = history.failure_count[rows]
    candidates = fleet.covariates[rows].drop(columns=INSTALL_YEAR)
    optional = [name for name in LOADS if name not in fleet.requested]
    design = Design.learn(candidates, failures, fleet.replacement_material)
    design = design.without_gap_marks(optional).within(failures.sum() / FAILURES_PER_COLUMN)
    model = _fit(fleet, chosen, design, ageing=True, frailty=True)
    while optional := [name for name in optional if name in model.design.covariates]:
        estimate, covariance = model.fit.maximum.estimate, model.fit.maximum.covariance
        wald = (estimate**2 / covariance.diagonal())[[1 + model.design.owners.index(n) for n in optional]]
        if wald.min() > np.log(failures.sum()):
            break
        weakest = [optional[wald.argmin()]]
        start = estimate[np.r_[True, ~model.design.columns_of(weakest), True, True]]
        design = model.design.without(weakest, "no clear effect")
        model = _fit(fleet, chosen, design, ageing=True, frailty=True, start=start)
    return model


def fit_without_frailty(model: PowerLawModel, chosen: Bools) -> PowerLawModel:
    start = model.fit.maximum.estimate[:-1]
    return _fit(model.fleet, chosen, model.design, ageing=True, frailty=False, start=start)


def _offset(design: Design, covariates: pd.DataFrame) -> Floats:
    """Where length has no coefficient, failures are in proportion to it."""
    return np.log(covariates[LENGTH].to_numpy()) * (LENGTH not in design.covariates)


def _fit(
    fleet: Fleet, chosen: Bools, design: Design, *, ageing: bool, frailty: bool, start: Floats | None = None
) -> PowerLawModel:
    history = fleet.history
    rows = chosen & history.observed
    failures = history.failures.take(rows[history.failures.cable])
    log_ages = np.log(np.maximum(failures.time - history.laid[failures.cable], LEAST_AGE_YEARS))
    windows = Windows(
        history.entry_age[rows], history.exit_age[rows], history.failure_count[rows], log_ages.sum()
    )
    covariates, own = fleet.covariates[rows], design.prior()
    means, deviations = np.reshape(ageing * [LOG_SHAPE_PRIOR] + frailty * [LOG_FRAILTY_PRIOR], (-1, 2)).T
    prior = Prior(np.r_[0, own.mean, means], block_diag(0, own.precision, np.diag(deviations**-2)))
    fit = fit_power_law(
        windows,
        design.matrix(covariates, intercept=True),
        _offset(design, covariates),
        ageing=ageing,
        frailty=frailty,
        prior=prior,
        start=start,
    )
    return PowerLawModel(fleet, design, fit)
