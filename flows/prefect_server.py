"""The Prefect server of a run: the one that Prefect's settings name, else a quiet one of our own."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from uuid import UUID

from prefect.client.orchestration import get_client
from prefect.client.schemas.filters import FlowRunFilter, FlowRunFilterId
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.settings import PREFECT_API_URL, get_current_settings, temporary_settings

from riskpipe.errors import InputError

from .executor import Executor

START_SECONDS = 300
RECORD_SECONDS = 30
_PAGE = 200


@contextmanager
def prefect_server(executor: Executor) -> Iterator[None]:
    if get_current_settings().api.url:
        check_server()
        yield
        return

    _bypass_proxy_for_loopback()
    with executor.showing("Starting a Prefect server (--direct runs without one)"):
        from prefect.server.api.server import SubprocessASGIServer

        server = SubprocessASGIServer()
        get_current_settings().home.mkdir(parents=True, exist_ok=True)
        with _children_silenced():
            server.start(timeout=START_SECONDS)
    try:
        with temporary_settings({PREFECT_API_URL: server.api_url}):
            yield
    finally:
        APILogWorker.drain_all(timeout=RECORD_SECONDS)
        EventsWorker.drain_all(timeout=RECORD_SECONDS)
        server.stop()


def check_server() -> None:
    with get_client(sync_client=True) as client:
        if client.api_healthcheck() is not None:
            raise InputError(
                f"The Prefect server at {str(client.api_url).rpartition('@')[2]} does not answer. Start it, "
                "correct PREFECT_API_URL, or use `riskpipe run --direct`."
            )


def wait_until_recorded(flow_run: UUID, tasks: int) -> None:
    """Task runs reach the server as events, some time after they end; leaving at once would lose them."""
    EventsWorker.drain_all(timeout=RECORD_SECONDS)
    deadline = time.monotonic() + RECORD_SECONDS
    of_the_run = FlowRunFilter(id=FlowRunFilterId(any_=[flow_run]))
    with get_client(sync_client=True) as client:
        while time.monotonic() < deadline:
            pages = (
                client.read_task_runs(flow_run_filter=of_the_run, limit=_PAGE, offset=offset)
                for offset in range(0, tasks, _PAGE)
            )
            if sum(bool(run.state and run.state.is_final()) for page in pages for run in page) >= tasks:
                return
            time.sleep(0.2)


def _bypass_proxy_for_loopback() -> None:
    """Prefect's client would send a company proxy even what is meant for this machine."""
    others = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")  # noqa: SIM112 (both are in use)
    for name in ("no_proxy", "NO_PROXY"):
        os.environ[name] = others if others == "*" else ",".join(filter(None, (others, "127.0.0.1")))


@contextmanager
def _children_silenced() -> Iterator[None]:
    """A process started in this block writes its errors to a log in Prefect's folder, not to the screen."""
    sys.stderr.flush()
    screen = os.dup(2)
    try:
        with (get_current_settings().home / "riskpipe-server.log").open("wb") as log:
            os.dup2(log.fileno(), 2)
        yield
    finally:
        os.dup2(screen, 2)
        os.close(screen)
