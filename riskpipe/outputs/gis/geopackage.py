"""`risk.gpkg` and `plan.gpkg`."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import pandas as pd
import pyogrio

from riskpipe.outputs.gis.layers import GEOMETRY, not_written, write_layer
from riskpipe.outputs.gis.views import add_view, views_of
from riskpipe.outputs.qgis import embed_styles
from riskpipe.outputs.tables.carried import as_written
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.labels import with_benefit_unit
from riskpipe.results import Results
from riskpipe.schema.base import Table
from riskpipe.schema.published import PUBLISHED

VERSION = "1.2"
"""Later versions make QGIS 3.22 warn, and fail the validator of its GDAL."""


def write_geopackages(results: Results, folder: Path) -> None:
    """Write every table to the GeoPackage that its declaration names. One with no table is not made."""
    for file in ("risk", "plan"):
        contents = [
            as_written(results, name)
            for name, table in PUBLISHED.items()
            if table.file == file and name in results.tables
        ]
        if contents:
            with _without_syncing():
                _write_file(folder / f"{file}.gpkg", contents, results)


@contextmanager
def _without_syncing() -> Iterator[None]:
    """GDAL would wait for the disk some twenty times a layer. A file is synced when it is swapped in."""
    option = "OGR_SQLITE_SYNCHRONOUS"
    before = pyogrio.get_gdal_config_option(option)
    pyogrio.set_gdal_config_options({option: False})
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options({option: before})


def _write_file(path: Path, contents: list[tuple[Table, pd.DataFrame]], results: Results) -> None:
    config, plan_years = results.config, Facts(results).plan_years if "cables" in results.tables else []
    path.unlink(missing_ok=True)
    expected_rows = {}
    for table, frame in contents:
        located = write_layer(
            path,
            with_benefit_unit(table, config),
            frame,
            config.outputs.currency,
            driver="GPKG",
            dataset_options={"VERSION": VERSION},
            layer_options={"DESCRIPTION": table.meaning},
        )
        expected_rows[table.name] = len(frame)
        if located:
            expected_rows[f"rtree_{table.name}_{GEOMETRY}_rowid"] = located
    views = views_of(table.name for table, _ in contents)
    try:
        with closing(sqlite3.connect(path)) as database, database:
            database.execute("BEGIN")
            _check_whole(database, expected_rows)
            for view in views:
                add_view(database, view)
            embed_styles(database, [*contents, *((view, None) for view in views)], config, plan_years)
    except sqlite3.Error as error:
        raise not_written(path, error) from error


def _check_whole(database: sqlite3.Connection, expected_rows: dict[str, int]) -> None:
    """GDAL builds spatial indexes as it closes a file, and a failure then may go unreported."""
    for name, expected in expected_rows.items():
        (found,) = database.execute(f'SELECT count(*) FROM "{name}"').fetchone()
        if found != expected:
            raise sqlite3.DataError(f"{name} holds {found:,} of its {expected:,} rows")
