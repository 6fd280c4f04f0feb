"""The graph, the trace and outage linking."""

from typing import Literal

from pydantic import Field

from riskpipe.config.base import Section


class NetworkSettings(Section):
    """How lines join, and who loses supply."""

    customers: Literal["feeder", "downstream"] = "feeder"
    """Who loses supply when a cable fails: all behind the breaker or fuse, or only those downstream."""
    snap_tolerance_m: float = Field(0.5, ge=0, le=20)
    """Where there are no node ids, a line's end joins another line across a gap up to this wide."""
    source_max_m: float = Field(25, ge=0, le=1000)
    """A source or transformer given as a point meets the nearest line, if it lies within this distance."""
    substation_radius_m: float = Field(15, ge=0, le=100)
    """It also feeds each unsupplied line with a loose end within this distance."""
    device_max_m: float = Field(5, ge=0, le=100)
    """A device given as a point sits on the nearest line within this distance, and on the line's end if that
    is as near."""
    connection_max_m: float = Field(100, ge=0, le=1000)
    """A connection given as a point attaches to the nearest cable, if it lies within this distance."""


class LinkingSettings(Section):
    """How outages are linked to cables."""

    repair_piece_max_m: float = Field(5, ge=0)
    """A repair piece is shorter than this. 0: the register has no repair pieces."""
    late_booking_years: int = Field(1, ge=0, le=5)
    """A repair piece may be dated up to this many calendar years after its outage."""
    spatial_max_m: float = Field(100, ge=0, le=1000)
    """How far from an outage the `spatial` tier looks for a repair piece."""
    nearest_max_m: float = Field(50, ge=0, le=1000)
    """How far from an outage the `nearest` tier looks for a cable."""
