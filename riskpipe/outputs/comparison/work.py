"""Which of the earlier run's planned work the later register shows as done."""

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats
from riskpipe.indexing import at, find, sums, take
from riskpipe.outputs.comparison.following.result import Following
from riskpipe.results import Results
from riskpipe.risk.plan_start import PlanStart
from riskpipe.schema.base import TEXT

STATUSES = (
    "done",
    "partly done",
    "overdue",
    "not yet due",
    "gone from the register",
    "not followed",
    "done unplanned",
    "gone, and not planned",
)
DONE, PARTLY_DONE, OVERDUE, NOT_DUE, GONE, NOT_FOLLOWED, UNPLANNED, GONE_UNPLANNED = STATUSES
_SOME, _ALL = 0.1, 0.9


def planned_years(results: Results) -> Floats:
    """By cable: the year of its replacement, or NaN. Work committed for before the plan's years counts."""
    cables, plan = results.tables["cables"], results.tables["replacements"]
    year = at(
        plan["year"].to_numpy(float, na_value=np.nan), find(cables["cable_id"], plan["cable_id"]), np.nan
    )
    committed = PlanStart.of(results.config.plan, results.period.first_plan_year).replaced_in(cables)
    if "decided_cables" in results.tables:
        decided = results.tables["decided_cables"]
        years = decided["year"].to_numpy(float, na_value=np.nan)
        year = np.fmin(year, at(years, find(cables["cable_id"], decided["cable_id"]), np.nan))
    return np.fmin(year, committed)


def work_done(old: Results, new: Results, following: Following) -> pd.DataFrame:
    """One row per old cable that was planned, replaced or lost, by status and then by planned year."""
    cables, plan, fates = old.tables["cables"], old.tables["replacements"], following.old
    year, successor = planned_years(old), following.successor(is_renewal=False)
    done = fates.renewed + fates.kept * at(_relaid_share(new, old.period.end.year), successor, 0.0)
    is_planned = ~np.isnan(year)
    status = np.select(
        [
            ~is_planned & (done >= _SOME),
            ~is_planned & fates.unmatched,
            ~is_planned,
            done >= _ALL,
            done >= _SOME,
            fates.unmatched,
            fates.doubtful,
            year + 1 <= new.period.end_year,
        ],
        [
            *map(STATUSES.index, (UNPLANNED, GONE_UNPLANNED)),
            -1,
            *map(STATUSES.index, (DONE, PARTLY_DONE, GONE, NOT_FOLLOWED, OVERDUE)),
        ],
        STATUSES.index(NOT_DUE),
    )
    rows = np.flatnonzero(status >= 0)
    rows = rows[np.lexsort((year[rows], status[rows]))]
    ids, successor = take(cables["cable_id"], rows), successor[rows]
    in_plan, replacement = find(ids, plan["cable_id"]), following.successor(is_renewal=True)[rows]
    return pd.DataFrame(
        {
            "cable_id": ids,
            "status": take(pd.Series(STATUSES, dtype=TEXT), status[rows]),
            "project_id": take(plan["project_id"], in_plan),
            "year": year[rows],
            "length_m": following.old_records.length_m[rows],
            "cost": at(plan["cost"].to_numpy(float), in_plan, np.nan),
            "risk": cables["risk"].to_numpy(float)[rows],
            "done_share": done[rows],
            "year_done": following.year_replaced()[rows],
            "new_id": take(following.new_records.ids, np.where(successor >= 0, successor, replacement)),
            "new_year": at(planned_years(new), successor, np.nan),
        }
    )


def _relaid_share(new: Results, after_year: int) -> Floats:
    """By new cable: the share of its length that was laid after that year, repair pieces aside."""
    segments, cables = new.tables["segments"], new.tables["cables"]
    is_later = (segments["install_year"] > after_year) & ~segments["is_repair_piece"]
    later = segments[is_later.to_numpy(bool, na_value=False)]
    cable = find(later["cable_id"], cables["cable_id"])
    relaid_m = sums(cable[cable >= 0], later["length_m"].to_numpy(float)[cable >= 0], len(cables))
    is_old = (cables["install_year"] <= after_year).to_numpy(bool, na_value=False)
    return np.minimum(relaid_m * is_old / np.maximum(cables["length_m"].to_numpy(float), 1e-9), 1)
