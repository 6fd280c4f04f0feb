"""Inspection intervals for the cohorts of a case file."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskpipe.config.cases import CaseCohort, InspectionCase
from riskpipe.maintenance.circuits.cohorts import (
    GIVEN,
    TOTALS,
    CohortModel,
    Delay,
    choose_delays,
    exposures,
    model_cohort,
)
from riskpipe.maintenance.circuits.fit import FitTest
from riskpipe.maintenance.circuits.history import InspectionHistory, cut_series
from riskpipe.maintenance.circuits.model import DAYS_PER_YEAR, advise_intervals


@dataclass(frozen=True)
class CaseIntervals:
    cohorts: pd.DataFrame
    """As the table `circuit_cohorts`, with `defects_per_day` for the whole cohort."""
    intervals: pd.DataFrame
    """As the table `inspection_intervals`, with each component's raw share of the failures."""

    @property
    def days(self) -> dict[str, dict[str, int]]:
        """The advised interval, by cohort and component."""
        return {
            name: dict(zip(rows["component"], rows["interval_days"].tolist(), strict=True))
            for name, rows in self.intervals.groupby("cohort", sort=False)
        }

    @property
    def cost_before(self) -> float:
        return float(self.intervals["cost_before"].sum())

    @property
    def cost_after(self) -> float:
        return float(self.intervals["cost_after"].sum())


def solve_inspection_case(case: InspectionCase) -> CaseIntervals:
    """Choose each cohort's intervals, to minimise the yearly cost of failures and inspections.

    For each cohort and component it tries every whole number of days T up to the limit, and takes the lowest
    of

        share × D(T) × failure cost + circuits × 365 / T × inspection cost

    in money a year, where D(T) is the cohort's failures a year (see `model`).

    >>> import riskpipe
    >>> case = riskpipe.load_model("examples/delay_time.toml", riskpipe.InspectionCase)
    >>> advice = riskpipe.solve_inspection_case(case)
    >>> advice.days["4-5"]["joint"], round(1 - advice.cost_after / advice.cost_before, 3)
    (24, 0.217)
    """
    cohorts, intervals = [], []
    for cohort in case.cohorts:
        model = _model(cohort, case)
        counts = np.array([cohort.failures.get(component.name, 0) for component in case.components])
        shares = counts / max(counts.sum(), 1)
        per_circuit_year = shares * model.per_day * DAYS_PER_YEAR / cohort.circuits
        advice = advise_intervals(
            case.components,
            per_circuit_year,
            model.delay.rate,
            case.detection,
            case.inspection_cost,
            cohort.circuits,
        )
        intervals.append(advice.assign(cohort=cohort.name, share=shares, basis=model.delay.basis))
        cohorts.append(
            {
                "cohort": cohort.name,
                "circuits": cohort.circuits,
                "defects_per_day": model.per_day if model.delay.rate else np.nan,
                **model.delay.columns(model.test),
                **advice[TOTALS].sum(),
            }
        )
    return CaseIntervals(pd.DataFrame(cohorts), pd.concat(intervals, ignore_index=True))


def regular_history(
    failure_days: list[float], interval_days: int, observed_days: float, detection: float
) -> InspectionHistory:
    """Return the history of one cohort that is inspected on day 0 and at a fixed interval."""
    visits, days = np.arange(0.0, observed_days, interval_days), np.array(failure_days, float)
    stretches = cut_series(np.zeros(1), np.array([observed_days]), (np.zeros(len(visits), np.int64), visits))
    at, zeros = stretches.find(np.zeros(len(days), np.int64), days), np.zeros(len(visits), np.int64)
    interval = np.full(len(visits), float(interval_days))
    return InspectionHistory(
        stretches, zeros, zeros, interval, np.ones(1, bool), at, days - visits[at], detection, 1
    )


def _model(cohort: CaseCohort, case: InspectionCase) -> CohortModel:
    whole = np.ones(1)
    if cohort.failure_days is None or not cohort.inspection_interval_days or not cohort.observed_days:
        return CohortModel(
            Delay(GIVEN, cohort.delay_rate_per_day), cohort.defects_per_day or 0, whole, FitTest()
        )
    history = regular_history(
        cohort.failure_days, cohort.inspection_interval_days, cohort.observed_days, case.detection
    )
    (delay,) = choose_delays(history, [cohort.delay_rate_per_day], case.max_delay_ratio)
    exposure, count = exposures(history, [delay])[0], len(cohort.failure_days)
    return model_cohort(
        history, 0, delay, exposure, whole, failures=count, given_per_day=cohort.defects_per_day
    )
