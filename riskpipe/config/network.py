"""The graph, the trace and outage linking."""

from typing import Literal

from pydantic import Field

from riskpipe.config.base import Section


class NetworkSettings(Section):
    """How lines join, and who loses supply."""

    customers: Literal["feeder", "downstream"] = "feeder"
    """Who loses supply when a cable fails: the whole feeder behind the fuse, or those downstream."""


class LinkingSettings(Section):
    """How outages are linked to cables."""

    repair_piece_max_m: float = Field(5, ge=0)
    """A repair piece is shorter than this. 0: the register has no repair pieces."""
