"""`riskpipe.gdb`: every table in one File Geodatabase."""

import re
from dataclasses import replace
from pathlib import Path

import pyarrow as pa
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from riskpipe.gdal_paths import gdal_path
from riskpipe.outputs.gis.layers import arrow_layer, not_written, write_layer
from riskpipe.outputs.tables.carried import as_written
from riskpipe.outputs.text.labels import sentence_case, with_benefit_unit
from riskpipe.results import Results
from riskpipe.schema.base import Column

_RESERVED = (
    "add alter and as asc between by column create date delete desc drop exists for from group in insert "
    "into is like not null objectid or order select set shape shape_length table update values where"
)
_LONGEST_NAME = 60


def write_geodatabase(results: Results, folder: Path) -> None:
    """Write the tables of both GeoPackages, with their aliases. Views and styles have no place in it."""
    path, config = folder / "riskpipe.gdb", results.config
    for name in results.tables:
        table, frame = as_written(results, name)
        table, stored = with_benefit_unit(table, config), stored_names(table.names)
        table = replace(table, columns=tuple(_as_stored(each, stored[each.name]) for each in table.columns))
        write_layer(
            path,
            arrow_layer(table, frame.rename(columns=stored, copy=False), config.outputs.currency),
            driver="OpenFileGDB",
            dataset_options={},
            layer_options={"LAYER_ALIAS": sentence_case(name)},
        )
    for name, frame in results.tables.items():
        _check_whole(path, name, len(frame))


def stored_names(names: list[str]) -> dict[str, str]:
    """A field's name is a letter and then letters, digits and underscores, and is no reserved word."""
    stored, taken = {}, set(_RESERVED.split())
    for name in names:
        plain = re.sub(r"\W|[^\x00-\uffff]", "_", name if name[0].isalpha() else f"register_{name}")[
            :_LONGEST_NAME
        ]
        while plain.casefold() in taken:
            plain += "_"
        stored[name] = plain
        taken.add(plain.casefold())
    return stored


def _as_stored(column: Column, name: str) -> Column:
    """ArcGIS before Pro 3.2 has no field for a date without a time."""
    kind = "datetime" if column.kind == "date" else column.kind
    return replace(column, name=name, kind=kind)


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
