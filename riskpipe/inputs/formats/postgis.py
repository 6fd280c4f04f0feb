"""A PostGIS table or query as a raw table."""

import io
from itertools import islice

import geopandas as gpd
import pandas as pd
import pyarrow as pa
import shapely
from pyarrow import csv
from pyproj import CRS
from pyproj.exceptions import CRSError

from riskpipe import limits
from riskpipe.config.inputs import Source
from riskpipe.database import transaction
from riskpipe.errors import InputError
from riskpipe.schema.base import TEXT

# Times keep the session's wall clock, as a file export would; bytes and rasters mean nothing to us.
_AS_TEXT = {"timestamptz": "{}::timestamp", "bool": "{}::text", "bytea": "NULL", "raster": "NULL"}
_AS_WKB = "encode(ST_AsEWKB(ST_Force2D(ST_CurveToLine({}::geometry))), 'hex')"
_SYSTEMS = """SELECT srid, CASE WHEN upper(auth_name) = 'EPSG' THEN 'EPSG:' || auth_srid
                                ELSE coalesce(nullif(srtext, ''), proj4text) END FROM spatial_ref_sys"""
_GEOMETRY = ("geometry", "geography")


def read_database(source: Source, name: str = "") -> pd.DataFrame:
    """Return the rows as text, with the geometry column, if there is one, as geometry. Nothing is written."""
    purpose = f"The input {name or source.table or 'query'}"
    with transaction(source.database or "", purpose, read_only=True) as connection:
        from psycopg import sql

        if source.table:
            rows: sql.Composable = sql.Identifier(*source.table.split(".", 1))
        else:
            rows = sql.SQL("({}\n)").format(sql.SQL((source.query or "").strip().rstrip(";")))
        connection.execute("SET LOCAL DateStyle = ISO; SET LOCAL extra_float_digits = 3")
        # A prepared statement is a single statement: a query cannot end the read-only transaction.
        probe = connection.execute(sql.SQL("SELECT * FROM {} AS input LIMIT 0").format(rows), prepare=True)
        type_names = dict(connection.execute("SELECT oid, typname FROM pg_type").fetchall())
        types = {column.name: type_names[column.type_code] for column in probe.description or []}
        spatial = [column for column, kind in types.items() if kind in _GEOMETRY]
        if len(spatial) > 1:
            raise InputError(
                f"{purpose} has several geometry columns ({', '.join(spatial)}). Select one in a `query`."
            )
        selected = sql.SQL(", ").join(
            sql.SQL(_AS_WKB if column in spatial else _AS_TEXT.get(kind, "{}")).format(sql.Identifier(column))
            for column, kind in types.items()
        )
        text = io.BytesIO()
        statement = sql.SQL("COPY (SELECT {} FROM {} AS input) TO STDOUT (FORMAT csv, HEADER)")
        with connection.cursor().copy(statement.format(selected, rows)) as copy:
            # The server sends a row at a time, so a table past the limit is refused before it is all here.
            text.writelines(islice(copy, 1 + limits.MAX_ROWS))
            if copy.read():
                limits.refuse_above(limits.MAX_ROWS, limits.MAX_ROWS + 1, "rows or more", purpose)
        systems = dict(connection.execute(_SYSTEMS).fetchall()) if spatial else {}

    table = csv.read_csv(
        pa.BufferReader(text.getbuffer()),
        csv.ReadOptions(column_names=list(types), skip_rows_after_names=1, block_size=1 << 26),
        csv.ParseOptions(newlines_in_values=True, ignore_empty_lines=False),
        csv.ConvertOptions(
            column_types=dict.fromkeys(types, pa.large_string()), strings_can_be_null=True, null_values=[""]
        ),
    )
    frame = table.to_pandas(types_mapper=lambda _: pd.api.types.pandas_dtype(TEXT))
    if not spatial:
        return frame
    geometry = shapely.from_wkb(frame.pop(spatial[0]).to_numpy(object, na_value=None), on_invalid="ignore")
    srids = sorted(set(pd.unique(shapely.get_srid(geometry))) - {-1, 0})
    if len(srids) > 1:
        raise InputError(
            f"{purpose} mixes the SRIDs {', '.join(map(str, srids))}. Bring them into one with ST_Transform "
            "in a `query`."
        )
    return gpd.GeoDataFrame(frame, geometry=geometry, crs=_crs(systems.get(srids[0])) if srids else None)


def _crs(definition: str | None) -> CRS | None:
    """None for a system that the database does not define well, so that the user is asked for `crs`."""
    try:
        return CRS(definition)
    except CRSError:
        return None
