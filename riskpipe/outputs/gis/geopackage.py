"""`risk.gpkg` and `plan.gpkg`."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import pyogrio

from riskpipe.outputs.gis.layers import GEOMETRY, ArrowLayer, arrow_layer, not_written, write_layer
from riskpipe.outputs.gis.views import add_view, views_of
from riskpipe.outputs.qgis.styles import StyleRow, store_styles, style_rows
from riskpipe.outputs.tables.carried import as_written
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.labels import with_benefit_unit
from riskpipe.parallel import Later, at_once
from riskpipe.results import Results
from riskpipe.schema.base import Table
from riskpipe.schema.published import PUBLISHED

VERSION = "1.2"
"""Later versions make QGIS 3.22 warn, and fail the validator of its GDAL."""


def write_geopackages(results: Results, folder: Path, later: Later = at_once) -> None:
    """Write every table to the GeoPackage that its declaration names. One with no table is not made."""
    config, plan_years = results.config, Facts(results).plan_years
    for file in ("risk", "plan"):
        names = [name for name, table in PUBLISHED.items() if table.file == file and name in results.tables]
        if not names:
            continue
        path, contents, expected_rows = (
            folder / f"{file}.gpkg",
            [as_written(results, name) for name in names],
            {},
        )
        path.unlink(missing_ok=True)
        for table, frame in contents:
            layer = arrow_layer(with_benefit_unit(table, config), frame, config.outputs.currency)
            later(_add_layer, path, layer, table.meaning)
            expected_rows[table.name] = len(frame)
            if layer.located:
                expected_rows[f"rtree_{table.name}_{GEOMETRY}_rowid"] = layer.located
        views = views_of(names)
        styles = style_rows([*contents, *((view, None) for view in views)], config, plan_years)
        later(_finish, path, expected_rows, views, styles)


def _add_layer(path: Path, layer: ArrowLayer, description: str) -> None:
    with _without_syncing():
        write_layer(
            path,
            layer,
            driver="GPKG",
            dataset_options={"VERSION": VERSION},
            layer_options={"DESCRIPTION": description},
        )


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


def _finish(path: Path, expected_rows: dict[str, int], views: list[Table], styles: list[StyleRow]) -> None:
    try:
        with closing(sqlite3.connect(path)) as database, database:
            database.execute("BEGIN")
            _check_whole(database, expected_rows)
            for view in views:
                add_view(database, view)
            store_styles(database, styles)
    except sqlite3.Error as error:
        raise not_written(path, error) from error


def _check_whole(database: sqlite3.Connection, expected_rows: dict[str, int]) -> None:
    """GDAL builds spatial indexes as it closes a file, and a failure then may go unreported."""
    for name, expected in expected_rows.items():
        (found,) = database.execute(f'SELECT count(*) FROM "{name}"').fetchone()
        if found != expected:
            raise sqlite3.DataError(f"{name} holds {found:,} of its {expected:,} rows")
