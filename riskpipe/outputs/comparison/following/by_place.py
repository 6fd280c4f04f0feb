"""Pairs of cables that lie along each other: redrawn, split, joined or relaid.

Ten points along each cable choose the nearest cable of the other run. Among those about as near, its own kind
goes before a replacement, and that before any other. A point with two equal choices makes none.
"""

import numpy as np
import pandas as pd
import shapely

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.outputs.comparison.following.pairing import BY_PLACE, PARTLY_IN_PLACE, SEVERAL_IN_PLACE, Pairing
from riskpipe.outputs.comparison.following.records import NEAR_M, CableRecords

_POINTS = 10
_CLEARLY_NEARER_M, _AS_NEAR_M = 0.1, 0.5
_CABLES_AT_ONCE = 50_000


def pair_by_place(pairing: Pairing) -> None:
    is_open = _has_spare_length(pairing.old, pairing.old_paired_m)
    new_is_open = _has_spare_length(pairing.new, pairing.new_paired_m)
    if not (is_open.any() and new_is_open.any()):
        return
    # Those already paired with an open cable take part, so that their length is not given away twice.
    paired_old, paired_new = pairing.pairs[["old", "new"]].to_numpy().T
    known = is_open[paired_old] | new_is_open[paired_new]
    rows = np.union1d(np.flatnonzero(is_open), paired_old[known])
    new_rows = np.union1d(np.flatnonzero(new_is_open), paired_new[known])
    shares = pd.merge(
        _choices(pairing, rows, new_rows, from_old=True),
        _choices(pairing, new_rows, rows, from_old=False),
        how="outer",
        on=["old", "new"],
        suffixes=("", "_new"),
    ).fillna(0)
    old, new = shares["old"].to_numpy(np.int64), shares["new"].to_numpy(np.int64)
    is_known = np.isin(old * len(pairing.new) + new, (paired_old * len(pairing.new) + paired_new)[known])
    may_pair = is_open[old] & new_is_open[new] & ~is_known
    of_old, of_new = shares["chosen"].to_numpy(), shares["chosen_new"].to_numpy()
    most, least = np.maximum(of_old, of_new), np.minimum(of_old, of_new)

    overlap = may_pair & ((most >= 0.5) & (least > 0) | (least >= 0.25))
    explained = pairing.are_of_a_kind(old, new) | pairing.is_renewal(old, new)
    overlap |= may_pair & (most >= 0.75) & explained
    sure = overlap & (explained | (least >= 0.75))
    old_m, new_m = pairing.old.length_m[old], pairing.new.length_m[new]
    shared_m = np.where(old_m < new_m, of_old * old_m, of_new * new_m)
    shared_m = np.where(shared_m > 0, shared_m, most * np.minimum(old_m, new_m))
    pairing.pair(old[sure], new[sure], BY_PLACE, shared_m[sure])
    pairing.doubt(old[overlap & ~sure], new[overlap & ~sure], PARTLY_IN_PLACE)
    torn = may_pair & (np.maximum(shares["torn"], shares["torn_new"]).to_numpy() >= 0.5)
    pairing.doubt(old[torn], new[torn], SEVERAL_IN_PLACE)


def _has_spare_length(records: CableRecords, paired_m: Floats) -> Bools:
    spare_m = records.length_m - paired_m
    return records.has_shape & ((paired_m == 0) | (spare_m > np.maximum(0.1 * records.length_m, 1)))


def _choices(pairing: Pairing, rows: Ints, others: Ints, *, from_old: bool) -> pd.DataFrame:
    """By `old` and `new`: the share of points that have `chosen` the other, and that are `torn` about it."""
    own, other = (pairing.old, pairing.new) if from_old else (pairing.new, pairing.old)
    tree, parts = shapely.STRtree(other.shapes[others]), []
    for some in np.array_split(rows, len(rows) // _CABLES_AT_ONCE + 1):
        along = (np.arange(_POINTS) + 0.5) / _POINTS
        points = shapely.line_interpolate_point(own.shapes[some, None], along, normalized=True).ravel()
        point, hit = tree.query(points, "dwithin", NEAR_M)
        ends = some[point // _POINTS], others[hit]
        old, new = ends if from_old else ends[::-1]
        rank = np.select([pairing.are_of_a_kind(old, new), pairing.is_renewal(old, new)], [0, 1], 2)
        distance_m = shapely.distance(points[point], other.shapes[others[hit]])
        cost = distance_m + rank * _AS_NEAR_M
        least = np.full(len(points), np.inf)
        np.minimum.at(least, point, cost)
        is_best = cost <= least[point] + _CLEARLY_NEARER_M
        is_sole = np.bincount(point[is_best], minlength=len(points))[point] == 1
        votes = pd.DataFrame({"old": old, "new": new, "chosen": is_sole, "torn": ~is_sole})[is_best]
        parts.append(votes.groupby(["old", "new"]).sum() / _POINTS)
    return pd.concat(parts).reset_index()
