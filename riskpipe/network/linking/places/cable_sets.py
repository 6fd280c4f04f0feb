"""The cables that an outage could be on, where the log names only a network, postcodes or a region."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.indexing import at, find_loosely, find_repeated, join, pair_numbers, ranges, sums, take
from riskpipe.network.linking.recorded import Service
from riskpipe.network.names import find_areas
from riskpipe.network.results import Network

_SHORTEST_PREFIX = 3


@dataclass(frozen=True)
class CableSets:
    """Outages at one place share one set, so the size grows with the places and not with the outages."""

    of_outage: Ints
    owner: Ints
    """With `cable`: one row for each set and member, sorted by both."""
    cable: Ints

    @classmethod
    def of(cls, of_outage: Ints, owner: Ints, cable: Ints) -> Self:
        """Keep the sets that have both an outage and a cable, and number them from 0."""
        used = np.intersect1d(of_outage[of_outage >= 0], owner[cable >= 0])
        number = np.full(max(of_outage.max(initial=0), owner.max(initial=0)) + 1, -1)
        number[used] = np.arange(len(used))
        kept = (at(number, owner) >= 0) & (cable >= 0)
        owner, cable = number[owner[kept]], cable[kept]
        first, _ = pair_numbers(owner, cable)
        return cls(at(number, of_outage), owner[first], cable[first])

    @property
    def count(self) -> int:
        return int(self.owner.max(initial=-1)) + 1

    def total(self, by_cable: Floats) -> Floats:
        """By outage: the sum over its set, or 0."""
        return at(sums(self.owner, by_cable[self.cable], self.count), self.of_outage, 0)

    def only(self, outages: Bools) -> Self:
        return self.of(np.where(outages, self.of_outage, -1), self.owner, self.cable)

    def holds(self, outage: Ints, cable: Ints) -> Bools:
        return np.isin(self.of_outage[outage] << 32 | cable, self.owner << 32 | self.cable)

    def or_smaller(self, other: Self, length_m: Floats) -> Self:
        """Give each outage the shorter of its two sets."""
        is_other = (other.of_outage >= 0) & (
            (self.of_outage < 0) | (other.total(length_m) < self.total(length_m))
        )
        return self.of(
            np.where(is_other, other.of_outage + self.count, self.of_outage),
            np.append(self.owner, other.owner + self.count),
            np.append(self.cable, other.cable),
        )

    def any_in_service(self, day: Ints, service: Service) -> Bools:
        """By outage: more of its set's cables had been laid by its day than had been removed."""

        def before(days: Ints, limit: Ints) -> Ints:
            keys = np.sort(self.owner << 32 | np.clip(days[self.cable] + 2**20, 0, 2**30))
            return np.searchsorted(keys, self.of_outage << 32 | np.clip(limit + 2**20, 0, 2**30))

        return (self.of_outage >= 0) & (before(service.first, day + 1) > before(service.last, day))

    def commonest(self, by_cable: Ints, length_m: Floats) -> Ints:
        """By outage: the value that over half of its set's length has, or -1."""
        first, pair = pair_numbers(self.owner, by_cable[self.cable] + 1)
        length = length_m[self.cable]
        most = first[np.bincount(pair, length) > sums(self.owner, length, self.count)[self.owner[first]] / 2]
        value = np.full(self.count, -1)
        value[self.owner[most]] = by_cable[self.cable[most]]
        return at(value, self.of_outage)


def whole_feeders(owner: Ints, branch: Ints, network: Network) -> tuple[Ints, Ints]:
    """Widen branches to the cables of their feeders, as a fault anywhere on one darkens it all."""
    branches = network.branches
    feeder = np.where(branches["reached"], branches["feeder"], len(branches) + np.arange(len(branches)))
    owner, branch = owner[branch >= 0], branch[branch >= 0]
    first, _ = pair_numbers(owner, feeder[branch])
    # A removed cable has no branch of its own, and lies where its successor does.
    cable = np.append(branches["cable"], np.arange(len(network.cables)))
    i, j = join(feeder[branch[first]], np.append(feeder, at(feeder, network.cables["branch"].to_numpy())))
    return owner[first][i], cable[j]


def of_networks(names: pd.Series, network: Network) -> CableSets:
    """The cables of a named network, feeder or transformer, or of each in a list of them."""
    code, distinct = names.factorize(sort=True)
    if not len(distinct):
        return CableSets.of(code, np.arange(0), np.arange(0))
    whole = pd.Series(distinct, dtype=names.dtype)
    listed = whole.str.split(r"\s*[;,|]\s*", regex=True).explode().astype(names.dtype)
    areas = find_areas(network, pd.concat([whole, listed], ignore_index=True))
    owner = np.append(whole.index, listed.index).astype(np.int64)
    is_used = (np.arange(len(owner)) < len(whole)) | (areas.area[owner] < 0)
    i, j = join(np.where(is_used, areas.area, -1), areas.cables["area"].to_numpy())
    return CableSets.of(code, owner[i], areas.cables["cable"].to_numpy()[j])


def of_postcodes(postcodes: pd.Series, connections: pd.DataFrame | None, network: Network) -> CableSets:
    """The feeders that serve a postcode or a list of them. A part stands for all that begin so."""
    code, distinct = postcodes.factorize(sort=True)
    if connections is None or network.connections is None or not len(distinct):
        return CableSets.of(code, np.arange(0), np.arange(0))
    listed = pd.Series(distinct).str.split(";").explode()
    asked = listed.to_numpy(str)
    theirs, known = connections["postcode"].factorize(sort=True)
    known = known.to_numpy(str)
    start, stop = np.searchsorted(known, asked), np.searchsorted(known, np.char.add(asked, "\uffff"))
    is_exact = at(known, np.where(start < len(known), start, -1), "") == asked
    is_long = np.char.str_len(asked) >= _SHORTEST_PREFIX
    i, postcode = ranges(start, np.select([is_exact, is_long], [start + 1, stop], start))
    branch = network.connections["branch"].to_numpy()
    served, _ = pair_numbers(theirs + 1, branch + 1)
    k, j = join(postcode, theirs[served])
    return CableSets.of(code, *whole_feeders(listed.index.to_numpy()[i[k]], branch[served[j]], network))


def of_regions(regions: pd.Series, cables: pd.DataFrame) -> CableSets:
    region, names = cables["region"].factorize(sort=True)
    return CableSets.of(find_loosely(regions, pd.Series(names)), region, np.arange(len(cables)))


def network_ids(sets: CableSets, cables: pd.DataFrame) -> pd.Series:
    """By outage: the network that holds most of its set, if one does."""
    network = find_repeated(cables["network_id"], cables["network_id"])
    return take(cables["network_id"], sets.commonest(network, cables["length_m"].to_numpy()))
