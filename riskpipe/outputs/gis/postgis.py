"""Publishing a run to a PostGIS schema, in one transaction and beside the earlier runs."""

import io
from importlib import resources
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import pandas as pd
import pyarrow as pa
import shapely
from pyarrow import csv

from riskpipe.config.postgis import PostgisSettings
from riskpipe.database import transaction
from riskpipe.errors import InputError
from riskpipe.results import Results
from riskpipe.schema.base import Kind, Table
from riskpipe.schema.published import PUBLISHED

if TYPE_CHECKING:
    from psycopg import Connection

_TYPES: dict[Kind, str] = {
    "text": "text",
    "integer": "bigint",
    "number": "double precision",
    "boolean": "boolean",
    "date": "date",
    "datetime": "timestamp",
}
_MARK = "One row per riskpipe run."
_CHUNK_ROWS = 200_000


def check_postgis(settings: PostgisSettings) -> None:
    with transaction(settings.database, "[postgis]", read_only=True) as connection:
        _postgis_schema(connection)
        _is_set_up(connection, settings.schema_name)


def publish_to_postgis(results: Results, settings: PostgisSettings) -> int:
    """Add the run to the schema, and return its `run_id`. A failure leaves the database as it was."""
    with transaction(settings.database, "[postgis]", read_only=False) as connection:
        from psycopg import sql
        from psycopg.types.json import Jsonb

        schema = sql.Identifier(settings.schema_name)
        connection.execute("SELECT pg_advisory_xact_lock(hashtext(%s))", [f"riskpipe {settings.schema_name}"])
        postgis = sql.Identifier(_postgis_schema(connection))
        connection.execute(sql.SQL("SET LOCAL search_path = {}, {}").format(schema, postgis))
        if not _is_set_up(connection, settings.schema_name):
            if not _one(connection, "SELECT 1 FROM pg_namespace WHERE nspname = %s", settings.schema_name):
                connection.execute(sql.SQL("CREATE SCHEMA {}").format(schema))
            for script in ("schema.sql", "views.sql"):
                connection.execute((resources.files("riskpipe.sql") / "postgis" / script).read_bytes())

        run = results.run
        cycle = settings.cycle or str(run.get("first_plan_year", run["created"][:4]))
        statement = "INSERT INTO runs (cycle, created, run) VALUES (%s, %s, %s) RETURNING run_id"
        run_id = _one(connection, statement, cycle, run["created"], Jsonb(run))
        for name, frame in results.tables.items():
            _copy(connection, PUBLISHED[name], frame, run_id)
    return run_id


def schema_script() -> str:
    """The content of `sql/postgis/schema.sql`, from the declarations."""
    parts = [
        "-- The tables that riskpipe creates in an empty schema. Each run adds its rows under a new run_id.\n"
        "-- Generated from the declarations by `python -m docs.generate`.",
        "CREATE TABLE runs (\n    run_id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,\n"
        "    cycle text NOT NULL,\n    created timestamptz NOT NULL,\n    run jsonb NOT NULL -- as run.json\n"
        f");\nCOMMENT ON TABLE runs IS '{_MARK}';",
    ]
    for table in PUBLISHED.values():
        columns = [
            "row_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY",
            "run_id integer NOT NULL REFERENCES runs ON DELETE CASCADE",
            *(f'"{column.name}" {_TYPES[column.kind]}' for column in table.columns),
            *(["geom geometry"] if table.shape else []),
        ]
        lines = [
            f'CREATE TABLE "{table.name}" (\n    ' + ",\n    ".join(columns) + "\n);",
            f'CREATE INDEX ON "{table.name}" (run_id);',
            *([f'CREATE INDEX ON "{table.name}" USING gist (geom);'] if table.shape else []),
        ]
        parts.append("\n".join(lines))
    return "\n\n".join(parts) + "\n"


def _one(connection: "Connection[Any]", query: str, *parameters: Any) -> Any:
    row = connection.execute(query.encode(), parameters).fetchone()
    return row and row[0]


def _postgis_schema(connection: "Connection[Any]") -> str:
    query = "SELECT nspname FROM pg_extension JOIN pg_namespace n ON n.oid = extnamespace WHERE extname = %s"
    if name := _one(connection, query, "postgis"):
        return name
    raise InputError("[postgis]: the database lacks PostGIS. Have `CREATE EXTENSION postgis` run in it.")


def _is_set_up(connection: "Connection[Any]", schema: str) -> bool:
    """Whether the schema has our tables. Another's table of the same name is never written to."""
    query = """SELECT relname, obj_description(c.oid, 'pg_class') FROM pg_class c
               JOIN pg_namespace n ON n.oid = relnamespace WHERE nspname = %s AND relname = ANY(%s)"""
    present = dict(connection.execute(query, [schema, ["runs", *PUBLISHED]]).fetchall())
    if present and present.get("runs") != _MARK:
        raise InputError(
            f"[postgis]: the schema '{schema}' has a table '{min(present)}' that riskpipe did not make. "
            "Set postgis.schema_name to a schema of its own."
        )
    return bool(present)


def _copy(connection: "Connection[Any]", table: Table, frame: pd.DataFrame, run_id: int) -> None:
    from psycopg import sql

    mapped = isinstance(frame, gpd.GeoDataFrame)
    srid = (frame.crs.to_epsg() or 0) if mapped and frame.crs else 0
    names = [*table.names, "run_id", *(["geom"] if mapped else [])]
    statement = sql.SQL("COPY {} ({}) FROM STDIN (FORMAT csv)").format(
        sql.Identifier(table.name), sql.SQL(", ").join(map(sql.Identifier, names))
    )
    with connection.cursor().copy(statement) as copy:
        for start in range(0, len(frame), _CHUNK_ROWS):
            chunk = frame.iloc[start : start + _CHUNK_ROWS]
            rows = pd.DataFrame(chunk[table.names]).assign(run_id=run_id)
            if mapped:
                geometry = shapely.set_srid(chunk.geometry.array, srid)
                rows["geom"] = shapely.to_wkb(geometry, hex=True, include_srid=True)
            text = io.BytesIO()
            csv.write_csv(
                pa.Table.from_pandas(rows, preserve_index=False), text, csv.WriteOptions(include_header=False)
            )
            copy.write(text.getvalue())
