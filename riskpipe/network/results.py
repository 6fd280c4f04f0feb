"""What the network and linking stages hand on. Integer references are row positions; -1 means none."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats, Ints

MANY_LOOPS = "much of the network is traced as closed loops, so open points may be missing"
MERGED_NETWORKS = "the trace joins cables that the register puts in different networks"
"""The problems of two findings that the checks of the evidence look for."""


@dataclass(frozen=True)
class Network:
    """The register as cables, with what feeds each and who depends on it.

    >>> from pathlib import Path
    >>> from riskpipe.config.loading import load_config
    >>> from riskpipe.inputs import read_cable_inputs
    >>> from riskpipe.network import build_network
    >>> config = load_config(Path("town/riskpipe.toml"))
    >>> inputs = read_cable_inputs(config.inputs, config.observation)
    >>> network = build_network(inputs, config.network, config.linking)
    >>> len(network.cables) < len(network.segments)  # a repair piece is part of its cable
    True
    """

    cables: pd.DataFrame
    """Every cable laid by the end of the period, removed ones too, sorted by `cable_id`.

    The columns of `schema.network.CABLE_COLUMNS` (supply_zone is -1 if the customers were not traced), and
    installed, removed, in_service, annual_kwh, branch, source_id, breaker_id (of its feeder),
    register_network_id, fed_by (the cable that feeds its transformer), and the geometry if there is any.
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

    cable, feeder, upstream (the next branch that it depends on), length_m, reached (by a source), fed_by
    (the branch that feeds its transformer). A feeder, and `upstream`, stay within one voltage level.
    """
    connections: pd.DataFrame | None
    """Aligned with the input connections: the published columns, and cable and branch."""
    neighbours: pd.DataFrame
    """Each pair of adjoining cables once, removed ones too: cable < neighbour."""
    tables: dict[str, pd.DataFrame]
    findings: pd.DataFrame
    areas: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=["kind", "name", "customers"]))
    """Every name of a part of the grid, with all the customers that it serves. See `names.find_areas`."""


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
