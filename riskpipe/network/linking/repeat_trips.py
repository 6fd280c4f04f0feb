"""An intermittent defect trips several times before it is found: one failure, with one repair."""

import numpy as np
import pandas as pd
from scipy.special import pdtrc

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.findings import Findings
from riskpipe.indexing import at, best_of
from riskpipe.network.linking.decisions import LinkDecisions
from riskpipe.network.linking.outage_context import OutageContext, flag

SHORT_GAP_DAYS = 31
_EXCESS, _CHANCE, _LEAST_SHARE = 2, 0.001, 0.05
_MOST_COINCIDENCE = 0.1
"""A feeder's trips are taken for one defect only if two faults that close together would be this rare."""


def join_trips(
    outages: pd.DataFrame,
    trips: Bools,
    context: OutageContext,
    cables: pd.DataFrame,
    within_days: float,
    decisions: LinkDecisions,
    findings: Findings,
) -> Ints:
    """Return the first trip of each outage's defect, or -1 if it is the first itself.

    A date that stands for a month or a year cannot show that two of the `trips` were close together.
    """
    trips = trips & ~flag(outages, "coarse_date") & ~decisions.gone
    time, log_days = (
        outages["started"].to_numpy("datetime64[s]").astype(np.int64) / 86_400,
        context.period.years * 365.25,
    )
    branch, supply = at(cables["branch"], decisions.cable), context.supply
    by_caller = ~context.own_point & (context.recorded < 0) & at(supply.traced, branch, False)
    feeder = np.where(by_caller, at(supply.feeder, branch), -1)
    feeder = np.where(
        trips, np.where(context.is_coarse, len(supply.feeder) + context.sets.of_outage, feeder), -1
    )
    if within_days:
        repaired = repaired_trips(feeder, time, decisions.by("trace"), within_days, log_days)
        decisions.follow(repaired, "no repair piece; another trip on its feeder at that time left one")

    cable = np.where(trips, decisions.cable, -1)
    first = first_trips(cable, time, within_days)
    is_first = first == np.arange(len(first))
    if within_days < SHORT_GAP_DAYS:
        key = np.where((feeder >= 0) & by_caller & ~context.is_coarse, len(cables) + feeder, cable)
        warn_of_bursts(np.where(is_first, key, -1), time, log_days, findings)
    if not is_first.all():
        findings.add(
            "outages",
            "some outages are further trips of one defect",
            "they add to the customers' loss, but not to the failures or the repairs",
            column="same_defect_days",
            value=f"{(~is_first).sum():,} of {trips.sum():,} ageing outages",
            severity="note",
        )
    return np.where(is_first, -1, first)


def first_trips(key: Ints, time: Floats, within_days: float) -> Ints:
    """Return for each outage the first of its run: those of one key, each within the days of the one before.

    `time` is in days. An outage with the key -1 is its own first.
    """
    first, rows = np.arange(len(key)), np.flatnonzero(key >= 0)
    if within_days and len(rows):
        rows = rows[np.lexsort((time[rows], key[rows]))]
        begins = np.r_[True, (np.diff(key[rows]) != 0) | (np.diff(time[rows]) > within_days)]
        first[rows] = rows[begins][np.cumsum(begins) - 1]
    return first


def repaired_trips(feeder: Ints, time: Floats, is_sure: Bools, within_days: float, log_days: float) -> Ints:
    """Return, for each trip without a sure link, a trip of the same run on its feeder that has one, or -1.

    Only the last trip of a defect leaves a repair piece. The others would go to their callers' own cables.
    """
    count, first = len(feeder), first_trips(feeder, time, within_days)
    runs = np.bincount(
        feeder[(feeder >= 0) & (first == np.arange(count))] + 1, minlength=feeder.max(initial=0) + 2
    )
    is_quiet = (runs[feeder + 1] - 1) * within_days <= _MOST_COINCIDENCE * log_days
    sure = np.flatnonzero(is_sure)
    return np.where(~is_sure & is_quiet, best_of(count, first[sure], sure, -time[sure])[first], -1)


def warn_of_bursts(key: Ints, time: Floats, log_days: float, findings: Findings) -> None:
    """Compare the short gaps between failures of one key with those that their number alone would give.

    Among n failures at random in T days, each of the n - 1 gaps is within d with chance 1 - (1 - d / T)^n.
    """
    counts = np.bincount(key[key >= 0])
    counts = counts[counts > 0]
    expected = ((counts - 1) * (1 - max(1 - SHORT_GAP_DAYS / log_days, 0) ** counts)).sum()
    short = int((first_trips(key, time, SHORT_GAP_DAYS) != np.arange(len(key))).sum())
    if short > max(_EXCESS * expected, expected + _LEAST_SHARE * counts.sum(), 2) and (
        pdtrc(short - 1, expected) < _CHANCE
    ):
        findings.add(
            "outages",
            "failures follow each other closely more often than chance explains",
            "each is priced as a repair. If they are trips of one defect, set inputs.same_defect_days = "
            f"{SHORT_GAP_DAYS}",
            column="started",
            value=f"{short:,} of {counts.sum():,} within {SHORT_GAP_DAYS} days of the one before, "
            f"where chance gives {expected:,.0f}",
        )
