"""The tables of a GeoPackage, which may be added while the run goes on."""

import sqlite3
from collections.abc import Collection, Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import pandas as pd

from riskpipe.config.root import Config
from riskpipe.outputs.gis.layers import (
    GEOMETRY,
    ArrowLayer,
    arrow_layer,
    not_written,
    quick_sqlite,
    write_layer,
)
from riskpipe.outputs.gis.short_tables import add_short_table, is_short
from riskpipe.outputs.tables.carried import as_written
from riskpipe.outputs.text.labels import with_benefit_unit
from riskpipe.parallel import Later
from riskpipe.results import Results
from riskpipe.schema.base import Table
from riskpipe.schema.published import PUBLISHED

VERSION = "1.2"
"""Later versions make QGIS 3.22 warn, and fail the validator of its GDAL."""


def tables_of(results: Results, file: str) -> list[tuple[Table, pd.DataFrame]]:
    """Those whose declaration names the file, as it holds them."""
    names = (name for name, table in PUBLISHED.items() if table.file == file and name in results.tables)
    return [as_written(results, name) for name in names]


def add_tables(
    results: Results, folder: Path, file: str, later: Later, written: Collection[str] = ()
) -> None:
    """The tables named in `written` are there already, by `add_layers`. No file is made for no table."""
    path = folder / f"{file}.gpkg"
    if not written:
        path.unlink(missing_ok=True)
    contents = [(table, frame) for table, frame in tables_of(results, file) if table.name not in written]
    add_layers(path, contents, results.config, later)


def add_layers(
    path: Path, contents: Iterable[tuple[Table, pd.DataFrame]], config: Config, later: Later
) -> None:
    """Each takes the place of a layer of its name."""
    short = []
    for table, frame in contents:
        layer = arrow_layer(with_benefit_unit(table, config), frame, config.outputs.currency)
        if is_short(layer):
            short.append(layer)
        else:
            later(_write, path, layer)
    if short:
        later(_write_short, path, short)


def _write_short(path: Path, layers: list[ArrowLayer]) -> None:
    """GDAL makes the file, and it alone knows all that belongs to a layer that is there already."""
    if not path.exists():
        _write(path, layers[0])
        layers = layers[1:]
    with opened(path) as database:
        database.execute("BEGIN")
        listed = {name for (name,) in database.execute("SELECT table_name FROM gpkg_contents")}
        for layer in layers:
            if layer.name not in listed:
                add_short_table(database, layer)
    for layer in layers:
        if layer.name in listed:
            _write(path, layer)


def _write(path: Path, layer: ArrowLayer) -> None:
    with quick_sqlite():
        write_layer(
            path,
            layer,
            driver="GPKG",
            dataset_options={"VERSION": VERSION},
            layer_options={"DESCRIPTION": layer.description},
        )
    if layer.located:  # GDAL builds the spatial index as it closes the file, and may not report a failure
        with opened(path) as database:
            check_rows(database, f"rtree_{layer.name}_{GEOMETRY}_rowid", layer.located)


@contextmanager
def opened(path: Path) -> Iterator[sqlite3.Connection]:
    try:
        with closing(sqlite3.connect(path)) as database, database:
            database.execute("PRAGMA synchronous = OFF")  # a file is synced when it is swapped in
            yield database
    except sqlite3.Error as error:
        raise not_written(path, error) from error


def check_rows(database: sqlite3.Connection, name: str, expected: int) -> None:
    (found,) = database.execute(f'SELECT count(*) FROM "{name}"').fetchone()
    if found != expected:
        raise sqlite3.DataError(f"{name} holds {found:,} of its {expected:,} rows")
