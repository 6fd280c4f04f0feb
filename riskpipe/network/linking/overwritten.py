"""Outages of a cable that was replaced afterwards, and whose record the new cable has overwritten.

Such a register shows a cable that was laid after the outage, with no removed cable in its place. That is also
how a new extension looks, so the log itself must tell: expectation-maximisation fits how many outages such
cables had before their date, relative to other cable. For an outage without a repair piece,

    odds = Σ chance of its place × relative rate / (1 - p) / chance of any other place,

where p is the share of outages that leave a piece: an overwritten cable has lost its pieces too.
"""

import numpy as np
import pandas as pd
import shapely
from scipy.special import bdtrc

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.indexing import at, geometry_of, join, sums
from riskpipe.network.linking.nearest import cables_near, chance_by_nearness
from riskpipe.network.linking.outage_context import OutageContext, years
from riskpipe.network.linking.pieces import model as piece_model
from riskpipe.network.linking.recorded import Service
from riskpipe.period import Period

_SAME_YEAR, _SOON, _LATER = range(3)
"""When the cable was laid, seen from the outage. One dated by year may follow it within that year."""
_SOON_DAYS = 550
_PRIOR_RATE, _PRIOR_WEIGHT = np.array([1.0, 10.0, 1.0]), np.array([0.5, 0.2, 1.0])
"""The starting relative rates, and for how many expected outages they count."""
_EXCESS, _LEAST_OUTAGES, _CHANCE = 3, 5, 0.001
_SAME_PLACE_M = 3
_ROUNDS = 20


def without_predecessor(cables: pd.DataFrame, period: Period) -> Bools:
    """Which cables were laid while the log ran, where the register shows no removed cable."""
    young = (cables["install_year"] >= period.start.year) & ~cables["install_estimated"]
    removed, branch = cables["removed"].notna().to_numpy(), cables["branch"].to_numpy()
    young = young.to_numpy(bool) & ~removed & ~np.isin(branch, branch[removed & (branch >= 0)])
    lines, rows = geometry_of(cables), np.flatnonzero(young)
    if removed.any():
        middles = shapely.line_interpolate_point(lines[rows], 0.5, normalized=True)
        young[rows[shapely.STRtree(lines[removed]).query(middles, "dwithin", _SAME_PLACE_M)[0]]] = False
    return young


def named_in_year_of_renewal(
    cable: Ints, started: pd.Series, young: Bools, cables: pd.DataFrame, period: Period
) -> Bools:
    """Which outages name a cable in its install year, if that year has far more than the next three.

    New cable has its teething troubles, but these end less abruptly.
    """
    dated = young & (cables["installed"].dt.dayofyear == 1).to_numpy()
    laid, length_m = cables["install_year"].to_numpy(np.int64), cables["length_m"].to_numpy()
    age = np.where(at(dated, cable, False), years(started) - laid[cable], -1)
    counted = period.contains(started)
    first, later = (counted & (age == 0)).sum(), (counted & (age >= 1) & (age <= 3)).sum()
    exposure = length_m[dated].sum(), (length_m * np.clip(period.end_year - laid - 1, 0, 3))[dated].sum()
    if first < _LEAST_OUTAGES or first * exposure[1] < _EXCESS * later * exposure[0]:
        return np.zeros(len(cable), bool)
    return (age == 0) & (bdtrc(first - 1, first + later, exposure[0] / sum(exposure)) < _CHANCE)


def chance_overwritten(
    context: OutageContext,
    wanted: Bools,
    no_piece: Floats,
    leaves_piece: Floats,
    place_share: Floats,
    cables: pd.DataFrame,
    limit_m: float,
) -> Floats:
    """Return by outage the chance that it was on an overwritten cable.

    `no_piece` is the chance that it matches no piece, and `leaves_piece` the share of its kind that do.
    """
    count, young, period = len(wanted), context.without_predecessor, context.period
    if not (young.any() and wanted.any()):
        return np.zeros(count)
    outage, cable, place = _places(context, wanted, place_share[context.kind], cables, limit_m)
    first_day, by_year = Service(cables).first, (cables["installed"].dt.dayofyear == 1).to_numpy()
    ahead = first_day[cable] - context.day[outage]
    kept = (ahead > 0) | (by_year[cable] & (cables["install_year"].to_numpy()[cable] == context.year[outage]))
    outage, place, ahead = outage[kept], place[kept], ahead[kept]
    when = np.select([ahead <= 0, ahead <= _SOON_DAYS], [_SAME_YEAR, _SOON], _LATER)

    length_m = cables["length_m"].to_numpy()
    before = np.maximum(first_day[young] - np.datetime64(period.start, "D").astype(np.int64), 0)
    days = np.array(
        [365 * by_year[young], np.minimum(before, _SOON_DAYS), np.maximum(before - _SOON_DAYS, 0)]
    )
    expected = days @ length_m[young] * wanted.sum() / (length_m.sum() * period.years * 365)
    elsewhere = 1 - no_piece * np.minimum(sums(outage, place, count), 0.999)
    odds = place * (no_piece / (1 - leaves_piece))[outage]

    rate, chance = _PRIOR_RATE, odds
    for _ in range(_ROUNDS):
        chance = odds * rate[when]
        chance /= (elsewhere + sums(outage, chance, count))[outage]
        rate = (sums(when, chance, 3) + _PRIOR_WEIGHT * _PRIOR_RATE) / (expected + _PRIOR_WEIGHT)
    # In its own year the new cable can fail too, so only a clear excess is put down to the old one.
    is_clear = rate[_SAME_YEAR] >= _EXCESS and chance[when == _SAME_YEAR].sum() >= _LEAST_OUTAGES
    return sums(outage, chance * ((when != _SAME_YEAR) | is_clear), count)


def _places(
    context: OutageContext, wanted: Bools, share: Floats, cables: pd.DataFrame, limit_m: float
) -> tuple[Ints, Ints, Floats]:
    """Return outages, cables without a predecessor, and the chance that the fault lay there."""
    young, callers, supply, sets = context.without_predecessor, context.callers, context.supply, context.sets
    length_m = cables["length_m"].to_numpy()

    rows, branch = np.flatnonzero(wanted[callers.outage]), np.flatnonzero(young[supply.cable])
    reach = np.where(supply.traced, supply.feeder, len(supply.cable) + np.arange(len(supply.cable)))
    i, j = join(reach[callers.branch[rows]], reach[branch])
    rows, branch = rows[i], branch[j]
    spread = supply.density(callers.branch[rows], branch) * supply.length_m[branch, None]
    by_supply = (spread * share[callers.outage[rows], : piece_model.FEEDER + 1]).sum(axis=1)

    near, cable, distance_m = cables_near(context.xy, wanted, context.lines, limit_m, young)
    there = context.allows(near, cable) & (young[cable] | Service(cables).on(context.day[near], cable))
    near, cable, distance_m = near[there], cable[there], distance_m[there]
    by_nearness = chance_by_nearness(near, distance_m, length_m[cable], share)

    member = np.flatnonzero(young[sets.cable])
    coarse, k = join(np.where(wanted & context.is_coarse, sets.of_outage, -1), sets.owner[member])
    in_set = sets.cable[member[k]]
    return (
        np.concatenate([callers.outage[rows], near[young[cable]], coarse]),
        np.concatenate([supply.cable[branch], cable[young[cable]], in_set]),
        np.concatenate(
            [
                by_supply * callers.share[rows],
                by_nearness[young[cable]],
                length_m[in_set] / sets.total(length_m)[coarse],
            ]
        ),
    )
