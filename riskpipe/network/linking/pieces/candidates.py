"""The `trace` and `spatial` tiers' candidates: the repair pieces that each outage may have left."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from riskpipe.arrays import Bools, Floats, Ints, Objects
from riskpipe.config.network import LinkingSettings
from riskpipe.indexing import at, geometry_of, join, pair_numbers, sums
from riskpipe.network.linking.outage_context import OutageContext, years
from riskpipe.network.linking.pieces import model as piece_model
from riskpipe.network.linking.recorded import Service, days
from riskpipe.network.results import Network

_YEARS = 10_000
"""Packs a feeder or a cable with a year into one key."""
_MOST_PIECES = 50
"""Among more pieces than this in one year, a set of cables cannot tell which is an outage's own."""


@dataclass(frozen=True)
class Repairs:
    """By row of `Network.pieces`."""

    segment: Ints
    cable: Ints
    branch: Ints
    day: Ints
    year: Ints
    by_year: Bools
    """Dated by year alone, or on 1 January, which registers use for the same."""
    geometry: Objects


def repairs_of(network: Network, segments: pd.DataFrame) -> Repairs:
    segment, cable, branch = (network.pieces[name].to_numpy() for name in ("segment", "cable", "branch"))
    installed = segments["installed"].iloc[segment]
    by_year = (installed.dt.dayofyear == 1).to_numpy()
    geometry = geometry_of(segments)[segment]
    return Repairs(segment, cable, branch, days(installed), years(installed), by_year, geometry)


def find_candidates(
    context: OutageContext,
    active: Bools,
    repairs: Repairs,
    free: Bools,
    cables: pd.DataFrame,
    settings: LinkingSettings,
) -> piece_model.PiecePairs:
    """Pair the `active` outages with the `free` pieces of their year, or of one shortly after."""
    service, callers, supply = Service(cables), context.callers, context.supply

    def in_time(outage: Ints, piece: Ints) -> Bools:
        late = repairs.year[piece] - context.year[outage]
        timely = (late >= 0) & (late <= settings.late_booking_years)
        return timely & free[piece] & service.on(context.day[outage], repairs.cable[piece])

    def sharing(outage: Ints, key: Ints, piece_key: Ints) -> tuple[Ints, Ints]:
        lags = np.arange(settings.late_booking_years + 1)
        i, piece = join(
            ((key * _YEARS + context.year[outage])[:, None] + lags).ravel(), piece_key * _YEARS + repairs.year
        )
        kept = in_time(outage[i // len(lags)], piece)
        return i[kept] // len(lags), piece[kept]

    # An outage that names its cable takes part too, so that its piece is not blamed for another.
    named = np.flatnonzero(active & (context.recorded >= 0))
    i, own_piece = sharing(named, context.recorded[named], repairs.cable)
    names_piece = np.isin(context.named_segment[named], repairs.segment[own_piece])
    kept = ~names_piece[i] | (context.named_segment[named[i]] == repairs.segment[own_piece])
    named, own_piece = named[i[kept]], own_piece[kept]

    rows = np.flatnonzero(active[callers.outage] & supply.traced[callers.branch])
    feeder, piece_feeder = supply.feeder[callers.branch[rows]], at(supply.feeder, repairs.branch)
    i, fed_piece = sharing(callers.outage[rows], feeder, piece_feeder)
    rows = rows[i]
    fed = callers.outage[rows]

    sets = context.sets
    coarse, set_piece = _in_sets(context, active, repairs, settings.late_booking_years)
    timely = in_time(coarse, set_piece)
    coarse, set_piece = coarse[timely], set_piece[timely]

    # The spatial tier is only for outages whose feeder offers nothing.
    lost = active & np.isfinite(context.xy[:, 0])
    lost[fed] = False
    near, near_piece = _within(context, np.flatnonzero(lost), repairs, settings)
    kept = in_time(near, near_piece) & context.allows(near, repairs.cable[near_piece])

    outage = np.concatenate([named, fed, near[kept], coarse])
    piece = np.concatenate([own_piece, fed_piece, near_piece[kept], set_piece])
    first, pair = pair_numbers(outage, piece)
    outage, piece, count = outage[first], piece[first], len(first)
    fed_pair = pair[len(named) : len(named) + len(fed)]
    on_feeder = np.bincount(fed_pair, minlength=count) > 0

    density = np.zeros((count, piece_model.PLACES))
    by_caller = supply.density(callers.branch[rows], repairs.branch[fed_piece]) * callers.share[rows, None]
    np.add.at(density[:, : piece_model.FEEDER + 1], fed_pair, by_caller)
    own = np.where(context.recorded[outage] >= 0, 1, _share_on(context, outage, repairs.cable[piece]))
    cable_m = np.maximum(cables["length_m"].to_numpy()[repairs.cable[piece]], 0.1)
    in_set, set_m = context.is_coarse[outage], sets.total(cables["length_m"].to_numpy())[outage]
    density[:, piece_model.OWN] = np.where(in_set, 1 / np.maximum(set_m, 0.1), own / cable_m)
    distance_m = _distances(context.xy[outage], repairs.geometry[piece])
    close = piece_model.nearness(distance_m)
    density[:, piece_model.NEAR_ON_FEEDER] = close * on_feeder[:, None]
    density[:, piece_model.NEAR] = close * ~on_feeder[:, None]
    late = repairs.year[piece] - context.year[outage]
    delay = piece_model.delay_class(repairs.day[piece] - context.day[outage], late, repairs.by_year[piece])
    return piece_model.PiecePairs(outage, piece, context.kind[outage], density, delay, on_feeder | in_set)


def _in_sets(context: OutageContext, active: Bools, repairs: Repairs, late_years: int) -> tuple[Ints, Ints]:
    """Return the pairs of a coarse outage and a piece on its set, laid in its year or shortly after."""
    sets, outage = context.sets, np.flatnonzero(active & context.is_coarse)
    member, piece = join(sets.cable, repairs.cable)
    key = sets.owner[member] * _YEARS + repairs.year[piece]
    _, number, size = np.unique(key, return_inverse=True, return_counts=True)
    few = size[number] <= _MOST_PIECES
    lags = np.arange(late_years + 1)
    i, j = join(((sets.of_outage[outage] * _YEARS + context.year[outage])[:, None] + lags).ravel(), key[few])
    return outage[i // len(lags)], piece[few][j]


def _within(
    context: OutageContext, outage: Ints, repairs: Repairs, settings: LinkingSettings
) -> tuple[Ints, Ints]:
    """Return the pairs of an outage and a piece within reach, searching year by year."""
    pairs = [np.zeros((2, 0), np.int64)]
    for year in np.unique(context.year[outage]):
        ours = outage[context.year[outage] == year]
        theirs = np.flatnonzero((repairs.year >= year) & (repairs.year <= year + settings.late_booking_years))
        tree = shapely.STRtree(repairs.geometry[theirs])
        i, j = tree.query(shapely.points(context.xy[ours]), "dwithin", settings.spatial_max_m)
        pairs.append(np.array([ours[i], theirs[j]]))
    near, piece = np.concatenate(pairs, axis=1)
    return near, piece


def _share_on(context: OutageContext, outage: Ints, cable: Ints) -> Floats:
    """Return the chance that each outage's caller is on the given cable."""
    callers = context.callers
    i, j = join(outage << 32 | cable, callers.outage << 32 | context.supply.cable[callers.branch])
    return sums(i, callers.share[j], len(outage))


def _distances(xy: Floats, lines: Objects) -> Floats:
    """Return the distance from each point to its line, infinite where either is missing."""
    distance_m = np.full(len(xy), np.inf)
    known = np.isfinite(xy[:, 0]) & ~shapely.is_missing(lines)
    distance_m[known] = shapely.distance(shapely.points(xy[known]), lines[known])
    return distance_m
