import shutil
import sys
from pathlib import Path

import certifi
import pytest

from riskpipe.sample import write_town
from tests.flows.quick import BARE, LOOSE
from tests.flows.servers import background, free_port, listening, wait_for
from tests.support import run_directly

HOUSEKEEPING = (
    "CANCELLATION_CLEANUP",
    "CLEANUP_RECONCILER",
    "FOREMAN",
    "LATE_RUNS",
    "PAUSE_EXPIRATIONS",
    "TRIGGERS",
)
LEAN_SERVER = {
    **{f"PREFECT_SERVER_SERVICES_{service}_ENABLED": "false" for service in HOUSEKEEPING},
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
    "PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION": "false",
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE": "100",
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "1",
}
"""The server records and schedules runs, and spends no time on what no run here needs."""


@pytest.fixture(scope="session")
def town_config(made_once):
    """The configuration of a town with all that the sample has at low voltage, but a ninth of its cables."""
    return made_once("whole_town", lambda folder: write_town(folder, cables=600)) / "riskpipe.toml"


@pytest.fixture(scope="session")
def bare_folder(made_once, town_config):
    """Its results with little beside the plan. Tests read them and never change them."""
    return made_once("bare", lambda folder: run_directly(town_config, folder, *BARE))


@pytest.fixture(scope="session")
def town_folder(made_once, town_config):
    """Its results with every kind of work that a run hands out in pieces."""
    return made_once("town_results", lambda folder: run_directly(town_config, folder, *LOOSE))


@pytest.fixture
def earlier(bare_folder, tmp_path):
    """A folder that already holds those bare results and stored stages."""
    return shutil.copytree(bare_folder, tmp_path / "results")


@pytest.fixture(scope="module")  # an idle server keeps polling its database
def prefect_env(tmp_path_factory, first_demo):
    """A real `prefect server start`, and the environment that points to it."""
    home = shutil.copytree(first_demo / "prefect", tmp_path_factory.mktemp("server") / "home")
    port = free_port()
    # Each task makes clients, which would load every authority's certificate though they speak plain HTTP.
    first, end, _ = Path(certifi.where()).read_bytes().partition(b"-----END CERTIFICATE-----")
    (home / "one.pem").write_bytes(first + end)
    env = {
        "PREFECT_HOME": str(home),
        "PREFECT_API_URL": f"http://127.0.0.1:{port}/api",
        "PREFECT_API_SSL_CERT_FILE": str(home / "one.pem"),
    }
    command = [sys.executable, "-m", "prefect", "server", "start", "--host", "127.0.0.1", "--port", port]
    with background([*command, "--no-ui"], home / "server.log", env | LEAN_SERVER):
        wait_for(lambda: listening(port), "the Prefect server")
        yield env
