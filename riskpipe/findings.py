"""The record of everything that was set aside, filled in or assumed."""

from typing import Any, Literal

import numpy as np
import pandas as pd

from riskpipe.schema.base import Column, Table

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
        arrays = {name: pd.Series(given).array for name, given in places.items() if np.ndim(given)}
        count = len(next(iter(arrays.values()))) if arrays else 1
        if count:
            words = {"input": input, "column": column, "problem": problem, "handling": handling}
            part = pd.DataFrame({**places, **arrays, **words, "severity": severity}, index=range(count))
            self.extend(part)

    def extend(self, table: pd.DataFrame) -> None:
        """Take over the findings table of another step."""
        if len(table):
            self._parts.append(FINDINGS.conform(table))

    def table(self) -> pd.DataFrame:
        return pd.concat(self._parts, ignore_index=True) if self._parts else FINDINGS.empty()
