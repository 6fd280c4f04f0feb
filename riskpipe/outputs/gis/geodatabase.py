"""`riskpipe.gdb`: every table in one File Geodatabase."""

from dataclasses import replace
from pathlib import Path

import pyarrow as pa
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from riskpipe.gdal_paths import gdal_path
from riskpipe.outputs.gis.layers import not_written, write_layer
from riskpipe.outputs.text.labels import sentence_case, with_benefit_unit
from riskpipe.results import Results
from riskpipe.schema.base import Column
from riskpipe.schema.published import PUBLISHED

_RENAMED = {"column": "column_"}
"""Names that are reserved words in a geodatabase."""


def write_geodatabase(results: Results, folder: Path) -> None:
    """Write the tables of both GeoPackages, with their aliases. Views and styles have no place in it."""
    path, config = folder / "riskpipe.gdb", results.config
    for name, frame in results.tables.items():
        table = with_benefit_unit(PUBLISHED[name], config)
        write_layer(
            path,
            replace(table, columns=tuple(map(_as_stored, table.columns))),
            frame.rename(columns=_RENAMED, copy=False),
            config.outputs.currency,
            driver="OpenFileGDB",
            dataset_options={},
            layer_options={"LAYER_ALIAS": sentence_case(name)},
        )
    for name, frame in results.tables.items():
        _check_whole(path, name, len(frame))


def _as_stored(column: Column) -> Column:
    """ArcGIS before Pro 3.2 has no field for a date without a time."""
    kind = "datetime" if column.kind == "date" else column.kind
    return replace(column, name=_RENAMED.get(column.name, column.name), kind=kind)


def _check_whole(path: Path, name: str, expected: int) -> None:
    """Read the table back: a geodatabase has no transactions, and its header may count rows that are lost."""
    try:
        with (
            gdal_path(path) as plain,
            pyogrio.open_arrow(plain, layer=name, use_pyarrow=True) as (_, batches),
        ):
            found = sum(map(len, batches))
    except (DataSourceError, DataLayerError, OSError, pa.ArrowException) as error:
        raise not_written(path, error) from error
    if found != expected:
        raise not_written(path, f"{name} holds {found:,} of its {expected:,} rows")
