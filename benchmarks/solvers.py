"""Our Cox and power-law solvers beside lifelines, R's survival and ReLife, on the same synthetic data.

R needs `Rscript` with the package survival, and ReLife needs `pip install relife`. A peer that is missing is
left out, with a message. Times are processor seconds, without reading or importing.
"""

import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.figures import Figure, show
from riskpipe.arrays import Floats
from riskpipe.forecast.estimators.cox import Cox
from riskpipe.forecast.estimators.nhpp import Windows, fit_power_law
from riskpipe.forecast.estimators.risk_sets import RiskSets

EFFECTS = np.array([0.5, -0.3, 0.2, 0.0, 0.1])
COVARIATES = [f"x{column}" for column in range(len(EFFECTS))]
R_SCRIPT = """
library(survival)
columns <- c("entry", "exit", "failed", "x0", "x1", "x2", "x3", "x4")
path <- commandArgs(TRUE)[1]
values <- readBin(path, "double", file.size(path) / 8)
rows <- as.data.frame(matrix(values, ncol = length(columns), byrow = TRUE, dimnames = list(NULL, columns)))
seconds <- system.time({
  fit <- coxph(Surv(entry, exit, failed) ~ x0 + x1 + x2 + x3 + x4, rows)
  baseline <- survfit(fit, se.fit = FALSE)
})
cat(sprintf("%.12g", c(seconds[1] + seconds[2], coef(fit))))
"""


def _clocked(work: Callable[[], Floats]) -> tuple[Floats, float]:
    start = time.process_time()
    return work(), time.process_time() - start


def _first_failures(count: int) -> pd.DataFrame:
    """Lives seen through a log of 20 years. About one in five ends in it.

    Ages are whole years, which is kind to lifelines: with delayed entry, its time grows with rows times
    distinct ages, and a million rows dated to the day take it more than a quarter of an hour.
    """
    random = np.random.default_rng(0)
    design, entry = random.normal(size=(count, len(EFFECTS))), random.integers(0, 70, count)
    life = 85 * ((entry / 85) ** 2.5 + random.exponential(size=count) / np.exp(design @ EFFECTS)) ** 0.4
    times = {
        "entry": entry,
        "exit": np.clip(np.ceil(life), entry + 1, entry + 20),
        "failed": life <= entry + 20,
    }
    return pd.DataFrame(times | dict(zip(COVARIATES, design.T, strict=True))).astype(float)


def _our_cox(rows: pd.DataFrame) -> Floats:
    sets = RiskSets(rows["entry"].to_numpy(), rows["exit"].to_numpy(), rows["failed"].to_numpy(bool))
    cox = Cox(sets, rows[COVARIATES].to_numpy())
    estimate = cox.fit().estimate
    cox.hazard_steps(estimate).cumsum()
    return estimate


def _r_cox(rows: pd.DataFrame) -> tuple[Floats, float]:
    with tempfile.TemporaryDirectory() as folder:
        script, data = Path(folder, "cox.R"), Path(folder, "rows.bin")
        script.write_text(R_SCRIPT, encoding="utf-8")
        rows.to_numpy().tofile(data)
        printed = subprocess.run(["Rscript", script, data], capture_output=True, text=True, check=True).stdout
    seconds, *estimate = map(float, printed.split())
    return np.array(estimate), seconds


def measure_cox(count: int) -> list[Figure]:
    from lifelines import CoxPHFitter

    rows = _first_failures(count)
    ours, seconds = _clocked(lambda: _our_cox(rows))
    peers = {
        "lifelines": _clocked(
            lambda: CoxPHFitter().fit(rows, "exit", "failed", entry_col="entry").params_.to_numpy()
        )
    }
    if shutil.which("Rscript"):
        peers["R's survival"] = _r_cox(rows)
    else:
        print("Rscript is not installed, so R is left out.", file=sys.stderr)
    title = f"Cox fit and baseline, {count:,} rows"
    fastest = min(theirs for _, theirs in peers.values())
    difference = max(np.abs(estimate - ours).max() for estimate, _ in peers.values())
    return [
        Figure(f"{title}: riskpipe", seconds, "s"),
        *(Figure(f"{title}: {peer}", theirs, "s") for peer, (_, theirs) in peers.items()),
        Figure(f"{title}: speed against the faster peer", fastest / seconds, "times", at_least=8),
        Figure(f"{title}: largest difference in a coefficient", difference, at_most=1e-4),
    ]


def measure_power_law(count: int) -> list[Figure]:
    """Repeat failures with delayed entry, and no frailty, which ReLife cannot fit."""
    if not find_spec("relife"):
        print("ReLife is not installed, so the power law is left out.", file=sys.stderr)
        return []
    from relife.lifetime_models import Weibull  # type: ignore[import-not-found]

    random = np.random.default_rng(0)
    entry = random.uniform(1, 70, count)
    before, after = (entry / 85) ** 2.5, ((entry + 20) / 85) ** 2.5
    cable = np.repeat(np.arange(count), random.poisson(after - before))
    ages = 85 * random.uniform(before[cable], after[cable]) ** 0.4

    def our_fit() -> Floats:
        windows = Windows(
            entry, entry + 20, np.bincount(cable, minlength=count).astype(float), np.log(ages).sum()
        )
        fit = fit_power_law(windows, np.ones((count, 1)))
        return np.array([fit.shape, fit.scale])

    # ReLife fits this process as Weibull lives from each failure to the next. Its own conversion to such rows
    # fails on cables that have no failure, so it is given the rows ready made.
    owner, stop = np.r_[cable, np.arange(count)], np.r_[ages, entry + 20]
    order = np.lexsort((stop, owner))
    owner, stop, failed = owner[order], stop[order], order < len(ages)
    start = np.where(np.r_[False, failed[:-1]], np.roll(stop, 1), entry[owner])

    def their_fit() -> Floats:
        shape, rate = Weibull().fit(stop, event=failed, entry=start).get_params()
        return np.array([shape, 1 / rate])

    (ours, seconds), (theirs, their_seconds) = _clocked(our_fit), _clocked(their_fit)
    title = f"Power-law fit, {count:,} cables"
    return [
        Figure(f"{title}: riskpipe", seconds, "s"),
        Figure(f"{title}: ReLife", their_seconds, "s"),
        Figure(f"{title}: speed against ReLife", their_seconds / seconds, "times", at_least=1),
        Figure(
            f"{title}: largest relative difference in shape or scale",
            np.abs(theirs / ours - 1).max(),
            at_most=1e-3,
        ),
    ]


def measure(quick: bool = False) -> list[Figure]:
    count = 30_000 if quick else 1_000_000
    return measure_cox(count) + measure_power_law(count)


if __name__ == "__main__":
    show(measure("--quick" in sys.argv))
