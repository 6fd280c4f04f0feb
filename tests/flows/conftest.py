import shutil
import sys

import pytest

from tests.flows.quick import BARE
from tests.flows.servers import background, free_port, listening, wait_for
from tests.support import SAMPLE, run_directly


@pytest.fixture(scope="session")
def bare_folder(made_once):
    """The sample town's results with little beside the plan. Tests read them and never change them."""
    return made_once("bare", lambda folder: run_directly(SAMPLE / "riskpipe.toml", folder, *BARE))


@pytest.fixture
def earlier(bare_folder, tmp_path):
    """A folder that already holds the sample town's results and stored stages."""
    return shutil.copytree(bare_folder, tmp_path / "results")


@pytest.fixture(scope="session")
def prefect_env(tmp_path_factory):
    """A real `prefect server start`, and the environment that points to it."""
    home, port = tmp_path_factory.mktemp("prefect"), free_port()
    env = {"PREFECT_HOME": str(home), "PREFECT_API_URL": f"http://127.0.0.1:{port}/api"}
    command = [
        sys.executable,
        "-m",
        "prefect",
        "server",
        "start",
        "--host",
        "127.0.0.1",
        "--port",
        port,
        "--no-ui",
    ]
    with background(command, home / "server.log", env):
        wait_for(lambda: listening(port), "the Prefect server")
        yield env
