"""How long each step of restoring supply takes."""

from pydantic import Field

from riskpipe.config.base import Positive, Section, Voltage


class LevelTimes(Section):
    """Times for one voltage level. What is left out is as in `[restoration]`."""

    remote_minutes: float | None = Field(None, ge=0)
    """Until remote switching is done."""
    switching_hours: float | None = Field(None, ge=0)
    """Until manual switching is done."""
    repair_hours: Positive | None = None
    """Until the repair is done."""


class RestorationSettings(Section):
    """How long customers are off supply. Each time counts from the moment of the fault."""

    remote_minutes: float | None = Field(None, ge=0)
    """Until remote devices have isolated the fault and brought back whom they can. By default 3."""
    switching_hours: float | None = Field(None, ge=0)
    """Until a crew has done so with all other devices. By default it is estimated from the log, or else 1."""
    repair_hours: Positive | None = None
    """Until the repair brings back everyone else. By default `risk.outage_hours`, or else the log's mean."""
    levels: dict[Voltage, LevelTimes] = {}
    """Other times by voltage level, such as `[restoration.levels."11 kV"]`."""
    calibrate: bool = False
    """Scale each level's customers and times, so that its logged outages get the logged totals."""
