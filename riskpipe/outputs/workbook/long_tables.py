"""The body of a long table, made a column at a time and spliced into the finished workbook.

XlsxWriter takes some ten microseconds and a hundred bytes for each cell, and a national plan has millions. So
it writes only such a table's first and last rows, and the rows between copy the first one's styles.
"""

import re
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from xlsxwriter.utility import xl_col_to_name

from riskpipe.arrays import Floats
from riskpipe.outputs.workbook.book import MOST_CHARACTERS
from riskpipe.outputs.workbook.cells import FIRST_DAY, YES_NO

LONG_FROM = 5000
"""Rows. XlsxWriter takes under a second for a shorter table, which is not worth writing XML of our own."""
_CHUNK_ROWS = 20_000
_DAY_ZERO = pd.Timestamp("1899-12-30")
_NEEDS_ESCAPES = r"[\x00-\x08\x0b-\x1f\x{fffe}\x{ffff}]|_x[0-9a-fA-F]{4}_"
_MARKUP_BYTES_PER_CELL = 100


@dataclass(frozen=True)
class Body:
    rows: pd.DataFrame
    heights: Floats
    """In points; NaN for the default."""
    after: int
    """The number of the row above, from 1."""


def is_long_and_plain(rows: pd.DataFrame) -> bool:
    """A table with a value that needs special care is left to XlsxWriter."""
    return len(rows) >= LONG_FROM and all(_is_plain(values) for _, values in rows.items())


def save_with_bodies(workbook: IO[bytes], bodies: Mapping[int, Body], path: Path) -> None:
    """Copy `workbook` to `path`, adding each body to the sheet at its position, from 0."""
    by_name = {f"xl/worksheets/sheet{position + 1}.xml": body for position, body in bodies.items()}
    with (
        zipfile.ZipFile(workbook) as source,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=2) as target,
    ):
        for name in source.namelist():
            body = by_name.get(name)
            with target.open(name, "w", force_zip64=body is not None and _is_huge(body.rows)) as part:
                if body is None:
                    part.write(source.read(name))
                else:
                    _splice(source.read(name), body, part)


def _is_plain(values: pd.Series) -> bool:
    if isinstance(values.dtype, pd.StringDtype):
        text = pa.array(values)
        is_long = pc.greater(pc.utf8_length(text), MOST_CHARACTERS)
        return not pc.any(pc.or_(is_long, pc.match_substring_regex(text, _NEEDS_ESCAPES))).as_py()
    if values.dtype.kind == "M":
        return not (values < FIRST_DAY).any()
    return values.dtype != object and not np.isinf(values.to_numpy(float, na_value=0)).any()


def _is_huge(rows: pd.DataFrame) -> bool:
    """Only then is ZIP64 used, as not every spreadsheet can read it."""
    return rows.memory_usage().sum() + _MARKUP_BYTES_PER_CELL * rows.size > zipfile.ZIP64_LIMIT


def _splice(sheet: bytes, body: Body, part: IO[bytes]) -> None:
    start = sheet.index(b'<row r="%d"' % body.after)
    end = sheet.index(b"</row>", start) + len(b"</row>")
    styles = re.findall(r'<c r="\w+" s="(\d+)"', sheet[start:end].decode())
    part.write(sheet[:end])
    for first in range(0, len(body.rows), _CHUNK_ROWS):
        chunk = slice(first, first + _CHUNK_ROWS)
        rows = body.rows.iloc[chunk]
        numbers = _text(body.after + 1 + first + np.arange(len(rows)))
        cells = [
            _joined(f'<c r="{xl_col_to_name(place)}', numbers, f'" s="{style}"', *_content(values), "</c>")
            for place, ((_, values), style) in enumerate(zip(rows.items(), styles, strict=True))
        ]
        height = _joined(' ht="', _text(body.heights[chunk]), '" customHeight="1"')
        part.write(
            "".join(_joined('<row r="', numbers, '"', height, ">", *cells, "</row>").to_pylist()).encode()
        )
    part.write(sheet[end:])


def _content(values: pd.Series) -> tuple[str, pa.Array, str]:
    if values.dtype.kind == "M":
        values = (values - _DAY_ZERO) / pd.Timedelta(days=1)
    if values.dtype.kind in "if":
        return "><v>", _text(values), "</v>"
    text = _text(values.map(YES_NO) if values.dtype.kind == "b" else values)
    for character, entity in (("&", "&amp;"), ("<", "&lt;"), (">", "&gt;")):
        text = pc.replace_substring(text, character, entity)
    return ' t="inlineStr"><is><t xml:space="preserve">', text, "</t></is>"


def _text(values: Any) -> pa.Array:
    return pa.array(values, from_pandas=True).cast(pa.string())


def _joined(*pieces: str | pa.Array) -> pa.Array:
    """Join row by row. Where a piece is missing, the result is empty."""
    return pc.binary_join_element_wise(*pieces, "").fill_null("")
