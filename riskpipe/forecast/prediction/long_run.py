"""Carry a forecast on past its horizon, for each cable and for the cable that would replace it.

Benefits and policies look decades ahead, much further than a backtest can check. So the curves come from
the power law alone, with no trend by vintage or calendar year, and within the guards described below.
"""

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats
from riskpipe.config.model import LifeCurve
from riskpipe.findings import Findings
from riskpipe.forecast.curves import OLDEST_AGE, FailureCurves
from riskpipe.forecast.estimators.design_matrix import LENGTH, Classes
from riskpipe.forecast.materials import recent
from riskpipe.forecast.models.life_curves import failures_per_km
from riskpipe.forecast.models.power_law import PowerLawModel

MOST_EXTRAPOLATED_YEARS = 40
EARLY_YEARS = 20
BOUND_CORRELATION = 0.8


def long_run_curves(
    model: PowerLawModel,
    expected: Floats,
    start: float,
    horizon_years: int,
    scale: float,
    life_curves: dict[str, LifeCurve],
    findings: Findings,
) -> FailureCurves:
    """Return curves for the cables in service, on which their failures over the horizon are `expected`."""
    fleet = model.fleet
    rows = fleet.history.in_service
    baseline = _age_curve(model, findings)
    if (fleet.material == fleet.replacement_material).any():
        new_baseline = _held_back(model, baseline, findings)
        new_level = scale * np.exp(model.log_rate(_as_new(model, findings)))[rows]
    else:
        new_baseline = failures_per_km(life_curves[fleet.replacement_material])
        new_level = fleet.history.length_km[rows]
    age = np.rint(start - fleet.history.laid[rows]).astype(np.int64)
    padded = np.r_[baseline, np.full(horizon_years - 1, baseline[-1])]
    over_horizon = np.convolve(padded, np.ones(horizon_years), "valid")[np.minimum(age, OLDEST_AGE)]
    return FailureCurves(
        baselines=np.array([baseline, new_baseline]),
        age=age,
        curve=np.zeros_like(age),
        level=expected / over_horizon,
        new_curve=np.ones_like(age),
        new_level=new_level,
    )


def _age_curve(model: PowerLawModel, findings: Findings) -> Floats:
    """The power law, level from 40 years past the oldest cable. A rate never falls with age for ever."""
    fit = model.fit
    if fit.shape >= 1:
        last = np.ceil(model.fleet.history.exit_age.max()) + MOST_EXTRAPOLATED_YEARS
        ages = np.minimum(np.arange(OLDEST_AGE + 1.0), last)
        return fit.growth(ages, ages + 1)
    findings.add(
        "model",
        "The failure rate does not rise with age",
        f"Each cable keeps its rate, and a new one gets the mean of its first {EARLY_YEARS} years; "
        "replacing pays only through material or a cable's own failures",
        value=f"shape {fit.shape:.2f}",
    )
    return np.repeat(fit.growth(np.zeros(1), np.full(1, float(EARLY_YEARS))) / EARLY_YEARS, OLDEST_AGE + 1)


def _held_back(model: PowerLawModel, baseline: Floats, findings: Findings) -> Floats:
    """Keep a young material's early failures from being multiplied up through ages that it has not reached.

    Past those ages, a material that looks worse than the fleet keeps its rate until the fleet's catches up.
    """
    fleet = model.fleet
    own = (fleet.material == fleet.replacement_material).to_numpy()
    reached = min(int(np.quantile(fleet.history.exit_age[own], 0.9)), OLDEST_AGE)
    failures = int(fleet.history.failure_count[own].sum())
    if failures < 10 and model.fit.ageing:
        findings.add(
            "model",
            "The replacement material has few failures",
            "Its curve leans on the other materials, so the benefits of replacing are less certain",
            column="replacement_material",
            value=f"{fleet.replacement_material}: {failures} failures, at ages up to about {reached}",
            severity="note",
        )
    effects = model.design.effects(fleet.covariates, model.fit.coefficients[1:])
    if "material" not in effects:
        return baseline
    factor = np.exp(effects["material"])
    fleet_factor = model.fitted.sum() / (model.fitted / factor).sum()
    ceiling = np.maximum(baseline[reached], baseline * fleet_factor / factor[own][0])
    return np.minimum(baseline, ceiling)


def _as_new(model: PowerLawModel, findings: Findings) -> pd.DataFrame:
    """The covariates of each cable's replacement: its own site and size, and the replacement material.

    A covariate that goes hand in hand with install year or material, such as the kind of insulation, belongs
    to the old cable. It takes the typical value of recent cables of the replacement material.
    """
    fleet = model.fleet
    covariates = fleet.covariates.copy()
    models = recent(fleet.history, (fleet.material == fleet.replacement_material).to_numpy())
    material = fleet.material[fleet.sampled]
    marks = [
        fleet.history.laid[fleet.sampled],
        *(material == name for name in material.value_counts().index[:10]),
    ]
    for name, covariate in model.design.covariates.items():
        if name == LENGTH:
            continue
        values = covariates[name]
        columns = np.array(covariate.columns(values[fleet.sampled]))
        if (
            name != "material"
            and np.abs(_standard(columns) @ _standard(np.array(marks, float)).T).max() < BOUND_CORRELATION
        ):
            continue
        typical = (
            values[models].mode().iloc[0]
            if isinstance(covariate, Classes)
            else values[models].dropna().median()
        )
        covariates[name] = pd.Series(typical, values.index, values.dtype)
        if name != "material":
            findings.add(
                "model",
                "A covariate goes with install year or material",
                "A replacement takes the typical value of recent cables, not the old cable's",
                column=name,
                value=str(typical),
                severity="note",
            )
    return covariates


def _standard(rows: Floats) -> Floats:
    """Centre and scale each row, so that products of rows are correlations."""
    centred = rows - rows.mean(axis=1, keepdims=True)
    return centred / np.maximum(np.linalg.norm(centred, axis=1, keepdims=True), 1e-9)
