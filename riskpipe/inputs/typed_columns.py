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
from riskpipe.inputs.autoconfig.names import WHOLE, fit
from riskpipe.inputs.column_mapping import Places, find_column, passed_over_if_unreadable, time_of
from riskpipe.inputs.formats.raw import Origin, RawTable
from riskpipe.inputs.log_columns import planned_by_type, settle_times
from riskpipe.inputs.parsing import text as tidy
from riskpipe.inputs.parsing.codes import labels_to_read, note_labels, recode
from riskpipe.inputs.parsing.days import whole_days
from riskpipe.inputs.parsing.values import Cells, is_id
from riskpipe.schema.base import DTYPES, TEXT, Column, Table

_GROUP_IDS = {"cable_id", "network_id"}


@dataclass
class TypedColumns:
    table: RawTable
    places: Places
    origin: Origin

    def has(self, name: str) -> bool:
        return name in self.places or name in self.origin.request.source.constants

    def declared(self, declaration: Table, placeholder_years: Collection[int]) -> dict[str, Any]:
        data: dict[str, Any] = {}
        for column in declaration.columns:
            if self.has(column.name):
                with passed_over_if_unreadable(column.name, self.table, self.origin.request):
                    data |= self._typed(column, placeholder_years)
            else:
                self._mention_lookalike(declaration, column.name)
            if column.name not in data:
                data[column.name] = _empty(column, len(self.table.rows))
        if declaration.name == "outages":
            self._complete_log(data)
        if prefix := self.origin.request.source.id_prefix:
            data |= {name: prefix + data[name] for name in own_ids(declaration)}
        return data

    def _typed(self, column: Column, placeholder_years: Collection[int]) -> dict[str, Any]:
        name, cells = column.name, self.cells(column)
        if column.kind == "text":
            return {name: tidy.series(cells.text(column))}
        if column.kind == "boolean":
            return {name: cells.booleans(column)}
        if column.kind in {"number", "integer"}:
            values = cells.numbers(column, self._factor(column))
            return {name: values if column.kind == "number" else cells.integers(values)}
        dates = cells.dates(placeholder_years)
        if column.kind == "date":
            return {name: whole_days(dates, column, cells)}
        times, offset_min, data = dates.values, dates.offset_min, {}
        if time_of(name) in self.places:
            seconds, offset_min = self.cells_at(self.places[time_of(name)]).times()
            data[time_of(name)] = untimed = np.isnan(seconds)
            times = whole_days(dates, column, cells) + np.where(untimed, 0, seconds).astype("timedelta64[s]")
        return (
            data | {name: times} | ({} if np.isnan(offset_min).all() else {f"{name}_offset_min": offset_min})
        )

    def _complete_log(self, data: dict[str, Any]) -> None:
        settle_times(data, self.places, self.origin)
        if not self.has("planned") and "planned" not in self.origin.request.source.columns:
            planned = planned_by_type(self.table, self.places, self.origin)
            data["planned"] = data["planned"] if planned is None else planned

    def numbers(self, column: Column) -> Floats:
        return self.cells(column).numbers(column, self._factor(column))

    def cells_at(self, place: int, column: Column | None = None, name: str | None = None) -> Cells:
        """A column of the file, as our `column` or under the user's own `name`, with its codes replaced.

        `values` may list it by our name or by the file's, and goes before a domain's labels.
        """
        raw, labels = self.table.columns[place], self.table.labels.get(place)
        cells = Cells(raw, self.table.header[place], self.origin, self.table.decimal)
        name, values = column.name if column else name, self.origin.request.source.values
        by_header = (
            key for key in values if key not in self.places and find_column(self.table, key) == place
        )
        key = name if column and name in values else next(by_header, None)
        ours = None if key is None else recode(raw, labels, values[key], cells.header, self.origin)
        if labels is not None and name and (labels := labels_to_read(raw, labels, column)) is not None:
            labels = labels if ours is None else tidy.emptied(labels, tidy.flags(ours.is_valid()))
            note_labels(raw, labels, name, self.origin)
            cells.raw = pc.coalesce(labels, tidy.as_text(raw))
        if ours is not None:
            cells.raw, cells.recoded = pc.coalesce(ours, tidy.as_text(cells.raw)), tidy.flags(ours.is_valid())
        return cells

    def cells(self, column: Column) -> Cells:
        source, name = self.origin.request.source, column.name
        constant = source.constants.get(name)
        if name not in self.places:
            values = pa.repeat(
                constant if isinstance(constant, float) else str(constant), len(self.table.rows)
            )
            return Cells(values, name, self.origin, ".", f"Correct `constants.{name}` in {{section}}.")
        cells = self.cells_at(self.places[name], column)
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

    def _factor(self, column: Column) -> float | None:
        return self.origin.request.source.factors.get(column.name)

    def _mention_lookalike(self, declaration: Table, name: str) -> None:
        """An optional column under another name would otherwise go unread without a word."""
        if name in self.origin.request.source.columns:
            return
        for place, header in enumerate(self.table.header):
            if place not in self.places.values() and fit(header, declaration.name, name) >= WHOLE:
                self.origin.notice(
                    "A column that is not read looks like one of ours",
                    "Not used. To use it, name it under `columns`",
                    column=name,
                    value=header,
                    severity="note",
                )
                return


def own_ids(declaration: Table) -> list[str]:
    """The columns that take a part's `id_prefix`. Nodes, networks and references to other tables do not."""
    first = [name for name in declaration.names[:1] if name.endswith("_id")]
    return [*first, "cable_id"] if declaration.name == "cables" else first


def _empty(column: Column, count: int) -> Any:
    if column.kind == "text":
        return pd.arrays.ArrowStringArray(pa.nulls(count, tidy.STRING))
    if column.kind == "integer":
        return pd.arrays.IntegerArray(np.zeros(count, np.int64), np.ones(count, bool))
    if column.kind == "boolean":
        return pd.arrays.BooleanArray(np.zeros(count, bool), np.ones(count, bool))
    return np.full(count, np.array(None, DTYPES[column.kind]))


def unify_classes(records: pd.DataFrame, declaration: Table, findings: Findings, name: str) -> pd.DataFrame:
    """Give one spelling to each class or group, such as a material or network. Other ids stay as written."""
    for column, dtype in records.dtypes.items():
        is_key = column in declaration.names[:1]
        is_class = not is_id(column) or column in _GROUP_IDS
        if dtype != TEXT or is_key or not is_class or column in {"postcode", "house_number"}:
            continue
        written = tidy.arrow(records[column])
        unified = written if written.null_count == len(written) else tidy.in_one_spelling(written)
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
