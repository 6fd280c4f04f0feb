"""Where the inputs are, and how to read them."""

import codecs
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from zoneinfo import available_timezones

from pydantic import AfterValidator, Field, field_validator, model_validator

from riskpipe.config.base import FilePath, Positive, Section
from riskpipe.config.postgis import Database
from riskpipe.passwords import refuse_password


class Observation(Section):
    """The period in which the outage log is complete."""

    start: date | None = None
    """First day. By default it is taken from the log, and reported."""
    end: date | None = None
    """Last day; nothing dated later influences a forecast. By default it is taken from the log."""

    @field_validator("start", "end", mode="before")
    @classmethod
    def _a_year_is_not_a_timestamp(cls, value: Any) -> Any:
        if isinstance(value, int | float) or (isinstance(value, str) and value.strip().isdigit()):
            raise ValueError("write a whole date, such as 2016-12-31")
        return value

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if any(day and not 1850 <= day.year <= 2100 for day in (self.start, self.end)):
            raise ValueError("start and end must lie between 1850 and 2100")
        if self.start and self.end and self.start > self.end:
            raise ValueError(f"start ({self.start}) is after end ({self.end})")
        return self


class Source(Section):
    """One input table, or one part of it, from files or from a database."""

    path: FilePath | list[FilePath] | None = None
    """The file, relative to the configuration. A table in several files takes a list, or `*` in the name."""
    database: Database | None = None
    """In place of `path`: a libpq connection string or `service=name`, without the password."""
    table: str | None = None
    """The database's table or view, as `name` or `schema.name`."""
    query: Annotated[str, AfterValidator(refuse_password)] | None = None
    """In place of `table`: an SQL query."""
    layer: str | Annotated[list[str], Field(min_length=1)] | None = None
    """The layer, the sheet or the file within a zip archive, where there are several. A table in several
    layers takes a list, or `*` in the name."""
    crs: str | None = None
    """The CRS of a file that names none, or the wrong one; `local` for a plain grid in metres."""
    swap_axes: bool | None = None
    """The file has northing or latitude first. By default, only in a cell such as `52.1, 5.3`."""
    columns: dict[str, str | Annotated[list[str], Field(min_length=1)]] = {}
    """Our column name = the file's column name, or a list of those that make it up, such as a date and a
    time. `""` ignores a column that happens to have our name."""
    constants: dict[str, str | bool | int | float | date] = {}
    """A value for a column that the file lacks."""
    values: dict[str, dict[str, str | bool | int | float | date]] = {}
    """For a column, the file's code = our value, such as `{ planned = { P = true, S = false } }`. The code
    `""` is an empty cell, and `"*"` is every code that is not listed. Other cells are read as they are."""
    id_prefix: str = ""
    """Put before this part's own ids, so that they differ from another part's. Nodes are left as they are."""
    factors: dict[str, Positive] = {}
    """Our column name = the factor that converts it to our unit, such as `{ length_m = 1000 }` for km."""
    keep: dict[str, list[str | bool | int | float]] = {}
    """The rows to keep: the file's column name = the accepted values. `""` accepts an empty cell."""
    date_order: Literal["day_first", "month_first", "year_first"] | None = None
    """How to read `03/04/2020`. Needed only where no date in the column settles it."""
    time_zone: str | None = None
    """A zone such as `Europe/Amsterdam`, for durations across daylight saving, and to which epoch times and
    times with an offset are converted. By default, times are taken as written."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark. Needed only where no number in the file settles it."""
    delimiter: str | None = Field(None, min_length=1, max_length=1)
    """What separates the columns of a text file. By default a comma, semicolon, tab or bar is recognised."""
    encoding: str | None = None
    """The encoding of a text file or Shapefile, such as `cp1250`. By default UTF-8, UTF-16 or cp1252."""
    header_row: int | None = Field(None, ge=1)
    """The line or row that holds the column names. By default it is found, below any title."""

    @field_validator("crs", mode="before")
    @classmethod
    def _a_number_is_an_epsg_code(cls, value: Any) -> Any:
        return f"EPSG:{value}" if isinstance(value, int) else value

    @field_validator("keep", mode="before")
    @classmethod
    def _one_value_is_a_list(cls, value: Any) -> Any:
        if isinstance(value, dict):
            return {name: kept if isinstance(kept, list) else [kept] for name, kept in value.items()}
        return value

    @field_validator("encoding")
    @classmethod
    def _encoding_exists(cls, value: str | None) -> str | None:
        try:
            "".encode(codecs.lookup(value or "utf-8").name)
        except LookupError:
            raise ValueError(f"'{value}' is not an encoding: try utf-8, utf-16, cp1252 or cp1250") from None
        return value

    @field_validator("time_zone")
    @classmethod
    def _zone_exists(cls, value: str | None) -> str | None:
        if value is not None and value not in available_timezones():
            raise ValueError(f"'{value}' is not a time zone: write it as Europe/Amsterdam or UTC")
        return value

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if bool(self.paths) == bool(self.database):
            raise ValueError("give either `path` or `database`")
        if self.database and bool(self.table) == bool(self.query):
            raise ValueError("with `database`, give either `table` or `query`")
        if self.paths and (self.table or self.query):
            raise ValueError("`table` and `query` are for a database; a file's table is its `layer`")
        return self

    def headers(self, column: str) -> list[str]:
        """The file's columns that `columns` names for one of ours."""
        given = self.columns.get(column)
        return given if isinstance(given, list) else [given] if given else []

    @property
    def paths(self) -> list[Path]:
        """The paths as configured, with any `*` still in them."""
        return self.path if isinstance(self.path, list) else [self.path] if self.path else []


Input = Source | Annotated[list[Source], Field(min_length=1)]
"""A table in one piece, or its parts."""


def parts_of(given: Input | None) -> list[Source]:
    """The parts of an input. A table in one piece has one, and an input that is not configured has none."""
    return given if isinstance(given, list) else [given] if given else []


CABLE_INPUTS = ("cables", "outages", "connections", "sources", "devices")


class InputSettings(Section):
    """The input tables. A cable run needs `cables` and `outages`.

    An input in several parts has a heading in double brackets for each, such as `[[inputs.cables]]`.
    """

    cables: Input | None = None
    """The cable register."""
    outages: Input | None = None
    """The outage log."""
    connections: Input | None = None
    """Customers' connections."""
    sources: Input | None = None
    """Substations."""
    devices: Input | None = None
    """Breakers, fuses, switches, transformers and plain links."""
    circuits: Input | None = None
    """HV circuits."""
    circuit_failures: Input | None = None
    """Dated failures of HV circuits."""
    inspections: Input | None = None
    """Dated inspections of HV circuits."""
    masts: Input | None = None
    """Masts, with their last inspected states."""
    placeholder_years: list[int] = [1899, 1900]
    """Install years that stand for "unknown". So does any year before 1850 or after 2100."""
    planned_causes: list[str] | None = None
    """The causes that mark planned work. By default, those with a word such as `planned` or `gepland`."""
    same_fault_minutes: float = Field(60, ge=0)
    """Outages at one place that start less than this apart are one fault, reported twice. 0: none are."""
    repeated_ids: Literal["stages", "updates"] | None = None
    """Rows of the log that share an id: `stages` add up, `updates` replace each other. By default, the log
    shows which."""
    same_defect_days: float = Field(0, ge=0, le=366)
    """Trips of one cable within this many days of each other are one failure, with one repair."""

    def configured(self) -> dict[str, Input]:
        """The tables that are configured, by name."""
        return {name: value for name, value in self if any(isinstance(p, Source) for p in parts_of(value))}
