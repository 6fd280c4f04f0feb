"""Replacing several files in one step, whenever the process is killed.

A file system renames one name at a time. So for a moment each result becomes a symbolic link through one
pointer, which is turned from the old files to the new in a single rename; then the links give way to real
files again. At every instant the names lead to one whole run.

Without links (Windows, most network shares), the old files are all moved aside before any new one moves in.
A kill in between leaves part of one run and never a mix, and `settle` makes it whole.
"""

import json
import os
import shutil
import stat
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from riskpipe.errors import OutputError
from riskpipe.outputs.storage.manifest import read_json
from riskpipe.outputs.storage.received import is_link, stays_inside

RETRY_SECONDS = (0.05, 0.1, 0.2, 0.4, 0.8, 1.5, 2, 5)
"""The waits before each new try. On Windows a virus scanner or an indexer holds a new file for a moment."""


class Swap:
    JOURNAL = "journal.json"
    LINKS = ("current", "scratch", "soft")
    """The only links that a swap leaves in its working folder."""

    def __init__(self, folder: Path, work: Path, last: str) -> None:
        """`last` is the file that marks a whole run: the first to leave and the last to arrive."""
        self._folder, self._work, self._last = folder, work, last
        self._old, self.new = work / "old", work / "new"
        self._pointer, self._journal, self._scratch = work / "current", work / self.JOURNAL, work / "scratch"

    def begin(self) -> Path:
        """Call `settle` first."""
        if self._work.exists():
            for file in self._work.rglob("*") if os.name == "nt" else ():
                file.chmod(stat.S_IRWXU)  # Windows deletes no read-only file
            patiently(shutil.rmtree, self._work)
        self._old.mkdir(parents=True)
        self.new.mkdir()
        return self.new

    def commit(self, old: list[str], new: list[str]) -> None:
        """Turn from the files `old` to `new`, as the last step. Call `settle` then, also after an error."""
        for name in new:
            patiently(_flush, self.new / name)
        linking = self._can_link()
        self._write(self._journal, json.dumps({"old": old, "new": new}))
        for name in reversed(self._in_order(old)):
            (self._old / name).parent.mkdir(parents=True, exist_ok=True)
            if linking:
                _duplicate(self._folder / name, self._old / name)
            else:
                patiently(Path.replace, self._folder / name, self._old / name)
        if linking:
            self._link(self._pointer, self._old)
            for name in self._in_order([*old, *new]):
                self._link(self._folder / name, self._pointer / name)
            self._link(self._pointer, self.new)
        else:
            self._write(self._pointer, self.new.name)

    def settle(self) -> None:
        """Leave real files of one run: the new if the pointer was turned, else the old. Safe to repeat."""
        if self._journal.exists():
            names = self._read_journal()
            side = self.new if self.turned() else self._old
            for name in self._in_order(names["old"] + names["new"]):
                target = self._folder / name
                if (side / name).is_file():
                    target.parent.mkdir(parents=True, exist_ok=True)
                    patiently(Path.replace, side / name, target)
                elif name not in names[side.name]:
                    if target.is_symlink():
                        target.unlink()
                    if target.parent != self._folder:
                        with suppress(OSError):  # it still holds files
                            target.parent.rmdir()
            patiently(Path.unlink, self._journal)
        # The results are whole by now, so what Windows will not yet delete is left for the next run.
        shutil.rmtree(self._work, ignore_errors=True)

    def turned(self) -> bool:
        if is_link(self._pointer):
            return self._pointer.readlink().name == self.new.name
        return self._pointer.is_file()

    def _read_journal(self) -> dict[str, list[str]]:
        with suppress(ValueError, KeyError, TypeError):
            journal = read_json(self._journal)
            names = {side: list(journal[side]) for side in ("old", "new")}
            if all(stays_inside(self._folder, name) for name in names["old"] + names["new"]):
                return names
        raise OutputError(
            f"{self._journal} is damaged, or names a file outside {self._folder}. Nothing was changed. "
            f"Delete {self._work.parent}."
        )

    def _in_order(self, names: list[str]) -> list[str]:
        return sorted(set(names), key=lambda name: (name == self._last, name))

    def _can_link(self) -> bool:
        if os.name == "nt":  # there a link to a folder cannot be replaced in one step
            return False
        probe = self._work / "probe"
        try:
            probe.touch()
            (self._work / "hard").hardlink_to(probe)
            (self._work / "soft").symlink_to(probe.name)
        except OSError:
            return False
        return True

    def _link(self, path: Path, target: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        self._scratch.symlink_to(os.path.relpath(target, path.parent))
        self._scratch.replace(path)

    def _write(self, path: Path, text: str) -> None:
        self._scratch.write_text(text, encoding="utf-8")
        patiently(_flush, self._scratch)
        patiently(Path.replace, self._scratch, path)


def patiently(action: Callable[..., object], *paths: Path) -> None:
    for seconds in RETRY_SECONDS:
        with suppress(PermissionError):
            action(*paths)
            return
        time.sleep(seconds)
    action(*paths)


def _duplicate(file: Path, twin: Path) -> None:
    try:
        twin.hardlink_to(file)
    except PermissionError:  # Linux allows no link to a colleague's file
        spare = twin.with_name(f"{twin.name}.copy")
        shutil.copy2(file, spare)
        spare.replace(twin)


def _flush(file: Path) -> None:
    """Force a file onto the disk, which is also when a network share reports that it is full."""
    with file.open("rb+") as handle:
        os.fsync(handle.fileno())
