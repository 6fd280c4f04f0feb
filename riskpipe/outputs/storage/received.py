"""A folder may come from anyone. These checks make sure that reading it does no more than read it."""

import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path, PurePosixPath, PureWindowsPath
from urllib.parse import quote

from riskpipe.errors import InputError
from riskpipe.schema.published import PUBLISHED

_SQLITE = b"SQLite format 3\0"
_SPATIAL_INDEX = re.compile(r'CREATE VIRTUAL TABLE ("[^"]*"|\w+) USING rtree\b', re.IGNORECASE)
_BOOKKEEPING = ("gpkg_", "gpkgext_", "rtree_", "sqlite_")
_COPY_AGAIN = "Ask for a new copy, or run `riskpipe run` again to make the results anew."


def stays_inside(folder: Path, name: object) -> bool:
    """Whether a name that the folder lists leads to a place in it, with no link among its parent folders."""
    if not isinstance(name, str) or "\0" in name:
        return False
    paths = PurePosixPath(name), PureWindowsPath(name)
    if any(path.anchor or ".." in path.parts or not path.parts for path in paths):
        return False
    return not any(is_link(folder / parent) for parent in Path(name).parents[:-1])


def is_link(path: Path) -> bool:
    """A symbolic link, or on Windows a junction."""
    try:
        path.readlink()
    except (OSError, ValueError):
        return False
    return True


def check_result_file(path: Path) -> None:
    """Refuse what is no ordinary file of its folder. During a swap, a result is a link within the folder."""
    if is_link(path) and (path.readlink().anchor or not path.resolve().is_relative_to(path.parent.resolve())):
        raise InputError(f"{path} is a link that leads out of its folder. Put the file itself there.")
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not a file. {_COPY_AGAIN}")


def geopackage_layers(path: Path) -> dict[str, list[str]]:
    """Return the columns of each table of a GeoPackage, and no columns for each view. GDAL is not involved.

    GDAL tells a format by content, and some formats name files or servers to fetch. So can a view or a
    virtual table, through the functions that GDAL adds to SQLite. Triggers fire only on writing.
    """
    for ending in ("", "-wal", "-shm", "-journal", ".aux.xml"):
        check_result_file(path.with_name(path.name + ending))
    if not path.is_file():
        raise InputError(f"{path} is missing. {_COPY_AGAIN}")
    if (journal := path.with_name(f"{path.name}-journal")).exists() and journal.stat().st_size:
        raise InputError(f"{path} has an unfinished edit in {journal.name}. Save or discard it in your GIS.")
    try:
        with path.open("rb") as file:
            header = file.read(72)
        if not (header.startswith(_SQLITE) and header[68:70] == b"GP"):
            raise InputError(f"{path} is damaged, or is not a GeoPackage. {_COPY_AGAIN}")
        with read_only(path) as database:
            return _layers(database, path)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check that you may read it.") from error
    except sqlite3.Error as error:
        raise InputError(f"{path} is damaged: {error}. {_COPY_AGAIN}") from error


@contextmanager
def read_only(path: Path) -> Iterator[sqlite3.Connection]:
    """Open a GeoPackage in SQLite, so that it leaves no file beside it and calls no function of its own."""
    mode = "mode=ro" if path.with_name(f"{path.name}-wal").exists() else "immutable=1"
    with closing(sqlite3.connect(f"file:{quote(str(path), safe='')}?{mode}", uri=True)) as database:
        database.execute("PRAGMA trusted_schema = OFF")
        yield database


def _layers(database: sqlite3.Connection, path: Path) -> dict[str, list[str]]:
    layers = {}
    query = "SELECT name, sql FROM sqlite_master WHERE lower(type) IN ('table', 'view')"
    for name, statement in database.execute(query).fetchall():
        if name.lower().startswith("rtree_") and _SPATIAL_INDEX.match(statement):
            continue
        is_table = statement.upper().startswith("CREATE TABLE")
        columns = (
            database.execute("SELECT name, hidden FROM pragma_table_xinfo(?)", [name]).fetchall()
            if is_table
            else []
        )
        is_bookkeeping = name.lower().startswith(_BOOKKEEPING)
        is_computed = not is_table or any(hidden for _, hidden in columns)
        if is_computed and (is_bookkeeping or name.lower() in PUBLISHED):
            raise InputError(f"{path}: {name} is a query, where riskpipe writes a table. {_COPY_AGAIN}")
        if not is_bookkeeping:
            layers[name] = [column for column, _ in columns]
    return layers
