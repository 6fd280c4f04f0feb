"""The order in which the evidence is tried, and what became of each cable."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.indexing import at, best_of, find, sums, take
from riskpipe.outputs.comparison.following.by_id import SharedIds, pair_changed, pair_unchanged
from riskpipe.outputs.comparison.following.by_likeness import EXACT_M, find_twins, lie_apart, pair_twins
from riskpipe.outputs.comparison.following.by_place import pair_by_place
from riskpipe.outputs.comparison.following.pairing import Pairing
from riskpipe.outputs.comparison.following.records import CableRecords, codes, records_of
from riskpipe.results import Results


@dataclass(frozen=True)
class Fates:
    """By cable of one run: shares of its length, which add up to 1."""

    kept: Floats
    """The same cable is in the other run."""
    renewed: Floats
    """Of an old cable: replaced or removed since. Of a new one: laid since."""
    doubtful: Bools
    unmatched: Bools
    """The other run has no trace of it, and nothing shows that work was done."""


@dataclass(frozen=True)
class Following:
    old_records: CableRecords
    new_records: CableRecords
    pairs: pd.DataFrame
    """Rows `old` and `new` of the two runs' cables, `method`, `is_renewal`, and the part of each cable that
    the pair stands for: `old_share` and `new_share`."""
    doubts: pd.DataFrame
    """`old`, `new` and `reason`."""
    old: Fates
    new: Fates
    retired_as: pd.Series
    """By old cable: its id among the new run's removed cables, if it is there."""
    notes: list[str]

    @property
    def kept_pairs(self) -> pd.DataFrame:
        return self.pairs[~self.pairs["is_renewal"]]

    def successor(self, *, is_renewal: bool) -> Ints:
        """By old cable: the new cable that is most of it, or that replaces most of it; else -1."""
        pairs = self.pairs[self.pairs["is_renewal"] == is_renewal]
        old, new, share = (pairs[name].to_numpy() for name in ("old", "new", "old_share"))
        return best_of(len(self.old_records), old, new, -share)

    def renamed_count(self) -> int:
        """How many old cables are still in service, and mostly under another id."""
        successor = self.successor(is_renewal=False)
        return int(((successor >= 0) & (successor != find(self.old_records.ids, self.new_records.ids))).sum())

    def year_replaced(self) -> Floats:
        """By old cable; NaN where no replacement is known."""
        return at(self.new_records.year, self.successor(is_renewal=True), np.nan)


def follow_cables(old: Results, new: Results) -> Following:
    """Pair the cables in service of two runs, by the surest evidence first."""
    last_year, notes = old.period.end.year, []
    pairing = Pairing(*records_of(old, new), last_year)
    if lie_apart(pairing):
        pairing = Pairing(pairing.old.without_shapes(), pairing.new.without_shapes(), last_year)
        notes.append("The two runs draw like cables in different places, so their lines were not used.")
    shared = SharedIds.of(pairing, old.tables["segments"], new.tables["segments"])
    if shared.are_renumbered:
        notes.append("The same ids stand for other cables in the two runs, so the cables' ids were not used.")
    pair_unchanged(pairing, shared)
    pair_twins(pairing)
    pair_changed(pairing, shared)
    pair_by_place(pairing)

    pairs = pairing.pairs
    first, second, shared_m = (pairs[name].to_numpy() for name in ("old", "new", "shared_m"))
    pairs = pairs.assign(
        is_renewal=pairing.is_renewal(first, second),
        old_share=shared_m / pairing.old_paired_m[first],
        new_share=shared_m / pairing.new_paired_m[second],
    )
    retired_as = _retired(pairing, pairs, shared, new.tables["segments"])
    is_retired, doubts = retired_as.notna().to_numpy(), pairing.doubts
    doubts = doubts[~is_retired[doubts["old"].to_numpy()]]
    # A cable of a year that the earlier run had not reached is new, whatever it replaced.
    is_later = (pairing.new.year > last_year) & ~pairing.new.is_estimated
    in_doubt = np.bincount(doubts["old"], minlength=len(pairing.old)) > 0
    new_in_doubt = (np.bincount(doubts["new"], minlength=len(pairing.new)) > 0) & ~is_later
    is_recent = pairing.is_recent(np.arange(len(pairing.new)))
    return Following(
        pairing.old,
        pairing.new,
        pairs,
        doubts,
        _fates(pairs, "old", in_doubt, is_retired),
        _fates(pairs, "new", new_in_doubt, is_recent),
        retired_as,
        notes,
    )


def _fates(pairs: pd.DataFrame, side: str, in_doubt: Bools, shows_work: Bools) -> Fates:
    rows, share, is_renewal = (pairs[name].to_numpy() for name in (side, f"{side}_share", "is_renewal"))
    kept, renewed = (sums(rows, share * which, len(in_doubt)) for which in (~is_renewal, is_renewal))
    alone = (kept + renewed == 0) & ~in_doubt
    return Fates(kept, renewed + (alone & shows_work), in_doubt, alone & ~shows_work)


def _retired(pairing: Pairing, pairs: pd.DataFrame, shared: SharedIds, segments: pd.DataFrame) -> pd.Series:
    """Find old cables among the removed ones, of which a run publishes only the segments."""
    row = shared.retired_as.copy()
    is_kept = np.bincount(pairs["old"][~pairs["is_renewal"]], minlength=len(pairing.old)) > 0
    lacking = np.flatnonzero(~is_kept & (row < 0))
    ids = segments["cable_id"]
    is_free = (find(ids, pairing.new.ids) < 0) & (find(ids, take(ids, row[row >= 0])) < 0)
    rows = np.flatnonzero(is_free & ids.notna().to_numpy())
    retired = (
        segments.iloc[rows]
        .assign(row=rows)
        .groupby("cable_id")
        .agg({"row": "first", "install_year": "min", "length_m": "sum"})
    )
    year = np.r_[pairing.old.year[lacking], retired["install_year"].to_numpy(np.int64, na_value=0)]
    length_m = np.r_[pairing.old.length_m[lacking], retired["length_m"].to_numpy(float)]
    twins = find_twins(codes(year), length_m, len(lacking), EXACT_M)
    if not twins.may_be_chance:
        row[lacking[twins.sole[0]]] = retired["row"].to_numpy()[twins.sole[1]]
    return take(ids, row)
