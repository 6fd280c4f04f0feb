"""Published tables as GDAL layers: plain field types, aliases, and one geometry type per layer."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyogrio.raw import write_arrow
from pyproj import CRS

from riskpipe.arrays import Objects
from riskpipe.errors import OutputError
from riskpipe.gdal_paths import gdal_path
from riskpipe.indexing import geometry_of
from riskpipe.outputs.gis.wkb import flat_wkb
from riskpipe.outputs.text.labels import headings
from riskpipe.schema.base import Kind, Shape, Table

GEOMETRY = "geom"
ALIAS, COMMENT = b"GDAL:OGR:alternative_name", b"GDAL:OGR:comment"
"""Keys in the metadata of a field."""
LOCAL_GRID = "Undefined Cartesian SRS"
"""What GeoPackage calls a plain grid. GIS programs take a layer with no CRS at all to be in degrees."""
GEOMETRY_TYPES: dict[Shape, str] = {"point": "Point", "line": "MultiLineString", "polygon": "MultiPolygon"}

_WKB_CODES: dict[Shape, int] = {"line": 5, "polygon": 6}
ARROW_TYPES: dict[Kind, pa.DataType] = {
    "text": pa.large_string(),
    "integer": pa.int64(),
    "number": pa.float64(),
    "boolean": pa.bool_(),
    "date": pa.date32(),
    "datetime": pa.timestamp("s"),
}


@contextmanager
def quick_sqlite() -> Iterator[None]:
    """Settings for our own GeoPackages, which GDAL opens anew for each layer.

    It would load SpatiaLite each time, and wait for the disk some twenty times. A file is synced when it is
    swapped in.
    """
    before = {
        name: pyogrio.get_gdal_config_option(name) for name in ("OGR_SQLITE_SYNCHRONOUS", "SPATIALITE_LOAD")
    }
    pyogrio.set_gdal_config_options(dict.fromkeys(before, False))
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options(before)


@dataclass(frozen=True)
class ArrowLayer:
    """A table as GDAL takes it. Unlike a table of geometries, it is quick to send to another process."""

    name: str
    description: str
    data: pa.Table
    spatial: dict[str, str]
    """The geometry's name, type and CRS, if it has one."""

    @property
    def located(self) -> int:
        """How many rows have a geometry."""
        return len(self.data) - self.data[GEOMETRY].null_count if self.spatial else 0


def arrow_layer(table: Table, frame: pd.DataFrame, currency: str) -> ArrowLayer:
    data = _attributes(table, frame, currency)
    if not (table.shape and isinstance(frame, gpd.GeoDataFrame)):
        return ArrowLayer(table.name, table.meaning, data, {})
    data = data.append_column(GEOMETRY, _as_wkb(geometry_of(frame), table))
    spatial = {
        "geometry_name": GEOMETRY,
        "geometry_type": GEOMETRY_TYPES[table.shape],
        "crs": _crs_text(frame.crs),
    }
    return ArrowLayer(table.name, table.meaning, data, spatial)


def write_layer(
    path: Path,
    layer: ArrowLayer,
    *,
    driver: str,
    dataset_options: dict[str, str],
    layer_options: dict[str, str],
) -> None:
    """Add `layer` to the dataset at `path`, in place of one of that name."""
    try:
        with gdal_path(path) as plain:
            write_arrow(
                layer.data,
                plain,
                layer=layer.name,
                driver=driver,
                dataset_options=dataset_options,
                layer_options=layer_options,
                **layer.spatial,
            )
    except (DataSourceError, DataLayerError) as error:
        raise not_written(path, error) from error


def not_written(path: Path, cause: object) -> OutputError:
    return OutputError(
        f"Could not write {path.name}: {str(cause)[-300:]}. "
        "Check that the disk has room, and that you may write to the output folder."
    )


def _attributes(table: Table, frame: pd.DataFrame, currency: str) -> pa.Table:
    aliases, rows = headings(table.columns, currency), pd.DataFrame(frame)
    fields, arrays = [], []
    for column in table.columns:
        values, kind = pa.array(rows[column.name].values, from_pandas=True), ARROW_TYPES[column.kind]
        values = values if values.type == kind else values.cast(kind)
        if column.kind == "integer" and (pc.max(pc.abs(values)).as_py() or 0) < 2**31:
            values = values.cast(pa.int32())  # ArcMap has no 64-bit integers
        notes = {ALIAS: aliases[column.name], COMMENT: column.meaning}
        fields.append(pa.field(column.name, values.type, metadata=notes))
        arrays.append(values)
    return pa.table(arrays, schema=pa.schema(fields))


@lru_cache(4)
def _crs_text(crs: CRS | None) -> str:
    if crs is None:
        return f'LOCAL_CS["{LOCAL_GRID}",UNIT["Meter",1]]'
    code = crs.to_epsg(min_confidence=100)
    return f"EPSG:{code}" if code else crs.to_wkt()


def _as_wkb(shapes: Objects, table: Table) -> pa.Array:
    """Return flat WKB of the table's one geometry type. An empty geometry becomes null."""
    assert table.shape
    wkb, kinds = flat_wkb(shapes), shapely.get_type_id(shapes)
    absent = np.asarray(wkb.is_null())
    wanted = GEOMETRY_TYPES[table.shape].upper()
    single = kinds == shapely.GeometryType[wanted.removeprefix("MULTI")]
    if not np.all(absent | single | (kinds == shapely.GeometryType[wanted])):
        raise ValueError(f"{table.name} holds a geometry that is not a {table.shape}")
    if table.shape == "point":
        return wkb
    # Nine bytes before a line's WKB make it a multi-line of one part, with no new geometry object.
    header = b"\x01" + np.array([_WKB_CODES[table.shape], 1], "<u4").tobytes()
    nothing = pa.scalar(b"", wkb.type)
    return pc.binary_join_element_wise(pc.if_else(single, pa.scalar(header, wkb.type), nothing), wkb, nothing)


def from_wkb(wkb: pa.ChunkedArray, shape: Shape) -> Objects:
    """Return the geometries of a written layer, those of one part as plain lines or polygons."""
    if shape != "point":
        header = b"\x01" + np.array([_WKB_CODES[shape], 1], "<u4").tobytes()
        single = pc.equal(pc.binary_slice(wkb, 0, len(header)), pa.scalar(header, wkb.type))
        wkb = pc.if_else(single, pc.binary_replace_slice(wkb, 0, len(header), b""), wkb)
    return shapely.from_wkb(wkb.to_numpy())
