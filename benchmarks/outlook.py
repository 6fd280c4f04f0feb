"""The renewal outlook and the sensitivity cases: their speed, and how right they are.

`python -m benchmarks.outlook [--no-sample] [--cables N] [--towns N]`. Times are CPU seconds.
"""

import argparse
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd
from rich.console import Console

from benchmarks.figures import Figure, show, timed
from riskpipe.config.loading import load_config
from riskpipe.config.root import Config
from riskpipe.flows import pipeline
from riskpipe.flows.executor import Executor
from riskpipe.planning import stage
from riskpipe.planning.analysis import sensitivity
from riskpipe.planning.outlook.totals import Cohorts
from riskpipe.planning.programme import solve
from riskpipe.risk.restoration import customers_served
from riskpipe.sample import write_town
from riskpipe.sample.history import PERIOD
from riskpipe.schema.outlook import STRATEGIES
from tests.planning.outlook.reference import MEASURES, Simulation, forecast_tables, planned
from tests.support import SAMPLE

LIVES, YEAR, TOWN_CABLES = 20_000, 30, 2000
FIRST_SEED = 61
"""The method of the limits was chosen on the towns before this one."""
_BARE = ("scenarios=[]", "plan.draws=0", "plan.budget_curve=[]", "execution.reuse=false")


@contextmanager
def _calls(owner: object, name: str) -> Iterator[list[tuple[Any, float]]]:
    """Note the arguments and the CPU seconds of each call of a function."""
    calls, function = [], getattr(owner, name)

    def noted(*arguments: Any) -> Any:
        start = time.process_time()
        result = function(*arguments)
        calls.append((arguments, time.process_time() - start))
        return result

    with patch.object(owner, name, noted):
        yield calls


def _tables(config: Config) -> dict[str, pd.DataFrame]:
    """Run every stage, but write no file."""
    with tempfile.TemporaryDirectory() as folder, patch.object(pipeline, "publish") as publish:
        pipeline.run_pipeline(config, Path(folder, "out"), Executor(Console(quiet=True)))
    return publish.call_args.args[2].tables


def _timed(name: str, most_s: float | None, work: Callable[[], Any]) -> tuple[Any, Any, list[Figure]]:
    with _calls(stage, "renewal_outlook") as outlook, _calls(stage, "begin_sensitivity") as cases:
        result = work()
    seconds = timed(lambda: sensitivity.begin_sensitivity(*cases[0][0])())[1]
    return (
        result,
        cases[0][0],
        [
            Figure(f"Renewal outlook, {name}", outlook[0][1], "s", most_s),
            Figure(f"Sensitivity cases, {name}", seconds, "s"),
        ],
    )


def measure_sample() -> list[Figure]:
    config = load_config(SAMPLE / "riskpipe.toml", _BARE)
    tables, arguments, figures = _timed("the sample", 1, lambda: _tables(config))
    simulation = Simulation(tables, config, customers_served(tables), LIVES)
    ours = tables["renewal_outlook"].groupby("strategy")[MEASURES]
    apart = []
    for strategy in STRATEGIES:
        both = [ours.get_group(strategy).reset_index(drop=True), simulation.run(strategy)]
        work = [rows[MEASURES[:2]].sum() for rows in both]
        apart.append([*(work[0] / work[1] - 1).abs(), *(both[0] / both[1] - 1).abs().max()[MEASURES[2:]]])
    for name, most in zip(MEASURES, np.nanmax(apart, axis=0), strict=True):
        when = "over all years" if name in MEASURES[:2] else "in any year"
        figures.append(Figure(f"Largest difference from the simulation: {name} {when}", 100 * most, "%", 2))

    def solved(terms: Any, _: Any, shortlist: Any) -> np.ndarray:
        return (solve(terms, shortlist.joints).choice > 0).astype(float)

    with patch.multiple(sensitivity, _chosen=solved, FEWEST_CABLES=len(tables["cables"])):
        full = sensitivity.begin_sensitivity(*arguments)()[0]["sensitivity"]
    errors = 100 * (tables["sensitivity"]["spend_kept"] - full["spend_kept"])[1:].abs()
    name = "Spend that stays, against full solves"
    return [
        *figures,
        Figure(f"{name}: mean", errors.mean(), "points"),
        Figure(f"{name}: worst", errors.max(), "points"),
    ]


def measure_fleet(cables: int) -> list[Figure]:
    """A budget that renews about 1% a year, in projects."""
    plan = {"budget_per_year": 70 * cables, "mobilisation_cost": 2000, "sensitivity": True, "gap": 0.05}
    tables = forecast_tables(cables, seed=1)
    return _timed(f"{cables:,} cables", 20, lambda: planned(tables, plan=plan))[2]


def _town(folder: Path, seed: int) -> pd.DataFrame:
    """Each strategy's row of year 30, with the `truth`: what the town's hazard expects after that work."""
    truth = write_town(folder, cables=TOWN_CABLES, seed=seed, plain=True).truth
    config = load_config(folder / "riskpipe.toml", [*_BARE, "plan.gap=0.05", "plan.sensitivity=false"])
    with _calls(Cohorts, "totals") as calls:
        tables = _tables(config)
    true, hazard, random = (
        truth.cables[truth.cables["removed"].isna()],
        truth.hazard,
        np.random.default_rng(seed),
    )
    ours = tables["segments"].set_index("segment_id")["cable_id"][true["segment_id"]]
    place = pd.Index(tables["cables"]["cable_id"]).get_indexer(ours)
    as_new = true["level"] * np.exp(hazard.material["XLPE"] - true["material"].map(hazard.material))
    as_new *= random.gamma(hazard.frailty_shape, 1 / hazard.frailty_shape, len(true))
    expected = []
    for (_, schedule), _ in calls:
        laid, is_done = np.full(len(tables["cables"]), -1), schedule.year < YEAR
        np.maximum.at(laid, schedule.cable[is_done], schedule.year[is_done])
        is_new = laid[place] >= 0
        age = YEAR - np.where(is_new, laid[place], true["installed"] - PERIOD.end_year)
        level = np.where(is_new, as_new, true["level"] * true["frailty"])
        expected.append(level @ (hazard.baseline(age) - hazard.baseline(age - 1)))
    return (
        tables["renewal_outlook"].query(f"year == {PERIOD.end.year + YEAR}").assign(truth=expected, town=seed)
    )


def measure_towns(towns: int) -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        rows = pd.concat(
            [_town(Path(folder, str(seed)), seed) for seed in range(FIRST_SEED, FIRST_SEED + towns)]
        )
    rows["covered"] = rows["truth"].between(rows["failures_low"], rows["failures_high"])
    figures = []
    for strategy, own in rows.groupby("strategy", sort=False):
        name = f"Year {YEAR} in {towns} towns, {strategy}"
        figures.append(Figure(f"{name}: truth within the 95% limits", 100 * own["covered"].mean(), "%"))
        figures.append(Figure(f"{name}: outlook / truth, median", (own["failures"] / own["truth"]).median()))
    return figures


def measure(quick: bool = False) -> list[Figure]:
    return [*measure_sample(), *measure_fleet(100_000 if quick else 1_000_000)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cables", type=int, default=1_000_000)
    parser.add_argument("--towns", type=int, default=40)
    parser.add_argument("--no-sample", action="store_true")
    given = parser.parse_args()
    if not given.no_sample:
        show(measure_sample())
    for part, size in ((measure_fleet, given.cables), (measure_towns, given.towns)):
        if size:
            show(part(size))
