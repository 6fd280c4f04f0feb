"""The output folder: one run at a time, and nothing of the user's overwritten."""

import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from riskpipe.errors import InputError, OutputError
from riskpipe.outputs.storage import additions
from riskpipe.outputs.storage.manifest import MANIFEST, read_json, read_manifest
from riskpipe.outputs.storage.migration import written_columns
from riskpipe.outputs.storage.received import is_link, stays_inside
from riskpipe.outputs.storage.swap import Swap, patiently

WORKING = ".riskpipe"
"""The subfolder with the lock, the stored stages, and results that are still being written."""
_UNTOUCHED = "the earlier results are untouched"


class OutputFolder:
    """A folder that this process has locked. Get one from `locked_folder`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.stages = path / WORKING / "stages"
        self.ahead = path / WORKING / "ahead"
        """For what is written before the run has all its results. It is gone when the folder is unlocked."""
        self._swap = Swap(path, path / WORKING / "swap", last=MANIFEST)

    def check_replaceable(self, names: Collection[str], inputs: Collection[Path]) -> None:
        """Refuse to go on if writing `names` would harm an input, a user's work or an open file."""
        earlier = self._earlier_files()
        for name in sorted({*names, *earlier}):
            file = self.path / name
            if not stays_inside(self.path, name) or is_link(file):
                raise OutputError(
                    f"{file} is reached through a link, and riskpipe writes only inside the output folder. "
                    "Remove the link, or choose another folder with --out."
                )
            if not file.exists():
                continue
            if file.resolve() in inputs:
                raise OutputError(f"{file} is an input of this run. Choose another folder with --out.")
            if name not in earlier:
                raise OutputError(
                    f"{file} is in the way, and {MANIFEST} does not list it as an earlier result. "
                    "Move it, or choose another folder with --out."
                )
        for result in sorted({_whole_result(name) for name in earlier}):
            if marker := _open_marker(self.path / result):
                raise OutputError(
                    f"{self.path / result} is open in another program. Close it and run again; {_UNTOUCHED}. "
                    f"If no program has it open, delete {marker}."
                )
            if added := self._added_to(result, earlier):
                raise OutputError(
                    f"{self.path / result} holds {', '.join(added)}, which riskpipe did not write and a new "
                    f"run would delete. Save your work elsewhere and then delete {result}, or choose another "
                    f"folder with --out; {_UNTOUCHED}."
                )
        if earlier:
            from riskpipe.outputs.storage.typed_decisions import refuse_to_overwrite  # it loads the readers

            refuse_to_overwrite(self.path, {_whole_result(name) for name in earlier})

    @contextmanager
    def replacing(self, inputs: Collection[Path] = ()) -> Iterator[Path]:
        """Yield an empty folder to write to. Its files then replace the earlier results, all or none."""
        try:
            yield self._swap.begin()
            names = file_names(self._swap.new)
            self.check_replaceable(names, inputs)
            self._swap.commit(self._earlier_files(), names)
        except OSError as error:
            self.recover()
            raise OutputError(f"{self._failure(error)} and run again; {_UNTOUCHED}.") from error
        except BaseException:
            with suppress(OutputError):  # the next command tries again
                self.recover()
            raise
        self.recover()

    def take_from_ahead(self, name: str) -> None:
        """While `replacing`, move a file that was begun ahead among the new results."""
        patiently(Path.replace, self.ahead / name, self._swap.new / name)

    def recover(self) -> None:
        """Finish the swap if it has reached its turning point, and else undo it."""
        try:
            self._swap.settle()
        except OSError as error:
            which = "new" if self._swap.turned() else "earlier"
            raise OutputError(
                f"The results in {self.path} are incomplete, but nothing is lost. {self._failure(error)}; "
                f"the next riskpipe command on this folder then puts the {which} results in place. "
                f"Do not delete {WORKING} until it has."
            ) from error

    def _failure(self, error: OSError) -> str:
        if isinstance(error, PermissionError):
            return (
                f"{error.filename} cannot be replaced. Close it in QGIS, ArcGIS or Excel "
                "(or let the virus scanner finish)"
            )
        cause = error.strerror or error
        return f"The results could not be written to {self.path}: {cause}. Check that the disk has room"

    def _earlier_files(self) -> list[str]:
        try:
            listed = list(read_json(self.path / MANIFEST)["files"])
        except (InputError, OSError, ValueError, KeyError, TypeError):
            return []
        names = [name for name in listed if stays_inside(self.path, name) and WORKING not in name]
        names += additions.geodatabase_indexes(self.path / additions.GEODATABASE, names)
        return [name for name in names if is_link(self.path / name) or (self.path / name).is_file()]

    def _added_to(self, result: str, earlier: list[str]) -> list[str]:
        if result != additions.GEODATABASE and not result.endswith(".gpkg"):
            return []
        try:
            written = written_columns(read_manifest(self.path))
        except InputError:
            written = written_columns({})
        if result == additions.GEODATABASE:
            return additions.added_to_geodatabase(self.path / result, earlier, written)
        return additions.added_to_geopackage(self.path / result, written)


@contextmanager
def locked_folder(path: Path) -> Iterator[OutputFolder]:
    """Hold the folder for one run. The system frees the lock if the process dies."""
    lock = FileLock(path / WORKING / "lock", timeout=0)
    try:
        try:
            _check_working_folder(path / WORKING)
            (path / WORKING).mkdir(parents=True, exist_ok=True)
            lock.acquire()
        except Timeout:
            raise OutputError(
                f"Another run is writing to {path}. Wait for it, or choose another folder with --out."
            ) from None
        except OSError as error:
            raise OutputError(
                f"{path} cannot be written to ({error.strerror}). Choose another folder with --out."
            ) from error
        folder = OutputFolder(path)
        folder.recover()
        try:
            yield folder
        finally:
            shutil.rmtree(folder.ahead, ignore_errors=True)
    finally:
        lock.release()


def recover_folder(path: Path) -> None:
    """Before reading results: if a run was killed while it replaced them, make them whole."""
    journal = f"{WORKING}/swap/{Swap.JOURNAL}"
    if stays_inside(path, journal) and (is_link(path / journal) or (path / journal).exists()):
        with locked_folder(path):
            pass


def file_names(folder: Path) -> list[str]:
    return sorted(file.relative_to(folder).as_posix() for file in folder.rglob("*") if file.is_file())


def _check_working_folder(working: Path) -> None:
    """Files are written, moved and deleted here, so it may hold no link but the swap's own, and no device."""
    pending = [working]
    while pending:
        path = pending.pop()
        with suppress(FileNotFoundError):  # another run is at work here
            if is_link(path):
                if path.parent == working / "swap" and path.name in Swap.LINKS:
                    continue
            elif path.is_dir():
                pending += path.iterdir()
                continue
            elif path.is_file() or not path.exists():
                continue
            raise OutputError(f"{path} is a link or a device, which riskpipe did not make. Delete {working}.")


def _whole_result(name: str) -> str:
    """A geodatabase is one result, of many files."""
    return additions.GEODATABASE if name.startswith(f"{additions.GEODATABASE}/") else name


def _open_marker(file: Path) -> Path | None:
    """The file that SQLite, Excel, LibreOffice or ArcGIS keeps with one that it has open.

    SQLite would apply a log left beside a GeoPackage to its successor, and so corrupt it.
    """
    if file.is_dir():
        return min(file.glob("*.lock"), default=None)
    names = (f"{file.name}-wal", f"{file.name}-journal", f"~${file.name}", f".~lock.{file.name}#")
    return next((marker for name in names if (marker := file.with_name(name)).exists()), None)
