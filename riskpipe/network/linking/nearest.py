"""The `nearest` tier: for an outage without a repair piece, the caller's own cable or the nearest one."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.indexing import at, best_of, best_rows, join, pair_numbers, stable_order, sums
from riskpipe.network.linking.outage_context import OutageContext
from riskpipe.network.linking.pieces import model as piece_model
from riskpipe.network.linking.recorded import Service


@dataclass(frozen=True)
class Fallback:
    """By outage."""

    cable: Ints
    chance: Floats
    """That the fault was on this cable, given that it left no piece."""
    is_own: Bools
    predecessor_gone: Bools
    """The caller's own cable was laid after the outage."""
    overwritten: Bools
    """Besides, the register has no removed cable in its place, and the outage has no point of its own."""


def find_fallback(
    context: OutageContext, wanted: Bools, cables: pd.DataFrame, place_share: Floats, limit_m: float
) -> Fallback:
    """Choose a cable for each `wanted` outage, and spread the fault's place over the cables that compete."""
    count, service, callers, supply = len(wanted), Service(cables), context.callers, context.supply
    share = place_share[context.kind]

    # A caller has an own cable only if most of the connections that fit are on it.
    cable_of = supply.cable[callers.branch]
    first, pair = pair_numbers(callers.outage, cable_of)
    rows = np.flatnonzero(wanted[callers.outage] & (np.bincount(pair, callers.share)[pair] > 0.5))
    own_branch = best_of(count, callers.outage[rows], callers.branch[rows], -callers.share[rows])
    own = at(supply.cable, own_branch)
    replaced = (own >= 0) & (service.first[own] > context.day) & ~cables["install_estimated"].to_numpy()[own]

    # An address that is not pinned down is no point to measure from.
    vague = ~context.own_point & (own < 0) & (np.bincount(callers.outage[first], minlength=count) > 0)
    near, cable, distance_m = cables_near(context.xy, wanted & ~vague, context.lines, limit_m)
    kept = service.on(context.day[near], cable) & context.allows(near, cable)
    near, cable, distance_m = near[kept], cable[kept], distance_m[kept]
    length_m = cables["length_m"].to_numpy()[cable]
    closest = best_rows(near, distance_m.round(3), -length_m)
    nearest = np.full(count, -1)
    nearest[near[closest]] = cable[closest]
    overwritten = replaced & context.without_predecessor[own] & ~context.own_point
    own = np.where(service.on(context.day, own), own, -1)
    by_nearness = chance_by_nearness(near, distance_m, length_m, share)

    def chance_of(choice: Ints) -> Floats:
        outage = np.flatnonzero(choice >= 0)
        # A cable that has since been replaced has the place of its successor.
        fault = cables["branch"].to_numpy()[choice[outage]]
        i, j = join(outage, callers.outage)
        same = at(supply.feeder, fault[i]) == supply.feeder[callers.branch[j]]
        i, j = i[same], j[same]
        spread = supply.density(callers.branch[j], fault[i]) * supply.length_m[fault[i], None]
        by_supply = (spread * share[outage[i], : piece_model.FEEDER + 1]).sum(axis=1) * callers.share[j]
        return sums(outage[i], by_supply, count) + sums(near, by_nearness * (cable == choice[near]), count)

    own_chance, nearest_chance = chance_of(own), chance_of(nearest)
    is_own = (own >= 0) & (~context.own_point | (own_chance >= nearest_chance))
    chance = np.minimum(np.where(is_own, own_chance, nearest_chance), 1)
    return Fallback(np.where(is_own, own, nearest), chance, is_own, replaced, overwritten)


def chance_by_nearness(outage: Ints, distance_m: Floats, length_m: Floats, share: Floats) -> Floats:
    """Spread the chance that a fault lay near its outage's point over the cables there."""
    count, scales = len(share), piece_model.SCALES_M
    nearest_m = np.full(count, np.inf)
    np.minimum.at(nearest_m, outage, distance_m)
    beyond_m = (distance_m - nearest_m[outage])[:, None]
    mass = np.exp(-beyond_m / scales) * -np.expm1(-np.maximum(length_m, 0.1)[:, None] / (2 * scales))
    mass /= np.column_stack([sums(outage, column, count) for column in mass.T])[outage]
    return (mass * (share[:, piece_model.NEAR_ON_FEEDER] + share[:, piece_model.NEAR])[outage]).sum(axis=1)


def cables_near(
    xy: Floats, wanted: Bools, lines: shapely.STRtree, limit_m: float, beside: Bools | None = None
) -> tuple[Ints, Ints, Floats]:
    """Return each wanted outage and each cable within the limit, of any date, and their distance.

    With `beside`, an outage is wanted only if one of those cables is so near.
    """
    outage = np.flatnonzero(wanted & np.isfinite(xy[:, 0]))
    x, y = xy[outage].T
    i, cable = lines.query(shapely.box(x - limit_m, y - limit_m, x + limit_m, y + limit_m))
    order = stable_order(cable)
    i, cable = i[order], cable[order]
    points = shapely.points(x, y)
    if beside is not None:
        some = np.flatnonzero(beside[cable])
        kept = np.isin(
            i, i[some][shapely.distance(points[i[some]], lines.geometries[cable[some]]) <= limit_m]
        )
        i, cable = i[kept], cable[kept]
    distance_m = shapely.distance(points[i], lines.geometries[cable])
    kept = distance_m <= limit_m
    return outage[i[kept]], cable[kept], distance_m[kept]
