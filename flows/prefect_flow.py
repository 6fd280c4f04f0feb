"""The pipeline as Prefect flows. Their parameters are paths and settings, never tables or passwords."""

from collections.abc import Callable
from datetime import date
from pathlib import Path
from uuid import UUID

from prefect import flow
from prefect.runtime import flow_run

from riskpipe.config.loading import load_config
from riskpipe.config.root import Config
from riskpipe.outputs.reading import open_results
from riskpipe.results import Results

from .console import console
from .executor import Executor
from .orchestration.artifacts import create_artifacts
from .orchestration.executor import PrefectExecutor
from .orchestration.server import wait_until_recorded
from .orchestration.task_runner import task_runner
from .pipeline import run_pipeline
from .replanning import replan_config, replan_pipeline
from .summary import Summary
from .worker import second_core


@flow(name="riskpipe", persist_result=False)
def run_flow(config: str, out: str, overrides: list[str] | None = None) -> Summary:
    """From a cable register and an outage log to a funded replacement plan.

    Args:
        config: The configuration file.
        out: The output folder.
        overrides: Settings to change, each as KEY=VALUE.
    """
    settings = load_config(config, overrides or ())
    return _as_tasks(settings, lambda executor: run_pipeline(settings, Path(out), executor))


@flow(name="riskpipe-cycle", persist_result=False)
def cycle_flow(config: str, out: str, overrides: list[str] | None = None) -> Summary:
    """One planning cycle, written to a subfolder named after its day, so that earlier cycles are kept.

    Args:
        config: The configuration file.
        out: The folder that holds the cycles.
        overrides: Settings to change, each as KEY=VALUE.
    """
    return run_flow.fn(config, str(Path(out) / date.today().isoformat()), overrides)


@flow(name="riskpipe-replan", persist_result=False)
def replan_flow(folder: str, out: str, overrides: list[str]) -> Summary:
    """Plan again from a finished run, without refitting."""
    settings = replan_config(open_results(Path(folder)), Path(folder), overrides)
    return _as_tasks(settings, lambda executor: replan_pipeline(Path(folder), Path(out), overrides, executor))


def _as_tasks(config: Config, pipeline: Callable[[Executor], Results]) -> Summary:
    with second_core() as worker, task_runner(config.execution.dask_scheduler, 2 if worker else 1) as runner:
        executor = PrefectExecutor(console, runner, worker)
        try:
            results = pipeline(executor)
            summary = Summary.of(results)
            create_artifacts(results, summary)
            return summary
        finally:
            wait_until_recorded(UUID(flow_run.id), executor.tasks_started)
