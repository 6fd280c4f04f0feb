"""Pairs of cables that are alike, where no third is like them."""

from dataclasses import dataclass

import numpy as np

from riskpipe.arrays import Floats, Ints
from riskpipe.outputs.comparison.following.pairing import (
    ALIKE_BY_CHANCE,
    BY_LIKENESS,
    BY_PLACE,
    SEVERAL_ALIKE,
    Pairing,
)
from riskpipe.outputs.comparison.following.records import NEAR_M, codes

EXACT_M, ROUNDED_M = 0.01, 0.5
_MOST_WRONG = 0.05
_LONGEST_MM = 10**10


@dataclass(frozen=True)
class Twins:
    """Positions among the old and the new cables that were compared."""

    sole: tuple[Ints, Ints]
    several: tuple[Ints, Ints]
    """Each cable that has a twin and is in no sole pair, with one of its twins."""
    may_be_chance: bool
    """Whether over 5% of the sole pairs are likely to be of different cables."""


def find_twins(key: Ints, length_m: Floats, old_count: int, within_m: float) -> Twins:
    """Find the cables with the same key and length. The first `old_count` are the old ones.

    How often chance gives a twin is seen by looking for one that is 2 m longer. If a share c finds such a
    one and a share r a real twin, then t = (r - c) / (1 - c) have their own cable among the new ones, and a
    sole twin is the wrong one at odds of (1 - t) λ to t, where λ = -log(1 - c).
    """
    value = key * _LONGEST_MM + np.rint(np.clip(np.nan_to_num(length_m), 0, 10**6) * 1000).astype(np.int64)
    old, new, within_mm = value[:old_count], value[old_count:], round(1000 * within_m)
    (count, twin), (new_count, new_twin) = _within(old, new, within_mm), _within(new, old, within_mm)
    found = np.flatnonzero(count > 0)
    is_sole = (count[found] == 1) & (new_count[twin[found]] == 1)
    sole, others = found[is_sole], found[~is_sole]
    new_others = np.setdiff1d(np.flatnonzero(new_count > 0), twin[sole], assume_unique=True)

    by_chance = (_within(old + 2000, new, within_mm)[0] > 0).sum() / (old_count + 1)
    present = max(len(found) / max(old_count, 1) - by_chance, 0) / (1 - by_chance)
    wrong = (1 - present) * -np.log1p(-by_chance)
    return Twins(
        (sole, twin[sole]),
        (np.r_[others, new_twin[new_others]], np.r_[twin[others], new_others]),
        bool(wrong > _MOST_WRONG * (present + wrong)),
    )


def lie_apart(pairing: Pairing) -> bool:
    """Whether most twins are drawn in different places, as under a wrong coordinate system."""
    old, new = np.flatnonzero(pairing.old.has_shape), np.flatnonzero(pairing.new.has_shape)
    twins = _twins_among(pairing, old, new, EXACT_M)
    apart_m = np.abs(pairing.old.bounds[old[twins.sole[0]]] - pairing.new.bounds[new[twins.sole[1]]])
    return len(apart_m) >= 10 and bool(np.median(apart_m.max(axis=1)) > NEAR_M)


def pair_twins(pairing: Pairing) -> None:
    """Pair drawn cables with the same outline, and cables without a line by their records alone."""
    for is_drawn, within_m, by_marks in (
        (True, ROUNDED_M, False),
        (True, ROUNDED_M, True),
        (False, EXACT_M, False),
        (False, EXACT_M, True),
        (False, ROUNDED_M, False),
    ):
        old, new = pairing.unpaired()
        old, new = old[pairing.old.has_shape[old] == is_drawn], new[pairing.new.has_shape[new] == is_drawn]
        further = [np.r_[pairing.old.marks[old], pairing.new.marks[new]]] * by_marks
        if is_drawn:
            further.extend(np.vstack([pairing.old.bounds[old], pairing.new.bounds[new]]).round(1).T)
        twins = _twins_among(pairing, old, new, within_m, *further)
        sole = old[twins.sole[0]], new[twins.sole[1]]
        if twins.may_be_chance and not is_drawn:
            pairing.doubt(*sole, ALIKE_BY_CHANCE)
        else:
            pairing.pair(*sole, BY_PLACE if is_drawn else BY_LIKENESS)
        pairing.doubt(old[twins.several[0]], new[twins.several[1]], SEVERAL_ALIKE)


def _twins_among(pairing: Pairing, old: Ints, new: Ints, within_m: float, *further: Floats | Ints) -> Twins:
    first, second = pairing.old, pairing.new
    year = np.r_[(first.year * ~first.is_estimated)[old], (second.year * ~second.is_estimated)[new]]
    key = codes(year, np.r_[first.kind[old], second.kind[new]], *further)
    return find_twins(key, np.r_[first.length_m[old], second.length_m[new]], len(old), within_m)


def _within(values: Ints, among: Ints, reach: int) -> tuple[Ints, Ints]:
    """Return how many of `among` lie within reach of each value, and the position of one of them."""
    order = np.argsort(among)
    ordered = among[order]
    low, high = np.searchsorted(ordered, values - reach), np.searchsorted(ordered, values + reach, "right")
    return high - low, np.append(order, -1)[low]
