"""Reading a finished run back from its folder."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyarrow as pa
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from riskpipe.errors import InputError
from riskpipe.gdal_paths import gdal_path
from riskpipe.outputs.gis.layers import LOCAL_GRID, from_wkb
from riskpipe.outputs.storage.folder import MANIFEST, recover_folder
from riskpipe.outputs.storage.migration import with_later_columns, written_columns
from riskpipe.results import FORMAT_VERSION, Results
from riskpipe.schema.base import Table
from riskpipe.schema.published import PUBLISHED

_RUN_AGAIN = "Run `riskpipe run` again to make the results anew."
_PANDAS_TYPES = {
    pa.string(): pd.StringDtype("pyarrow"),
    pa.large_string(): pd.StringDtype("pyarrow"),
    pa.int32(): pd.Int64Dtype(),
    pa.int64(): pd.Int64Dtype(),
    pa.bool_(): pd.BooleanDtype(),
}


def open_results(folder: str | Path) -> Results:
    """Return the results in an output folder. Each table is read when first asked for, in written order."""
    folder = Path(folder)
    recover_folder(folder)
    run = _read_run(folder / MANIFEST)
    paths = dict.fromkeys(_layers(folder / "risk.gpkg"), folder / "risk.gpkg")
    if "cables" in paths:
        paths |= dict.fromkeys(_layers(folder / "plan.gpkg"), folder / "plan.gpkg")
    written = written_columns(run)
    ours = {name: paths[name] for name in PUBLISHED if name in paths and name in written}
    return Results(_StoredTables(ours, run), run)


def _read_run(path: Path) -> dict[str, Any]:
    try:
        run = json.loads(path.read_text(encoding="utf-8-sig"))
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(
            f"{path.parent} holds no finished run: it has no {path.name}. Name the output folder of a run."
        ) from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {error}. {_RUN_AGAIN}") from error
    version = run.get("format_version") if isinstance(run, dict) else None
    if type(version) is not int or version < 1:
        raise InputError(f"{path} has format_version {version}, so riskpipe did not write it. {_RUN_AGAIN}")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format_version {version}: a newer riskpipe wrote it, and this one reads up to "
            f"{FORMAT_VERSION}. Upgrade riskpipe; the folder needs no change."
        )
    return run


def _layers(path: Path) -> list[str]:
    if not path.is_file():
        raise InputError(f"{path} is missing. {_RUN_AGAIN}")
    try:
        with gdal_path(path) as plain:
            return list(pyogrio.list_layers(plain)[:, 0])
    except DataSourceError as error:
        raise InputError(f"{path} is damaged. {_RUN_AGAIN}") from error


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


def _read_table(path: Path, table: Table, results: Results) -> pd.DataFrame:
    try:
        with gdal_path(path) as plain:
            about, data = pyogrio.read_arrow(plain, layer=table.name)
    except (DataSourceError, DataLayerError, OSError, pa.ArrowException) as error:
        raise InputError(f"{path}: the layer {table.name} cannot be read: {error}. {_RUN_AGAIN}") from error
    written = [name for name in table.names if name in written_columns(results.run)[table.name]]
    if missing := [name for name in written if name not in data.column_names]:
        raise InputError(f"{path}: the layer {table.name} has no column {missing[0]}. {_RUN_AGAIN}")
    frame = data.select(written).to_pandas(types_mapper=_PANDAS_TYPES.get, date_as_object=False)
    for name in frame.select_dtypes("datetimetz"):
        frame[name] = frame[name].dt.tz_localize(None)  # GDAL labels the stored clock times as UTC
    frame = table.conform(with_later_columns(frame, table, results))
    if not (table.shape and about["geometry_type"]):
        return frame
    crs = None if LOCAL_GRID in (about["crs"] or LOCAL_GRID) else about["crs"]
    return gpd.GeoDataFrame(frame, geometry=from_wkb(data[about["geometry_name"]], table.shape), crs=crs)
