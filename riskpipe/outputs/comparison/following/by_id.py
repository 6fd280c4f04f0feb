"""Pairs by the id of a cable or of its segments. An id alone proves nothing: exports renumber their rows."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
import shapely

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.indexing import find, pair_numbers, sums
from riskpipe.outputs.comparison.following.pairing import BY_ID, BY_SEGMENTS, ID_ALONE, Pairing
from riskpipe.outputs.comparison.following.records import NEAR_M, same_length

_SAME_ROUTE_M = 15.0
"""How far from the old line a cable that keeps its id may have been redrawn or relaid."""


@dataclass(frozen=True)
class SharedIds:
    """Candidates, as rows of the old and the new cables. There are none by ids that were dealt out anew."""

    by_cable: tuple[Ints, Ints]
    by_segments: tuple[Ints, Ints]
    segments_m: Floats
    """The length of the segments that each candidate in `by_segments` shares."""
    retired_as: Ints
    """By old cable: a row of the new segments that belongs to its retired record, or -1."""
    are_renumbered: bool

    @classmethod
    def of(cls, pairing: Pairing, old_segments: pd.DataFrame, new_segments: pd.DataFrame) -> Self:
        old, new = pairing.old, pairing.new
        same = find(old.ids, new.ids)
        first, second = np.flatnonzero(same >= 0), same[same >= 0]
        keeps_cables = _ids_last(old.year[first], new.year[second], old.length_m[first], new.length_m[second])

        owner, twin = (
            find(old_segments["cable_id"], old.ids),
            find(old_segments["segment_id"], new_segments["segment_id"]),
        )
        is_piece = old_segments["is_repair_piece"].to_numpy(bool, na_value=False)
        rows = np.flatnonzero((owner >= 0) & (twin >= 0) & ~is_piece)
        (year, length_m), (new_year, new_m) = _laid(old_segments, rows), _laid(new_segments, twin[rows])
        keeps_segments = _ids_last(year, new_year, length_m, new_m)
        # A repair shortens a segment and leaves its year. A correction of its year leaves its length.
        fits = keeps_segments & (same_length(length_m, new_m) | (year == new_year) & (new_m < length_m))
        owner, twin, shared_m = owner[rows][fits], twin[rows][fits], np.minimum(length_m, new_m)[fits]
        heir = find(new_segments["cable_id"], new.ids)[twin]
        retired_as = np.full(len(old), -1)
        retired_as[owner[heir < 0]] = twin[heir < 0]
        owner, heir, shared_m = owner[heir >= 0], heir[heir >= 0], shared_m[heir >= 0]
        distinct, number = pair_numbers(owner, heir)
        kept = slice(None if keeps_cables else 0)
        return cls(
            (first[kept], second[kept]),
            (owner[distinct], heir[distinct]),
            sums(number, shared_m, len(distinct)),
            retired_as,
            not keeps_cables and len(first) > 0,
        )


def pair_unchanged(pairing: Pairing, shared: SharedIds) -> None:
    """Pair the candidates that agree in everything else."""
    for (old, new), method in ((shared.by_cable, BY_ID), (shared.by_segments, BY_SEGMENTS)):
        moved_m = np.abs(pairing.old.bounds[old] - pairing.new.bounds[new]).max(axis=1)
        agree = pairing.are_unpaired(old, new) & pairing.are_of_a_kind(old, new) & ~(moved_m > NEAR_M)
        agree &= pairing.are_as_long(old, new)
        old, new = old[agree], new[agree]
        alone = _is_alone(old) & _is_alone(new)
        pairing.pair(old[alone], new[alone], method)


def pair_changed(pairing: Pairing, shared: SharedIds) -> None:
    """Pair the other candidates, where a correction, a repair or a replacement explains the difference."""
    (old, new), (owner, heir) = shared.by_cable, shared.by_segments
    # A cable with several exact twins is more likely one of them than a changed one.
    old_has_twins = np.bincount(pairing.doubts["old"], minlength=len(pairing.old)) > 0
    new_has_twins = np.bincount(pairing.doubts["new"], minlength=len(pairing.new)) > 0
    method = np.r_[np.full(len(old), BY_ID), np.full(len(owner), BY_SEGMENTS)]
    old, new, shared_m = np.r_[old, owner], np.r_[new, heir], np.r_[np.zeros(len(old)), shared.segments_m]
    rows = np.flatnonzero(pairing.are_unpaired(old, new))
    distinct, number = pair_numbers(old[rows], new[rows])
    shared_m = sums(number, shared_m[rows], len(distinct))
    old, new, method = old[rows[distinct]], new[rows[distinct]], method[rows[distinct]]

    of_a_kind, as_long = pairing.are_of_a_kind(old, new), pairing.are_as_long(old, new)
    is_drawn = pairing.old.has_shape[old] & pairing.new.has_shape[new]
    by_record = (of_a_kind | as_long | pairing.is_renewal(old, new)) & ~old_has_twins[old]
    sure = np.where(is_drawn, _share_a_route(pairing, old, new), by_record & ~new_has_twins[new])
    sure |= of_a_kind & as_long
    pairing.doubt(old[~sure], new[~sure], ID_ALONE)

    old, new, method, shared_m = old[sure], new[sure], method[sure], shared_m[sure]
    # Repairs give the rest of a cut segment new ids, so the shared segments understate a sole partner.
    shorter_m = np.minimum(pairing.old.length_m[old], pairing.new.length_m[new])
    shared_m = np.where(_is_alone(old) | _is_alone(new) | (shared_m == 0), shorter_m, shared_m)
    for each in (BY_ID, BY_SEGMENTS):
        pairing.pair(old[method == each], new[method == each], each, shared_m[method == each])


def _ids_last(year: Ints, new_year: Ints, length_m: Floats, new_m: Floats) -> bool:
    """Whether records with one id differ, in year or in length, less than half as often as the next ones."""
    differ, by_chance = (
        np.array(
            [(year != np.roll(new_year, step)).sum(), (~same_length(length_m, np.roll(new_m, step))).sum()]
        )
        for step in (0, 1)
    )
    return bool((2 * differ < by_chance).any() or not differ.any())


def _share_a_route(pairing: Pairing, old: Ints, new: Ints) -> Bools:
    lines = pairing.old.shapes[old], pairing.new.shapes[new]
    old_is_shorter = pairing.old.length_m[old] < pairing.new.length_m[new]
    shorter, longer = np.where(old_is_shorter, *lines), np.where(old_is_shorter, *lines[::-1])
    middle = shapely.line_interpolate_point(shorter, 0.5, normalized=True)
    return np.asarray(shapely.distance(middle, longer) <= _SAME_ROUTE_M)


def _is_alone(rows: Ints) -> Bools:
    return np.asarray(np.bincount(rows)[rows] == 1)


def _laid(segments: pd.DataFrame, rows: Ints) -> tuple[Ints, Floats]:
    year, length_m = segments["install_year"].to_numpy(np.int64, na_value=0), segments["length_m"]
    return year[rows], length_m.to_numpy(float)[rows]
