"""Synthetic exports under any names, and what `init` makes of them."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from typer.testing import CliRunner

from riskpipe.config.loading import load_config
from riskpipe.flows.cli import app
from riskpipe.inputs import read_cable_inputs
from tests.inputs.files import X, Y


def command(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).output


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


@dataclass
class Draft:
    path: Path
    printed: str

    @property
    def text(self):
        return self.path.read_text(encoding="utf-8")

    def parts(self, role):
        given = tomllib.loads(self.text).get("inputs", {}).get(role, [])
        return given if isinstance(given, list) else [given]

    def part(self, role):
        (only,) = self.parts(role)
        return only

    def columns(self, role):
        return {ours: theirs for ours, theirs in self.part(role)["columns"].items() if theirs}

    def read(self):
        config = load_config(self.path)
        return read_cable_inputs(config.inputs, config.observation)

    def check(self):
        return command("check", self.path)


def init(folder, *paths, **tables):
    """Run `init` on the paths, and on each table as a CSV file. A table is a DataFrame, a dict or text."""
    for name, table in tables.items():
        text = table if isinstance(table, str) else pd.DataFrame(table).to_csv(index=False)
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    files = [*paths, *(folder / f"{name}.csv" for name in tables)]
    draft = Draft(folder / "riskpipe.toml", command("init", *files, "--out", folder, "--force"))
    load_config(draft.path)
    return draft


def grid(seed=0, cables=120, outages=90):
    """A radial register and its log, under our own names."""
    random = np.random.default_rng(seed)
    parent = np.array([random.integers(max(0, node - 4), node + 1) for node in range(cables)])
    xy = np.full((cables + 1, 2), (X, Y), dtype=float)
    for node, before in enumerate(parent, 1):
        xy[node] = xy[before] + random.normal(0, 1, 2) * random.lognormal(3.5, 0.7)
    lines = shapely.linestrings(np.stack([xy[parent], xy[1:]], axis=1))
    register = pd.DataFrame(
        {
            "segment_id": [f"K{7 * place}" for place in range(cables)],
            "installed": random.integers(1950, 2010, cables),
            "length_m": shapely.length(lines).round(2),
            "material": random.choice(["XLPE", "PILC"], cables),
            "from_node": [f"N{node}" for node in parent],
            "to_node": [f"N{node + 1}" for node in range(cables)],
            "wkt": shapely.to_wkt(lines, rounding_precision=2),
        }
    )
    started = pd.Timestamp("2015-01-01") + pd.to_timedelta(random.integers(0, 8 * 525_600, outages), "min")
    minutes = random.lognormal(4.5, 0.7, outages).round()
    log = pd.DataFrame(
        {
            "outage_id": [f"F{place}" for place in range(outages)],
            "started": started,
            "restored": started + pd.to_timedelta(minutes, "min"),
            "duration_min": minutes,
            "cause": random.choice(["ageing", "excavation"], outages),
            "customers": random.geometric(0.03, outages),
            "asset_id": random.choice(register["segment_id"], outages),
        }
    )
    return register, log
