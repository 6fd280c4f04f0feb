"""What the reading stage hands on."""

from dataclasses import dataclass, field

import pandas as pd

from riskpipe.period import Period


@dataclass(frozen=True)
class CoordinateFrame:
    """The coordinate systems of a run, as WKT. Both are None for a local grid, or with no geometry.

    >>> grid = CoordinateFrame(bounds=[0, 0, 800, 600])
    >>> grid.has_geometry, grid.working_crs
    (True, None)
    """

    register_crs: str | None = None
    """The register's own CRS, in which results are published."""
    working_crs: str | None = None
    """The CRS of all geometry within the pipeline: in metres, and true to scale where the network lies."""
    has_geometry: bool = True
    """False where the register is a plain table."""
    bounds: list[float] | None = None
    """The register's extent in the working CRS: west, south, east, north."""


@dataclass(frozen=True)
class CableInputs:
    """The clean inputs of a cable run.

    Each table is sorted by its id, which is unique. It has every declared column, and the `file`, `row`
    and `part` that each record came from. It is a GeoDataFrame if any row has a geometry; a row without
    has None.

    >>> from riskpipe.config.loading import load_config
    >>> from riskpipe.inputs import read_cable_inputs
    >>> config = load_config("town/riskpipe.toml")
    >>> inputs = read_cable_inputs(config.inputs, config.observation)
    >>> inputs.period.end == config.observation.end
    True
    >>> inputs.findings.columns[-3:].tolist()
    ['problem', 'handling', 'severity']
    """

    segments: pd.DataFrame
    """Also `install_year_only` and `install_estimated`. `installed` and `length_m` are never missing."""
    attributes: pd.DataFrame
    """The register's own columns that were asked for, row for row with `segments`."""
    outages: pd.DataFrame | None
    """One row per incident. Also `set_aside` (the reason why it does not count, if there is one) and
    `coarse_date` (its date stands for a month or a year)."""
    connections: pd.DataFrame | None
    """`customers` is never missing."""
    sources: pd.DataFrame | None
    """Also `outline`: the polygon, as WKT, of a substation drawn as one. Its point lies inside it."""
    period: Period | None
    """None only where there is neither a log nor a configured end."""
    frame: CoordinateFrame
    findings: pd.DataFrame
    register_columns: list[str] = field(default_factory=list)
    """The names of all columns in the register's file."""
    devices: pd.DataFrame | None = None
    restoration_stages: pd.DataFrame | None = None
    """Of the outages that have several: outage_id, duration_min, customers, customer_minutes, network_id."""
    same_defect_days: float = 0
    shown: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The register's columns that are only shown, as text, in the order of `segments`."""
