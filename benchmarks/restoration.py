"""Restoration with a device for every ten cables: `python -m benchmarks.restoration [CABLES]`."""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import shapely

from benchmarks.figures import Figure, show
from benchmarks.watching import watch
from riskpipe.arrays import Ints
from riskpipe.network.restoration.solver import Grid, solve_restoration
from riskpipe.outputs.reading import open_results
from riskpipe.sample import write_town
from riskpipe.schema.inputs import BREAKER, FUSE, LINK, SWITCH, TRANSFORMER

CABLES_PER_DEVICE = 10
_FEEDER, _LOW_VOLTAGE = 1000, 50
"""The edges of one medium-voltage feeder with all behind it, and of one transformer's network."""


def _grid(parent: Ints, kind: Ints, ties: Ints, rng: np.random.Generator) -> Grid:
    """A tree under node 0 with open ties, numbered at random. One device in five is remote."""
    u, v = np.append(parent, ties[0]), np.append(np.arange(1, len(parent) + 1), ties[1])
    label, is_open = rng.permutation(len(parent) + 1), np.arange(len(u)) >= len(parent)
    kind = np.append(kind, np.full(ties.shape[1], SWITCH))
    return Grid(len(label), label[u], label[v], kind, is_open, rng.random(len(u)) < 0.2, label[:1])


def _devices(edges: int, rng: np.random.Generator) -> Ints:
    share = 1 / (CABLES_PER_DEVICE + 1)
    return rng.choice([LINK, SWITCH, FUSE], edges, p=[1 - share, 0.7 * share, 0.3 * share])


def rings(cables: int) -> Grid:
    """Feeders tied in pairs, with transformers along them, and a tie between neighbouring networks below."""
    rng, edges = np.random.default_rng(0), cables + cables // CABLES_PER_DEVICE
    node, kind = np.arange(1, edges + 1), _devices(edges, rng)
    place = (node - 1) % _LOW_VOLTAGE
    parent = np.where(place > 2, np.maximum(node - rng.geometric(0.5, edges), node - place + 2), node - 1)
    parent[place == 0] = node[place == 0] - _LOW_VOLTAGE
    kind[place == 1], kind[place == 2] = TRANSFORMER, FUSE
    parent[::_FEEDER], kind[::_FEEDER] = 0, BREAKER
    ends, tips = node[_FEEDER - _LOW_VOLTAGE :: _FEEDER], node[_LOW_VOLTAGE - 1 :: _LOW_VOLTAGE]
    ties = np.hstack([each[: len(each) // 2 * 2].reshape(-1, 2).T for each in (ends, tips)])
    return _grid(parent, kind, ties, rng)


def chain(cables: int) -> Grid:
    """One feeder without a branch, whose second half is tied back to the source."""
    rng, edges = np.random.default_rng(0), cables + cables // CABLES_PER_DEVICE
    kind = _devices(edges, rng)
    kind[0] = BREAKER
    return _grid(np.arange(edges), kind, np.array([[0], [edges // 2]]), rng)


def cpu_seconds(make: Callable[[int], Grid], cables: int) -> float:
    """Solving, and summing the customers and their load."""
    grid = make(cables)
    node, start = np.arange(grid.count), time.process_time()
    solved = solve_restoration(grid)
    for load in (np.ones(grid.count), node / grid.count):
        solved.off(node, load)
    return time.process_time() - start


def whole_run(cables: int) -> list[Figure]:
    """A generated town with devices as points, run from the command line."""
    with tempfile.TemporaryDirectory() as scratch:
        town, rng = Path(scratch), np.random.default_rng(0)
        write_town(town, cables=cables, plain=True)
        lines = pyogrio.read_dataframe(town / "network.gpkg", layer="cables", columns=[], use_arrow=True)
        chosen = lines.geometry.to_numpy()[rng.choice(len(lines), cables // CABLES_PER_DEVICE, replace=False)]
        x, y = shapely.get_coordinates(shapely.line_interpolate_point(chosen, 1)).T
        kind, remote = rng.choice(["switch", "fuse"], len(x)), rng.random(len(x)) < 0.2
        columns = {"kind": kind, "remote": remote, "normally_open": False, "x": x, "y": y}
        pd.DataFrame(columns).to_csv(town / "devices.csv", index_label="device_id")
        with (town / "riskpipe.toml").open("a", encoding="utf-8") as config:
            config.write(f'\n[inputs.devices]\npath = "devices.csv"\ncrs = "{lines.crs.to_string()}"\n')
        del lines, chosen
        run = watch("run", town / "riskpipe.toml", "--direct")
        network_s = open_results(town / "results").run["timings"]["network"]
    return [
        Figure(f"Whole run of {cables:,} cables with {len(x):,} devices as points", run.seconds, "s"),
        Figure("The same in processor time", run.cpu_seconds, "CPU s"),
        Figure("Its stage `network`, which places the devices and solves restoration", network_s, "s"),
        Figure("Its peak memory", max(run.peak_gb.values()), "GB", at_most=8),
    ]


def solver(cables: int) -> list[Figure]:
    figures = []
    for make, name in ((rings, "rings with transformers"), (chain, "one chain")):
        small, large = (cpu_seconds(make, size) for size in (cables // 10, cables))
        figures += [
            Figure(f"Restoration of {cables:,} cables, {name}", large, "CPU s", at_most=20),
            Figure("The same ÷ a tenth of it", large / small, "×"),
        ]
    return figures


def measure(quick: bool = False, cables: int | None = None) -> list[Figure]:
    cables = cables or (100_000 if quick else 1_000_000)
    return [*solver(cables), *whole_run(cables)]


if __name__ == "__main__":
    show(measure(cables=int(sys.argv[1]) if sys.argv[1:] else None))
