"""The pipeline's work as Prefect tasks: one for each stage, and mapped ones within a stage."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

from prefect import Task, task
from prefect.cache_policies import NO_CACHE
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner
from rich.console import Console

from riskpipe.errors import InputError

from ..cache.fingerprints import versions
from ..executor import Executor
from ..worker import Worker

Result = TypeVar("Result")


class Sealed:
    """Hides a value from Prefect, which would walk through every table in a task's arguments and result."""

    def __init__(self, value: Any) -> None:
        self.value = value


class Homebound(Sealed):
    """A mapped task takes its stage's arguments along as context. These arrive empty."""

    def __reduce__(self) -> tuple[type[Sealed], tuple[None]]:
        return Sealed, (None,)


@task(cache_policy=NO_CACHE, persist_result=False)
def _stage(work: Sealed) -> Sealed:
    return Sealed(work.value())


@task(cache_policy=NO_CACHE, persist_result=False)
def _piece(call: Sealed, source_hash: str) -> Sealed:
    if versions()["source"] != source_hash:
        raise InputError("A Dask worker has another version of riskpipe. Install the same one on them all.")
    function, arguments = call.value
    return Sealed(function(*arguments))


class PrefectExecutor(Executor):
    """Stages run in the flow's own process, where their tables are; only mapped tasks go to `runner`."""

    def __init__(self, console: Console, runner: TaskRunner[Any], worker: Worker | None = None) -> None:
        super().__init__(console, worker)
        self._runner = runner
        self.tasks_started = 0

    def stage(self, name: str, work: Callable[[], Result]) -> Result:
        self.tasks_started += 1
        as_task = _stage.with_options(name=name, task_run_name=name)
        return super().stage(name, lambda: as_task(Homebound(work)).value)

    def map(
        self, label: str, function: Callable[..., Result], items: Sequence[Any], *shared: Any
    ) -> list[Result]:
        if not items:
            return []
        self.tasks_started += len(items)
        if self.worker and isinstance(self._runner, ThreadPoolTaskRunner):
            function = partial(self.worker.call_if_idle, function)
        calls = [Sealed((function, (item, *shared))) for item in items]
        parameters = {"call": calls, "source_hash": versions()["source"]}
        as_task: Task[Any, Any] = _piece.with_options(name=label)
        futures = self._runner.map(as_task, parameters)
        return self._counted(label, len(items), (future.result().value for future in futures))

    def begin(
        self, label: str, function: Callable[..., Result], items: Sequence[Any], *shared: Any
    ) -> Callable[[], list[Result]]:
        """The tasks wait until they are asked for, as their threads would share tables with the stage's."""
        return partial(self.map, label, function, items, *shared)
