"""The output folder under faults, with small files in the place of results."""

import itertools
import json
import os
import signal
import time
from pathlib import Path

import pytest

from riskpipe.errors import OutputError
from riskpipe.outputs.storage.folder import WORKING, locked_folder, recover_folder
from riskpipe.outputs.storage.swap import Swap

OLD = ["risk.gpkg", "plan.gpkg", "investment_plan.xlsx", "csv/projects.csv"]
NEW = ["risk.gpkg", "plan.gpkg", "investment_plan.xlsx", "riskpipe.gdb/a1"]
USERS = {"notes.txt": "mine", "csv/mine.csv": "mine"}


def content(run, names):
    return {**dict.fromkeys(names, run), "run.json": json.dumps({"run": run, "files": [*names, "run.json"]})}


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def publish(path, run, names, inputs=()):
    with locked_folder(path) as folder, folder.replacing(inputs) as new:
        write(new, content(run, names))


def visible(path):
    files = {file.relative_to(path).as_posix(): file for file in path.rglob("*") if file.is_file()}
    return {name: file.read_text() for name, file in files.items() if not name.startswith(WORKING)}


BEFORE, AFTER = {**content("old", OLD), **USERS}, {**content("new", NEW), **USERS}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(time, "sleep", lambda seconds: None)
    write(tmp_path, BEFORE)
    return tmp_path


def killed_at(step, work):
    """Really kill a process at its `step`th change to the file system. Return whether it got that far."""
    if (child := os.fork()) == 0:
        try:
            steps = itertools.count()

            def dying(change):
                def call(*args, **kwargs):
                    if next(steps) == step:
                        os.kill(os.getpid(), signal.SIGKILL)
                    return change(*args, **kwargs)

                return call

            for name in ("replace", "link", "symlink", "unlink", "mkdir", "rmdir", "fsync"):
                setattr(os, name, dying(getattr(os, name)))
            work()
            os._exit(0)
        finally:
            os._exit(1)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    assert status in (0, -signal.SIGKILL)
    return status != 0


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")  # the child only renames files
@pytest.mark.parametrize("links", [True, False])
def test_a_kill_at_any_step_leaves_one_whole_run(tmp_path, monkeypatch, links):
    if not links:
        monkeypatch.setattr(Swap, "_can_link", lambda self: False)
    outcomes = []
    for step in itertools.count():
        folder = tmp_path / str(step)
        write(folder, BEFORE)
        if not killed_at(step, lambda folder=folder: publish(folder, "new", NEW)):
            break
        found = visible(folder)
        if links or "run.json" in found:
            assert found in (BEFORE, AFTER)
        assert USERS.items() <= found.items()
        assert found.items() <= BEFORE.items() or found.items() <= AFTER.items()

        killed_at(step % 7, lambda folder=folder: recover_folder(folder))
        recover_folder(folder)
        assert visible(folder) in (BEFORE, AFTER)
        assert not any(file.is_symlink() for file in folder.rglob("*") if WORKING not in file.parts)
        outcomes.append(visible(folder) == AFTER)
        publish(folder, "new", NEW)
        assert visible(folder) == AFTER
    assert outcomes == sorted(outcomes)
    assert set(outcomes) == {False, True}
    assert visible(folder) == AFTER


def test_a_file_that_windows_will_not_move_undoes_the_swap(folder, monkeypatch):
    replace = Path.replace

    def refusing(source, target):
        if source == folder / "investment_plan.xlsx":
            raise PermissionError(13, "in use", str(source))
        return replace(source, target)

    monkeypatch.setattr(Swap, "_can_link", lambda self: False)
    monkeypatch.setattr(Path, "replace", refusing)
    with pytest.raises(OutputError, match=r"investment_plan\.xlsx cannot be replaced. Close it"):
        publish(folder, "new", NEW)
    assert visible(folder) == BEFORE


@pytest.mark.parametrize(
    "marker", ["~$investment_plan.xlsx", ".~lock.investment_plan.xlsx#", "plan.gpkg-wal"]
)
def test_a_file_marked_as_open_is_not_replaced(folder, marker):
    (folder / marker).write_text("")
    with pytest.raises(OutputError, match="open in another program"):
        publish(folder, "new", NEW)
    assert visible(folder) == {**BEFORE, marker: ""}


def test_a_users_file_with_a_results_name_is_not_overwritten(folder):
    (folder / "report.html").write_text("mine")
    with pytest.raises(OutputError, match=r"report\.html is in the way"):
        publish(folder, "new", [*NEW, "report.html"])
    assert visible(folder) == {**BEFORE, "report.html": "mine"}


def test_an_earlier_result_that_is_now_an_input_is_not_overwritten(folder):
    with pytest.raises(OutputError, match="is an input"):
        publish(folder, "new", NEW, inputs={(folder / "plan.gpkg").resolve()})
    assert visible(folder) == BEFORE


def test_a_colleagues_results_are_replaced_though_they_cannot_be_linked_to(folder, monkeypatch):
    hardlink_to = Path.hardlink_to

    def refusing(link, target):
        if WORKING not in target.parts:
            raise PermissionError
        hardlink_to(link, target)

    monkeypatch.setattr(Path, "hardlink_to", refusing)
    publish(folder, "new", NEW)
    assert visible(folder) == AFTER


def test_a_manifest_cannot_name_a_file_outside_the_folder(tmp_path):
    write(tmp_path, {"precious": "mine", "out/run.json": json.dumps({"files": ["run.json", "../precious"]})})
    publish(tmp_path / "out", "new", NEW)
    assert (tmp_path / "precious").read_text() == "mine"


def hold(monkeypatch, side, name, times):
    """As on Windows, where a file cannot be moved while a virus scanner reads it."""
    replace, refusals = Path.replace, itertools.count()

    def held(source, target):
        if source.parts[-2:] == (side, name) and next(refusals) < times:
            raise PermissionError(13, "in use", str(source))
        return replace(source, target)

    monkeypatch.setattr(Swap, "_can_link", lambda self: False)
    monkeypatch.setattr(Path, "replace", held)


def test_a_new_file_that_is_held_briefly_is_waited_for(folder, monkeypatch):
    hold(monkeypatch, "new", "plan.gpkg", times=4)
    publish(folder, "new", NEW)
    assert visible(folder) == AFTER


def test_a_new_file_that_stays_held_gets_a_true_message(folder, monkeypatch):
    hold(monkeypatch, "new", "plan.gpkg", times=1000)
    for command in (lambda: publish(folder, "new", NEW), lambda: recover_folder(folder)):
        with pytest.raises(OutputError, match=r"incomplete.*plan\.gpkg.*the new results") as caught:
            command()
        assert "untouched" not in str(caught.value)
    monkeypatch.undo()
    recover_folder(folder)
    assert visible(folder) == AFTER


def test_an_undoing_that_fails_gets_a_true_message(folder, monkeypatch):
    hold(monkeypatch, folder.name, "plan.gpkg", times=1000)
    hold(monkeypatch, "old", "risk.gpkg", times=1000)
    with pytest.raises(OutputError, match=r"incomplete.*the earlier results in place"):
        publish(folder, "new", NEW)
    monkeypatch.undo()
    recover_folder(folder)
    assert visible(folder) == BEFORE


@pytest.mark.parametrize(
    ("link", "name"),
    [("sub", "sub/precious"), (f"{WORKING}/swap/old/sub", "sub/precious"), (None, "../home/precious")],
)
def test_a_journal_cannot_reach_outside_the_folder(tmp_path, link, name):
    out = tmp_path / "out"
    write(tmp_path, {"home/precious": "mine"})
    write(out / WORKING / "swap", {"journal.json": json.dumps({"old": [name], "new": []}), "old/a": ""})
    if link:
        (out / link).symlink_to(tmp_path / "home")
    if link == "sub":
        write(out / WORKING / "swap", {"old/sub/precious": "theirs"})
    with pytest.raises(OutputError, match="Delete"):
        recover_folder(out)
    assert visible(tmp_path / "home") == {"precious": "mine"}


@pytest.mark.parametrize("link", [WORKING, f"{WORKING}/stages", f"{WORKING}/swap", f"{WORKING}/lock", "csv"])
def test_a_run_writes_through_no_link(tmp_path, link):
    out = tmp_path / "out"
    write(tmp_path, {"home/projects.csv": "mine", "out/run.json": content("old", OLD)["run.json"]})
    (out / link).parent.mkdir(exist_ok=True)
    (out / link).symlink_to(tmp_path / ("home/projects.csv" if link.endswith("lock") else "home"))
    with pytest.raises(OutputError, match="link"):
        publish(out, "new", OLD)
    assert visible(tmp_path / "home") == {"projects.csv": "mine"}
