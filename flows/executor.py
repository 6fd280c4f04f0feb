"""Who does a pipeline's work, and shows its progress. `Executor` does it directly, with no server."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TaskID, TextColumn, TimeElapsedColumn

from riskpipe.parallel import Later, at_once

from .worker import Pending, Worker, outcome

Result = TypeVar("Result")

TITLES = {
    "read": "Reading the inputs",
    "layers": "Reading the map layers",
    "areas": "Reading the plan's areas",
    "decisions": "Reading the decisions",
    "open": "Opening the finished run",
    "network": "Tracing the network",
    "link": "Linking outages to cables",
    "features": "Measuring indicators and covariates",
    "forecast": "Forecasting failures",
    "risk": "Pricing the risk",
    "maintain": "Finding each cable's policy",
    "select": "Selecting replacements",
    "read_circuits": "Reading the HV circuits",
    "circuits": "Planning circuit inspections",
    "read_masts": "Reading the masts",
    "masts": "Planning mast inspections",
    "publish": "Writing the results",
    "postgis": "Publishing to PostGIS",
}


class Executor:
    def __init__(self, console: Console, worker: Worker | None = None) -> None:
        self._console, self.worker = console, worker
        self._progress = Progress(
            SpinnerColumn("line"),
            TextColumn("{task.description}", markup=False),
            TimeElapsedColumn(),
            console=console,
            transient=True,
            disable=not console.is_terminal,
        )

    def stage(self, name: str, work: Callable[[], Result]) -> Result:
        with self.showing(TITLES[name]):
            return work()

    def map(
        self, label: str, function: Callable[..., Result], items: Sequence[Any], *shared: Any
    ) -> list[Result]:
        """A `riskpipe.parallel.Mapper`, as the executor itself is."""
        if self.worker is None:
            return self._counted(label, len(items), (function(item, *shared) for item in items))
        return self._in_order(label, len(items), self.worker.share(function, items, *shared))

    def __call__(
        self, label: str, function: Callable[..., Result], items: Sequence[Any], *shared: Any
    ) -> list[Result]:
        return self.map(label, function, items, *shared)

    def begin(
        self, label: str, function: Callable[..., Result], items: Sequence[Any], *shared: Any
    ) -> Callable[[], list[Result]]:
        """See `riskpipe.parallel.begun`."""
        if self.worker is None:
            return partial(self.map, label, function, items, *shared)
        results = self.worker.share(function, items, *shared, keep_last=False)
        return partial(self._in_order, label, len(items), results)

    @contextmanager
    def meanwhile(self) -> Iterator[Later]:
        """Yield a `Later`, whose calls have all ended when the block has."""
        if (worker := self.worker) is None:
            yield at_once
            return
        calls: list[Pending[object]] = []
        try:
            yield lambda function, *arguments: calls.append(worker.submit(function, *arguments))
            for call in calls:
                outcome(call)
        except BaseException:
            worker.close()
            raise

    def finished(self, name: str, seconds: float, reused: bool) -> None:
        self._console.print(f"  {TITLES[name]:<38}{'unchanged' if reused else f'{seconds:.1f} s':>10}")

    def note(self, line: str) -> None:
        self._console.print(f"  {line}", soft_wrap=True)

    @contextmanager
    def showing(self, title: str) -> Iterator[TaskID]:
        """Show a spinner and a clock on a terminal, while the block runs."""
        outermost = not self._progress.task_ids
        task = self._progress.add_task(title)
        if outermost and not self._progress.disable:
            self._progress.start()
        try:
            yield task
        finally:
            self._progress.remove_task(task)
            if outermost and not self._progress.disable:
                self._progress.stop()

    def _in_order(self, label: str, count: int, placed: Iterable[tuple[int, Result]]) -> list[Result]:
        results = dict(self._counted(label, count, placed))
        return [results[place] for place in range(count)]

    def _counted(self, label: str, count: int, pending: Iterable[Result]) -> list[Result]:
        results = []
        with self.showing(f"  {label}: 0 of {count}") as task:
            for result in pending:
                results.append(result)
                self._progress.update(task, description=f"  {label}: {len(results)} of {count}")
        return results
