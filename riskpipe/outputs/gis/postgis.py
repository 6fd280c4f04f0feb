"""Publishing a run to a PostGIS schema, in one transaction and beside the earlier runs."""

import io
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import pandas as pd
import pyarrow as pa
import shapely
from pyarrow import csv

from riskpipe.config.postgis import PostgisSettings
from riskpipe.database import transaction
from riskpipe.errors import InputError
from riskpipe.outputs.gis.postgis_schema import bring_up_to_date, table_changes
from riskpipe.results import Results
from riskpipe.schema.base import Table
from riskpipe.schema.published import PUBLISHED

if TYPE_CHECKING:
    from psycopg import Connection

_CHUNK_ROWS = 200_000


def check_postgis(settings: PostgisSettings) -> None:
    with transaction(settings.database, "[postgis]", read_only=True) as connection:
        _postgis_schema(connection)
        table_changes(connection, settings.schema_name)


def publish_to_postgis(results: Results, settings: PostgisSettings) -> int:
    """Upgrade the schema, add the run and return its `run_id`. A failure leaves the database as it was."""
    with transaction(settings.database, "[postgis]", read_only=False) as connection:
        from psycopg import sql
        from psycopg.types.json import Jsonb

        schema = sql.Identifier(settings.schema_name)
        connection.execute("SELECT pg_advisory_xact_lock(hashtext(%s))", [f"riskpipe {settings.schema_name}"])
        postgis = sql.Identifier(_postgis_schema(connection))
        connection.execute(sql.SQL("SET LOCAL search_path = {}, {}").format(schema, postgis))
        if not _one(connection, "SELECT 1 FROM pg_namespace WHERE nspname = %s", settings.schema_name):
            connection.execute(sql.SQL("CREATE SCHEMA {}").format(schema))
        bring_up_to_date(connection, settings.schema_name)

        run = results.run
        cycle = settings.cycle or str(run.get("first_plan_year", run["created"][:4]))
        statement = "INSERT INTO runs (cycle, created, run) VALUES (%s, %s, %s) RETURNING run_id"
        run_id = _one(connection, statement, cycle, run["created"], Jsonb(run))
        for name, frame in results.tables.items():
            _copy(connection, PUBLISHED[name], frame, run_id)
    return run_id


def _one(connection: "Connection[Any]", query: str, *parameters: Any) -> Any:
    row = connection.execute(query.encode(), parameters).fetchone()
    return row and row[0]


def _postgis_schema(connection: "Connection[Any]") -> str:
    query = "SELECT nspname FROM pg_extension JOIN pg_namespace n ON n.oid = extnamespace WHERE extname = %s"
    if name := _one(connection, query, "postgis"):
        return name
    raise InputError("[postgis]: the database lacks PostGIS. Have `CREATE EXTENSION postgis` run in it.")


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
