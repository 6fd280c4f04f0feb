"""Reading a finished run back from its folder."""

import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyarrow as pa
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from riskpipe.errors import InputError
from riskpipe.gdal_paths import gdal_path
from riskpipe.outputs.gis.layers import LOCAL_GRID, from_wkb, quick_sqlite
from riskpipe.outputs.gis.short_tables import may_be_short, read_short_table
from riskpipe.outputs.storage.folder import recover_folder
from riskpipe.outputs.storage.manifest import RUN_AGAIN, read_manifest
from riskpipe.outputs.storage.migration import with_later_columns, written_columns
from riskpipe.outputs.storage.received import geopackage_layers, read_only
from riskpipe.results import Results
from riskpipe.schema.base import Table
from riskpipe.schema.published import PUBLISHED

_PANDAS_TYPES = {
    pa.string(): pd.StringDtype("pyarrow"),
    pa.large_string(): pd.StringDtype("pyarrow"),
    pa.int32(): pd.Int64Dtype(),
    pa.int64(): pd.Int64Dtype(),
    pa.bool_(): pd.BooleanDtype(),
}


def open_results(folder: str | Path) -> Results:
    """Return the results in an output folder, of this or any earlier riskpipe.

    Each table is read when first asked for, in written order. A column that the run did not yet have is
    empty. The folder may be anyone's: nothing that it names is opened or contacted.

    >>> import riskpipe
    >>> results = riskpipe.open_results("results")
    >>> plan = results.tables["replacements"]
    >>> len(plan) == results.run["plan"]["cables"]
    True
    >>> results.config.plan.years
    5
    """
    folder = Path(folder)
    recover_folder(folder)
    run = read_manifest(folder)
    paths = dict.fromkeys(geopackage_layers(folder / "risk.gpkg"), folder / "risk.gpkg")
    written = written_columns(run)
    listed = {*paths, *run.get("columns", ())}
    if "cables" in paths or any(PUBLISHED[name].file == "plan" for name in listed.intersection(PUBLISHED)):
        paths |= dict.fromkeys(geopackage_layers(folder / "plan.gpkg"), folder / "plan.gpkg")
    # A table that the run lists and its file lacks was deleted, which asking for it will say.
    paths = {
        name: folder / f"{table.file}.gpkg"
        for name, table in PUBLISHED.items()
        if name in written and (name in paths or name in run.get("columns", ()))
    }
    return Results(_StoredTables(paths, run), run)


class _StoredTables(Mapping[str, pd.DataFrame]):
    def __init__(self, paths: dict[str, Path], run: dict[str, Any]) -> None:
        self._paths, self._run = paths, run
        self._frames: dict[str, pd.DataFrame] = {}

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._frames:
            self._frames[name] = _read_table(self._paths[name], PUBLISHED[name], Results(self, self._run))
        return self._frames[name]

    def __contains__(self, name: object) -> bool:
        return name in self._paths

    def __iter__(self) -> Iterator[str]:
        return iter(self._paths)

    def __len__(self) -> int:
        return len(self._paths)


def _stored(path: Path, table: Table) -> tuple[dict[str, Any], pa.Table]:
    """What GDAL says of a layer's geometry, and its rows."""
    if may_be_short(table):
        try:
            with suppress(sqlite3.Error), read_only(path) as database:  # GDAL will say what is wrong
                if (data := read_short_table(database, table)) is not None:
                    return {}, data
        except ValueError as error:
            raise InputError(f"{path}: the layer {table.name} was edited: {error}. {RUN_AGAIN}") from error
    try:
        with quick_sqlite(), gdal_path(path) as plain:
            return pyogrio.read_arrow(plain, layer=table.name)
    except (DataSourceError, DataLayerError, OSError, pa.ArrowException) as error:
        raise InputError(f"{path}: the layer {table.name} cannot be read: {error}. {RUN_AGAIN}") from error


def _read_table(path: Path, table: Table, results: Results) -> pd.DataFrame:
    about, data = _stored(path, table)
    recorded, present = set(written_columns(results.run)[table.name]), set(data.column_names)
    written = [name for name in table.names if name in recorded]
    if missing := [name for name in written if name not in present]:
        raise InputError(f"{path}: the layer {table.name} has no column {missing[0]}. {RUN_AGAIN}")
    frame = data.select(written).to_pandas(types_mapper=_PANDAS_TYPES.get, date_as_object=False)
    for name in (name for name in written if getattr(data.field(name).type, "tz", None)):
        frame[name] = frame[name].dt.tz_localize(None)  # GDAL labels the stored clock times as UTC
    frame = with_later_columns(frame, table, results)
    try:
        frame = table.conform(frame)
    except (ValueError, TypeError) as error:
        raise InputError(f"{path}: the layer {table.name} was edited: {error}. {RUN_AGAIN}") from error
    if not (table.shape and about["geometry_type"]):
        return frame
    crs = None if LOCAL_GRID in (about["crs"] or LOCAL_GRID) else about["crs"]
    return gpd.GeoDataFrame(frame, geometry=from_wkb(data[about["geometry_name"]], table.shape), crs=crs)
