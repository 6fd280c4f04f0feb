"""From a source's settings to its raw tables, whatever the format."""

from collections.abc import Iterator
from fnmatch import fnmatch
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa

from riskpipe import limits
from riskpipe.config.inputs import Source
from riskpipe.errors import InputError
from riskpipe.findings import Findings
from riskpipe.inputs.formats.csv import read_delimited
from riskpipe.inputs.formats.excel import read_sheet, sheet_names
from riskpipe.inputs.formats.files import data_paths, format_of, unpacked
from riskpipe.inputs.formats.gis import layer_names, read_layer
from riskpipe.inputs.formats.json_records import list_names, read_records
from riskpipe.inputs.formats.layer_choice import choose_layer
from riskpipe.inputs.formats.raw import ROW_ID, RawTable, Request
from riskpipe.inputs.parsing.text import arrow

_READERS = {"text": read_delimited, "workbook": read_sheet, "gis": read_layer, "json": read_records}


def raw_tables(request: Request) -> Iterator[RawTable]:
    """One table for each file and layer of the source."""
    if request.source.database:
        yield _from_database(request)
        return
    paths = data_paths(request.source)
    names = [path.name for path in paths]
    for path in paths:
        file = path.name if names.count(path.name) == 1 else f"{path.parent.name}/{path.name}"
        try:
            for layer in _layers_asked(path, request.source):
                for table in _from_file(path, file, request.with_layer(layer)):
                    if request.lacks_row_id(table.header):
                        table.columns[len(table.header)] = pa.array(table.rows)
                        table.header.append(ROW_ID)
                    yield table
        except OSError as error:
            raise InputError(
                f"{path} cannot be read: {error.strerror or error}. Close it in other programs, and check "
                "that you may read it."
            ) from None


def layers_of(path: Path) -> list[str | None]:
    """The values of `layer` that lead to each table in a file; None where it needs none."""
    kind = format_of(path)
    if kind in {"zip", "gzip"}:
        with unpacked(path) as members:
            return layers_of(members[0]) if len(members) == 1 else [member.name for member in members]
    if kind == "json":
        names = list_names(path, Request(Source.model_construct(path=path), "the configuration", Findings()))
    else:
        names = {"gis": layer_names, "workbook": sheet_names}[kind](path) if kind != "text" else []
    return list(names) if len(names) > 1 else [None]


def _layers_asked(path: Path, source: Source) -> list[str | None]:
    """Each layer once, with wildcards expanded. One that matches nothing is left for its reader to refuse."""
    found: list[str | None] = []
    for layer in source.layer if isinstance(source.layer, list) else [source.layer]:
        is_pattern = layer and "*" in layer and format_of(path) in _READERS  # an archive matches its own
        names = layers_of(path) if is_pattern else []
        found += [name for name in names if name is None or fnmatch(name, str(layer))] or [layer]
    return list(dict.fromkeys(found))


def _from_file(path: Path, file: str, request: Request) -> Iterator[RawTable]:
    kind = format_of(path)
    if kind in _READERS:
        yield _READERS[kind](path, file, request)
        return
    with unpacked(path) as members:
        layer = request.layer
        chosen = [m for m in members if layer and (fnmatch(m.name, layer) or m.stem == layer)]
        if not chosen and len(members) > 1:
            name = choose_layer([member.name for member in members], "file", file, request)
            chosen = [member for member in members if member.name == name]
        if chosen and (len(members) > 1 or layer != chosen[0].stem):
            request = request.with_layer(None)
        for member in chosen or members:
            if (inner := format_of(member)) not in _READERS:
                raise InputError(f"{file} holds another archive. Unpack it first.")
            yield _READERS[inner](member, file if len(members) == 1 else f"{file} ({member.name})", request)


def _from_database(request: Request) -> RawTable:
    from riskpipe.inputs.formats.postgis import read_database

    frame = read_database(request.source, request.name)
    file = request.source.table or "the query"
    limits.refuse_above(limits.MAX_ROWS, len(frame), "rows", file)
    table = RawTable(file, [], {}, np.arange(len(frame)) + 1, decimal=".")
    if isinstance(frame, gpd.GeoDataFrame):
        if request.with_geometry:
            table.geometry, table.crs = frame.geometry.to_numpy(), frame.crs.to_wkt() if frame.crs else None
        frame = frame.drop(columns=frame.geometry.name)
    table.header = [str(name) for name in frame.columns]
    table.columns = {
        place: _column(frame.iloc[:, place]) for place, name in enumerate(table.header) if request.wants(name)
    }
    return table


def _column(values: pd.Series) -> pa.Array:
    if pd.api.types.is_numeric_dtype(values):
        array = pa.array(values, from_pandas=True)
        return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
    return arrow(values.astype("string[pyarrow]"))
