"""Poisson gradient boosting with history: what a general-purpose learner makes of the same log."""

import numpy as np
from sklearn.ensemble import HistGradientBoostingRegressor  # type: ignore[import-untyped]

from riskpipe.arrays import Floats
from riskpipe.forecast.fleet import Fleet

YEARS = 5


def boosted_forecast(fleet: Fleet) -> Floats:
    """Return the next five years' failures of the cables in service.

    It learns from five earlier dates, two years apart, at each of which the five years after are known. Its
    inputs are the covariates, length, age, and past failures: all, those of the last five years, and per km.
    """
    history, failures = fleet.history, fleet.history.failures
    given = [fleet.covariates[name] for name in fleet.requested]
    is_class = [values.dtype == "category" for values in given]
    fixed = [values.cat.codes if flag else values for values, flag in zip(given, is_class, strict=True)]

    def between(start: float, stop: float) -> Floats:
        within = (failures.time >= start) & (failures.time < stop)
        return np.bincount(failures.cable[within], minlength=len(history.laid)).astype(float)

    def inputs(date: float) -> Floats:
        past, lately, km = between(0, date), between(date - YEARS, date), history.length_km
        return np.column_stack([*fixed, km, date - history.laid, past, lately, past / km])

    dates = [date for date in history.end - YEARS - 2 * np.arange(5) if date >= history.start + 2]
    there = [(history.laid < date) & (history.removed >= date + YEARS) for date in dates]
    learner = HistGradientBoostingRegressor(
        loss="poisson",
        learning_rate=0.05,
        max_iter=150,
        max_leaf_nodes=15,
        min_samples_leaf=100,
        l2_regularization=1,
        early_stopping=False,
        categorical_features=np.flatnonzero(is_class),
        random_state=0,
    )
    learner.fit(
        np.vstack([inputs(date)[rows] for date, rows in zip(dates, there, strict=True)]),
        np.concatenate([between(date, date + YEARS)[rows] for date, rows in zip(dates, there, strict=True)]),
    )
    return np.asarray(learner.predict(inputs(history.end)[history.in_service]))
