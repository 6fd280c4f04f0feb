"""`risk.gpkg` and `plan.gpkg`."""

import sqlite3
from contextlib import closing
from pathlib import Path

from riskpipe.outputs.layers import GEOMETRY, not_written, write_layer
from riskpipe.results import Results
from riskpipe.schema.published import PUBLISHED

VERSION = "1.2"
"""Later versions make QGIS 3.22 warn, and older ArcGIS cannot read them."""


def write_geopackages(results: Results, folder: Path) -> None:
    """Write every table to the GeoPackage that its declaration names. One with no table is not made."""
    currency = results.config.outputs.currency
    for file in ("risk", "plan"):
        path = folder / f"{file}.gpkg"
        path.unlink(missing_ok=True)
        tables = [
            table for table in PUBLISHED.values() if table.file == file and table.name in results.tables
        ]
        expected_rows = {}
        for table in tables:
            frame = results.tables[table.name]
            located = write_layer(
                path,
                table,
                frame,
                currency,
                driver="GPKG",
                dataset_options={"VERSION": VERSION},
                layer_options={"DESCRIPTION": table.meaning},
            )
            expected_rows[table.name] = len(frame)
            if located:
                expected_rows[f"rtree_{table.name}_{GEOMETRY}_rowid"] = located
        if not tables:
            continue
        try:
            with closing(sqlite3.connect(path)) as database, database:
                _check_whole(database, expected_rows)
        except sqlite3.Error as error:
            raise not_written(path, error) from error


def _check_whole(database: sqlite3.Connection, expected_rows: dict[str, int]) -> None:
    """GDAL commits rows and builds spatial indexes as it closes a file, and a failure then goes unreported."""
    for name, expected in expected_rows.items():
        (found,) = database.execute(f'SELECT count(*) FROM "{name}"').fetchone()
        if found != expected:
            raise sqlite3.DataError(f"{name} holds {found:,} of its {expected:,} rows")
