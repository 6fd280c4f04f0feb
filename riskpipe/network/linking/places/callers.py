"""From an outage's connection, address or postcode to the branches that its caller may be on."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.indexing import find, find_loosely, geometry_of, join, pair_numbers, sums
from riskpipe.network.topology.lines import coordinates

_MOST_CONNECTIONS = 500
"""A postcode with more connections than this has no caller, only a set of cables."""


@dataclass(frozen=True)
class Callers:
    outage: Ints
    """With `branch` and `share`: one row for each outage and each branch that its caller may be on."""
    branch: Ints
    share: Floats
    xy: Floats
    """By outage: where the caller lives, if that is known closely enough to search around."""
    found: Bools
    """By outage: some connection fits."""
    by_postcode: Bools
    """By outage: only its postcode is known among the connections."""


def find_callers(
    outages: pd.DataFrame, wanted: Bools, connections: pd.DataFrame | None, branch: Ints, spread_m: float
) -> Callers:
    """Use the connection id, else the address, else the postcode. Connections that fit are equally likely."""
    count = len(outages)
    by_postcode = np.zeros(count, bool)
    xy = np.full((count, 2), np.nan)
    if connections is None:
        return Callers(np.arange(0), np.arange(0), np.zeros(0), xy, by_postcode, by_postcode)

    named = find_loosely(outages["connection_id"].where(wanted), connections["connection_id"])
    postcodes = outages["postcode"].where(wanted & (named < 0))
    postcode, their_postcode = find(postcodes, postcodes), find(connections["postcode"], postcodes)
    ours, theirs = np.flatnonzero(postcode >= 0), np.flatnonzero(their_postcode >= 0)
    numbers = outages["house_number"]
    number, their_number = find(numbers, numbers), find(connections["house_number"].iloc[theirs], numbers)
    numbered, known = ours[number[ours] >= 0], their_number >= 0
    i, j = join(
        postcode[numbered] * count + number[numbered], (their_postcode[theirs] * count + their_number)[known]
    )
    at_address = numbered[i], theirs[known][j]

    size = np.bincount(their_postcode[theirs], minlength=count)
    ours = np.setdiff1d(ours[size[postcode[ours]] > 0], at_address[0])
    ours = ours[size[postcode[ours]] <= _MOST_CONNECTIONS]
    by_postcode[ours] = True
    i, j = join(postcode[ours], their_postcode[theirs])
    outage = np.concatenate([np.flatnonzero(named >= 0), at_address[0], ours[i]])
    connection = np.concatenate([named[named >= 0], at_address[1], theirs[j]])

    fits = np.bincount(outage, minlength=count)
    homes = coordinates(geometry_of(connections)[connection])
    who, homes = outage[np.isfinite(homes[:, 0])], homes[np.isfinite(homes[:, 0])]
    located = np.bincount(who, minlength=count)
    centre = np.column_stack([sums(who, axis, count) for axis in homes.T]) / np.maximum(located, 1)[:, None]
    scatter = sums(who, ((homes - centre[who]) ** 2).sum(axis=1), count)
    close = (located > 0) & (scatter <= located * spread_m**2 + 1e-9)
    xy[close] = centre[close]

    attached = branch[connection] >= 0
    outage, on = outage[attached], branch[connection[attached]]
    first, pair = pair_numbers(outage, on)
    share = np.bincount(pair) / fits[outage[first]]
    return Callers(outage[first], on[first], share, xy, fits > 0, by_postcode)
