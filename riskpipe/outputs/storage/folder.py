"""The output folder: one run at a time, and never a file of the user's overwritten."""

import json
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from riskpipe.errors import OutputError
from riskpipe.outputs.storage.swap import Swap, stays_inside

MANIFEST = "run.json"
WORKING = ".riskpipe"
"""The subfolder with the lock, the stored stages, and results that are still being written."""


class OutputFolder:
    """A folder that this process has locked. Get one from `locked_folder`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.stages = path / WORKING / "stages"
        self._swap = Swap(path, path / WORKING / "swap", last=MANIFEST)

    def check_replaceable(self, names: Collection[str], inputs: Collection[Path]) -> None:
        """Refuse to go on if writing `names` would harm an input, a user's file or an open file."""
        earlier = self._earlier_files()
        for name in sorted({*names, *earlier}):
            file = self.path / name
            if not file.exists():
                continue
            if file.resolve() in inputs:
                raise OutputError(f"{file} is an input of this run. Choose another folder with --out.")
            if name not in earlier:
                raise OutputError(
                    f"{file} is in the way, and {MANIFEST} does not list it as an earlier result. "
                    "Move it, or choose another folder with --out."
                )
            if marker := _open_marker(file):
                raise OutputError(
                    f"{file} is open in another program. Close it and run again; the earlier results are "
                    f"untouched. If no program has it open, delete {marker.name} beside it."
                )

    @contextmanager
    def replacing(self, inputs: Collection[Path] = ()) -> Iterator[Path]:
        """Yield an empty folder to write to. Its files then replace the earlier results, all or none."""
        try:
            yield self._swap.begin()
            names = file_names(self._swap.new)
            self.check_replaceable(names, inputs)
            self._swap.commit(self._earlier_files(), names)
        except PermissionError as error:
            raise OutputError(
                f"{error.filename} cannot be replaced. Close it in QGIS, ArcGIS or Excel and run again; "
                "the earlier results are untouched."
            ) from error
        except OSError as error:
            raise OutputError(
                f"The results could not be written to {self.path}: {error.strerror or error}. Check that "
                "the disk has room and run again; the earlier results are untouched."
            ) from error
        finally:
            with suppress(OSError):  # the next command tries again
                self._swap.settle()

    def recover(self) -> None:
        """Finish or undo what a killed run left."""
        self._swap.settle()

    def _earlier_files(self) -> list[str]:
        try:
            names = json.loads((self.path / MANIFEST).read_text(encoding="utf-8"))["files"]
            return [name for name in names if stays_inside(name) and (self.path / name).is_file()]
        except (OSError, ValueError, KeyError, TypeError):
            return []


@contextmanager
def locked_folder(path: Path) -> Iterator[OutputFolder]:
    """Hold the folder for one run. The system frees the lock if the process dies."""
    lock = FileLock(path / WORKING / "lock", timeout=0)
    try:
        try:
            (path / WORKING).mkdir(parents=True, exist_ok=True)
            lock.acquire()
            folder = OutputFolder(path)
            folder.recover()
        except Timeout:
            raise OutputError(
                f"Another run is writing to {path}. Wait for it, or choose another folder with --out."
            ) from None
        except OSError as error:
            raise OutputError(
                f"{path} cannot be written to ({error.strerror}). Choose another folder with --out."
            ) from error
        yield folder
    finally:
        lock.release()


def recover_folder(path: Path) -> None:
    """Before reading results: if a run was killed while it replaced them, make them whole."""
    if (path / WORKING / "swap" / Swap.JOURNAL).exists():
        with locked_folder(path):
            pass


def file_names(folder: Path) -> list[str]:
    return sorted(file.relative_to(folder).as_posix() for file in folder.rglob("*") if file.is_file())


def _open_marker(file: Path) -> Path | None:
    """The file that SQLite, Excel or LibreOffice keeps beside one that it has open.

    SQLite would apply a log left beside a GeoPackage to its successor, and so corrupt it.
    """
    names = (f"{file.name}-wal", f"{file.name}-journal", f"~${file.name}", f".~lock.{file.name}#")
    return next((marker for name in names if (marker := file.with_name(name)).exists()), None)
