"""The whole run on a generated town of a million cables: `python -m benchmarks.scale [--quick]`."""

import os
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import psutil
import pyogrio

from benchmarks.figures import Figure, show, timed
from riskpipe.config.loading import load_config
from riskpipe.flows.cache.fingerprints import sources_in
from riskpipe.flows.executor import TITLES
from riskpipe.outputs.reading import open_results
from riskpipe.sample import write_town
from riskpipe.schema.published import PUBLISHED

COMMAND = [sys.executable, "-u", "-c", "from riskpipe.flows.cli import main; main()"]
MAIN_LAYERS = (
    "cables",
    "segments",
    "outages",
    "connections",
    "networks",
    "findings",
    "replacements",
    "projects",
)


@dataclass
class Watched:
    seconds: float = 0
    peak_gb: dict[str, float] = field(default_factory=dict)
    """By stage: the most memory that the command and its children held together."""


def watch(*arguments: object) -> Watched:
    """Run the command as a user would. It prints a line as each stage ends."""
    watched, samples, ended = Watched(), [0], threading.Event()
    stages = {title: name for name, title in TITLES.items()}

    def sample(process: psutil.Process) -> None:
        while not ended.wait(0.05):
            with suppress(psutil.Error):
                samples.append(sum(p.memory_info().rss for p in (process, *process.children(recursive=True))))

    def run() -> None:
        with subprocess.Popen([*COMMAND, *map(str, arguments)], stdout=subprocess.PIPE, text=True) as process:
            threading.Thread(target=sample, args=(psutil.Process(process.pid),), daemon=True).start()
            for line in process.stdout or ():
                if stage := stages.get(line.strip().partition("  ")[0]):
                    watched.peak_gb[stage] = max(samples) / 1e9
                    del samples[:-1]
        ended.set()
        if process.returncode:
            raise RuntimeError(f"riskpipe {arguments[0]} ended with status {process.returncode}")

    watched.seconds = timed(run)[1]
    return watched


def bare_io_seconds(config: Path, out: Path, scratch: Path) -> tuple[float, float]:
    """pyogrio, by its fastest route, reading the inputs and writing every output layer; or the main ones."""
    reading = sum(
        timed(lambda source=source: pyogrio.read_dataframe(source.path, layer=source.layer, use_arrow=True))[
            1
        ]
        for _, source in sources_in(load_config(config))
    )
    writing = {}
    for name in open_results(out).tables:
        file = f"{PUBLISHED[name].file}.gpkg"
        frame = pyogrio.read_dataframe(out / file, layer=name, use_arrow=True)
        writing[name] = timed(
            lambda frame=frame, file=file, name=name: pyogrio.write_dataframe(
                frame, scratch / file, layer=name, use_arrow=True
            )
        )[1]
    return reading + sum(writing.values()), reading + sum(writing[name] for name in MAIN_LAYERS)


def _commands(folder: Path) -> list[Figure]:
    """What a user waits for on the sample town."""
    replan = ("replan", folder / "demo", "--out", folder / "replan", "--set", "plan.budget_per_year=250000")
    return [
        Figure("`riskpipe --help`", watch("--help").seconds, "s", at_most=0.5),
        Figure(
            "`riskpipe demo --direct`", watch("demo", "--direct", "--out", folder / "demo").seconds, "s", 30
        ),
        Figure(
            "`riskpipe demo`, on a new Prefect server", watch("demo", "--out", folder / "flow").seconds, "s"
        ),
        Figure("`riskpipe replan` of the sample town", watch(*replan).seconds, "s", at_most=10),
    ]


def _large_run(folder: Path, cables: int) -> list[Figure]:
    runs = {}
    for size in (cables // 10, cables):
        town = folder / str(size)
        write_town(town, cables=size, plain=True)
        runs[size] = watch("run", town / "riskpipe.toml", "--direct")
    run, config, out = runs[cables], town / "riskpipe.toml", town / "results"
    results = open_results(out)
    bare, bare_main = bare_io_seconds(config, out, folder)
    return [
        *(
            Figure(f"Generated {name}", pyogrio.read_info(out / "risk.gpkg", layer=name)["features"])
            for name in ("cables", "segments", "connections", "outages")
        ),
        Figure("Whole run, `--direct`", run.seconds, "s"),
        Figure("Bare I/O", bare, "s"),
        Figure("Whole run ÷ bare I/O", run.seconds / bare, "×", at_most=5),
        Figure(
            "Whole run ÷ bare I/O of the inputs and the eight main layers", run.seconds / bare_main, "×", 5
        ),
        Figure("Peak memory", max(run.peak_gb.values()), "GB", at_most=8),
        Figure("Time for ten times the data", run.seconds / runs[cables // 10].seconds, "×", at_most=12),
        Figure("Size of `report.html`", (out / "report.html").stat().st_size / 1e6, "MB", at_most=20),
        *(
            Figure(f"Stage `{stage}` (peak {run.peak_gb[stage]:.1f} GB)", seconds, "s")
            for stage, seconds in results.run["timings"].items()
        ),
        Figure(
            "Rerun with another repair cost",
            watch("run", config, "--direct", "--set", "costs.repair=5000").seconds,
            "s",
        ),
        Figure("Whole run, as a Prefect flow", watch("run", config, "--out", town / "flow").seconds, "s"),
    ]


def measure(quick: bool = False) -> list[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["PREFECT_HOME"] = str(Path(scratch, "prefect"))
        return [*_commands(Path(scratch)), *_large_run(Path(scratch), 100_000 if quick else 1_000_000)]


if __name__ == "__main__":
    show(measure("--quick" in sys.argv))
