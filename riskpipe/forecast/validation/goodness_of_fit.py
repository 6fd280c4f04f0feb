"""Observed against fitted failures, by calendar year and by age, and tests of what the power law assumes."""

import numpy as np
import pandas as pd
from scipy.special import pdtr

from riskpipe.arrays import Floats, Ints
from riskpipe.forecast.estimators.hypothesis_tests import ChiSquareTest
from riskpipe.forecast.power_law.model import PowerLaw
from riskpipe.forecast.power_law.terms import CLASS_LEVEL, LEVEL, WEATHER
from riskpipe.indexing import sums

BAND_YEARS = 5


def fitted_by_year(law: PowerLaw) -> pd.DataFrame:
    """The fitted curve follows the level, but not single hard and mild years."""
    log = law.fleet.log
    table = _table(law, law.fleet.exposure.slot_year, WEATHER)
    return table.assign(year=log.years[table.index]).reset_index(drop=True)


def fitted_by_age(law: PowerLaw) -> pd.DataFrame:
    table = _table(law, (law.fleet.exposure.slot_age // BAND_YEARS).astype(np.int64))
    return table.assign(age_years=BAND_YEARS * table.index).reset_index(drop=True)


def _table(law: PowerLaw, band: Ints, *without: str) -> pd.DataFrame:
    """Sum the slots by band. A doubtful link counts whole here, as it does in the log."""
    fleet, exposure, k = law.fleet, law.fleet.exposure, law.frailty_shape
    cable, year, weight = law.failures
    whole = np.r_[np.ones(len(fleet.log.weight)), weight[len(fleet.log.weight) :]]
    rate = law.recorded_rate * (1 + law.failure_count / k) / (1 + law.fitted / k)
    fitted = sums(exposure.cohort, rate, len(exposure.laid))[exposure.slot_cohort] * law.by_slot(*without)
    counted, weighted = (sums(year, each, len(fleet.log.years)) for each in (whole, weight))
    fitted *= np.divide(counted, weighted, out=np.ones(len(counted)), where=weighted > 0)[exposure.slot_year]
    by_slot: dict[str, Floats] = {
        "exposure_km_years": exposure.by_slot(fleet.history.length_km) * exposure.slot_years,
        "observed": sums(exposure.slot(cable, year), whole, len(fitted)),
        "fitted": fitted,
    }
    return pd.DataFrame(by_slot).groupby(band).sum()


def age_trend(name: str, law: PowerLaw) -> ChiSquareTest:
    """Wald's test that the common shape is 1."""
    column = len(law.coefficients)
    rise = law.maximum.estimate[column]
    yes = f"The rate {'rises' if rise > 0 else 'falls'} with age (shape {1 + rise:.2f})."
    statistic = rise**2 / law.maximum.covariance[column, column]
    return ChiSquareTest("trend with age", name, statistic, 1, yes, "No clear change of the rate with age.")


def frailty_test(name: str, law: PowerLaw) -> ChiSquareTest:
    """The score test that cables with the same covariates are alike (Dean and Lawless 1989)."""
    log = law.fleet.log
    due = law.fitted * law.fleet.placed_part
    excess = ((log.placed - due) ** 2).sum() - log.weight @ log.weight
    statistic = max(excess, 0) ** 2 / max(2 * float(due @ due), 1e-300)
    yes = "A cable that has failed is more likely to fail again."
    return ChiSquareTest("frailty", name, statistic, 1, yes, "No clear sign that failures repeat.", tail=0.5)


def calendar_trend(name: str, law: PowerLaw) -> ChiSquareTest | None:
    """The score test for a drift over the log that age does not explain, allowing for good and bad years."""
    if (found := _drift(law, LEVEL, CLASS_LEVEL)) is None:
        return None
    slope, variance = found
    yes = f"Failures drift by {slope:+.1%} a year beyond what age explains."
    no = "No clear drift over the log."
    return ChiSquareTest("trend with calendar year", name, slope**2 / variance, 1, yes, no)


def unfollowed_drift(law: PowerLaw) -> float:
    """The square of the yearly drift that the fit leaves in the log, less what chance gives."""
    slope, variance = _drift(law) or (0.0, 0.0)
    return max(slope**2 - variance, 0)


def _drift(law: PowerLaw, *without: str) -> tuple[float, float] | None:
    """The yearly change in observed over fitted, and its variance. None if the log is too short."""
    by_year = _table(law, law.fleet.exposure.slot_year, WEATHER, *without)
    if len(by_year) <= 3:
        return None
    observed, fitted = by_year["observed"].to_numpy(), by_year["fitted"].to_numpy()
    fitted = fitted * observed.sum() / fitted.sum()
    year = by_year.index.to_numpy() - by_year.index.to_numpy() @ fitted / fitted.sum()
    information = fitted @ year**2
    slope = year @ (observed - fitted) / information
    dispersion = ((observed - fitted * (1 + slope * year)) ** 2 / fitted).sum() / (len(year) - 2)
    return float(slope), float(max(dispersion, 1) / information)


def repeats(law: PowerLaw) -> tuple[int, float, float]:
    """Return how many cables in service failed more than once, how many would by chance alone, and the
    probability of so few. Any frailty would give more."""
    history = law.fleet.history
    counts, due = history.failure_count[history.in_service], law.fitted[history.in_service]
    due = due * counts.sum() / due.sum()
    observed, expected = int((counts > 1).sum()), float((1 - np.exp(-due) * (1 + due)).sum())
    return observed, expected, float(pdtr(observed, expected))
