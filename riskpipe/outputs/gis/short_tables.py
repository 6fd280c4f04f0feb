"""A GeoPackage's short tables without geometry, through SQLite itself.

GDAL opens the file anew for each layer, which takes as long as 15,000 cells do here, and a run has some fifty
such tables. They are stored as GDAL would store them, but without its optional count of their rows.
"""

import sqlite3

import pyarrow as pa

from riskpipe.outputs.gis.layers import ALIAS, ARROW_TYPES, COMMENT, ArrowLayer
from riskpipe.outputs.gis.views import register_table
from riskpipe.schema.base import Column, Table

MOST_CELLS = 15_000
_SQL_TYPES = {
    pa.large_string(): "TEXT",
    pa.int32(): "MEDIUMINT",
    pa.int64(): "INTEGER",
    pa.float64(): "REAL",
    pa.bool_(): "BOOLEAN",
}
"""Dates are left to GDAL, which knows their spellings."""


def is_short(layer: ArrowLayer) -> bool:
    is_plain = not layer.spatial and all(kind in _SQL_TYPES for kind in layer.data.schema.types)
    return is_plain and len(layer.data) * layer.data.num_columns <= MOST_CELLS


def add_short_table(database: sqlite3.Connection, layer: ArrowLayer) -> None:
    """GDAL must have written another layer first, as that makes the tables in which this one is listed."""
    name, fields = quoted(layer.name), layer.data.schema
    columns = ", ".join(f"{quoted(field.name)} {_SQL_TYPES[field.type]}" for field in fields)
    database.execute(f'CREATE TABLE {name} ("fid" INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, {columns})')
    database.executemany(
        f"INSERT INTO {name} VALUES (NULL{', ?' * len(fields)})",
        zip(*(column.to_pylist() for column in layer.data.columns), strict=True),
    )
    register_table(database, layer.name, layer.description)
    database.executemany(
        "INSERT INTO gpkg_data_columns (table_name, column_name, name, description) VALUES (?, ?, ?, ?)",
        [
            (layer.name, field.name, *(field.metadata[key].decode() or None for key in (ALIAS, COMMENT)))
            for field in fields
        ],
    )


def may_be_short(table: Table) -> bool:
    return not table.shape and all(ARROW_TYPES[column.kind] in _SQL_TYPES for column in table.columns)


def read_short_table(database: sqlite3.Connection, table: Table) -> pa.Table | None:
    """Return the declared columns that it has, or None if it is long."""
    name = quoted(table.name)
    (last,) = database.execute(f"SELECT max(rowid) FROM {name}").fetchone()
    if (last or 0) * len(table.columns) > MOST_CELLS:
        return None
    cursor = database.execute(f"SELECT * FROM {name} ORDER BY rowid")
    names, rows = [about[0] for about in cursor.description], cursor.fetchall()
    stored = dict(zip(names, zip(*rows, strict=True) if rows else [()] * len(names), strict=True))
    return pa.table(
        {each.name: _cells(stored[each.name], each) for each in table.columns if each.name in stored}
    )


def _cells(values: tuple[object, ...], column: Column) -> pa.Array:
    """SQLite lets any cell hold any value, and GDAL would read the text "1,5" as 1."""
    try:
        return pa.array(values).cast(ARROW_TYPES[column.kind])
    except pa.ArrowException:
        raise ValueError(f"{column.name} holds a value that is no {column.kind}") from None


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
