"""Carry a forecast on past its horizon, for each cable and for the cable that would replace it.

Benefits and policies look decades ahead, much further than a backtest can check. So the curves follow each
class's power law at the level at which the log ended, with no trend, and within the guards described below.
There is a curve for each ageing class, and after those one for the new cables of each voltage level.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.config.model import LifeCurve
from riskpipe.findings import Findings
from riskpipe.forecast.curves import EARLY_YEARS, OLDEST_AGE, FailureCurves
from riskpipe.forecast.estimators.design_matrix import LENGTH, Classes
from riskpipe.forecast.fleet import VOLTAGE
from riskpipe.forecast.materials import recent
from riskpipe.forecast.models.life_curves import failures_per_km
from riskpipe.forecast.power_law.model import PowerLaw
from riskpipe.indexing import sums

MOST_EXTRAPOLATED_YEARS = 40
BOUND_CORRELATION = 0.8
FEW_FAILURES = 10


@dataclass(frozen=True)
class LongRun:
    curves: FailureCurves
    ageing_class: Ints
    """By curve; -1 for a life curve that the user gave."""
    labels: pd.DataFrame
    """By curve: `material` and `ageing_class`."""
    new_covariates: pd.DataFrame
    """By cable of the fleet: those of its replacement."""
    new_laid: Floats
    """By voltage level: the vintage that a replacement is taken to be like."""


def long_run_curves(
    law: PowerLaw,
    expected: Floats,
    start: float,
    horizon_years: int,
    life_curves: dict[str, LifeCurve],
    findings: Findings,
) -> LongRun:
    """Return curves for the cables in service, on which their failures over the horizon are `expected`."""
    fleet, classes, history = law.fleet, law.fleet.classes, law.fleet.history
    rows, level, new_class = history.in_service, fleet.levels.of_cable, classes.of_replacement.copy()
    baselines, covariates = _age_curves(law, findings), fleet.covariates.copy()
    new_baselines, new_laid = [], np.full(len(new_class), history.end)
    for position, material in enumerate(fleet.levels.new_material):
        own = (fleet.material == material).to_numpy()
        own = own & (level == position) if (own & (level == position)).any() else own
        if own.any():
            new_laid[position] = history.laid[recent(history, own)].mean()
            new_baselines.append(_held_back(law, baselines, position, own, findings))
            _make_new(law, covariates, level == position, recent(history, own), findings)
        else:
            new_baselines.append(failures_per_km(life_curves[material]))
            new_class[position] = -1
    fitted = np.exp(law.log_rate(covariates)) * law.level_ahead(classes.of_replacement, new_laid)[level]
    age, curve = np.rint(start - history.laid[rows]).astype(np.int64), classes.of_cable[rows]
    running = np.pad(baselines, ((0, 0), (0, horizon_years - 1)), "edge")
    over_horizon = np.lib.stride_tricks.sliding_window_view(running, horizon_years, axis=1).sum(axis=2)
    curves = FailureCurves(
        baselines=np.vstack([baselines, new_baselines]),
        age=age,
        curve=curve,
        level=expected / over_horizon[curve, np.minimum(age, OLDEST_AGE)],
        new_curve=len(baselines) + level[rows],
        new_level=np.where(new_class[level] < 0, history.length_km, fitted)[rows],
    )
    labels = {
        "material": [*classes.materials, *fleet.levels.new_material],
        "ageing_class": [*classes.labels, *(classes.labels[each] for each in classes.of_replacement)],
    }
    return LongRun(
        curves, np.r_[np.arange(len(baselines)), new_class], pd.DataFrame(labels), covariates, new_laid
    )


def _age_curves(law: PowerLaw, findings: Findings) -> Floats:
    """Each class's power law, level from 40 years past its oldest cable. None falls with age for ever."""
    classes, count = law.fleet.classes, len(law.shapes)
    oldest = np.zeros(count)
    np.maximum.at(oldest, classes.of_cable, law.fleet.history.exit_age)
    ages = np.minimum(np.arange(OLDEST_AGE + 1.0), np.ceil(oldest)[:, None] + MOST_EXTRAPOLATED_YEARS)
    curves = law.growth(np.arange(count)[:, None], ages, ages + 1)
    falls, failures = law.shapes < 1, sums(classes.of_cable, law.failure_count, count)
    curves[falls] = curves[falls, :EARLY_YEARS].mean(axis=1, keepdims=True)
    if falls.any():
        shapes = [f"{classes.labels[each]}: shape {law.shapes[each]:.2f}" for each in np.flatnonzero(falls)]
        findings.add(
            "model",
            "The failure rate does not rise with age",
            f"Each such cable keeps its rate, and a new one gets the mean of its first {EARLY_YEARS} years; "
            "replacing pays only through material or a cable's own failures",
            value="; ".join(shapes) if np.ptp(law.shapes) else f"shape {law.shapes[0]:.2f}",
            severity="warning" if 2 * failures[falls].sum() > failures.sum() else "note",
        )
    return curves


def _held_back(law: PowerLaw, baselines: Floats, level: int, own: Bools, findings: Findings) -> Floats:
    """Keep a young material's early failures from being multiplied up through ages that it has not reached.

    Past those ages, a material that looks worse than the fleet keeps its rate until the fleet's catches up.
    """
    fleet, classes = law.fleet, law.fleet.classes
    baseline = baselines[classes.of_replacement[level]]
    reached = min(int(np.quantile(fleet.history.exit_age[own], 0.9)), OLDEST_AGE)
    failures = round(law.failure_count[own].sum())
    if failures < FEW_FAILURES and law.names:
        material = fleet.levels.named(fleet.levels.new_material[level], level)
        findings.add(
            "model",
            "The replacement material has few failures",
            "Its curve leans on the other materials, so the benefits of replacing are less certain",
            column="replacement_material",
            value=f"{material}: {failures} failures, at ages up to about {reached}",
            severity="note",
        )
    if "material" not in law.design.covariates:
        return baseline
    factor = np.exp(law.design.effects(fleet.covariates, law.coefficients[1:], ["material"])["material"])
    factor, weight = factor * law.level, law.fitted / (factor * law.level) * (fleet.levels.of_cable == level)
    if not weight.any():
        return baseline
    of_fleet = sums(classes.of_cable, weight * factor, len(baselines)) @ baselines / weight.sum()
    return np.minimum(baseline, np.maximum(baseline[reached], of_fleet / factor[own].mean()))


def _make_new(
    law: PowerLaw, covariates: pd.DataFrame, rows: Bools, models: Bools, findings: Findings
) -> None:
    """Give these rows the covariates of a replacement: its own site and size, and the replacement material.

    A covariate that goes hand in hand with install year or material, such as the kind of insulation, belongs
    to the old cable. It takes the typical value of the `models`: recent cables of the replacement material.
    """
    fleet = law.fleet
    sample = rows & fleet.sampled if (rows & fleet.sampled).any() else rows
    material = fleet.material[sample]
    marks = [fleet.history.laid[sample], *(material == name for name in material.value_counts().index[:10])]
    for name, covariate in law.design.covariates.items():
        if name in (LENGTH, VOLTAGE):
            continue
        values = fleet.covariates[name]
        correlations = (
            _standard(np.array(covariate.columns(values[sample]))) @ _standard(np.array(marks, float)).T
        )
        if name != "material" and np.abs(correlations).max() < BOUND_CORRELATION:
            continue
        like = values[models]
        typical = like.mode().iloc[0] if isinstance(covariate, Classes) else like.dropna().median()
        covariates[name] = covariates[name].mask(rows, typical)
        if name != "material":
            findings.add(
                "model",
                "A covariate goes with install year or material",
                "A replacement takes the typical value of recent cables, not the old cable's",
                column=name,
                value=str(typical),
                severity="note",
            )


def _standard(rows: Floats) -> Floats:
    """Centre and scale each row, so that products of rows are correlations."""
    centred = rows - rows.mean(axis=1, keepdims=True)
    return centred / np.maximum(np.linalg.norm(centred, axis=1, keepdims=True), 1e-9)
