"""CSV and its relatives. Arrow reads a regular file; any other is read row by row, to lose no row."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from riskpipe import limits
from riskpipe.errors import InputError
from riskpipe.inputs.formats.encodings import as_utf8, report_assumed_cp1252
from riskpipe.inputs.formats.files import FORMATS
from riskpipe.inputs.formats.header import (
    HEAD_ROWS,
    Row,
    find_header,
    gather,
    header_score,
    is_units_row,
    why_no_record,
)
from riskpipe.inputs.formats.raw import RawTable, Request
from riskpipe.inputs.parsing.numbers import evident_decimal
from riskpipe.inputs.parsing.text import STRING, arrow, as_text, flags, matches

_DELIMITERS = ",;\t|"
_HEAD_BYTES = 2**20


def read_delimited(path: Path, file: str, request: Request) -> RawTable:
    limits.refuse_above(limits.MAX_TEXT_BYTES, path.stat().st_size, "bytes", file)
    limits.refuse_above(limits.MAX_ROWS, _count_lines(path), "rows", file)
    data, assumed_cp1252 = as_utf8(path.read_bytes(), file, request)
    if b"\r" in data:
        data = re.sub(rb"\r+\n|\r", b"\n", data) if b"\r\r" in data else data.replace(b"\r\n", b"\n")
        data = data.replace(b"\r", b"\n")
    data = data.rstrip(b"\n\x1a\0")
    limits.refuse_above(limits.MAX_ROWS, data.count(b"\n"), "rows", file)
    if (nul := data.find(b"\0")) >= 0:
        row = data.count(b"\n", 0, nul) + 1
        raise InputError(
            f"{file}, row {row}: there is a NUL character, so the file is damaged or is not plain text. "
            f"Save it again, as {FORMATS}."
        )
    if re.match(rb"\s*(?:<[?!a-zA-Z]|%PDF)", data):
        raise InputError(f"{file} is not a table in plain text. Save it as {FORMATS}.")
    csv.field_size_limit(2**31 - 1)  # a line's WKT can be long
    lines = data[:_HEAD_BYTES].decode(errors="ignore").split("\n")[:HEAD_ROWS]
    delimiter = request.source.delimiter or _delimiter(lines, request)
    head = _split(lines, delimiter)
    number, names = find_header(head, file, request)
    header = list(names)
    body = [cells for at, cells in head if at > number]

    is_plain = bool(body) and not is_units_row(body[0])
    table = _read_regular(data, delimiter, number, header, file, request) if is_plain else None
    if table is None:
        table = gather(_rows(data, delimiter, number, len(header), file), header, file, request)
    sample = as_text(arrow([cell for cells in body for cell in cells]))
    table.decimal = "." if delimiter == "," and not matches(sample, r"^-?\d+,\d+$").any() else None
    table.decimal = table.decimal or evident_decimal(sample)
    if assumed_cp1252:
        report_assumed_cp1252(table, request)
    return table


def _count_lines(path: Path) -> int:
    """At least this many, whether they end in LF, CR or both."""
    feeds = returns = 0
    with path.open("rb") as file:
        while chunk := file.read(2**24):
            feeds += chunk.count(b"\n")
            returns += chunk.count(b"\r") - chunk.count(b"\r\r")
    return max(feeds, returns)


def _split(lines: list[str], delimiter: str) -> list[Row]:
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    return [(reader.line_num, cells) for cells in reader]


def _delimiter(lines: list[str], request: Request) -> str:
    """The one that Excel's `sep=` line names, or else the one under which a header shows best."""
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE):
        return declared[1]

    def merit(delimiter: str) -> tuple[int, int, int]:
        rows = [cells for _, cells in _split(lines, delimiter)]
        widths = [len(cells) for cells in rows]
        scores = [header_score(cells, request) for cells in rows]
        wanted = max((score[0] for score in scores), default=0)
        headed = [
            cells for cells, score in zip(rows, scores, strict=True) if score[1] > max(1, len(cells) / 2)
        ]
        return (
            wanted,
            max(((widths.count(len(cells)), len(cells)) for cells in headed), default=(0, 0))[0],
            max(widths),
        )

    return max(_DELIMITERS, key=merit)


def _read_regular(
    data: bytes, delimiter: str, header_line: int, header: list[str], file: str, request: Request
) -> RawTable | None:
    """Read a file in which each line is one whole record. None if it is not such a file."""
    start = 0
    for _ in range(header_line):
        start = data.index(b"\n", start) + 1
    padded_quotes = (f'{delimiter} "'.encode(), b'\n "')
    if not delimiter.isascii() or (b'"' in data and any(padded in data for padded in padded_quotes)):
        return None
    places = [place for place, name in enumerate(header) if name and request.wants(name)]
    names = [str(place) for place in range(len(header))]
    included = [names[place] for place in sorted({0, *places})]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(pa.py_buffer(data).slice(start)),
            pyarrow.csv.ReadOptions(column_names=names, block_size=2**24),
            pyarrow.csv.ParseOptions(delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                check_utf8=False, column_types=dict.fromkeys(included, STRING), include_columns=included
            ),
        )
    except pa.ArrowInvalid:
        return None
    if len(table) != data.count(b"\n", start) + 1 or data.count(b'"', data.rfind(b"\n")) % 2:
        return None
    # Only a row whose first cell is empty, wordy or the column's name can be something other than a record.
    first = table["0"].combine_chunks()
    doubtful = matches(first, r"(?i)^\s*$|^\s*(?:[-=+`]{2}|sub|eind|grand|tota|sum|gesamt)|\S\s+\S")
    doubtful |= flags(pc.equal(pc.utf8_trim_whitespace(first), header[0]))
    if doubtful.any():
        ends = np.flatnonzero(np.frombuffer(data, np.uint8, offset=start) == ord("\n")) + start
        edges = np.concatenate([[start - 1], ends, [len(data)]])
        lines = (data[edges[at] + 1 : edges[at + 1]].decode() for at in np.flatnonzero(doubtful))
        if any(why_no_record(cells, header) is not None for cells in csv.reader(lines, delimiter=delimiter)):
            return None
    columns = {place: table[names[place]].combine_chunks() for place in places}
    return RawTable(file, header, columns, np.arange(len(table)) + header_line + 1)


def _rows(data: bytes, delimiter: str, header_line: int, width: int, file: str) -> Iterator[Row]:
    """The rows below the header, each with the line on which it starts."""
    text = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="\n")
    closing = re.compile(f'" +(?={re.escape(delimiter)}|$)')
    lines = (closing.sub('"', line) if '" ' in line else line for line in islice(text, header_line, None))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = header_line + 1
    try:
        for cells in reader:
            following = header_line + reader.line_num + 1
            if following > line + 1 and any(_holds_records(cell, delimiter, width) for cell in cells):
                raise csv.Error
            yield line, cells
            line = following
    except csv.Error:
        raise InputError(
            f'{file}, row {line}: a quotation mark (") is not closed where its value ends, so the rows '
            'cannot be told apart. Remove it, or double it ("") inside a quoted value.'
        ) from None


def _holds_records(cell: str, delimiter: str, width: int) -> bool:
    """Whether a cell of several lines is really the rows between two stray quotation marks."""
    breaks = cell.count("\n")
    return breaks > 0 and cell.count(delimiter) == breaks * (width - 1) and "(" not in cell[:20]
