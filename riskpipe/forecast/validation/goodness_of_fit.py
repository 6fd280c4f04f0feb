"""Observed against fitted failures, by calendar year and by age."""

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats
from riskpipe.forecast.models.power_law import PowerLawModel

BAND_YEARS = 5


def fitted_by_year(model: PowerLawModel) -> pd.DataFrame:
    history = model.fleet.history
    edges = np.arange(np.floor(history.start), np.ceil(history.end) + 1)
    table = _table(model, edges, history.laid, history.failures.time)
    return table.rename(columns={"from": "year"})


def fitted_by_age(model: PowerLawModel) -> pd.DataFrame:
    history = model.fleet.history
    edges = np.arange(0, history.exit_age.max() + BAND_YEARS, BAND_YEARS)
    ages = history.failures.time - history.laid[history.failures.cable]
    return _table(model, edges, np.zeros(len(history.laid)), ages).rename(columns={"from": "age_years"})


def _table(model: PowerLawModel, edges: Floats, at_age_zero: Floats, failures: Floats) -> pd.DataFrame:
    """Sum between the edges of a clock that reads `at_age_zero` when a cable is laid."""
    history = model.fleet.history
    # Cables that share their dates are summed first, which leaves far fewer rows on most registers.
    dates = pd.DataFrame({"zero": at_age_zero, "entry": history.entry_age, "exit": history.exit_age})
    sums = (
        dates.assign(rate=model.rate, km=history.length_km)
        .groupby(list(dates), sort=False)
        .sum()
        .reset_index()
    )
    zero, entry, exit, rate, km = sums.to_numpy().T
    running = []
    for edge in edges:
        age = np.clip(edge - zero, entry, exit)
        running.append((km @ age, rate @ (age / model.fit.reference_age) ** model.fit.shape))
    exposure, fitted = np.diff(running, axis=0).T
    observed = np.histogram(failures.clip(edges[0], edges[-1]), edges)[0].astype(float)
    table = pd.DataFrame(
        {"from": edges[:-1], "exposure_km_years": exposure, "observed": observed, "fitted": fitted}
    )
    return table[fitted > 0].reset_index(drop=True)
