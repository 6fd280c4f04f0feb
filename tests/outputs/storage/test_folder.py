"""The output folder under faults, with small files in the place of results."""

import itertools
import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from riskpipe.errors import OutputError
from riskpipe.outputs.storage.folder import WORKING, recover_folder
from riskpipe.outputs.storage.swap import Swap
from tests.outputs.storage.small_results import (
    AFTER,
    BEFORE,
    NEW,
    OLD,
    content,
    publish,
    visible,
    write,
)
from tests.support import ROOT


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(time, "sleep", lambda seconds: None)
    write(tmp_path, BEFORE)
    return tmp_path


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.parametrize("links", [True, False])
def test_a_kill_at_any_step_leaves_one_whole_run(tmp_path, links):
    command = [sys.executable, "-m", "tests.outputs.storage.killing", tmp_path, str(links)]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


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
    write(tmp_path, {"home/masts.csv": "mine", "out/run.json": content("old", OLD)["run.json"]})
    (out / link).parent.mkdir(exist_ok=True)
    (out / link).symlink_to(tmp_path / ("home/masts.csv" if link.endswith("lock") else "home"))
    with pytest.raises(OutputError, match="link"):
        publish(out, "new", OLD)
    assert visible(tmp_path / "home") == {"masts.csv": "mine"}
