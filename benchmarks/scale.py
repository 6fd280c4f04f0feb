"""The whole run on a generated town of a million cables: `python -m benchmarks.scale [--quick]`."""

import gc
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import pyogrio

from benchmarks.figures import Figure, Result, show, timed
from benchmarks.watching import watch
from riskpipe.config.loading import load_config
from riskpipe.flows.cache.fingerprints import sources_in
from riskpipe.flows.worker import YOUNG_OBJECTS
from riskpipe.outputs.reading import open_results
from riskpipe.sample import write_town

LARGE_LAYERS = ("cables", "segments", "connections", "outages")
SWITCHED_ON = """
[[costs.consequences]]
kind = "compensation"
amount = 35
per = "customer"
after_hours = 4

[outputs]
carry = ["cost_class"]
"""
"""The draws, the sensitivity cases and the outlook are on by default."""
WITH_PROJECTS = """mobilisation_cost = 2000

[[scenarios]]
name = "half the budget"
budget_per_year = {half}

[[scenarios]]
name = "double the budget"
budget_per_year = {double}
"""
"""It follows the settings of [plan], with which the town's configuration ends."""


def bare_seconds(config: Path, out: Path) -> tuple[float, float]:
    """pyogrio, by its fastest route, reading the network and writing the run's four large layers.

    It has the command's settings: the disk is waited for once, at the end, and garbage is seldom looked for.
    """
    gc.set_threshold(YOUNG_OBJECTS)
    pyogrio.set_gdal_config_options({"OGR_SQLITE_SYNCHRONOUS": False})
    reading = writing = 0.0
    inputs = (source for _, source in sources_in(load_config(config).inputs))
    for path, layer in {(each.path, each.layer) for each in inputs if each.layer}:  # the logs have none
        reading += timed(partial(pyogrio.read_dataframe, path, layer=layer, use_arrow=True))[1]
    path = config.with_name("bare.gpkg")
    for layer in LARGE_LAYERS:
        frame = pyogrio.read_dataframe(out / "risk.gpkg", layer=layer, use_arrow=True)
        writing += timed(partial(pyogrio.write_dataframe, frame, path, layer=layer, use_arrow=True))[1]
    with path.open("r+b") as file:
        writing += timed(lambda: os.fsync(file.fileno()))[1]
    path.unlink()
    return reading, writing


def write_large_town(town: Path, cables: int) -> None:
    write_town(town, cables=cables, plain=True, medium_voltage=True)
    plain = town / "two_levels.toml"
    budget = load_config(plain).plan.budget_per_year
    more = WITH_PROJECTS.format(half=budget / 2, double=budget * 2)
    (town / "projects.toml").write_text(plain.read_text(encoding="utf-8") + more, encoding="utf-8")
    for path in town.glob("*.toml"):
        with path.open("a", encoding="utf-8") as config:
            config.write(SWITCHED_ON)


def beside_bare_io(config: Path) -> list[Figure]:
    out = config.with_suffix("")
    run = watch("run", config, "--direct", "--out", out)
    reading, writing = _apart(bare_seconds, config, out)
    return [
        *(
            Figure(f"Rows of `{name}`", pyogrio.read_info(out / "risk.gpkg", layer=name)["features"])
            for name in (*LARGE_LAYERS, "devices")
        ),
        Figure(f"Whole run of `{config.name}`, `--direct`", run.seconds, "s"),
        Figure("Cores in use, on average", run.cpu_seconds / run.seconds),
        Figure("Bare read of the network", reading, "s"),
        Figure("Bare write of the four large layers", writing, "s"),
        Figure("Whole run ÷ both", run.seconds / (reading + writing), "×", at_most=4),
        Figure("Peak memory", max(run.peak_gb.values()), "GB", at_most=8),
        Figure("Size of `report.html`", (out / "report.html").stat().st_size / 1e6, "MB", at_most=20),
        *(
            Figure(f"Stage `{stage}` (peak {run.peak_gb[stage]:.1f} GB)", seconds, "s")
            for stage, seconds in open_results(out).run["timings"].items()
        ),
    ]


def _apart(function: Callable[..., Result], *arguments: object) -> Result:
    """Call it in a new process, which starts as the command does and leaves no memory in use."""
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(function, *arguments).result()


def measure(quick: bool = False) -> Iterator[Figure]:
    cables = 100_000 if quick else 1_000_000
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["PREFECT_HOME"] = str(Path(scratch, "prefect"))
        town, tenth = Path(scratch, "town"), Path(scratch, "tenth")
        _apart(write_large_town, town, cables)
        _apart(write_large_town, tenth, cables // 10)
        config = town / "two_levels.toml"
        yield from beside_bare_io(town / "riskpipe.toml")
        yield from beside_bare_io(config)
        yield from beside_bare_io(town / "projects.toml")
        yield Figure("A tenth of the town", watch("run", tenth / config.name, "--direct").seconds, "s")
        rerun = watch("run", config, "--direct", "--out", town / config.stem, "--set", "costs.repair=5000")
        yield Figure("Rerun with another repair cost", rerun.seconds, "s")
        flow = watch("run", config, "--out", town / "flow")
        yield Figure("Whole run, as a Prefect flow", flow.seconds, "s")
        yield Figure("Its peak memory, with the server's", max(flow.peak_gb.values()), "GB", at_most=8)


if __name__ == "__main__":
    show(measure("--quick" in sys.argv))
