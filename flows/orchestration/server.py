"""The Prefect server of a run: the one that Prefect's settings name, else a quiet one of our own."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from uuid import UUID

import httpx
from prefect.client.orchestration import get_client
from prefect.client.schemas.filters import FlowRunFilter, FlowRunFilterId
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.settings import PREFECT_API_URL, get_current_settings, temporary_settings

from riskpipe.errors import InputError

from ..executor import Executor
from . import embedded_server

START_SECONDS = 300
RECORD_SECONDS = 30
STOP_SECONDS = 10
_PAGE = 200
_EMBEDDED_SETTINGS = {
    "PREFECT_UI_ENABLED": "false",
    # The catalogue of block types serves the UI and takes seconds. A lasting server registers it when it
    # starts on this database, unless a memo says that it has been done.
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
    "PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION": "false",
}


@contextmanager
def prefect_server(executor: Executor) -> Iterator[None]:
    with ExitStack() as stack:
        if get_current_settings().api.url:
            check_server()
        else:
            with executor.showing("Starting a Prefect server (--direct runs without one)"):
                stack.enter_context(temporary_settings({PREFECT_API_URL: stack.enter_context(_embedded())}))
        try:
            yield
        except httpx.HTTPStatusError as error:
            raise _refusal(error) from None
        except httpx.TransportError as error:
            raise InputError(
                "The Prefect server stopped answering. Run again, which reuses the finished stages."
            ) from error
        finally:
            APILogWorker.drain_all(timeout=RECORD_SECONDS)
            EventsWorker.drain_all(timeout=RECORD_SECONDS)


def check_server() -> None:
    """A server that asks for a password still answers its health check, so ask it for something real."""
    try:
        with get_client(sync_client=True) as client:
            if (problem := client.api_healthcheck()) is not None:
                raise problem
            client.read_flows(limit=1)
    except httpx.HTTPStatusError as error:
        raise _refusal(error) from None
    except (httpx.HTTPError, httpx.InvalidURL, ValueError):
        raise InputError(
            f"The Prefect server at {_address()} does not answer. Start it, correct PREFECT_API_URL, or use "
            "`riskpipe run --direct`."
        ) from None


def _address() -> str:
    return str(get_current_settings().api.url).rpartition("@")[2]


def _refusal(error: httpx.HTTPStatusError) -> InputError:
    status = error.response.status_code
    remedy = "Check the server and PREFECT_API_URL"
    if status in (401, 403):
        remedy = "It wants credentials: set PREFECT_API_AUTH_STRING (for Prefect Cloud, PREFECT_API_KEY)"
    return InputError(
        f"The Prefect server at {_address()} answered {status} {httpx.codes.get_reason_phrase(status)}. "
        f"{remedy}, or use `riskpipe run --direct`."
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
            time.sleep(0.1)


def _bypass_proxy_for_loopback() -> None:
    """Prefect's client would send a company proxy even what is meant for this machine."""
    others = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
    for name in ("no_proxy", "NO_PROXY"):
        os.environ[name] = others if others == "*" else ",".join(filter(None, (others, "127.0.0.1")))


@contextmanager
def _embedded() -> Iterator[str]:
    """Start a server, and yield its address. Prefect's own would write to the screen and die at Ctrl-C."""
    _bypass_proxy_for_loopback()
    log = get_current_settings().home / "riskpipe-server.log"
    log.parent.mkdir(parents=True, exist_ok=True)
    with log.open("wb") as errors:
        server = subprocess.Popen(
            [sys.executable, "-P", embedded_server.__file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=errors,
            env={**os.environ, **_EMBEDDED_SETTINGS},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
    try:
        assert server.stdout
        import_module("riskpipe.flows.prefect_flow")  # our libraries load while the server's do
        try:
            url = f"http://127.0.0.1:{int(server.stdout.readline())}/api"
            httpx.get(f"{url}/health", timeout=START_SECONDS).raise_for_status()
        except (ValueError, httpx.HTTPError):
            raise InputError(f"Prefect's server did not start; {log} says why. Run with --direct.") from None
        yield url
    finally:
        try:
            server.communicate(timeout=STOP_SECONDS)
        except subprocess.TimeoutExpired:
            server.kill()
            server.communicate()
