"""Where mapped tasks run: here, or on the Dask cluster that the configuration names."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner

from riskpipe.errors import InputError

WORKER_SECONDS = 120


@contextmanager
def task_runner(dask_scheduler: str | None, threads: int = 1) -> Iterator[TaskRunner[Any]]:
    if dask_scheduler is None:
        with ThreadPoolTaskRunner[Any](max_workers=threads) as here:
            yield here
        return

    try:
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError:
        raise InputError(
            "execution.dask_scheduler needs riskpipe's `dask` extra. Install it, or remove the setting."
        ) from None
    with DaskTaskRunner(address=dask_scheduler, client_kwargs={"timeout": 15}) as runner:
        try:
            runner.client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except (OSError, ValueError) as error:
            raise InputError(
                f"execution.dask_scheduler: no scheduler with a worker answers at {dask_scheduler}. "
                "Start them, correct the address, or remove the setting."
            ) from error
        yield runner
