"""A synthetic register without geometry and a log that names its cables, to be run with one thing changed."""

import numpy as np
import pandas as pd

from tests.flows.quick import QUICK
from tests.support import only_tables, run_directly

BRIEF = (*QUICK, "plan.outlook_years=0", "plan.sensitivity=false", "model.backtest_cutoffs=0")
LIFE_CURVES = ('model.name="life_curves"', "model.life_curves.default={shape=3, scale_years=40}")
NEXT_YEAR = "observation.end=2026-12-31"
_SETTINGS = """
observation = { start = 2006-01-01, end = 2025-12-31 }
inputs = { cables = { path = "cables.csv" }, outages = { path = "outages.csv" } }
model = { name = "nhpp_frailty", ageing_causes = ["ageing"] }
risk = { outage_hours = 2 }
costs = { replacement_per_m = 100, repair = 4000, customer_hour = 25 }
plan = { budget_per_year = 50_000 }
execution = { reuse = false }
"""


class PlainGrid:
    def __init__(self, folder, count=300):
        rng, self.folder = np.random.default_rng(4), folder
        self.cables = pd.DataFrame(
            {
                "segment_id": [f"K{number}" for number in range(count)],
                "installed": rng.integers(1945, 2000, count),
                "removed": "",
                "material": "PILC",
                "length_m": rng.uniform(40, 200, count).round(2),
                "customers": rng.integers(5, 80, count),
            }
        )
        age = np.arange(2006, 2026) + 0.5 - self.cables[["installed"]].to_numpy()
        rate = self.cables[["length_m"]].to_numpy() / 1000 * 3 * age**2 / 30**3
        cable, year = np.nonzero(rng.poisson(rate * rng.gamma(1.5, 1 / 1.5, (count, 1))))
        days = pd.to_timedelta(rng.uniform(0, 364, len(year)), "D").round("min")
        started = pd.to_datetime((2006 + year).astype(str)) + days
        self.outages = faults(self.cables["segment_id"][cable], started.strftime("%Y-%m-%d %H:%M"))

    def run(self, *overrides, cables=None, added=None):
        folder = self.folder / str(len(list(self.folder.iterdir())))
        folder.mkdir()
        (self.cables if cables is None else cables).to_csv(folder / "cables.csv", index=False)
        pd.concat([self.outages, added]).to_csv(folder / "outages.csv", index=False)
        (folder / "riskpipe.toml").write_text(_SETTINGS, encoding="utf-8")
        with only_tables():
            return run_directly(folder / "riskpipe.toml", folder / "results", *BRIEF, *overrides)

    def relaid(self, ids, year, *, keep_removed=True):
        """The register with new cables, under new ids, in the place of these."""
        rows = self.cables["segment_id"].isin(ids)
        new = self.cables[rows].assign(segment_id=lambda r: "N" + r["segment_id"], installed=year)
        old = self.cables.assign(removed=np.where(rows, f"{year}-12-30", ""))
        return pd.concat([old if keep_removed else old[~rows], new])


def faults(ids, started=None, cause="ageing", duration_min=120, month="2026-03"):
    started = [f"{month}-{day + 1:02} 10:17" for day in range(len(ids))] if started is None else started
    rows = pd.DataFrame({"asset_id": list(ids), "started": list(started), "cause": cause})
    return rows.assign(duration_min=duration_min)
