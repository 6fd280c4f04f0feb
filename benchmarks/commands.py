"""The commands on the sample town, and `replan` beside release 0.1.0: `python -m benchmarks.commands`."""

import os
import subprocess
import tempfile
import zipfile
from pathlib import Path
from statistics import median

from benchmarks.figures import Figure, show
from benchmarks.watching import watch

ROOT = Path(__file__).parents[1]
RELEASE = "41346245c5f25cec5996ab382fb4d0bc957fef1e"
WHAT_IFS = (
    "--set plan.budget_per_year=250000",
    "--set plan.budget_per_year=400000",
    "--set costs.customer_hour=30",
)


def unpacked_release(folder: Path) -> Path:
    """Lay the release out as its wheel would, from the git history. It runs on our libraries."""
    archive = folder / "release.zip"
    subprocess.run(["git", "archive", "--output", archive, RELEASE], cwd=ROOT, check=True)
    with zipfile.ZipFile(archive) as files:
        files.extractall(source := folder / "release")
    for part in ("flows", "sample_data", "sql"):
        (source / part).rename(source / "riskpipe" / part)
    return source


def replans(folder: Path, rounds: int) -> list[Figure]:
    """Each version replans its own run of the low-voltage town. They take turns, to meet the same load."""
    versions = {"ours": None, "released": unpacked_release(folder)}
    for name, source in versions.items():
        config = (source / "riskpipe" if source else ROOT) / "sample_data" / "riskpipe.toml"
        watch("run", config, "--direct", "--out", folder / name, source=source)
    figures = []
    for number, what_if in enumerate(WHAT_IFS):
        seconds: dict[str, list[float]] = {name: [] for name in versions}
        for turn in range(rounds):
            for name, source in versions.items():
                out = folder / f"{name}-{number}-{turn}"
                seconds[name].append(
                    watch("replan", folder / name, "--out", out, *what_if.split(), source=source).seconds
                )
        ours, released = map(median, seconds.values())
        figures += [
            Figure(f"`riskpipe replan {what_if}`", ours, "s"),
            Figure("The same ÷ the release's", ours / released, "×", at_most=0.5),
        ]
    return figures


def measure(quick: bool = False) -> list[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        os.environ["PREFECT_HOME"] = str(folder / "prefect")
        return [
            *replans(folder, 1 if quick else 3),
            Figure("`riskpipe --help`", watch("--help").seconds, "s", at_most=0.5),
            Figure(
                "`riskpipe demo --direct`",
                watch("demo", "--direct", "--out", folder / "demo").seconds,
                "s",
                30,
            ),
            Figure(
                "`riskpipe demo`, on a new Prefect server",
                watch("demo", "--out", folder / "flow").seconds,
                "s",
            ),
        ]


if __name__ == "__main__":
    show(measure())
