"""Workbooks: xlsx, xls and ods."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, time, timedelta
from pathlib import Path
from typing import Any

import pyarrow as pa
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from riskpipe import limits
from riskpipe.errors import InputError
from riskpipe.inputs.formats.files import opened_zip, unpacked_size
from riskpipe.inputs.formats.header import HEAD_ROWS, find_header, gather, header_score
from riskpipe.inputs.formats.layer_choice import choose_layer
from riskpipe.inputs.formats.raw import RawTable, Request


def sheet_names(path: Path) -> list[str]:
    """The visible sheets that hold anything."""
    with _workbook(path, path.name) as book:
        return _filled_sheets(book)


def sheet_heads(path: Path) -> dict[str, list[list[Any]]]:
    """The first rows of every sheet, hidden ones included."""
    with _workbook(path, path.name) as book:
        names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        return {name: book.get_sheet_by_name(name).to_python(nrows=HEAD_ROWS) for name in names}


def read_sheet(path: Path, file: str, request: Request) -> RawTable:
    with _workbook(path, file) as book:
        names = book.sheet_names if request.layer else _filled_sheets(book)
        if len(names) > 1 and not request.layer:
            names = [name for name in names if _has_wanted_columns(book, name, request)] or names
        name = choose_layer(names, "sheet", file, request)
        file = f"{file} ({name})" if len(book.sheet_names) > 1 else file
        sheet = book.get_sheet_by_name(name)
        cells: list[list[Any]] = sheet.to_python(skip_empty_area=False)
        for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
            for row in cells[top + 1 : bottom + 1]:  # a cell merged downward belongs to each of its rows
                if left < len(row):
                    row[left] = cells[top][left]
    number, header = find_header(list(enumerate(cells[:HEAD_ROWS], 1)), file, request)
    body = cells[number:]
    numeric = [
        all(type(row[place]) in (int, float) or row[place] == "" for row in body)
        for place in range(len(header))
    ]
    rows = ((at, list(map(_text, row, numeric))) for at, row in enumerate(body, number + 1))
    table = gather(rows, list(header), file, request)
    for place, column in table.columns.items():
        if numeric[place]:
            table.columns[place] = pa.array(
                [float(cell) if cell else None for cell in column.to_pylist()], pa.float64()
            )
    return table


@contextmanager
def _workbook(path: Path, file: str) -> Iterator[CalamineWorkbook]:
    is_zipped = zipfile.is_zipfile(path)
    size = unpacked_size(path) if is_zipped else path.stat().st_size
    limits.refuse_above(limits.MAX_WORKBOOK_BYTES, size, "bytes unpacked", file)
    if is_zipped:
        _refuse_vast_sheets(path, file)
    try:
        with path.open("rb") as stream, CalamineWorkbook.from_filelike(stream) as book:
            yield book
    except CalamineError as error:
        raise InputError(
            f"{file} cannot be read as a workbook: it is damaged or has a password ({error}). Save it again."
        ) from None


def _refuse_vast_sheets(path: Path, file: str) -> None:
    """A stray cell in a far corner makes the reader allocate the whole rectangle."""
    with opened_zip(path) as archive:
        for member in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", member):
                with archive.open(member) as sheet:
                    corner = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', sheet.read(4096))
                if corner:
                    width = sum((letter - 64) * 26**power for power, letter in enumerate(corner[1][::-1]))
                    limits.refuse_above(
                        limits.MAX_SHEET_CELLS, width * int(corner[2]), "cells in a sheet", file
                    )


def _filled_sheets(book: CalamineWorkbook) -> list[str]:
    shown = [
        sheet.name
        for sheet in book.sheets_metadata
        if sheet.visible == SheetVisibleEnum.Visible and sheet.typ == SheetTypeEnum.WorkSheet
    ]
    return shown if len(shown) == 1 else [name for name in shown if book.get_sheet_by_name(name).height]


def _has_wanted_columns(book: CalamineWorkbook, name: str, request: Request) -> bool:
    head = book.get_sheet_by_name(name).to_python(nrows=HEAD_ROWS)
    return any(header_score(cells, request)[0] > 1 for cells in head)


def _text(cell: Any, among_numbers: bool) -> str:
    """A cell as text that the parsers read back without doubt."""
    if isinstance(cell, float):
        text = str(int(cell)) if cell.is_integer() else repr(cell)
        return text + "0" if not among_numbers and re.fullmatch(r"-?\d{1,3}\.\d{3}", text) else text
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)
