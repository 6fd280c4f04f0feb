"""Summary views in a GeoPackage.

A query gives a unique `id` and the view's declared columns. It must keep to plain SQL: a program with an
old SQLite refuses the whole file if one view holds syntax that it lacks, such as a window function.
"""

import sqlite3
from collections.abc import Iterable
from importlib.resources import files

from riskpipe.schema.base import Table
from riskpipe.schema.views import VIEWS

_TYPES = {"text": "TEXT", "integer": "INTEGER", "number": "REAL"}
_TYPED_COLUMNS = {"text": "table_name", "integer": "srs_id", "number": "min_x"}


def views_of(tables: Iterable[str]) -> list[Table]:
    return [view for name in tables for view in VIEWS.get(name, ())]


def add_view(database: sqlite3.Connection, view: Table) -> None:
    """Create and register the view.

    SQLite gives a computed column no type, so GIS programs would read a sum as text. A union takes its
    types from its first part: here no rows of `gpkg_contents`, which has a column of each type.
    """
    query = (files("riskpipe.sql") / "geopackage" / f"{view.name}.sql").read_text(encoding="utf-8")
    typed = ", ".join(f'{_TYPED_COLUMNS[column.kind]} AS "{column.name}"' for column in view.columns)
    cast = ", ".join(f'CAST(summary."{column.name}" AS {_TYPES[column.kind]})' for column in view.columns)
    database.execute(
        f"CREATE VIEW {view.name} AS\n"
        f"SELECT srs_id AS OGC_FID, {typed} FROM gpkg_contents WHERE 0\n"
        f"UNION ALL\nSELECT CAST(id AS INTEGER), {cast} FROM (\n{query}) AS summary"
    )
    register_table(database, view.name, view.meaning)


def register_table(database: sqlite3.Connection, name: str, description: str) -> None:
    database.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, description) "
        "VALUES (?, 'attributes', ?, ?)",
        (name, name, description),
    )
