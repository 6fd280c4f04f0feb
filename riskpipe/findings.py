"""The record of everything that was set aside, filled in or assumed."""

from typing import Any, Literal

import numpy as np
import pandas as pd
import pyarrow as pa

from riskpipe.schema.base import DTYPES, Column, Kind, Table

Severity = Literal["warning", "note"]

FINDINGS = Table(
    "findings",
    "One row per input problem or assumption. A row with no `row` and no `record_id` concerns the whole run.",
    (
        Column("input", "text", "Input", "The input or the section of the configuration concerned."),
        Column("file", "text", "File", "The file or database table that holds the row."),
        Column("row", "integer", "Row", "The line of a CSV file or sheet, or the feature id in a GIS layer."),
        Column("record_id", "text", "Record", "The id of the segment, cable, outage or other record."),
        Column("column", "text", "Column", "The column or setting concerned."),
        Column("value", "text", "Value", "The value that was found."),
        Column("problem", "text", "Problem", "What is wrong. Rows of one kind share one wording."),
        Column("handling", "text", "Handling", "What the run did about it."),
        Column("severity", "text", "Severity", "`warning` if it may change the results, else `note`."),
    ),
)


class Findings:
    """Collects findings, a whole array of rows at a time."""

    def __init__(self) -> None:
        self._parts: list[pd.DataFrame] = []

    def add(
        self,
        input: str,
        problem: str,
        handling: str,
        *,
        file: Any = None,
        row: Any = None,
        record_id: Any = None,
        column: str | None = None,
        value: Any = None,
        severity: Severity = "warning",
    ) -> None:
        """Record one problem. `file`, `row`, `record_id` and `value` are scalars or arrays of one length.

        With no array, the finding is a single row; with empty arrays, nothing is recorded.
        """
        places = {"file": file, "row": row, "record_id": record_id, "value": value}
        count = next((len(given) for given in places.values() if np.ndim(given)), 1)
        if count:
            cells = places | {"input": input, "column": column, "problem": problem, "handling": handling}
            cells["severity"] = severity
            data = {each.name: _cells(cells[each.name], count, each.kind) for each in FINDINGS.columns}
            self._parts.append(pd.DataFrame(data, copy=False))

    def extend(self, table: pd.DataFrame) -> None:
        """Take over the findings table of another step."""
        if len(table):
            self._parts.append(FINDINGS.conform(table))

    def table(self) -> pd.DataFrame:
        return pd.concat(self._parts, ignore_index=True) if self._parts else FINDINGS.empty()


def _cells(given: Any, count: int, kind: Kind) -> Any:
    if np.ndim(given):
        return pd.Series(given).astype(DTYPES[kind]).array
    if kind == "text" and (given is None or type(given) is str):
        return pd.arrays.ArrowStringArray(pa.repeat(pa.scalar(given, pa.large_string()), count))
    return pd.Series(given, range(count), object if given is None else None).astype(DTYPES[kind]).array
