"""What is known of where and when each outage happened, and of how the branches supply each other."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.indexing import at, path_sums, subtree_sums, sums
from riskpipe.network.linking.pieces import model as piece_model
from riskpipe.network.linking.places.cable_sets import CableSets
from riskpipe.network.linking.places.callers import Callers
from riskpipe.network.results import Network
from riskpipe.period import Period

_LONGEST_FEEDER_M = 50_000
"""A longer feeder is a mesh, of which one fuse does not darken all: only the caller's surroundings count."""


class Supply:
    """The tree of branches, and how a fault's place is spread over it for a caller on a given branch."""

    def __init__(self, network: Network) -> None:
        branches = network.branches
        self.cable, self.feeder = branches["cable"].to_numpy(), branches["feeder"].to_numpy()
        self._upstream, count = branches["upstream"].to_numpy(), len(branches)
        self.length_m = np.maximum(branches["length_m"].to_numpy(), 0.1)
        self._feeder_m = sums(self.feeder, self.length_m, count)[self.feeder]
        self.traced = branches["reached"].to_numpy() & (self._feeder_m <= _LONGEST_FEEDER_M)
        self._depth = path_sums(self._upstream, np.ones(count, np.int64))
        on = np.arange(0) if network.connections is None else network.connections["branch"].to_numpy()
        # A fault that darkens few homes is the likelier to be reported from any given one of them.
        self._weight = 1 / np.maximum(subtree_sums(self._upstream, sums(on[on >= 0], None, count)), 1)
        self._path_m = path_sums(self._upstream, self.length_m * self._weight)

    def density(self, caller: Ints, fault: Ints) -> Floats:
        """Return the density at branch `fault` under the places OWN, PATH and FEEDER, on one feeder."""
        return np.column_stack(
            [
                (caller == fault) / self.length_m[caller],
                self._feeds(fault, caller) * self._weight[fault] / self._path_m[caller],
                1 / self._feeder_m[caller],
            ]
        )

    def _feeds(self, upper: Ints, lower: Ints) -> Bools:
        """Whether `upper` is `lower` or lies on its supply path: lift `lower` to that depth and compare."""
        steps, jump = np.maximum(self._depth[lower] - self._depth[upper], 0), self._upstream
        while steps.any():
            lower = np.where(steps & 1, jump[lower], lower)
            steps, jump = steps >> 1, at(jump, jump)
        return lower == upper


@dataclass(frozen=True)
class OutageContext:
    """By outage, unless said otherwise."""

    day: Ints
    year: Ints
    xy: Floats
    """Its own point, or else its caller's home."""
    own_point: Bools
    recorded: Ints
    """The cable that it names."""
    named_segment: Ints
    callers: Callers
    supply: Supply
    lines: shapely.STRtree
    """Those of the cables."""
    level: Ints
    """Its voltage level, numbered as in `level_of_cable`."""
    level_of_cable: Ints
    named: CableSets
    """The cables of the network that it names."""
    named_network: pd.Series
    """The id of the network in which that name lies, whatever the outage's own level."""
    sets: CableSets
    """The fewest cables that its network, its postcodes or its level narrow it down to."""
    nearest: Ints
    """The cable nearest to its own point, even beyond the limit for a link."""
    in_unknown_network: Bools
    without_predecessor: Bools
    """By cable."""
    period: Period

    def allows(self, outage: Ints, cable: Ints) -> Bools:
        """Whether each cable is of its outage's level, and in the network that the outage names."""
        ours, theirs = self.level[outage], self.level_of_cable[cable]
        in_network = (self.named.of_outage[outage] < 0) | self.named.holds(outage, cable)
        return in_network & ((ours < 0) | (theirs < 0) | (ours == theirs))

    @property
    def is_coarse(self) -> Bools:
        """Which outages have a set of cables, but neither a caller nor a point."""
        return self.caller_kind == piece_model.IN_SET

    @cached_property
    def caller_kind(self) -> Ints:
        count, callers = len(self.day), self.callers
        branches = np.bincount(callers.outage, minlength=count)
        traced = sums(callers.outage, self.supply.traced[callers.branch], count) > 0
        in_set = (self.sets.of_outage >= 0) & np.isnan(self.xy[:, 0])
        return np.select(
            [self.recorded >= 0, traced & (branches == 1), traced, branches > 0, in_set],
            [
                piece_model.RECORDED,
                piece_model.ONE_BRANCH,
                piece_model.SEVERAL_BRANCHES,
                piece_model.UNTRACED,
                piece_model.IN_SET,
            ],
            piece_model.NO_CALLER,
        )

    @property
    def kind(self) -> Ints:
        point = np.where(self.own_point, piece_model.OWN_POINT, piece_model.CALLERS_HOME)
        return piece_model.kind_of(
            self.caller_kind, np.where(np.isnan(self.xy[:, 0]), piece_model.NO_POINT, point)
        )


def years(times: pd.Series) -> Ints:
    return times.dt.year.fillna(0).to_numpy(np.int64)


def flag(outages: pd.DataFrame, name: str) -> Bools:
    """A mark that the reading stage puts on outages. A table from elsewhere may lack it."""
    return outages[name].to_numpy(bool) if name in outages else np.zeros(len(outages), bool)
