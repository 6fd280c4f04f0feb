"""Finding the table among the rows of a text file or a sheet: its header, its records and the rest."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from riskpipe import limits
from riskpipe.errors import InputError
from riskpipe.inputs.formats.raw import ROW_ID, RawTable, Request, folded
from riskpipe.inputs.parsing.date_spellings import take_apart
from riskpipe.inputs.parsing.text import STRING

Row = tuple[int, Sequence[Any]]
"""A row's number and its cells. An empty cell is ""."""

HEAD_ROWS = 100
_TOTAL = re.compile(r"(?:grand |sub|eind)?(?:totals?|totaal|sum|summe|gesamt\w*)(?: [^\W\d]+)?:?", re.I)
_UNIT = re.compile(
    r"[(\[].*[)\]]|-|m|km|mm2?|mm²|ft|min|h|kwh|kv|years?|%|€|eur|yyyy|jjjj|[dmjty]{2,4}[-/.].*", re.I
)
_LETTER = re.compile(r"[^\W\d_]")
_BATCH = 100_000


def header_score(cells: Sequence[Any], request: Request) -> tuple[int, int]:
    """How much a row looks like the header: its wanted names, and then all that could be names."""
    names = {folded(cell) for cell in cells if isinstance(cell, str) and _LETTER.search(cell)}
    return len(names.intersection(request.wanted or ())), len(names)


def find_header(head: Sequence[Row], file: str, request: Request) -> Row:
    """The row with most of the wanted names; failing that, the first that spans the table."""
    filled = [(row, sum(str(cell).strip() != "" for cell in row[1])) for row in head]
    filled = [(row, count) for row, count in filled if count]
    if request.source.header_row:
        filled = [(row, count) for row, count in filled if row[0] == request.source.header_row]
    if not filled:
        raise InputError(f"{file} has no row of column names. Check the file, and `header_row` if it is set.")
    best = max((row for row, _ in filled), key=lambda row: header_score(row[1], request)[0])
    if not header_score(best[1], request)[0]:
        widest = max(count for _, count in filled)
        spared = request.lacks_row_id([])  # the first column may have no name
        best = next(
            row
            for row, count in filled
            if count > 0.7 * widest or (spared and count == widest - 1 and not str(row[1][0]).strip())
        )
    limits.refuse_above(limits.MAX_COLUMNS, len(best[1]), "columns", file)
    above = [row[0] for row, _ in filled if row[0] < best[0]]
    request.findings.add(
        request.name, "A row stands above the column names", "Skipped", file=file, row=above, severity="note"
    )
    names = [" ".join(str(cell).split()) for cell in best[1]]
    is_numbered = not names[0] and any(str(row[1][0]).strip() for row, _ in filled if row[0] > best[0])
    return best[0], [ROW_ID, *names[1:]] if is_numbered and request.lacks_row_id(names) else names


def why_no_record(cells: Sequence[Any], header: Sequence[str]) -> str | None:
    """Recognise what exports add to a table. An empty row gives ""."""
    if len(cells) == len(header) and "" not in cells and cells[0] != header[0]:
        first = str(cells[0]).strip()
        if first and not first.startswith(("#", "--")):
            return None
    filled = [text for cell in cells if (text := str(cell).strip())]
    if not filled:
        return ""
    if filled == [name for name in header if name]:
        return "The column names are repeated"
    if all(re.fullmatch(r"[-=+`]{2,}", text) for text in filled):
        return "The row is a ruled line"
    if _TOTAL.fullmatch(filled[0]) and not any(re.search(r"[^\W\d]|\d[-/]\d", text) for text in filled[1:]):
        return "The row is a total"
    is_alone = len(filled) == 1 and len(header) > 1 and str(cells[0]).strip() != ""
    is_remark = is_alone and " " in filled[0] and not take_apart(filled[0])
    if is_remark or (filled[0].startswith("#") and len(cells) < len(header)):
        return "The row is a remark"
    return None


def is_units_row(cells: Sequence[Any]) -> bool:
    """Whether the row below the header gives units or formats, such as `m` and `[kWh]`."""
    filled = [text for cell in cells if (text := str(cell).strip())]
    return (
        any(filled)
        and 2 * sum(bool(_UNIT.fullmatch(text)) for text in filled) > len(filled)
        and not any(re.search(r"(?<![a-z])\d", text) for text in filled)
    )


def _is_prose(cells: Sequence[str]) -> bool:
    """Whether a short row is a note that holds the delimiter: it starts with words, and has no date."""
    return bool(re.search(r"\w\W* \w", cells[0])) and not any(
        take_apart(cell) or re.fullmatch(r"\s*\d{4,}[.,]?\d*\s*", cell) for cell in cells
    )


def gather(rows: Iterable[Row], header: list[str], file: str, request: Request) -> RawTable:
    """Collect the wanted columns from the rows below the header, whose cells are text."""
    wanted = [place for place, name in enumerate(header) if name and request.wants(name)]
    width = max((place + 1 for place, name in enumerate(header) if name), default=0)
    numbers: list[int] = []
    short: list[int] = []
    long: list[int] = []
    skipped: dict[str, list[int]] = {}
    batch: list[Sequence[str]] = []
    chunks: dict[int, list[pa.Array]] = {place: [] for place in wanted}

    def flush() -> None:
        for place in wanted:
            chunks[place].append(pa.array([cells[place] for cells in batch], STRING))
        batch.clear()

    for number, cells in rows:
        reason = why_no_record(cells, header)
        if not numbers and reason is None and is_units_row(cells):
            reason = "The row gives units. If they are not ours, set `factors`"
        if reason is None and len(cells) < width and request.name == "outages" and _is_prose(cells):
            reason = "The row is a remark"
        if reason is not None:
            if reason:
                skipped.setdefault(reason, []).append(number)
            continue
        if len(cells) > len(header) and any(cell.strip() for cell in cells[len(header) :]):
            raise InputError(
                f"{file}, row {number}: {len(cells)} cells stand under {len(header)} column names. A value "
                "probably holds the delimiter, such as a decimal comma: put it in quotes, or save as xlsx."
            )
        if len(cells) > len(header):
            long.append(number)
        if len(cells) < width:
            short.append(number)
            cells = [*cells, *[""] * width]
        numbers.append(number)
        batch.append(cells)
        if len(batch) == _BATCH:
            flush()
    flush()
    for reason, at in skipped.items():  # without their text, which may name a caller
        request.findings.add(request.name, reason, "Skipped", file=file, row=at)
    for uneven, problem in (
        (short, "The row has fewer cells than there are columns"),
        (long if len(long) < len(numbers) else [], "The row has more cells than the others"),
    ):
        handling = "Read from the left. Check that its values are in the right columns"
        request.findings.add(request.name, problem, handling, file=file, row=uneven)
    columns = {place: pa.concat_arrays(parts) for place, parts in chunks.items()}
    return RawTable(file, header, columns, np.array(numbers, dtype=np.int64))
