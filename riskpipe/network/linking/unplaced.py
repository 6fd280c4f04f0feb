"""The scale that makes up for ageing outages with neither a cable nor a set, by region and year."""

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.indexing import at, best_of, find, find_loosely, pair_numbers
from riskpipe.inputs import CableInputs
from riskpipe.network.linking.decisions import LinkDecisions
from riskpipe.network.linking.outage_context import OutageContext
from riskpipe.network.linking.places.cable_sets import CableSets

_PRIOR_OUTAGES = 3
_MOST_DROPPED, _SHORTEST_PREFIX = 3, 3


def unplaced_scales(
    region: Ints, year: Ints, placed: Bools, regions: int, years: int
) -> tuple[Floats, Floats]:
    """Return all outages over the placed ones: by region (regions,), and by region and year (regions, years).

    `region` is -1 where it is unknown, and `year` counts from 0. An outage of no known region is shared out
    like the others of its year. A year's share of placed outages leans towards that of its region and of
    that year elsewhere, by the weight of three outages; each region's total is then made exact.
    """
    if placed.all() or not placed.any():
        return np.ones(regions), np.ones((regions, years))

    def table(rows: Bools) -> Floats:
        cells = np.bincount(region[rows] * years + year[rows], minlength=regions * years)
        return cells.reshape(regions, years).astype(float)

    found = table(placed & (region >= 0))
    # A region with no placed outage has nothing to scale up.
    known = at(found.any(axis=1), region, False)
    if not known.any():
        return unplaced_scales(np.zeros_like(region), year, placed, regions, years)
    every = table(known)
    mix = every + every.sum(axis=1, keepdims=True) / every.sum() * 1e-6
    mix /= mix.sum(axis=0)
    found += mix * np.bincount(year[~known & placed], minlength=years)
    every += mix * np.bincount(year[~known], minlength=years)

    overall = found.sum() / every.sum()
    by_year = (found.sum(axis=0) + _PRIOR_OUTAGES * overall) / (every.sum(axis=0) + _PRIOR_OUTAGES)
    by_region = (found.sum(axis=1) + 1e-12 * overall) / (every.sum(axis=1) + 1e-12)
    usual = np.minimum(np.outer(by_region, by_year) / overall, 1)
    share = (found + _PRIOR_OUTAGES * usual) / (every + _PRIOR_OUTAGES)
    for _ in range(10):
        exact = (found.sum(axis=1) + 1e-12) / ((every * share).sum(axis=1) + 1e-12)
        share = np.minimum(share * exact[:, None], 1)
    return 1 / by_region, 1 / share


def regions_of(
    inputs: CableInputs,
    cables: pd.DataFrame,
    attached: pd.DataFrame | None,
    context: OutageContext,
    sets: CableSets,
    whose: Ints,
    decisions: LinkDecisions,
) -> tuple[Ints, Ints]:
    """Number the regions of the cables and of the outages. Cables without a region make up one more.

    An outage has that of its cable or set, or else the first known of: the region in the log, that of `whose`
    cable it was reported from, that of the cable nearest to its point, and that of similar postcodes.
    """
    assert inputs.outages is not None
    code, names = cables["region"].factorize(sort=True)
    of_cable, outages = np.where(code < 0, len(names), code).astype(np.int64), inputs.outages
    region = at(of_cable, decisions.cable)
    for found in (
        sets.commonest(of_cable, cables["length_m"].to_numpy()),
        find_loosely(outages["region"], pd.Series(names)),
        at(of_cable, whose),
        at(of_cable, context.nearest),
    ):
        region = np.where(region < 0, found, region)
    rows = (
        (region < 0) & outages["postcode"].notna().to_numpy() & ~context.period.is_after(outages["started"])
    )
    if rows.any() and len(names) and inputs.connections is not None and attached is not None:
        theirs = at(of_cable, attached["cable"].to_numpy())
        region[rows] = region_by_postcode(outages["postcode"][rows], inputs.connections["postcode"], theirs)
    return of_cable, region


def region_by_postcode(postcodes: pd.Series, their_postcodes: pd.Series, their_region: Ints) -> Ints:
    """Return the region of nearly all connections whose postcodes begin like each unknown one, or -1."""
    region, lengths = np.full(len(postcodes), -1), postcodes.str.len().dropna()
    longest = int(lengths.median()) if len(lengths) else 0
    for length in range(longest, max(longest - _MOST_DROPPED, _SHORTEST_PREFIX) - 1, -1):
        ours = postcodes.str[:length]
        prefix = find(their_postcodes.str[:length], ours)
        rows = np.flatnonzero((prefix >= 0) & (their_region >= 0))
        first, pair = pair_numbers(prefix[rows], their_region[rows])
        most = rows[first[np.bincount(pair) >= 0.8 * np.bincount(prefix[rows])[prefix[rows[first]]]]]
        found = at(best_of(len(ours), prefix[most], their_region[most]), find(ours, ours))
        region = np.where(region < 0, found, region)
    return region
