"""The speed of the mast and cable solvers, and how well the delay-time fit finds a known truth.

`python -m benchmarks.maintenance` times the solvers; with `fit`, it measures the fit.
"""

import sys
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.figures import Figure, show, timed
from riskpipe.config.cases import InspectionCase, MastCase
from riskpipe.config.loading import load_model
from riskpipe.config.maintenance import PolicySettings
from riskpipe.forecast.curves import FailureCurves
from riskpipe.maintenance import solve_cable_policies
from riskpipe.maintenance.circuits.case import solve_inspection_case
from riskpipe.maintenance.circuits.model import failing_share
from riskpipe.maintenance.masts.case import MastStudy
from riskpipe.schema.base import TEXT

EXAMPLES = Path(__file__).parents[1] / "examples"


def measure(quick: bool = False) -> list[Figure]:
    figures = [Figure("Mast base case, periodic and sequential", _solve_mast(4), "s", at_most=1)]
    figures.append(
        Figure("Mast of 8 components with 5 states, both exactly", _solve_mast(8), "s", at_most=15)
    )
    if not quick:
        tracemalloc.start()
        seconds, peak = _solve_mast(10), tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        figures.append(Figure("Mast of 10 components with 5 states, both exactly", seconds, "s", at_most=180))
        figures.append(Figure("Peak memory allocated for it", peak / 1e9, "GB", at_most=4))

    count = 10_000 if quick else 100_000
    cables, curves = _fleet(count)
    method = {"detection": 0.6, "success": 0.98, "cost": 300, "cost_per_m": 5}
    for name, settings in (
        ("keep or replace", {}),
        ("maintenance priced for all", {"preventive": [method]}),
        ("the same in the `published` model", {"preventive": [method], "model": "published"}),
    ):
        policy = PolicySettings.model_validate(settings)
        _, seconds = timed(partial(solve_cable_policies, cables, curves, policy, 0.04, 2026, 5))
        figures.append(
            Figure(f"Policies of {count:,} cables over 40 years, {name}", seconds, "s", at_most=10)
        )
    return figures


def _solve_mast(components: int) -> float:
    """Time the base case, with its four components repeated up to this number."""
    base = load_model(EXAMPLES / "mast_base_case.toml", MastCase)
    parts = [base.components[k % 4].model_copy(update={"name": f"part {k}"}) for k in range(components)]
    study = MastStudy(base.model_copy(update={"components": parts}))
    assert study.is_exact
    return timed(lambda: (study.periodic, study.sequential))[1]


def _fleet(count: int) -> tuple[pd.DataFrame, FailureCurves]:
    rng, ages = np.random.default_rng(0), np.arange(251)
    length_m = rng.uniform(10, 300, count)
    baselines, old = np.diff([(ages / 60) ** 3, (ages / 100) ** 2]), np.zeros(count, np.int64)
    level = length_m / 100 * rng.gamma(1, 1, count)
    curves = FailureCurves(baselines, rng.integers(0, 90, count), old, level, old + 1, length_m / 100)
    cables = {
        "cable_id": pd.array(np.arange(count).astype(str), dtype=TEXT),
        "material": "PILC",
        "length_m": length_m,
        "impact": rng.uniform(4000, 10_000, count),
        "repair_cost": 3500.0,
        "replacement_cost": 110 * length_m,
    }
    return pd.DataFrame(cables), curves


def measure_fit(histories: int = 500) -> list[Figure]:
    """Fit histories with a mean delay of 25 days, inspections every 120 days and a detection of 0.65."""
    case = load_model(EXAMPLES / "delay_time.toml", InspectionCase)
    rng, delay, interval, days, figures = np.random.default_rng(0), 25, 120, 3600, []
    for failures in (25, 100, 300, 1000, 3000):
        alpha, fits = failures / days / float(failing_share(interval, 1 / delay, case.detection)), []
        for _ in range(histories):
            arisen = rng.uniform(-1000, days, rng.poisson(alpha * (days + 1000)))
            fails = arisen + rng.exponential(delay, len(arisen))
            missed = rng.random(len(fails)) < (1 - case.detection) ** (fails // interval - arisen // interval)
            history = {
                "defects_per_day": None,
                "delay_rate_per_day": None,
                "failure_days": fails[missed & (fails > 0) & (fails < days)].tolist(),
                "inspection_interval_days": interval,
                "observed_days": days,
            }
            cohort = case.cohorts[0].model_copy(update=history)
            fits.append(solve_inspection_case(case.model_copy(update={"cohorts": [cohort]})).cohorts)
        table = pd.concat(fits)
        fitted = table[table["basis"] == "fitted"]
        missed_truth = (table["delay_days_low"] > delay) | (table["delay_days_high"] < delay)
        results = {
            "identified, %": 100 * len(fitted) / histories,
            "limits hold the true delay, %": 100 * (1 - missed_truth.mean()),
            "median delay where identified, days": fitted["delay_days"].median(),
            "median α over the truth": fitted["defects_per_day"].median() / alpha,
            "χ² rejects at 5%, %": 100 * (fitted["p_value"] < 0.05).mean(),
        }
        known = {name: value for name, value in results.items() if not np.isnan(value)}
        figures += [Figure(f"{failures:,} failures: {name}", value) for name, value in known.items()]
    return figures


if __name__ == "__main__":
    show(measure_fit() if sys.argv[1:] == ["fit"] else measure())
