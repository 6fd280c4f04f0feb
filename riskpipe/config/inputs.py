"""Where the inputs are, and how to read them."""

from datetime import date

from riskpipe.config.base import FilePath, Section


class Observation(Section):
    """The period in which the outage log is complete."""

    start: date | None = None
    """First day. By default it is taken from the log, and reported."""
    end: date | None = None
    """Last day; nothing dated later influences a forecast. By default it is taken from the log."""


class Source(Section):
    """One input table."""

    path: FilePath
    """The file, relative to the configuration."""
    layer: str | None = None
    """The layer or sheet, where the file has several."""
    crs: str | None = None
    """The CRS of a file that names none; `local` for a plain grid in metres."""
    columns: dict[str, str] = {}
    """Our column name = the file's column name."""
    constants: dict[str, str | float | bool | date] = {}
    """A value for a column that the file lacks."""
    keep: dict[str, list[str | int | float | bool]] = {}
    """The rows to keep: the file's column name = the accepted values."""


class InputSettings(Section):
    """The input tables. A cable run needs `cables` and `outages`."""

    cables: Source | None = None
    """The cable register."""
    outages: Source | None = None
    """The outage log."""
    connections: Source | None = None
    """Customers' connections."""
    sources: Source | None = None
    """Substations."""
    circuits: Source | None = None
    """HV circuits."""
    circuit_failures: Source | None = None
    """Dated failures of HV circuits."""
    inspections: Source | None = None
    """Dated inspections of HV circuits."""
    masts: Source | None = None
    """Masts, with their last inspected states."""
