import json
import os
import shutil
import signal
import sqlite3
import ssl
import sys
from contextlib import closing

import httpx
import psutil
import pytest

from tests.flows.quick import BARE_OPTIONS, LOOSE, options
from tests.flows.servers import background, free_port, has_ended, listening, wait_for
from tests.support import COMMAND, SAMPLE, TABLES_COMMAND, assert_same_tables, riskpipe_apart

CONFIG = SAMPLE / "riskpipe.toml"
WAIT_IN_THE_FIRST_STAGE = """
import pathlib, time
import riskpipe.flows.pipeline

def wait(*arguments):
    pathlib.Path("reading").touch()
    time.sleep(600)

riskpipe.flows.pipeline.read_cable_inputs = wait
from riskpipe.flows.cli import main
main()
"""


def api(env, path, body):
    """The server answers 503 while its database is busy, and Prefect's own client then asks again too."""

    def answer():
        url, no_authorities = f"{env['PREFECT_API_URL']}/{path}", ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        response = httpx.post(url, json=body, verify=no_authorities, trust_env=False, timeout=60)
        return response.status_code != 503 and response

    return wait_for(answer, "the server's database").raise_for_status().json()


def of_run(env, kind, run):
    return api(env, f"{kind}/filter", {"flow_runs": {"id": {"any_": [run["id"]]}}})


def newest_run(env):
    return api(
        env,
        "flow_runs/filter",
        {"sort": "START_TIME_DESC", "limit": 1, "flow_runs": {"start_time": {"is_null_": False}}},
    )[0]


def stages_of(folder):
    return set(json.loads((folder / "run.json").read_text(encoding="utf-8"))["timings"])


def test_the_embedded_server_is_quiet_and_records_every_task(first_demo, two_levels_folder, tmp_path):
    home = shutil.copytree(first_demo / "prefect", tmp_path / "prefect")
    stdout, stderr = ((first_demo / name).read_text(encoding="utf-8") for name in ("stdout", "stderr"))
    assert stderr == ""
    assert "prefect" not in stdout.lower().replace(str(first_demo).lower(), "")
    assert_same_tables(first_demo / "empty" / "riskpipe-demo", two_levels_folder)
    with closing(sqlite3.connect(home / "prefect.db")) as database:
        tasks = dict(database.execute("SELECT name, state_type FROM task_run"))
    assert stages_of(two_levels_folder) < set(tasks)
    assert set(tasks.values()) == {"COMPLETED"}


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="needs process groups")
@pytest.mark.parametrize(("how", "status"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_an_interrupted_run_ends_quietly_and_takes_its_server_along(first_demo, tmp_path, how, status):
    env = {"PREFECT_HOME": str(shutil.copytree(first_demo / "prefect", tmp_path / "prefect"))}
    command = [sys.executable, "-c", WAIT_IN_THE_FIRST_STAGE, "run", CONFIG, "--out", tmp_path / "out"]
    with background(command, tmp_path / "log", env, cwd=tmp_path, own_session=True) as run:
        wait_for((tmp_path / "reading").exists, "the run")
        [server] = psutil.Process(run.pid).children()
        os.killpg(run.pid, getattr(signal, how))  # as a terminal does
        assert run.wait(120) == status
    assert "Traceback" not in (tmp_path / "log").read_text()
    wait_for(lambda: has_ended(server), "the server to end", seconds=60)


def test_a_failed_run_shows_its_cause(prefect_env, tmp_path):
    done = riskpipe_apart(
        "run", CONFIG, "--out", tmp_path, "--set", "inputs.cables.path=gone.gpkg", env=prefect_env, status=2
    )
    assert "gone.gpkg" in done.stderr
    assert "Traceback" not in done.stderr
    run = newest_run(prefect_env)
    assert run["state"]["type"] == "FAILED"
    assert "gone.gpkg" in run["state"]["message"]
    assert [(task["name"], task["state_type"]) for task in of_run(prefect_env, "task_runs", run)] == [
        ("read", "FAILED")
    ]


@pytest.mark.slow
def test_a_server_that_does_not_answer_is_bad_configuration(tmp_path):
    env = {"PREFECT_HOME": str(tmp_path), "PREFECT_API_URL": f"http://127.0.0.1:{free_port()}/api"}
    assert "--direct" in riskpipe_apart("demo", env=env, cwd=tmp_path, status=2).stderr


def test_a_deployment_runs_a_cycle_and_records_it(prefect_env, tmp_path, town_config, bare_folder):
    command = [
        *COMMAND,
        "serve",
        town_config,
        *BARE_OPTIONS,
        "--cron",
        "0 6 15 1 *",
        "--timezone",
        "Europe/Berlin",
        "--out",
        tmp_path / "cycles",
    ]
    with background(
        command, tmp_path / "serve.log", {**prefect_env, "PREFECT_RUNNER_POLL_FREQUENCY": "1"}, cwd=tmp_path
    ):
        [deployment] = wait_for(
            lambda: api(prefect_env, "deployments/filter", {}), "the deployment", every=0.2
        )
        assert deployment["schedules"][0]["schedule"]["cron"] == "0 6 15 1 *"
        run = api(
            prefect_env, f"deployments/{deployment['id']}/create_flow_run", {"state": {"type": "SCHEDULED"}}
        )
        wait_for(lambda: of_run(prefect_env, "flow_runs", run)[0]["end_time"], "the cycle", 600, every=0.5)
        # Stopping the runner cancels a run whose process has not quite ended, so look first.
        assert of_run(prefect_env, "flow_runs", run)[0]["state_type"] == "COMPLETED"

    [folder] = (tmp_path / "cycles").iterdir()
    assert_same_tables(folder, bare_folder)
    tasks = {task["name"]: task["state_type"] for task in of_run(prefect_env, "task_runs", run)}
    assert stages_of(folder) < set(tasks)
    assert set(tasks.values()) == {"COMPLETED"}
    artifacts = {artifact["key"]: artifact for artifact in of_run(prefect_env, "artifacts", run)}
    assert "oldest" in artifacts.pop("riskpipe-summary")["data"]
    assert {artifact["type"] for artifact in artifacts.values()} == {"table"}


@pytest.fixture
def cluster(tmp_path):
    """A Dask scheduler and two worker processes."""
    port = free_port()
    address, dask = f"tcp://127.0.0.1:{port}", [sys.executable, "-m", "dask"]
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = [
        *dask,
        "worker",
        address,
        *loopback,
        "--nthreads",
        1,
        "--no-nanny",
        "--local-directory",
        tmp_path,
    ]
    env = {  # Dask would otherwise watch itself a hundred times a second
        "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False",
        "DASK_DISTRIBUTED__ADMIN__TICK__INTERVAL": "1s",
        "PREFECT_HOME": str(tmp_path / "prefect"),
    }
    with background([*dask, "scheduler", "--port", port, *loopback], tmp_path / "scheduler.log", env):
        wait_for(lambda: listening(port), "the scheduler")
        with (
            background([*worker, "--name", "first"], tmp_path / "first.log", env) as first,
            background([*worker, "--name", "second"], tmp_path / "second.log", env) as second,
        ):
            yield address, {"first": first, "second": second}


def test_dask_gives_the_local_results_even_if_a_worker_is_killed(
    prefect_env, cluster, tmp_path, town_config, town_folder
):
    from distributed import Client

    address, workers = cluster
    command = [*TABLES_COMMAND, "run", town_config, *options([*LOOSE, f"execution.dask_scheduler={address}"])]
    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)
        names = {at: about["name"] for at, about in client.scheduler_info()["workers"].items()}
        client.get_task_stream()
        for kill in (False, True):
            out, earlier = tmp_path / f"killed {kill}", len(client.get_task_stream())
            with background([*command, "--out", out], tmp_path / "run.log", prefect_env) as run:
                if kill:
                    busy = wait_for(
                        lambda: [at for at, tasks in client.processing().items() if tasks], "work"
                    )
                    workers[names[busy[0]]].kill()
                assert run.wait(900) == 0, (tmp_path / "run.log").read_text()
            finished = client.get_task_stream()[earlier:]
            assert len(client.scheduler_info()["workers"]) == (1 if kill else 2)

            assert_same_tables(out, town_folder)
            tasks = of_run(prefect_env, "task_runs", newest_run(prefect_env))
            mapped = [task for task in tasks if task["name"] not in stages_of(town_folder)]
            assert len(finished) >= len(mapped) >= 4
            assert kill or len({task["worker"] for task in finished}) == 2
