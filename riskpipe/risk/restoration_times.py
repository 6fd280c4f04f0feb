"""How long each step of restoration takes at each level: as set, or else as the log shows."""

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats
from riskpipe.config.restoration import LevelTimes, RestorationSettings
from riskpipe.findings import Findings, Severity
from riskpipe.indexing import at
from riskpipe.risk.restoration import REMOTE, REPAIRED, SWITCHED, Steps, by_step, levels_of, records_stages
from riskpipe.schema.network import CUSTOMERS_BACK, LOAD_BACK
from riskpipe.voltage import by_level, level_label

ASSUMED_REMOTE_MINUTES = 3.0
ASSUMED_SWITCHING_HOURS = 1.0
ASSUMED_OUTAGE_HOURS = 2.0
_ENOUGH_OUTAGES = 5
"""With fewer, a level takes its times from the whole log."""


def restoration_steps(
    cables: pd.DataFrame,
    log: pd.DataFrame,
    settings: RestorationSettings,
    outage_hours: float | None,
    findings: Findings,
) -> Steps:
    """Take each level's times from the settings, or else from `log`, which `logged_outages` gives."""
    level, levels_kv = levels_of(cables)
    customers = by_step(cables, CUSTOMERS_BACK, "customers", unknown=0)
    given = by_level(settings.levels, levels_kv, "restoration.levels", findings)
    total = customers.sum(axis=1, keepdims=True)
    shares = np.vstack([customers / np.where(total > 0, total, np.nan), np.full(3, np.nan)])[log["cable"]]
    hours, spreads = np.zeros((len(levels_kv), 3)), []
    for number, kv in enumerate(levels_kv):
        own = given.get(kv, LevelTimes()).model_dump(exclude_none=True)
        times = settings.model_copy(update=own)
        rows = at(level, log["cable"].to_numpy()) == number
        borrows = log["mean_hours"][rows].count() < _ENOUGH_OUTAGES
        rows |= borrows or len(levels_kv) == 1
        label = level_label(kv) if len(levels_kv) > 1 else None
        estimate = _Estimate(log[rows], shares[rows], label, borrows and label is not None, findings)
        used = customers[level == number].any(axis=0)
        hours[number] = estimate.hours(times, times.repair_hours or outage_hours, used)
        spreads.append(estimate.spread)
    load_kw = by_step(cables, LOAD_BACK, "load_kw")
    return Steps(level, levels_kv, customers, load_kw, hours, spreads, np.full(len(levels_kv), np.nan))


class _Estimate:
    """The times of one level. `shares` is (outages, 3): the modelled share of customers back at each step."""

    def __init__(
        self, log: pd.DataFrame, shares: Floats, label: str | None, borrows: bool, findings: Findings
    ) -> None:
        self._log, self._shares, self._findings = log, shares, findings
        self._label, self._borrows = label, borrows
        self.spread: Floats = np.ones(1)

    def hours(self, times: RestorationSettings, repair_hours: float | None, used: Bools) -> Floats:
        remote = ASSUMED_REMOTE_MINUTES if times.remote_minutes is None else times.remote_minutes
        if used[REMOTE] and times.remote_minutes is None:
            handling = f"It is taken to be done after {remote:g} minutes"
            self._report("No time is set for remote switching", handling, "restoration.remote_minutes")
        switching = ASSUMED_SWITCHING_HOURS if times.switching_hours is None else times.switching_hours
        hours = np.array([remote / 60, switching, 0])
        hours[REPAIRED] = repair_hours or self._repair(hours, used)
        if used[SWITCHED] and times.switching_hours is None:
            hours[SWITCHED] = self._switching(hours)
        return np.minimum.accumulate(hours[::-1])[::-1]

    def _repair(self, hours: Floats, used: Bools) -> float:
        """The mean, since risk is an expectation. Without switching, that of each customer's time off."""
        switches = bool(used[:REPAIRED].any())
        setting = "restoration.repair_hours" if switches or self._label else "risk.outage_hours"
        subject = "The repair" if switches else "Each failure"
        logged = self._log["hours" if switches else "mean_hours"]
        waited = logged[self._shares[:, REPAIRED] > 0].dropna()
        is_scant = (
            switches and len(waited) < _ENOUGH_OUTAGES and (logged[self._shares[:, REPAIRED] == 0] > 0).any()
        )
        too_few = "Too few logged outages waited for the repair to show its time"
        severity: Severity = "warning" if used[REPAIRED] else "note"
        if is_scant and waited.empty and records_stages(self._log):
            value = max(ASSUMED_OUTAGE_HOURS, float(logged.max()))  # the durations are those of switching
            self._report(too_few, f"It is taken to last {value:.3g} hours. Set {setting}", setting, severity)
            return value
        logged = waited if switches and len(waited) else logged.dropna()
        if not (logged > 0).any():
            fitted = self._from_minutes(hours, REPAIRED)
            value = fitted if fitted > hours[SWITCHED] else ASSUMED_OUTAGE_HOURS
            handling = f"{subject} is taken to last {value:.3g} hours. Set {setting}"
            self._report("The log gives no durations", handling, setting)
            return value
        mean, median = float(logged.mean()), float(logged.median())
        self.spread = logged.to_numpy() / mean
        handling = f"{subject} is taken to last the log's mean of {mean:.2f} hours"
        if mean > 3 * median:
            handling += f", though the median is {median:.2f}. Correct them, or set {setting}"
            self._report("A few very long outages drive the mean duration", handling, setting)
        elif self._borrows:
            problem = "The log has too few outages of one voltage level to give its times"
            self._report(problem, f"{handling}, over all levels. Set it in restoration.levels", setting)
        elif is_scant:
            self._report(too_few, f"{handling}. Set {setting}", setting, severity)
        else:
            self._report("No outage duration is set", handling, setting, "note")
        return mean

    def _switching(self, hours: Floats) -> float:
        setting, problem = "restoration.switching_hours", "No time is set for manual switching"
        ended = self._log["hours"][(self._shares[:, REPAIRED] == 0) & (self._shares[:, SWITCHED] > 0)]
        for value, basis in (
            (self._from_minutes(hours, SWITCHED), "which gives the log's customer minutes"),
            (ended.mean() if ended.count() >= _ENOUGH_OUTAGES else 0, "as did the outages that it ends"),
        ):
            # A log that times every outage to its repair says nothing of the switching.
            if not self._borrows and hours[REMOTE] < value < 0.75 * hours[REPAIRED]:
                self._report(problem, f"It is taken to last {value:.2f} hours, {basis}", setting, "note")
                return float(value)
        handling = f"It is taken to last {hours[SWITCHED]:g} hour. Set {setting}"
        self._report(f"{problem}, and the log does not show it", handling, setting)
        return float(hours[SWITCHED])

    def _from_minutes(self, hours: Floats, step: int) -> float:
        """Return the time of one step at which the logged customers lose the logged minutes, or NaN.

        Those who wait are given each outage's own duration. With the mean, one large outage that was
        repaired quickly would pass for quick switching.
        """
        back = self._shares * self._log[["customers"]].to_numpy()
        known = ~np.isnan(back.sum(axis=1) + self._log["minutes"].to_numpy())
        if not records_stages(self._log) or (back[known, step] > 0).sum() < _ENOUGH_OUTAGES:
            return np.nan
        others = np.tile(hours, (len(back), 1))
        others[:, REPAIRED] = self._log["hours"].fillna(hours[REPAIRED])
        others[:, step] = 0
        left = self._log["minutes"][known].sum() / 60 - (back * others)[known].sum()
        return float(left / back[known, step].sum())

    def _report(self, problem: str, handling: str, setting: str, severity: Severity = "warning") -> None:
        self._findings.add("outages", problem, handling, column=setting, value=self._label, severity=severity)
