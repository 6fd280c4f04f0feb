"""JSON that is no GeoJSON: a list of records, perhaps inside an object, or one record a line."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from riskpipe import limits
from riskpipe.errors import InputError
from riskpipe.inputs.formats.encodings import as_utf8, report_assumed_cp1252
from riskpipe.inputs.formats.layer_choice import choose_layer
from riskpipe.inputs.formats.raw import RawTable, Request
from riskpipe.inputs.parsing.numbers import evident_decimal
from riskpipe.inputs.parsing.text import arrow

Record = dict[str, Any]

_WRAPPERS = {"fields", "properties", "attributes", "record"}
"""Members that only wrap a record's values, and are left out of the columns' names."""


def list_names(path: Path, request: Request) -> list[str]:
    return list(_lists(path, path.name, request)[0])


def read_records(path: Path, file: str, request: Request) -> RawTable:
    """A member of a member is the column `outer.inner`. A record's row is its place in the list, from 1."""
    lists, assumed_cp1252 = _lists(path, file, request)
    names = list(lists)
    if len(names) > 1 and not request.layer:
        names = [name for name in names if any(map(request.needs, dict(_cells(lists[name][0]))))] or names
    name = choose_layer(names, "list", file, request)
    file = f"{file} ({name})" if len(lists) > 1 else file
    limits.refuse_above(limits.MAX_ROWS, len(lists[name]), "rows", file)
    records = [dict(_cells(record)) for record in lists.pop(name)]
    header = list(dict.fromkeys(key for record in records for key in record))
    limits.refuse_above(limits.MAX_COLUMNS, len(header), "columns", file)
    columns = {
        place: _column([record.get(key) for record in records])
        for place, key in enumerate(header)
        if request.wants(key)
    }
    quoted = arrow([cell for record in records[:100] for cell in record.values() if isinstance(cell, str)])
    table = RawTable(
        file, header, columns, np.arange(len(records)) + 1, decimal=evident_decimal(quoted) or "."
    )
    if assumed_cp1252:
        report_assumed_cp1252(table, request)
    return table


def _lists(path: Path, file: str, request: Request) -> tuple[dict[str, list[Record]], bool]:
    limits.refuse_above(limits.MAX_TEXT_BYTES, path.stat().st_size, "bytes", file)
    data, assumed_cp1252 = as_utf8(path.read_bytes(), file, request)
    try:
        documents = list(_documents(data.decode().rstrip("\x1a\0")))
        is_one = len(documents) == 1 and path.suffix.lower() == ".json"
        lists = dict(_lists_in(documents[0] if is_one else documents, "records"))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{file}, line {error.lineno}, character {error.colno}: this is not valid JSON ({error.msg}). "
            "Check that the file is complete, or export it again."
        ) from None
    except (RecursionError, ValueError):
        lists = {}
    if not lists:
        raise InputError(
            f'{file} holds no list of records, such as [{{"id": 1}}, {{"id": 2}}]. Export it so, or as CSV.'
        )
    return lists, assumed_cp1252


def _documents(text: str) -> Iterator[Any]:
    decoder, start = json.JSONDecoder(strict=False), 0
    while True:
        while start < len(text) and text[start].isspace():
            start += 1
        if start == len(text):
            return
        document, start = decoder.raw_decode(text, start)
        yield document


def _lists_in(value: Any, name: str) -> Iterator[tuple[str, list[Record]]]:
    if isinstance(value, dict):
        for key, member in value.items():
            yield from _lists_in(member, key if name == "records" else f"{name}.{key}")
    elif isinstance(value, list) and value and all(isinstance(each, dict) for each in value):
        yield name, value


def _cells(record: Record, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict) and not {"type", "coordinates"} <= set(value) and prefix.count(".") < 20:
            yield from _cells(value, prefix if key in _WRAPPERS else f"{prefix}{key}.")
        else:
            yield prefix + key, json.dumps(value) if isinstance(value, list | dict) else value


def _column(cells: list[Any]) -> pa.Array:
    kinds = set(map(type, cells)) - {type(None)}
    if kinds in ({bool}, {float}, {int, float}):
        try:
            return pa.array(cells)
        except (pa.ArrowInvalid, OverflowError):  # a whole number that a float cannot hold
            pass
    texts = (None if cell is None else str(cell).encode(errors="replace").decode() for cell in cells)
    return arrow(list(texts))
