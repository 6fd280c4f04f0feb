"""Each fault really happens, to the real command, on a folder that holds an earlier run."""

import hashlib
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from riskpipe.outputs.storage.folder import WORKING, locked_folder
from tests.flows.quick import BARE, options
from tests.flows.servers import background, wait_for
from tests.support import COMMAND, assert_same_tables, require, riskpipe, riskpipe_apart, run_directly


def hashes(folder):
    files = (file for file in folder.rglob("*") if file.is_file() and WORKING not in file.parts)
    return {file.relative_to(folder): hashlib.sha256(file.read_bytes()).hexdigest() for file in files}


@pytest.fixture
def rerun(town_config):
    return lambda out: [
        "run",
        town_config,
        "--direct",
        "--out",
        out,
        *options([*BARE, "outputs.title=Another run"]),
    ]


def test_a_kill_while_writing_leaves_the_earlier_results(earlier, rerun):
    before = hashes(earlier)
    with background([*COMMAND, *rerun(earlier)], earlier.parent / "log") as run:
        wait_for(
            (earlier / WORKING / "swap" / "new" / "risk.gpkg").exists, "the writing to begin", every=0.005
        )
        run.kill()
    assert hashes(earlier) == before
    riskpipe(*rerun(earlier))
    assert "Another run" in (earlier / "report.html").read_text(encoding="utf-8")


@pytest.mark.usefixtures("tables_only")
def test_a_killed_run_resumes(tmp_path, town_config, bare_folder, rerun):
    out = tmp_path / "out"
    with background([*COMMAND, *rerun(out)], tmp_path / "log") as run:
        wait_for(lambda: list(out.glob(f"{WORKING}/stages/link.*.zip")), "the links", every=0.005)
        run.kill()
    assert hashes(out) == {}
    reused = run_directly(town_config, out, *BARE).run["reused"]
    assert {"read", "network", "link"} <= set(reused)
    assert_same_tables(out, bare_folder)


@pytest.fixture
def small_disk(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=120m", "tmpfs", disk]
    require(
        sys.platform == "linux" and subprocess.run(mount, capture_output=True).returncode == 0, "to mount"
    )
    yield disk
    subprocess.run(["umount", disk], check=True)


@pytest.mark.parametrize(("room", "cores"), [(0, 1), (0.3, 1), (0.3, 2), (0.8, 1), (0.97, 1), (0.97, 2)])
def test_a_full_disk_leaves_the_earlier_results(bare_folder, small_disk, rerun, room, cores):
    """`room` is the share of the new results that fits."""
    out = shutil.copytree(bare_folder, small_disk / "out")
    before = hashes(out)
    needed = sum((out / name).stat().st_size for name in before)
    with (small_disk / "filler").open("wb") as filler:
        os.posix_fallocate(filler.fileno(), 0, shutil.disk_usage(small_disk).free - int(room * needed))
    done = riskpipe_apart(*rerun(out), status=2, env={"OMP_NUM_THREADS": str(cores)})
    assert "disk" in done.stderr
    assert "Traceback" not in done.stderr
    assert hashes(out) == before


def test_a_second_run_on_the_folder_is_refused(earlier, rerun):
    before = hashes(earlier)
    with locked_folder(earlier):
        assert "Another run is writing" in riskpipe(*rerun(earlier), status=2).stderr
    assert hashes(earlier) == before


def test_a_geopackage_open_for_editing_is_not_replaced(earlier, rerun):
    with closing(sqlite3.connect(earlier / "plan.gpkg")) as qgis:
        qgis.executescript("PRAGMA journal_mode = WAL; CREATE TABLE notes (text)")
        before = hashes(earlier)
        assert "plan.gpkg is open" in riskpipe(*rerun(earlier), status=2).stderr
        assert hashes(earlier) == before


@pytest.mark.slow
def test_inputs_and_other_files_are_left_alone_even_in_the_output_folder(town_config, tmp_path):
    folder = shutil.copytree(town_config.parent, tmp_path / "study")
    before = hashes(folder)
    run_directly(folder / "riskpipe.toml", folder, *BARE, "outputs.csv=true")
    assert list(folder.glob("csv/*.csv"))
    files = run_directly(folder / "riskpipe.toml", folder, *BARE).run["files"]
    after = hashes(folder)
    assert before.items() <= after.items()
    assert sorted(name.as_posix() for name in after.keys() - before.keys()) == sorted(files)
