"""The modelled customers and customer minutes beside the logged ones, and calibration to the log."""

from dataclasses import replace

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats
from riskpipe.findings import Findings
from riskpipe.indexing import at
from riskpipe.risk.restoration import REPAIRED, Steps, records_stages
from riskpipe.schema.risk import IMPACT_CHECK
from riskpipe.voltage import level_label

ENOUGH_TO_CALIBRATE = 10


def check_impact(
    cables: pd.DataFrame, log: pd.DataFrame, steps: Steps, calibrate: bool, findings: Findings
) -> tuple[pd.DataFrame, Steps]:
    """Return `impact_check`, and the steps, which are scaled to the log if that is asked for.

    Each outage is set beside the cable that it was linked to. If most have no cable, as in a log that names
    only feeders, all are set beside the fleet's mean, weighted by expected failures.
    """
    customers = np.where(cables["customers"].notna(), steps.customers.sum(axis=1), np.nan)
    log = log[log["customers"].notna() | (log["minutes"] > 0)]
    cable = log["cable"].to_numpy()
    by_cable = 2 * (cable >= 0).sum() >= len(cable) or not (customers > 0).any()
    weight = cables["expected_failures"].to_numpy(float)

    def modelled(values: Floats, rows: pd.DataFrame) -> Floats:
        known = ~np.isnan(values) & (weight > 0)
        if by_cable or not known.any():
            return at(values, rows["cable"].to_numpy(), np.nan)
        return np.full(len(rows), np.average(values[known], weights=weight[known]))

    # A log without stages multiplies all customers by the whole duration, so the model's figure must too.
    staged_minutes = np.where(np.isnan(customers), np.nan, 60 * steps.customer_hours)
    waits = (steps.customers[:, REPAIRED] > 0) | (customers == 0)
    whole_minutes = np.where(waits, 60 * customers * steps.hours[:, REPAIRED], np.nan)

    level = at(steps.level, cable) if by_cable else np.zeros(len(cable), np.int64)
    scale, hours, rows = steps.level_scale.copy(), steps.level_hours.copy(), []
    for number, own in log[level >= 0].groupby(level[level >= 0]):
        by_stage, ours = records_stages(own), modelled(customers, own)
        minutes = modelled(staged_minutes if by_stage else whole_minutes, own)
        row = _compared("customers", own["customers"].to_numpy(), ours)
        row |= _compared("minutes", own["minutes"].to_numpy(), minutes)
        count = int((~np.isnan(ours)).sum())
        people, lost = (_factor(row, name) for name in ("customers", "minutes"))
        applies = calibrate and count >= ENOUGH_TO_CALIBRATE and not np.isnan([people, lost]).all()
        people = np.nan_to_num(people, nan=1) if applies else 1
        if applies:
            levels = number if by_cable else slice(None)
            scale[levels] = people
            hours[levels] *= np.nan_to_num(lost / people, nan=1)
        ratio = (people * ours / own["customers"]).dropna()
        row |= {
            "voltage_kv": steps.levels_kv[number] if by_cable else np.nan,
            "outages": count,
            "near_share": ratio.between(0.5, 2).mean() if by_cable else np.nan,
            "by_cable": by_cable,
            "by_stage": by_stage,
            "calibrated": applies,
        }
        rows += [row] if count else []
    if calibrate and np.isnan(scale).any():
        findings.add(
            "restoration",
            f"Calibration needs {ENOUGH_TO_CALIBRATE} outages with customers, on cables that have some",
            "The modelled customers and times are used as they are",
            column="restoration.calibrate",
            value=", ".join(map(level_label, steps.levels_kv[np.isnan(scale)])) if len(scale) > 1 else None,
        )
    table = IMPACT_CHECK.conform(pd.DataFrame(rows, columns=IMPACT_CHECK.names))
    return table, replace(steps, level_scale=scale, level_hours=hours)


def _compared(name: str, logged: Floats, modelled: Floats) -> dict[str, float]:
    """Return the two means over the outages that have both, and the 95% margin of their ratio."""
    both = ~np.isnan(logged + modelled)
    logged, modelled, margin = logged[both], modelled[both], np.nan
    if len(logged) > 1 and min(logged.sum(), modelled.sum()) > 0:
        margin = (
            1.96 * np.std(logged / logged.mean() - modelled / modelled.mean(), ddof=1) / len(logged) ** 0.5
        )
    means = (values.mean() if both.any() else np.nan for values in (logged, modelled))
    return dict(zip((f"{name}_logged", f"{name}_modelled", f"{name}_margin"), (*means, margin), strict=True))


def _factor(row: dict[str, float], name: str) -> float:
    logged, modelled = row[f"{name}_logged"], row[f"{name}_modelled"]
    return logged / modelled if logged > 0 and modelled > 0 else np.nan
