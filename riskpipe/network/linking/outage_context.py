"""What is known of where and when each outage happened, and of how the branches supply each other."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.indexing import at, path_sums, subtree_sums, sums
from riskpipe.network.linking import piece_model
from riskpipe.network.linking.callers import Callers
from riskpipe.network.results import Network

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
    """By outage, apart from `callers` and `supply`."""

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

    @property
    def caller_kind(self) -> Ints:
        count, callers = len(self.day), self.callers
        branches = np.bincount(callers.outage, minlength=count)
        traced = sums(callers.outage, self.supply.traced[callers.branch], count) > 0
        return np.select(
            [self.recorded >= 0, traced & (branches == 1), traced, branches > 0],
            [
                piece_model.RECORDED,
                piece_model.ONE_BRANCH,
                piece_model.SEVERAL_BRANCHES,
                piece_model.UNTRACED,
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
