"""What the network and linking stages hand on. Integer references are row positions; -1 means none."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats, Ints


@dataclass(frozen=True)
class Network:
    cables: pd.DataFrame
    """Every cable laid by the end of the period, removed ones too, sorted by `cable_id`.

    cable_id, installed, install_year, install_estimated, removed, in_service, material, length_m, network_id,
    feeder_id, region, cost_class, customers and annual_kwh (NaN if unknown), supply_zone (-1 if the customers
    were not traced), branch, and the geometry if the register has any.
    """
    segments: pd.DataFrame
    """Aligned with the input segments.

    segment_id, cable, cable_id, is_repair_piece, installed, install_year, length_m, and counted (laid by
    the end of the period).
    """
    pieces: pd.DataFrame
    """Repair pieces, also those laid after the period: segment, cable, branch, certainty (of its cable)."""
    branches: pd.DataFrame
    """The supply tree. A branch is the part of a cable that lies in one feeder: as a rule, all of it.

    cable, feeder, upstream (the next branch that it depends on), length_m, reached (by a source).
    """
    connections: pd.DataFrame | None
    """Aligned with the input connections: connection_id, source_id, cable, cable_id, branch."""
    neighbours: pd.DataFrame
    """Each pair of adjoining cables once, removed ones too: cable < neighbour."""
    tables: dict[str, pd.DataFrame]
    findings: pd.DataFrame


@dataclass(frozen=True)
class Links:
    """Where each outage was: on a cable, on one of a set of cables, or unknown.

    >>> links = Links(pd.DataFrame(), unplaced_scale=1.1, findings=pd.DataFrame())
    >>> links.scale(cable=np.array([0, 1]), year=np.array([2020, 2020])).tolist()
    [1.1, 1.1]
    """

    outages: pd.DataFrame
    """Aligned with the input outages.

    Their columns, and cable, cable_id, network_id, piece_id, link_method, link_confidence, link_note,
    is_ageing, in_period, counted (in the period, ours, and not set aside), is_failure (counted, ageing, and
    no repeat of an earlier trip), cable_set (where only the cables that it could be on are known),
    asset_gone, outside (the register), repeat_of and drawn_at. The geometry is for the map: `drawn_at` says
    what each point stands for.
    """
    unplaced_scale: float
    """At least 1. Multiply failure rates by it, to allow for ageing outages that could not be placed."""
    findings: pd.DataFrame
    cable_sets: pd.DataFrame = field(
        default_factory=lambda: pd.DataFrame({"cable_set": np.arange(0), "cable": np.arange(0)})
    )
    """The members of each set, sorted: cable_set, cable. Sets may overlap, and hold cables of any date."""
    unplaced_region: Ints | None = None
    """By cable: its row of `unplaced_years`."""
    unplaced_years: Floats | None = None
    """The scale for unplaced outages, by region and by calendar year from `first_year` on."""
    first_year: int = 0
    region_scale: Floats | None = None
    """The same by region alone, over the whole period."""

    def scale(self, cable: Ints, year: Ints) -> Floats:
        """Return all failures over those that were placed, in each cable's region in the given year."""
        if self.unplaced_region is None or self.unplaced_years is None:
            return np.full(np.broadcast(cable, year).shape, self.unplaced_scale)
        column = np.clip(year - self.first_year, 0, self.unplaced_years.shape[1] - 1)
        return self.unplaced_years[self.unplaced_region[cable], column]

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {"outages": self.outages}
