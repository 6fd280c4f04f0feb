"""A table as a file holds it, and how its problems are reported."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from riskpipe.arrays import Bools, Ints, Objects
from riskpipe.config.inputs import InputSettings, Source
from riskpipe.errors import InputError
from riskpipe.findings import Findings, Severity

SHAPEFILE_NAME_LENGTH = 10
ROW_ID = "fid"
"""A column that any table has: its feature id, a first column without a name, or else the row's number."""


@lru_cache(maxsize=4096)
def folded(name: str) -> str:
    """A column's name without its case, spacing and punctuation: `Segment ID` is `segment_id`."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold()) or name.strip()


@dataclass(frozen=True)
class Request:
    """What is to be read, and where remarks go."""

    source: Source
    name: str
    findings: Findings
    wanted: Collection[str] | None = None
    """The folded names of the columns to read; None for all."""
    with_geometry: bool = True
    window: tuple[Sequence[float], str | None] | None = None
    """Bounds and their CRS. A GIS layer may leave out what lies beyond them."""
    max_rows: int | None = None
    """A GIS layer may stop after this many rows."""
    part: int | None = None
    """The source's number, from 1, where the input is in parts."""
    spare: re.Pattern[str] | None = None
    """Matches the folded names of further columns to read, which the run can do without."""

    @property
    def layer(self) -> str | None:
        """The one layer to read. A list has been taken apart before any file is opened."""
        assert not isinstance(self.source.layer, list)
        return self.source.layer

    def with_layer(self, layer: str | None) -> "Request":
        return replace(self, source=self.source.model_copy(update={"layer": layer}))

    @property
    def section(self) -> str:
        """The part of the configuration that holds the source's settings."""
        key = f"inputs.{self.name}" if self.name in InputSettings.model_fields else None
        if self.part:
            return f"part {self.part} of {f'[[{key}]]' if key else self.name}"
        return f"[{key}]" if key else self.name

    def lacks_row_id(self, header: Sequence[str]) -> bool:
        """Whether the source names `ROW_ID`, and the file has no column of that name."""
        return ROW_ID in self.source.columns.values() and ROW_ID not in map(folded, header)

    def wants(self, header: str) -> bool:
        return self.needs(header) or bool(self.spare and self.spare.search(folded(header)))

    def needs(self, header: str) -> bool:
        return self.wanted is None or folded(header) in self.wanted


@dataclass
class RawTable:
    file: str
    header: list[str]
    """The names of all columns, read or not."""
    columns: dict[int, pa.Array]
    """The columns that were read, by their place in the header."""
    rows: Ints
    """Each record's line, sheet row or feature id."""
    geometry: Objects | None = None
    crs: str | None = None
    decimal: str | None = None
    """The decimal mark that the file as a whole points to."""
    short_names: bool = False
    """The format cuts column names at ten characters."""
    curved: Bools | None = field(default=None, repr=False)
    labels: dict[int, pa.Array] = field(default_factory=dict, repr=False)
    """Of each column with a coded-value domain, the label of each cell, or null."""

    def filtered(self, keep: Bools) -> "RawTable":
        return RawTable(
            self.file,
            self.header,
            {place: column.filter(keep) for place, column in self.columns.items()},
            self.rows[keep],
            None if self.geometry is None else self.geometry[keep],
            self.crs,
            self.decimal,
            self.short_names,
            None if self.curved is None else self.curved[keep],
            {place: labels.filter(keep) for place, labels in self.labels.items()},
        )


@dataclass
class Origin:
    """Where the records of one file came from: it words their findings and errors."""

    request: Request
    file: str
    rows: Ints
    ids: pa.Array | None = None

    def report(
        self,
        which: Bools,
        problem: str,
        handling: str,
        column: str | None = None,
        values: pa.Array | None = None,
        severity: Severity = "warning",
    ) -> None:
        if which.any():
            self.request.findings.add(
                self.request.name,
                problem,
                handling,
                file=self.file,
                row=self.rows[which],
                record_id=_picked(self.ids, which),
                column=column,
                value=_picked(values, which),
                severity=severity,
            )

    def notice(self, problem: str, handling: str, **details: Any) -> None:
        self.request.findings.add(self.request.name, problem, handling, file=self.file, **details)

    def error(self, message: str, column: str | None = None, position: int | None = None) -> InputError:
        """An error at a record. `{section}` in the message becomes the source's part of the configuration."""
        place = [self.file]
        place += [] if position is None else [f"row {self.rows[position]}"]
        place += [] if column is None else [f"column '{column}'"]
        return InputError(f"{', '.join(place)}: {message.replace('{section}', self.request.section)}")


def _picked(values: pa.Array | None, which: Bools) -> Any:
    return None if values is None else values.filter(which).to_numpy(zero_copy_only=False)


def report_records(
    findings: Findings,
    name: str,
    records: pd.DataFrame,
    which: Any,
    problem: str,
    handling: str,
    column: str | None = None,
    values: Any = None,
    severity: Severity = "warning",
) -> None:
    """Record a problem of some rows of a typed table, whose first column is its id."""
    chosen = np.flatnonzero(np.asarray(which, dtype=bool))
    if len(chosen):
        findings.add(
            name,
            problem,
            handling,
            file=records["file"].iloc[chosen],
            row=records["row"].iloc[chosen],
            record_id=records.iloc[chosen, 0],
            column=column,
            value=None if values is None else pd.Series(values).iloc[chosen].astype("string"),
            severity=severity,
        )
