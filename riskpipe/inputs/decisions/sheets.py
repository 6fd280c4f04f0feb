"""The sheets or layers of a file that hold decisions, and their cells as text."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from riskpipe.config.inputs import Source
from riskpipe.errors import InputError, suggestion
from riskpipe.findings import Findings
from riskpipe.inputs.column_mapping import check_names, find_column, rows_to_keep
from riskpipe.inputs.decisions.rows import SETTING
from riskpipe.inputs.formats.excel import sheet_heads
from riskpipe.inputs.formats.files import format_of
from riskpipe.inputs.formats.gis import layer_fields
from riskpipe.inputs.formats.raw import Origin, RawTable, Request, folded
from riskpipe.inputs.formats.reader import raw_tables
from riskpipe.inputs.parsing import text as tidy
from riskpipe.inputs.typed_columns import TypedColumns
from riskpipe.schema.base import TEXT
from riskpipe.schema.decisions import DECIDED_CABLES, DECISION_INPUT

PLANNED, DECIDED = ("plannedcables", "replacements"), ("decidedcables",)
"""The folded names of a result's lists of planned and of decided cables."""
_COLUMNS = {
    column.name: column
    for column in (*DECIDED_CABLES.columns, *DECISION_INPUT.columns)
    if column.name != "year"
}
_HEADERS: dict[str, tuple[str, ...]] = {name: (name, column.label) for name, column in _COLUMNS.items()}
_HEADERS |= {"length_m": ("length_m",), "cables": ("cables",), "rank": ("rank",)}
"""A workbook has labels where other files have names."""
_IDS = ("cable_id", "project_id", "decision_number")
_NUMBERS = ("decision_number", "length_m", "install_year", "cables", "row")


@dataclass(frozen=True)
class Sheet:
    """A sheet, a layer, or a file that is one table."""

    name: str
    """Folded, and without the number that a continued sheet has."""
    present: set[str]
    """The columns that the file has."""
    cells: pd.DataFrame
    """Every column of `_HEADERS`. `own_file` and `own_row` say where each row stands."""


def read_sheets(source: Source, path: Path | None, findings: Findings) -> Iterator[Sheet]:
    """The tables of one of the source's files, or of its database, that have decisions or list cables."""
    wanted = {folded(header) for name in _HEADERS for header in _headers(source, name)}
    wanted |= {folded(name) for name in (*source.keep, *source.values)}
    for layer, is_asked in _layers(source, path).items():
        name = _plain_name(layer or (path.stem if path else ""))
        is_list = name in (*PLANNED, *DECIDED)
        own = Source.model_construct() if is_list and not is_asked else source
        own = own.model_copy(update={"layer": layer} | ({"path": path} if path else {}))
        remarks = Findings()
        request = Request(own, SETTING, remarks, wanted, with_geometry=False)
        check_names(DECISION_INPUT.columns, request)
        for table in raw_tables(request):
            sheet = _sheet(table, request, name)
            if is_asked and not is_list:
                _check_columns(sheet, table)
            yield sheet if is_asked else Sheet(sheet.name, sheet.present - {"decision"}, sheet.cells)
        # Our own sheets have a heading above the table and a total below it.
        found = remarks.table()
        findings.extend(found[~found["problem"].str.contains("above the column names|is a total")])


def _headers(source: Source, name: str) -> Iterable[str]:
    return source.headers(name) if name in source.columns else _HEADERS[name]


def _plain_name(name: str) -> str:
    return folded(name).rstrip("0123456789")


def _layers(source: Source, path: Path | None) -> dict[str | None, bool]:
    """Each layer to read, and whether its decisions count. The others only list cables."""
    named = source.layer if isinstance(source.layer, list) else [source.layer]
    if path is None or (kind := format_of(path)) not in ("workbook", "gis"):
        return dict.fromkeys(named, True)
    heads = sheet_heads(path) if kind == "workbook" else {k: [v] for k, v in layer_fields(path).items()}
    lists: dict[str | None, bool] = {
        name: False for name in heads if _plain_name(name) in (*PLANNED, *DECIDED)
    }
    if source.layer or len(heads) == 1:
        return lists | dict.fromkeys(named if source.layer else heads, True)
    decision = {folded(header) for header in _headers(source, "decision")}
    ids = {folded(header) for name in _IDS for header in _headers(source, name)}
    found = [
        name
        for name, rows in heads.items()
        for row in ({folded(cell) for cell in cells if isinstance(cell, str)} for cells in rows)
        if row & decision and (row & ids or "reason" in row)
    ]
    return lists | dict.fromkeys(found, True)


def _sheet(table: RawTable, request: Request, name: str) -> Sheet:
    source, places = request.source, {}
    for column in _HEADERS:
        found = (find_column(table, header) for header in _headers(source, column))
        if (place := next((each for each in found if each is not None), None)) is not None:
            places[column] = place
    table = table.filtered(rows_to_keep(table, places, Origin(request, table.file, table.rows)))
    typed, cells = TypedColumns(table, places, Origin(request, table.file, table.rows)), {}
    for column in _HEADERS:
        if column in DECISION_INPUT.names and typed.has(column):
            cells[column] = _tidied(typed.cells(_COLUMNS[column]).raw, column)
        else:
            raw = table.columns[places[column]] if column in places else pa.nulls(len(table.rows))
            cells[column] = _tidied(raw, column)
    frame = pd.DataFrame(cells).assign(own_file=table.file, own_row=table.rows.astype(np.int64))
    frame["cable_id"] = source.id_prefix + frame["cable_id"]
    return Sheet(name, {*places, *source.constants}, frame.astype({"own_file": TEXT}))


def _tidied(raw: pa.Array, column: str) -> pd.Series:
    text = tidy.as_text(raw)
    if column in _NUMBERS:
        numbers = tidy.series(text).str.replace(",", ".").astype(object).fillna("")
        return pd.to_numeric(numbers, errors="coerce").astype(float)
    text = tidy.replaced(text, r"^'(\s*[=+\-@])", r"\1")  # what keeps a CSV file's cell from being a formula
    if column.endswith("_id"):
        return tidy.series(tidy.without_decimal_zeros(text))
    text = tidy.as_text(tidy.replaced(text, r"(?:[\s\x00-\x1f\x7f]|_x00[01][0-9A-F]_)+", " "))
    return tidy.series(tidy.emptied(text, tidy.is_among(text, tidy.BLANKS - {"?"})))


def _check_columns(sheet: Sheet, table: RawTable) -> None:
    for lacks, name in (
        ("decision" not in sheet.present, "decision"),
        (not sheet.present.intersection(_IDS), "cable_id or project_id"),
    ):
        if lacks:
            ours = name.split()[0]
            raise InputError(
                f"{table.file} has no column {name}.{suggestion(ours, table.header)} Rename yours, or "
                f'name it in [{SETTING}] with columns = {{ {ours} = "..." }}.'
            )
