"""Would the plan have met Kitchener's later breaks? Run it with `python -m benchmarks.planning_backtest`.

The whole pipeline runs on the log up to 2011, and plans 2012-2016. The breaks of those years are then looked
up on the mains that the plan, and each simple rule at the same cost, would have replaced.
"""

import tempfile
from pathlib import Path

import pandas as pd
from rich.console import Console

from benchmarks.figures import Figure, show
from riskpipe.config.plan import OLDEST_FIRST, PAST_FAILURES_FIRST, PLAN
from riskpipe.flows.executor import Executor
from riskpipe.flows.pipeline import run_pipeline
from tests.kitchener import kitchener_config

CUT_OFF = 2011


def measure(quick: bool = False) -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        tables = run_pipeline(kitchener_config(CUT_OFF), Path(folder), Executor(Console(quiet=True))).tables
    outages, years = tables["outages"], tables["plan_years"]["year"]
    later = outages[
        outages["started"].dt.year.isin(years) & outages["cable_id"].isin(tables["cables"]["cable_id"])
    ]
    breaks = pd.DataFrame(
        {"cable_id": later["cable_id"], "day": later["started"].dt.floor("D")}
    ).drop_duplicates()
    others, totals = tables["scenario_replacements"], tables["scenarios"].set_index("scenario")

    figures = [Figure(f"Breaks after {CUT_OFF} on mains then in service, one a day at most", len(breaks))]
    short = tables["projects"]["length_m"] < 2
    figures.append(Figure(f"Projects under 2 m, of {len(short)}", 100 * short.mean(), "%", at_most=2))
    for name, replaced in (
        (PLAN, tables["replacements"]),
        *((rule, others[others["scenario"] == rule]) for rule in (PAST_FAILURES_FIRST, OLDEST_FIRST)),
    ):
        met = breaks.merge(replaced[["cable_id", "year"]])
        figures += [
            Figure(f"{name}: cost", totals["cost"][name]),
            Figure(f"{name}: length", totals["length_km"][name], "km"),
            Figure(f"{name}: later breaks on its mains", len(met)),
            Figure(
                f"{name}: of those, in or after the main's year", (met["day"].dt.year >= met["year"]).sum()
            ),
            Figure(
                f"{name}: forecast of breaks avoided", totals["failures"].max() - totals["failures"][name]
            ),
        ]
    return figures


if __name__ == "__main__":
    show(measure())
