"""The period in which the outage log is complete: as configured, or as the log shows it."""

from datetime import date

import numpy as np
import pandas as pd
from scipy.special import bdtr

from riskpipe.config.inputs import Observation
from riskpipe.errors import InputError
from riskpipe.findings import Findings
from riskpipe.period import Period

THIN = 0.3
"""A year is thin with less than this share of the outages of the years beside it."""
_LONG_GAP = 10
_CHANCE = 0.001


def outages_by_year(started: pd.Series) -> pd.Series:
    """The count in every year from the first outage to the last."""
    years = started.dropna().dt.year
    return (
        years.value_counts().reindex(range(years.min(), years.max() + 1), fill_value=0)
        if len(years)
        else years
    )


def thin_lead(counts: pd.Series) -> int:
    """How many leading years are far thinner than the five that follow, or long before, beyond chance."""
    values = counts.to_numpy()
    for lead in range(len(values) - 1, 0, -1):
        before, after = values[:lead], values[lead : lead + 5]
        level = THIN * np.median(after)
        outweighs = after.sum() > before.sum() * (10 if len(after) == 1 else 1)  # one bad year is no new log
        chance = bdtr(before.sum(), int(before.sum() + after.sum()), lead / (lead + len(after)))
        is_apart = lead > _LONG_GAP and after[0] > 0 and not before[-_LONG_GAP:].any()
        if (before.max() < level <= after[0] or is_apart) and outweighs and chance < _CHANCE:
            return lead
    return 0


def longest_quiet_days(count: int, span_days: int) -> float:
    """The longest stretch without outages that chance explains, beside `count` of them within `span_days`.

    At any steady rate, the other n - 1 outages all miss a stretch g before or after their span s with chance
    (s / (s + g))^(n - 1). So a few outages say little about where the log ends, and one says nothing.
    """
    return span_days * (_CHANCE ** (-1 / (count - 1)) - 1) if count > 1 else np.inf


def _has_only_first_days(times: pd.Series) -> bool:
    """Whether a log of at least half a year runs on into a January, as one exported in that month does."""
    new_year = pd.Timestamp(times.max().year, 1, 1)
    late, year_before = times[times >= new_year], times.dt.year == new_year.year - 1
    is_whole_year = (late == new_year).all() and len(late) > max(2, THIN * year_before.sum())  # dated by year
    is_long = (new_year - times.min()).days >= 180 and year_before.any()
    return bool(times.max().month == 1 and is_long and not is_whole_year)


def period_of_log(started: pd.Series) -> Period:
    """The log's span without thin first years, stray last ones, and a last year of only January.

    It is widened to whole years, unless the quiet stretch that this adds would be very unlikely at the log's
    rate. Leaving out a complete year costs little, while an incomplete one biases every rate downward.
    """
    counts = outages_by_year(started)
    counts = counts.iloc[thin_lead(counts) :]
    if strays := thin_lead(counts[::-1]):
        tail = counts.iloc[-strays:].to_numpy()
        counts = counts.iloc[: len(counts) - strays + int(tail.argmin())] if (tail == 0).any() else counts
    times = started[started.dt.year.between(counts.index[0], counts.index[-1])]
    first, last = times.min().date(), times.max().date()
    if (times.dt.dayofyear == 1).all():
        return Period(first, date(last.year, 12, 31))
    if (times.dt.is_month_start & (times == times.dt.normalize())).all():
        last = (times.max() + pd.offsets.MonthEnd()).date()  # dated by month
    if _has_only_first_days(times):
        times = times[times.dt.year < last.year]
        last = date(last.year - 1, 12, 31)
    # A month is allowed in any case, because outages come in seasons and clusters.
    quiet = max(31, longest_quiet_days(len(times), (last - first).days + 1))
    start, end = date(first.year, 1, 1), date(last.year, 12, 31)
    return Period(
        start if (first - start).days <= quiet else first, end if (end - last).days <= quiet else last
    )


def observation_period(
    observation: Observation, outages: pd.DataFrame | None, findings: Findings
) -> Period | None:
    start, end = observation.start, observation.end
    if outages is None:
        return Period(start or end, end) if end else None
    started = outages["started"][outages["set_aside"].isna()]
    within = started[Period(start or date(1800, 1, 1), end or date(2200, 1, 1)).contains(started)]
    if within.empty:
        span = (
            f"runs from {started.min():%Y-%m-%d} to {started.max():%Y-%m-%d}"
            if len(started)
            else "has no failures"
        )
        if not (start and end):
            raise InputError(
                f"The outage log {span}, which gives no period. Set `start` and `end` in [observation]."
            )
        findings.add(
            "observation",
            "No outage falls in the observation period",
            "Check [observation]",
            value=f"the log {span}",
        )
        return Period(start, end)

    shown = period_of_log(within)
    period = Period(start or shown.start, end or shown.end)

    def notice(problem: str, handling: str, column: str, value: object) -> None:
        findings.add("observation", problem, handling, column=column, value=str(value))

    if not (start and end):
        problem, handling = (
            "The observation period is taken from the log",
            "Confirm it with `start` and `end` in [observation]",
        )
        findings.add("observation", problem, handling, value=f"{period.start} to {period.end}")
    if not start and (early := int((within < pd.Timestamp(shown.start)).sum())):
        handling = "They are left out of the period. Set `start` to overrule this"
        notice(
            "The log's first years are far thinner than the rest",
            handling,
            "start",
            f"{early} outages before {shown.start}",
        )
    if not end and (late := int(shown.is_after(within).sum())):
        handling = "They are left out of the period. Set `end` to overrule this"
        runs_on = within.max() < pd.Timestamp(shown.end) + pd.Timedelta(days=32)
        notice(
            "The log runs only a few days into its last year"
            if runs_on
            else "A few outages are dated long after the rest",
            handling,
            "end",
            f"{late} outages after {shown.end}",
        )
    if not end and (shown.end.month, shown.end.day) != (12, 31):
        notice(
            "The log's last year is partial",
            "The period ends with the last outage; the plan starts the next year",
            "end",
            shown.end,
        )
    if end and end.month == 1 and period.start.year < end.year:
        handling = f"The plan starts in {end.year + 1}. To plan for {end.year}, end on {end.year - 1}-12-31"
        notice("The period ends a few days into a year", handling, "end", end)
    if (period.end - period.start).days + 1 < 365:
        notice(
            "The observation period is shorter than a year",
            "Its failure rate is taken to hold all year, whatever the season or weather. Give a longer log",
            "start",
            f"{period.start} to {period.end}",
        )
    quiet = max(90, longest_quiet_days(len(within), (shown.end - shown.start).days + 1))
    biased = "Used as configured, so failure rates may come out too low"
    if start and (shown.start - start).days > quiet:
        notice(
            "The log is thin or empty at the start of the period",
            biased,
            "start",
            f"it fills from {shown.start}",
        )
    if end and (end - shown.end).days > quiet:
        notice("The log is thin or empty at the end of the period", biased, "end", f"it stops at {shown.end}")
    counts = outages_by_year(within[shown.contains(within)]).iloc[1:-1]
    if len(counts) and counts.median() >= 20:
        around = counts.rolling(5, center=True, min_periods=1).median().clip(lower=20)
        if len(gaps := counts.index[counts < THIN * around / 2]):
            notice(
                "Some years within the log are nearly empty",
                "Used, so failure rates may come out too low",
                "started",
                ", ".join(map(str, gaps)),
            )
    return period
