"""Inspection intervals and dates for a register of HV circuits."""

from dataclasses import replace
from datetime import date
from itertools import pairwise

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats
from riskpipe.config.maintenance import CircuitSettings
from riskpipe.errors import InputError
from riskpipe.findings import Findings
from riskpipe.indexing import places
from riskpipe.inputs.tables.circuits_and_masts import CircuitInputs
from riskpipe.maintenance.circuits.cohorts import (
    NOT_IDENTIFIED,
    TOTALS,
    CohortModel,
    choose_delays,
    exposures,
    model_cohort,
    shrunk_shares,
)
from riskpipe.maintenance.circuits.fit import FitTest
from riskpipe.maintenance.circuits.logs import DAYS_PER_AGE_YEAR, Logs, cohort_of, day_number, read_logs
from riskpipe.maintenance.circuits.model import DAYS_PER_YEAR, advise_intervals
from riskpipe.maintenance.circuits.schedule import schedule_inspections
from riskpipe.maintenance.results import AssetPlan
from riskpipe.schema.maintenance import CIRCUIT_COHORTS, CIRCUIT_SCHEDULE, CIRCUITS, INSPECTION_INTERVALS


def plan_inspections(inputs: CircuitInputs, settings: CircuitSettings | None, end: date | None) -> AssetPlan:
    """Fit each age cohort, choose its intervals, and date each circuit's next inspections.

    `end` is the last day of the logs, unless the settings name one.

    >>> from datetime import date
    >>> from pathlib import Path
    >>> from riskpipe.config.inputs import InputSettings
    >>> from riskpipe.inputs.tables.circuits_and_masts import read_circuit_inputs
    >>> _ = Path("circuits.csv").write_text("circuit_id,installed\\nK1,1998\\n")
    >>> inputs = read_circuit_inputs(InputSettings(circuits={"path": "circuits.csv"}), None)
    >>> joint = {"name": "joint", "failure_cost": 50_000, "current_interval_days": 180}
    >>> settings = CircuitSettings(
    ...     inspection_cost=500,
    ...     components=[joint | {"max_interval_days": 365, "share": 1}],
    ...     cohorts=[{"from_age_years": 0, "defects_per_circuit_year": 1, "delay_rate_per_day": 0.02}],
    ... )
    >>> advice = plan_inspections(inputs, settings, date(2025, 12, 31))
    >>> isinstance(advice, AssetPlan)
    True
    >>> advice.tables["inspection_intervals"]["interval_days"].tolist()
    [18]
    """
    settings = _checked(inputs, settings)
    findings = Findings()
    logs = read_logs(inputs, settings, end, findings)
    failures = np.bincount(logs.failure_cohort, minlength=len(settings.cohorts))
    models = _models(logs, failures.astype(float), settings, has_failure_log=inputs.failures is not None)
    names = _cohort_names(settings)
    _report(models, names, logs, settings, findings)

    today = float(day_number(logs.period.end)) + 1
    age_days = today - day_number(inputs.circuits["installed"])
    later = places(inputs.circuits, "circuit_id", age_days <= 0)
    findings.add("circuits", "Installed after the logs end", "Left out", severity="note", **later)
    in_service = (age_days > 0) & ~(day_number(inputs.circuits["removed"]) < today)
    if not in_service.any():
        raise InputError(
            f"No circuit is in service on {logs.period.end}. Check their dates, and circuits.end."
        )
    cohort = cohort_of(age_days[in_service], settings)
    cohorts, intervals = _advise(models, names, np.bincount(cohort, minlength=len(names)), logs, settings)
    cohorts["failures_observed"] = failures

    circuits = inputs.circuits[in_service].reset_index(drop=True)
    circuits = circuits.assign(
        age_years=age_days[in_service] / DAYS_PER_AGE_YEAR,
        cohort=np.array(names)[cohort],
        failures_observed=np.bincount(logs.failure_circuit, minlength=len(in_service))[in_service],
        expected_failures=(cohorts["failures_after"] / cohorts["circuits"]).to_numpy()[cohort],
        basis=cohorts["basis"].to_numpy()[cohort],
    )
    interval_days = intervals["interval_days"].to_numpy().reshape(len(names), -1)[cohort]
    circuits, schedule = schedule_inspections(
        circuits, logs.last_inspection[in_service], interval_days, today, settings, findings
    )
    tables = {
        CIRCUITS: circuits,
        CIRCUIT_SCHEDULE: schedule,
        CIRCUIT_COHORTS: cohorts,
        INSPECTION_INTERVALS: intervals,
    }
    return AssetPlan({table.name: table.conform(rows) for table, rows in tables.items()}, findings.table())


def _checked(inputs: CircuitInputs, settings: CircuitSettings | None) -> CircuitSettings:
    if settings is None:
        raise InputError(
            "[inputs.circuits] needs a [circuits] section, with inspection_cost and an entry in "
            "[[circuits.components]] for each part that is inspected."
        )
    if inputs.failures is None:
        rates = all(cohort.defects_per_circuit_year for cohort in settings.cohorts)
        if not rates or (len(settings.components) > 1 and settings.components[0].share is None):
            raise InputError(
                "There is no [inputs.circuit_failures] to fit from. Add it, or give every cohort its "
                "defects_per_circuit_year and delay_rate_per_day, and every component its share."
            )
    return settings


def _cohort_names(settings: CircuitSettings) -> list[str]:
    ages = [f"{cohort.from_age_years:g}" for cohort in settings.cohorts]
    if len(ages) == 1:
        return ["all ages"]
    return [*(f"{age} to {older}" for age, older in pairwise(ages)), f"{ages[-1]} and over"]


def _models(
    logs: Logs, failures: Floats, settings: CircuitSettings, *, has_failure_log: bool
) -> list[CohortModel]:
    history, cohorts = logs.history, settings.cohorts
    delays = choose_delays(
        history, [cohort.delay_rate_per_day for cohort in cohorts], settings.max_delay_ratio
    )
    exposure = exposures(history, delays)
    shares = shrunk_shares(history.failures, exposure, settings.share_prior_failures)
    if settings.components[0].share is not None:
        shares[:] = [component.share for component in settings.components]
    models = []
    for row, (cohort, delay) in enumerate(zip(cohorts, delays, strict=True)):
        given = cohort.defects_per_circuit_year and cohort.defects_per_circuit_year / DAYS_PER_YEAR
        model = model_cohort(
            history, row, delay, exposure[row], shares[row], failures=failures[row], given_per_day=given
        )
        if np.isnan(model.per_day):  # no circuit was ever observed at these ages
            model = replace(model, delay=replace(delay, basis=NOT_IDENTIFIED, rate=None))
        models.append(model if has_failure_log else replace(model, test=FitTest()))
    return models


def _advise(
    models: list[CohortModel], names: list[str], sizes: np.ndarray, logs: Logs, settings: CircuitSettings
) -> tuple[pd.DataFrame, pd.DataFrame]:
    history = logs.history
    circuit_years = history.totals(history.stretches.length)[:, 0] / DAYS_PER_YEAR
    cohorts, intervals = [], []
    for model, name, size, seen, years in zip(
        models, names, sizes, history.failures, circuit_years, strict=True
    ):
        per_year = model.per_day * DAYS_PER_YEAR
        advice = advise_intervals(
            settings.components,
            per_year * model.shares,
            model.delay.rate,
            settings.detection,
            settings.inspection_cost,
            size,
        )
        if not size:
            advice[TOTALS] = 0.0
        intervals.append(
            advice.assign(cohort=name, share=model.shares, basis=model.delay.basis, failures_observed=seen)
        )
        cohorts.append(
            {
                "cohort": name,
                "circuits": size,
                "circuit_years": years,
                "defects_per_circuit_year": per_year if model.delay.rate else np.nan,
                **model.delay.columns(model.test),
                **advice[TOTALS].sum(skipna=False),
            }
        )
    return pd.DataFrame(cohorts), pd.concat(intervals, ignore_index=True)


def _report(
    models: list[CohortModel], names: list[str], logs: Logs, settings: CircuitSettings, findings: Findings
) -> None:
    def notice(problem: str, handling: str, subjects: list[str]) -> None:
        if subjects:
            findings.add("circuits", problem, handling, value=", ".join(subjects))

    named = list(zip(names, models, settings.cohorts, strict=True))
    notice(
        "The logs do not show how long a defect takes to become a failure, for some ages of circuit",
        "Today's inspection intervals are kept there. Merge cohorts, or give them a delay_rate_per_day",
        [name for name, model, _ in named if model.delay.basis == NOT_IDENTIFIED],
    )
    notice(
        "The delay-time model fits the failures badly, for some ages of circuit (χ², p < 0.05)",
        "Its intervals are advised all the same: check circuits.detection and any given rates",
        [name for name, model, _ in named if model.test.p_value < 0.05],
    )
    seen = np.bincount(logs.failure_cohort, minlength=len(names))
    notice(
        "No failure was seen, for some ages of circuit",
        "Half a failure is counted, since none seen does not mean no risk",
        [
            name
            for (name, model, cohort), count in zip(named, seen, strict=True)
            if not count and not cohort.defects_per_circuit_year and model.per_day > 0
        ],
    )
    notice(
        "No inspection is on record, for some components",
        "They are taken to have been inspected at their current interval, and are due now",
        [part.name for part, dated in zip(settings.components, logs.history.dated, strict=True) if not dated],
    )
