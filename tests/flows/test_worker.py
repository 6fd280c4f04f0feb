"""The second core saves time and changes nothing."""

import operator
import os
import shutil
import signal
import threading
import time
import zipfile
from pathlib import Path

import numpy as np
import psutil
import pyogrio
import pytest
from rich.console import Console

from riskpipe import parallel
from riskpipe.config.loading import load_config
from riskpipe.errors import InfeasibleError, OutputError
from riskpipe.flows import early_layers
from riskpipe.flows.executor import Executor
from riskpipe.flows.pipeline import run_pipeline
from riskpipe.flows.replanning import replan_pipeline
from riskpipe.flows.worker import outcome, second_core
from riskpipe.network.topology import lines
from riskpipe.outputs.storage.folder import WORKING
from tests.flows.quick import replan
from tests.flows.servers import background, has_ended, wait_for
from tests.support import COMMAND, SAMPLE, assert_same_tables, only_tables, run_directly

pytestmark = pytest.mark.slow


@pytest.fixture
def executor(monkeypatch):
    monkeypatch.setattr(parallel, "has_second_core", lambda: True)
    with second_core() as worker:
        yield Executor(Console(quiet=True), worker)


def workers_id(executor):
    return outcome(executor.worker.submit(os.getpid))


def test_a_run_on_two_cores_equals_one_on_one_and_so_do_its_stored_stages(
    executor, two_levels_folder, tmp_path, monkeypatch
):
    monkeypatch.setattr(lines, "_CELLS", 5000)  # as many batches as a large network has
    monkeypatch.setattr(early_layers, "ADDED_TO_LATER", ("cables",))  # these must be written again
    (tmp_path / WORKING / "ahead").mkdir(parents=True)
    (tmp_path / WORKING / "ahead" / "risk.gpkg").write_text("left by a run that was killed")
    run_pipeline(load_config(SAMPLE / "two_levels.toml"), tmp_path, executor)
    assert workers_id(executor) != os.getpid()
    assert_same_tables(tmp_path, two_levels_folder)
    for file in ("risk.gpkg", "plan.gpkg"):
        ours, theirs = (pyogrio.list_layers(each / file).tolist() for each in (tmp_path, two_levels_folder))
        assert ours == theirs
    assert not (tmp_path / WORKING / "ahead").exists()

    with only_tables():
        again = run_directly(SAMPLE / "two_levels.toml", tmp_path)
    assert {"read", "network", "forecast", "select"} <= set(again.run["reused"])
    assert_same_tables(tmp_path, two_levels_folder)


def test_a_run_that_fails_leaves_nothing_half_written(executor, small_town, tmp_path):
    out = shutil.copytree(small_town / "results", tmp_path / "out")
    before = {file.name: file.read_bytes() for file in out.iterdir() if file.is_file()}
    with pytest.raises(InfeasibleError):
        run_pipeline(load_config(small_town / "riskpipe.toml", ["plan.risk_limit_share=0.01"]), out, executor)
    assert {file.name: file.read_bytes() for file in out.iterdir() if file.is_file()} == before
    assert not (out / WORKING / "ahead").exists()


def test_whatever_goes_wrong_in_the_worker_is_done_here(executor, tmp_path):
    def only_here():
        return os.getpid(), threading.current_thread()

    def refuse():
        raise OutputError("no room")

    arrays, first = [np.arange(size)[::-1] for size in (0, 3, 10**6, 7)], workers_id(executor)
    assert executor.worker.call_if_idle(os.getpid) == first != os.getpid()
    assert outcome(executor.worker.submit(only_here)) == only_here()
    with pytest.raises(ZeroDivisionError):
        outcome(executor.worker.submit(operator.truediv, 1, 0))
    assert outcome(executor.worker.submit(print, "this must not pass for an answer")) is None
    doubled = executor.map("Doubling", operator.mul, arrays, 2)
    assert all(np.array_equal(each, 2 * array) for each, array in zip(doubled, arrays, strict=True))
    assert workers_id(executor) == first

    napping = executor.worker.submit(time.sleep, 0.3)
    psutil.Process(first).kill()
    assert outcome(napping) is None
    assert executor.worker.call_if_idle(os.getpid) == os.getpid()
    assert executor.map("Negating", operator.neg, [1, 2, 3]) == [-1, -2, -3]
    with pytest.raises(OutputError, match="no room"), executor.meanwhile() as later:
        later(Path.touch, tmp_path / "first")
        later(refuse)
    assert (tmp_path / "first").exists()


@pytest.mark.skipif(os.name == "nt", reason="needs process groups")
@pytest.mark.parametrize(("how", "status"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_a_worker_that_is_writing_ends_with_its_run(demo_folder, tmp_path, how, status):
    command = [*COMMAND, "replan", demo_folder, "--out", tmp_path / "out"]
    command[2] = f"import riskpipe.parallel as p; p.has_second_core = lambda: True; {command[2]}"
    with background(command, tmp_path / "log", own_session=True, fresh=True) as run:
        wait_for(
            (tmp_path / "out" / WORKING / "ahead" / "risk.gpkg").exists, "the worker to write", every=0.01
        )
        [worker] = psutil.Process(run.pid).children()
        (os.killpg if how == "SIGINT" else os.kill)(run.pid, getattr(signal, how))  # a terminal tells both
        assert run.wait(60) == status
    assert "Traceback" not in (tmp_path / "log").read_text()
    assert [file.name for file in (tmp_path / "out").iterdir()] == [WORKING]
    wait_for(lambda: has_ended(worker), "the worker to end", seconds=60)


def test_one_core_is_kept_to_on_request(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    with second_core() as worker:
        assert worker is None


def test_work_that_is_begun_goes_on_meanwhile(executor, tmp_path):
    files = [tmp_path / name for name in "abc"]
    finished = parallel.begun(executor, "Touching", Path.touch, files)
    wait_for(files[-1].exists, "the worker", seconds=60)
    assert finished() == [None] * 3
    assert parallel.begun(parallel.serial, "Negating", operator.neg, [1, 2])() == [-1, -2]


def test_a_replan_on_two_cores_equals_one_on_one(executor, town_folder, tmp_path):
    replan_pipeline(town_folder, tmp_path / "two", ["costs.repair=9000"], executor)
    assert workers_id(executor) != os.getpid()
    replan(town_folder, tmp_path / "one", "costs.repair=9000")
    assert_same_tables(tmp_path / "two", tmp_path / "one")
    two, one = (zipfile.ZipFile(tmp_path / each / "investment_plan.xlsx") for each in ("two", "one"))
    with two, one:
        sheets = [name for name in one.namelist() if name.startswith("xl/worksheets/sheet")]
        assert len(sheets) > 10
        assert [two.read(name) for name in sheets] == [one.read(name) for name in sheets]
