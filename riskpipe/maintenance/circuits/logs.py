"""From the circuits' dated logs to a delay-time history.

A failure is placed at noon and an inspection at the end of its day, so that a visit that a failure prompted
does not look like one that missed it.
"""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.config.maintenance import CircuitSettings
from riskpipe.errors import InputError, suggestion
from riskpipe.findings import Findings, Severity
from riskpipe.indexing import places
from riskpipe.inputs.tables.circuits_and_masts import CircuitInputs
from riskpipe.maintenance.circuits.history import InspectionHistory, cut_series
from riskpipe.period import Period
from riskpipe.spelling import class_key

DAYS_PER_AGE_YEAR = 365.25
_BLANK, _UNKNOWN = -1, -2


@dataclass(frozen=True)
class Logs:
    history: InspectionHistory
    period: Period
    last_inspection: Floats
    """The day, by circuit and component; NaN if none is on record."""
    failure_circuit: Ints
    """Of each failure that counts, whether its component is known or not."""
    failure_cohort: Ints


def day_number(times: pd.Series | date) -> Floats:
    """Return whole days since 1970, and NaN for a missing time."""
    days = np.asarray(times, dtype="datetime64[s]").astype("datetime64[D]")
    return (days - np.datetime64(0, "D")) / np.timedelta64(1, "D")


def cohort_of(age_days: Floats, settings: CircuitSettings) -> Ints:
    return np.searchsorted(_cohort_starts(settings), age_days, side="right") - 1


def _cohort_starts(settings: CircuitSettings) -> Floats:
    return np.round([cohort.from_age_years * DAYS_PER_AGE_YEAR for cohort in settings.cohorts])


def read_logs(inputs: CircuitInputs, settings: CircuitSettings, end: date | None, findings: Findings) -> Logs:
    period = _period(inputs, settings, end, findings)
    start_day, end_day = float(day_number(period.start)), float(day_number(period.end)) + 1
    installed = day_number(inputs.circuits["installed"])
    until = np.fmin(day_number(inputs.circuits["removed"]) + 1, end_day)
    parts = len(settings.components)

    visits = _Log(inputs.inspections, "inspections", "inspected", settings, findings)
    visits.keep_in_service(installed, until, -np.inf, end_day)
    visits.drop(visits.component == _UNKNOWN, "The component is not among circuits.components")
    blank = visits.component == _BLANK
    series = np.concatenate(
        [(visits.circuit * parts + visits.component)[~blank], _all_series(visits.circuit[blank], parts)]
    )
    days = np.concatenate([visits.day[~blank], np.repeat(visits.day[blank], parts)])
    first, last = np.full((2, len(installed) * parts), np.nan)
    np.fmin.at(first, series, days)
    np.fmax.at(last, series, days)

    cut_days = np.column_stack(
        [installed[:, None] + _cohort_starts(settings), np.full(len(installed), start_day)]
    )
    cuts = np.repeat(np.arange(len(first)), cut_days.shape[1]), np.repeat(cut_days, parts, axis=0).ravel()
    begins = np.maximum(np.repeat(installed, parts), np.fmin(first + 1, start_day))
    stretches = cut_series(begins, np.repeat(until, parts), (series, days + 1), cuts)
    circuit, component = np.divmod(stretches.series, parts)

    failures = _Log(inputs.failures, "circuit_failures", "failed", settings, findings)
    failures.keep_in_service(installed, until, start_day, end_day)
    timed = failures.component >= 0
    failures.report(
        ~timed,
        "The failed component is missing, or not among circuits.components",
        "Counted in the cohort's failure rate, but not in its delay or its shares",
    )
    noon = failures.day[timed] + 0.5
    at = stretches.find((failures.circuit * parts + failures.component)[timed], noon)
    history = InspectionHistory(
        stretches,
        np.where(stretches.start >= start_day, cohort_of(stretches.start - installed[circuit], settings), -1),
        component,
        np.array([part.current_interval_days for part in settings.components], float)[component],
        np.bincount(series % parts, minlength=parts) > 0,
        at,
        noon - stretches.start[at],
        settings.detection,
        len(settings.cohorts),
    )
    failure_cohort = cohort_of(failures.day - installed[failures.circuit], settings)
    return Logs(history, period, last.reshape(-1, parts), failures.circuit, failure_cohort)


def _all_series(circuits: Ints, parts: int) -> Ints:
    return (circuits[:, None] * parts + np.arange(parts)).ravel()


def _period(inputs: CircuitInputs, settings: CircuitSettings, end: date | None, findings: Findings) -> Period:
    """By default, from when both logs have begun."""
    logs = ((inputs.failures, "failed"), (inputs.inspections, "inspected"))
    dates = [log[column] for log, column in logs if log is not None and len(log)]
    end = settings.end or end or max((column.max().date() for column in dates), default=None)
    if end is None:
        raise InputError("The circuits have no dated log. Set circuits.end to the day from which to plan.")
    start = settings.start or max((column.min().date() for column in dates), default=end)
    if start > end:
        raise InputError(
            f"The circuits' logs begin on {start}, after their last day, {end}. "
            "Set circuits.start and circuits.end."
        )
    if dates and not (settings.start and settings.end):
        findings.add(
            "circuits",
            "The period of the circuits' logs is not set",
            "Taken as complete over these days; if they are not, set circuits.start and circuits.end",
            value=f"{start} to {end}",
            severity="note" if settings.start else "warning",
        )
    return Period(start, end)


class _Log:
    """A log as arrays, from which rows are dropped with a finding each."""

    def __init__(
        self, rows: pd.DataFrame | None, name: str, column: str, settings: CircuitSettings, findings: Findings
    ) -> None:
        self._name, self._findings = name, findings
        if rows is None:
            rows = pd.DataFrame(columns=["file", "row", "circuit_id", "circuit", "component", column])
        known = {class_key(part.name): position for position, part in enumerate(settings.components)}
        codes, names = pd.factorize(rows["component"])
        positions = [known.get(class_key(name), _UNKNOWN) for name in names]
        for unknown in sorted(name for name in names if class_key(name) not in known)[:20]:
            findings.add(
                name,
                "A log names a component that is not among circuits.components",
                f"See its rows in the findings.{suggestion(unknown, known)}",
                value=unknown,
            )
        self._rows = rows
        self.circuit: Ints = rows["circuit"].to_numpy(np.int64)
        self.component: Ints = np.array([*positions, _BLANK])[codes]
        self.day = day_number(rows[column])

    def keep_in_service(self, installed: Floats, until: Floats, start: float, end: float) -> None:
        outside = (self.day < start) | (self.day >= end)
        self.drop(outside, "Dated outside the period of the circuits' logs", "note")
        absent = (self.day < installed[self.circuit]) | (self.day >= until[self.circuit])
        self.drop(absent, "The circuit was not in service on that day")

    def report(self, which: Bools, problem: str, handling: str, severity: Severity = "warning") -> None:
        self._findings.add(
            self._name, problem, handling, severity=severity, **places(self._rows, "circuit_id", which)
        )

    def drop(self, which: Bools, problem: str, severity: Severity = "warning") -> None:
        self.report(which, problem, "Left out", severity)
        self._rows, self.circuit = self._rows[~which], self.circuit[~which]
        self.component, self.day = self.component[~which], self.day[~which]
