"""The body of a long table, made a column at a time and spliced into the finished workbook.

XlsxWriter takes some ten microseconds and a hundred bytes for each cell, and a national plan has millions. So
it writes only such a table's first and last rows, and the rows between copy the first one's styles.
"""

import re
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from riskpipe.arrays import Floats
from riskpipe.outputs.text.labels import numbers
from riskpipe.outputs.workbook.book import MOST_CHARACTERS
from riskpipe.outputs.workbook.cells import FIRST_DAY, YES_NO

LONG_FROM = 5000
"""Rows. XlsxWriter takes under a second for a shorter table, which is not worth writing XML of our own."""
_CHUNK_ROWS = 20_000
_DAY_ZERO = np.datetime64("1899-12-30")
_TEXT = pa.string()
_NEEDS_ESCAPES = r"[\x00-\x08\x0b-\x1f\x{fffe}\x{ffff}]|_x[0-9a-fA-F]{4}_"
_MARKUP_BYTES_PER_CELL = 100


@dataclass(frozen=True)
class Body:
    columns: list[pa.Array]
    heights: Floats
    """In points; NaN for the default."""
    after: int
    """The number of the row above, from 1."""


def body_of(rows: pd.DataFrame, heights: Floats, after: int) -> Body | None:
    """A short table, or one with a value that needs special care, is left to XlsxWriter."""
    if len(rows) < LONG_FROM:
        return None
    columns = []
    for _, values in rows.items():
        if (cells := _cells(values)) is None:
            return None
        columns.append(cells[1:-1])
    return Body(columns, heights[1:-1], after)


def save_with_bodies(workbook: IO[bytes], bodies: Mapping[int, Body], path: Path) -> None:
    """Copy `workbook` to `path`, adding each body to the sheet at its position, from 0."""
    by_name = {f"xl/worksheets/sheet{position + 1}.xml": body for position, body in bodies.items()}
    with (
        zipfile.ZipFile(workbook) as source,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=2) as target,
    ):
        for name in source.namelist():
            body = by_name.get(name)
            with target.open(name, "w", force_zip64=body is not None and _is_huge(body)) as part:
                if body is None:
                    part.write(source.read(name))
                else:
                    _splice(source.read(name), body, part)


def _cells(values: pd.Series) -> pa.Array | None:
    """Return a column as numbers or as text, or None if a value needs special care."""
    if values.dtype == object:
        return None
    if values.dtype.kind == "M":
        days = (values.to_numpy() - _DAY_ZERO) / np.timedelta64(1, "D")
        return None if (values < FIRST_DAY).any() else pa.array(days, from_pandas=True)
    if values.dtype.kind in "if":
        amounts = numbers(values)
        return None if np.isinf(amounts).any() else pa.array(amounts, from_pandas=True)
    cells = pa.chunked_array(pa.array(values)).combine_chunks()
    if values.dtype.kind == "b":
        return pc.if_else(cells, YES_NO[True], YES_NO[False])
    is_long = (pc.max(pc.utf8_length(cells)).as_py() or 0) > MOST_CHARACTERS
    return None if is_long or pc.any(pc.match_substring_regex(cells, _NEEDS_ESCAPES)).as_py() else cells


def _is_huge(body: Body) -> bool:
    """Only then is ZIP64 used, as not every spreadsheet can read it."""
    size = sum(cells.nbytes + _MARKUP_BYTES_PER_CELL * len(cells) for cells in body.columns)
    return size > zipfile.ZIP64_LIMIT


def _splice(sheet: bytes, body: Body, part: IO[bytes]) -> None:
    start = sheet.index(b'<row r="%d"' % body.after)
    end = sheet.index(b"</row>", start) + len(b"</row>")
    styles = re.findall(r'<c r="([A-Z]+)\d+" s="(\d+)"', sheet[start:end].decode())
    part.write(sheet[:end])
    for first in range(0, len(body.heights), _CHUNK_ROWS):
        heights = pa.array(body.heights[first : first + _CHUNK_ROWS], from_pandas=True)
        row = pa.array(body.after + 1 + first + np.arange(len(heights))).cast(_TEXT)
        height = _joined(' ht="', heights.cast(_TEXT), '" customHeight="1">').fill_null(">")
        pieces = ['<row r="', row, '"', height]
        for cells, (letter, style) in zip(body.columns, styles, strict=True):
            pieces += [f'<c r="{letter}', row, f'" s="{style}"', _content(cells.slice(first, len(row)))]
        part.write(b"".join(_joined(*pieces, "</row>").cast(pa.binary()).to_pylist()))
    part.write(sheet[end:])


def _content(cells: pa.Array) -> pa.Array:
    """Return what follows each cell's attributes. An empty cell is written too, for its style."""
    text = cells.cast(_TEXT)
    if pa.types.is_floating(cells.type):
        return _joined("><v>", text, "</v></c>").fill_null("/>")
    for character, entity in (("&", "&amp;"), ("<", "&lt;"), (">", "&gt;")):
        text = pc.replace_substring(text, character, entity)
    return _joined(' t="inlineStr"><is><t xml:space="preserve">', text, "</t></is></c>").fill_null("/>")


def _joined(*pieces: str | pa.Array) -> pa.Array:
    """Join row by row. Where a piece is missing, so is the result."""
    typed = (pa.scalar(piece, _TEXT) if isinstance(piece, str) else piece for piece in (*pieces, ""))
    return pc.binary_join_element_wise(*typed)
