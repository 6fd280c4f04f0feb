"""The declared columns of one file, from its own columns and the configuration's constants and factors."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from riskpipe.arrays import Floats
from riskpipe.findings import Findings
from riskpipe.inputs.autoconfig.synonyms import SYNONYMS
from riskpipe.inputs.formats.raw import Origin, RawTable, folded
from riskpipe.inputs.parsing import text as tidy
from riskpipe.inputs.parsing.days import whole_days
from riskpipe.inputs.parsing.values import Cells, is_id
from riskpipe.schema.base import DTYPES, TEXT, Column, Table

_GROUP_IDS = {"cable_id", "network_id"}


@dataclass
class TypedColumns:
    table: RawTable
    places: dict[str, int]
    origin: Origin

    def has(self, name: str) -> bool:
        return name in self.places or name in self.origin.request.source.constants

    def declared(self, declaration: Table, placeholder_years: Collection[int]) -> dict[str, Any]:
        data: dict[str, Any] = {}
        for column in declaration.columns:
            if not self.has(column.name):
                self._mention_lookalike(declaration, column.name)
                data[column.name] = _empty(column, len(self.table.rows))
            elif column.kind == "text":
                data[column.name] = tidy.series(self.cells(column).text(column))
            elif column.kind == "boolean":
                data[column.name] = self.cells(column).booleans(column)
            elif column.kind == "number":
                data[column.name] = self.numbers(column)
            elif column.kind == "integer":
                cells = self.cells(column)
                data[column.name] = cells.integers(cells.numbers(column) * self._factor(column))
            else:
                cells = self.cells(column)
                dates = cells.dates(placeholder_years)
                data[column.name] = (
                    whole_days(dates, column, cells) if column.kind == "date" else dates.values
                )
                if column.kind == "datetime" and not np.isnan(dates.offset_min).all():
                    data[f"{column.name}_offset_min"] = dates.offset_min
        return data

    def numbers(self, column: Column) -> Floats:
        return self.cells(column).numbers(column) * self._factor(column)

    def cells_at(self, place: int) -> Cells:
        return Cells(self.table.columns[place], self.table.header[place], self.origin, self.table.decimal)

    def cells(self, column: Column) -> Cells:
        source, name = self.origin.request.source, column.name
        constant = source.constants.get(name)
        if name not in self.places:
            values = pa.repeat(
                constant if isinstance(constant, float) else str(constant), len(self.table.rows)
            )
            return Cells(values, name, self.origin, ".", f"Correct `constants.{name}` in {{section}}.")
        cells = self.cells_at(self.places[name])
        if name not in source.columns and not column.required:
            cells.remedy = (
                f'If the column means something else, set columns = {{ {name} = "" }} in {{section}}.'
            )
        if constant is not None:
            cells.raw = pc.fill_null(tidy.as_text(cells.raw), str(constant))
            problem = "A constant is set for a column that the file has"
            self.origin.notice(
                problem, "The constant fills only its empty cells", column=cells.header, value=str(constant)
            )
        return cells

    def _factor(self, column: Column) -> float:
        return self.origin.request.source.factors.get(column.name, 1.0)

    def _mention_lookalike(self, declaration: Table, name: str) -> None:
        """An optional column under another name would otherwise go unread without a word."""
        if name in self.origin.request.source.columns:
            return
        known = {folded(synonym) for synonym in SYNONYMS.get(declaration.name, {}).get(name, ())}
        for place, header in enumerate(self.table.header):
            if folded(header) in known and place not in self.places.values() and header != "fid":
                self.origin.notice(
                    "A column that is not read looks like one of ours",
                    "Not used. To use it, name it under `columns`",
                    column=name,
                    value=header,
                    severity="note",
                )
                return


def _empty(column: Column, count: int) -> pd.Series:
    if column.kind == "text":
        return tidy.series(pa.nulls(count, tidy.STRING))
    return pd.Series(index=range(count), dtype=DTYPES[column.kind])


def unify_classes(records: pd.DataFrame, declaration: Table, findings: Findings, name: str) -> pd.DataFrame:
    """Give one spelling to each class or group, such as a material or network. Other ids stay as written."""
    for column in records.columns:
        is_key = column in declaration.names[:1]
        is_class = not is_id(column) or column in _GROUP_IDS
        if records[column].dtype != TEXT or is_key or not is_class or column in {"postcode", "house_number"}:
            continue
        written = tidy.arrow(records[column])
        unified = tidy.in_one_spelling(written)
        if unified is not written:
            others = written.filter(tidy.flags(pc.not_equal(written, unified))).unique().sort()
            findings.add(
                name,
                "A value is spelled in several ways, by case or spacing",
                "Taken as one, in its commonest spelling",
                column=column,
                value=others.to_pylist(),
                severity="note",
            )
            records[column] = tidy.series(unified)
    return records
