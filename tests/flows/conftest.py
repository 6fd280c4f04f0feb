import os
import shutil
import subprocess
import sys

import pytest

from riskpipe.sample import write_town
from tests.flows.quick import BARE, LOOSE
from tests.flows.servers import background, free_port, listening, wait_for
from tests.support import COMMAND, run_directly

NO_BLOCK_TYPES = {
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
    "PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION": "false",
}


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


@pytest.fixture(scope="session")
def first_demo(made_once):
    """What a newcomer's `riskpipe demo` leaves and prints, behind a proxy that does not answer.

    Setting up Prefect's database takes longer than starting on it, so other tests copy `prefect`.
    """

    def make(folder):
        folder.mkdir(exist_ok=True)
        env = dict.fromkeys(("http_proxy", "https_proxy"), f"http://127.0.0.1:{free_port()}")
        env |= {"PREFECT_HOME": str(folder / "prefect"), "OMP_NUM_THREADS": "2"}
        env = {**os.environ, **env, "PYTHONIOENCODING": "utf-8", "COLUMNS": "500"}
        done = subprocess.run([*COMMAND, "demo"], capture_output=True, env=env, cwd=folder, timeout=900)
        assert done.returncode == 0, done.stdout + done.stderr
        for name in ("stdout", "stderr"):
            (folder / name).write_bytes(getattr(done, name))

    return made_once("first_demo", make)


@pytest.fixture(scope="module")  # an idle server keeps polling its database
def prefect_env(tmp_path_factory, first_demo):
    """A real `prefect server start`, and the environment that points to it."""
    home, port = (
        shutil.copytree(first_demo / "prefect", tmp_path_factory.mktemp("server") / "home"),
        free_port(),
    )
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
    with background(command, home / "server.log", env | NO_BLOCK_TYPES):
        wait_for(lambda: listening(port), "the Prefect server")
        yield env
