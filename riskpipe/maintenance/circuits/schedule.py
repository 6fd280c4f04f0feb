"""When each circuit is next inspected."""

from itertools import compress

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats, Ints
from riskpipe.config.maintenance import CircuitSettings
from riskpipe.findings import Findings
from riskpipe.indexing import places


def schedule_inspections(
    circuits: pd.DataFrame,
    last: Floats,
    interval_days: Ints,
    today: float,
    settings: CircuitSettings,
    findings: Findings,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the circuits with their next inspection, and the table by component.

    `last` and `interval_days` are by circuit and component. Dates are days since 1970.
    """
    names = [component.name for component in settings.components]
    overdue = ~(last + interval_days >= today)
    due = np.where(overdue, today, last + interval_days)
    soonest = due.min(axis=1)
    combinations, combination = np.unique(due == soonest[:, None], axis=0, return_inverse=True)
    worded = np.array([", ".join(compress(names, row)) for row in combinations])

    on_record = ~np.isnan(last).all(axis=0)
    usual = np.array([component.current_interval_days for component in settings.components])
    unseen = ~(today - last <= 3 * usual) & (circuits["age_years"].to_numpy()[:, None] * 365 > 3 * usual)
    lapsed = np.flatnonzero(unseen[:, on_record].any(axis=1))
    if len(lapsed):
        problem = "A component has had no inspection for three of its usual intervals"
        handling = "Taken as not inspected; if the log is incomplete there, the fitted delay is wrong"
        findings.add("circuits", problem, handling, **places(circuits, "circuit_id", lapsed))
        if len(lapsed) > len(circuits) / 10:
            findings.add(
                "circuits", problem, handling, value=f"{len(lapsed):,} of {len(circuits):,} circuits"
            )

    schedule = pd.DataFrame(
        {
            "circuit_id": circuits["circuit_id"].array.repeat(len(names)),
            "component": np.tile(names, len(circuits)),
            "last_inspection": _dates(last),
            "interval_days": interval_days.ravel(),
            "next_inspection": _dates(due),
            "overdue": overdue.ravel(),
        }
    )
    action = np.where(overdue.any(axis=1), "inspect now", "inspect")
    dated = circuits.assign(
        action=action, next_inspection=_dates(soonest), next_components=worded[combination.ravel()]
    )
    return dated, schedule


def _dates(days: Floats) -> np.ndarray:
    return days.ravel().astype("datetime64[D]").astype("datetime64[s]")
