"""`demo`, `run` and `replan`."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..console import console
from ..worker import second_core

if TYPE_CHECKING:
    from riskpipe.config.root import Config

ConfigFile = Annotated[Path, typer.Argument(help="The configuration file.", show_default=False)]
Direct = Annotated[bool, typer.Option("--direct", help="Run the same stages with no Prefect server.")]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a setting, such as costs.repair=4000."),
]
BandsFrom = Annotated[
    Path | None,
    typer.Option(metavar="OLD_DIR", help="Keep that run's scale for the health and criticality bands."),
]


def demo(
    out: Annotated[Path, typer.Option(help="The output folder.")] = Path("riskpipe-demo"),
    direct: Direct = False,
) -> None:
    """Run everything on a synthetic sample town."""
    # The sample lies beside the application, in a wheel as in a checkout.
    config = Path(__file__).parents[2] / "sample_data" / "two_levels.toml"
    console.print(f"The synthetic sample town, as configured in {config}", soft_wrap=True)
    run(config, out, direct)


def run(
    config: ConfigFile,
    out: Annotated[
        Path | None, typer.Option(help="The output folder.", show_default="results, beside CONFIG")
    ] = None,
    direct: Direct = False,
    overrides: Overrides = None,
    bands_from: BandsFrom = None,
) -> None:
    """Forecast failures, price the risk and make the plan."""
    from riskpipe.config.loading import load_config

    overrides = [*_scale_of(bands_from), *(overrides or ())]
    settings = load_config(config, overrides)
    out = out or config.parent / "results"

    if direct:
        _note_unused_cluster(settings)
        with second_core() as worker:
            from ..executor import Executor
            from ..pipeline import run_pipeline
            from ..summary import Summary

            summary = Summary.of(run_pipeline(settings, out, Executor(console, worker)))
    else:
        with _prefect():
            from ..prefect_flow import run_flow

            summary = run_flow(str(config.resolve()), str(out.resolve()), overrides)
    summary.show(out)


def replan(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The output folder of a finished run.")],
    out: Annotated[Path, typer.Option(help="The folder for the new plan.", show_default=False)],
    overrides: Overrides = None,
    direct: Annotated[
        bool, typer.Option("--direct", help="Stay on this machine, even if --set names a Dask scheduler.")
    ] = False,
    bands_from: BandsFrom = None,
    decisions: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="The workbook, GeoPackage or table with your decisions. Repeatable."
        ),
    ] = None,
    keep_within: Annotated[
        str | None,
        typer.Option(metavar="LOSS", help="Keep as much of DIR's plan as a loss such as 1% allows."),
    ] = None,
) -> None:
    """Plan again from a finished run, with your decisions or other settings, without refitting."""
    with second_core() as worker:  # it loads its libraries while we load ours
        from riskpipe.outputs.reading import open_results

        from ..decisions import as_overrides
        from ..executor import Executor
        from ..replanning import replan_config, replan_pipeline
        from ..summary import Summary

        overrides = [*_scale_of(bands_from), *as_overrides(decisions or [], keep_within), *(overrides or ())]
        is_local = direct or not any("execution" in each for each in overrides)  # a folder names no cluster
        if is_local or not replan_config(open_results(folder), folder, overrides).execution.dask_scheduler:
            Summary.of(replan_pipeline(folder, out, overrides, Executor(console, worker))).show(out)
            return
    with _prefect():
        from ..prefect_flow import replan_flow

        summary = replan_flow(str(folder.resolve()), str(out.resolve()), overrides)
    summary.show(out)


def _scale_of(folder: Path | None) -> list[str]:
    if folder is None:
        return []
    from riskpipe.outputs.reading import open_results
    from riskpipe.risk.band_scale import BandScale

    return BandScale.of_run(open_results(folder)).overrides()


@contextmanager
def _prefect() -> Iterator[None]:
    """A server for the flow. Prefect's log goes to that server, and not to the screen."""
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    from ..executor import Executor
    from ..orchestration.server import prefect_server

    with prefect_server(Executor(console)):
        yield


def _note_unused_cluster(config: "Config") -> None:
    if config.execution.dask_scheduler:
        console.print("With --direct all work stays on this machine: execution.dask_scheduler is not used.")
