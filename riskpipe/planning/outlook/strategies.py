"""Which cable each strategy replaces in which year."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats, Ints
from riskpipe.indexing import join, ranges
from riskpipe.planning.outlook.fleet import OutlookFleet, Schedule
from riskpipe.planning.solver.problem import smallest

FEWEST_CANDIDATES = 256
_URGENT = 1e9
"""Added to a cable's benefit per cost, it lifts it above every other in the ranking."""
_REPLACE_YEARS = re.compile(r"replace ([\d, ]+)")


def at_age(fleet: OutlookFleet) -> Schedule:
    """Replace each cable in the year that it starts at its expected life or its end of life."""
    first = np.clip(fleet.life_years - fleet.curves.age, 0, fleet.years_left)
    times = -((first - fleet.years) // fleet.new_life_years) * fleet.is_main
    cable, earlier = ranges(np.zeros_like(times), times)
    return fleet.schedule(cable, first[cable] + earlier * fleet.new_life_years[cable])


def as_policy(fleet: OutlookFleet, policy_schedule: pd.Series) -> Schedule:
    """Replace each cable in every year that its `policy_schedule` says."""
    text, texts = pd.factorize(policy_schedule)
    found = [
        (place, int(year) - fleet.first_year)
        for place, words in enumerate(texts)
        for year in ",".join(_REPLACE_YEARS.findall(words)).split(",")
        if year
    ]
    place, year = np.array(found, np.int64).reshape(-1, 2).T
    cable, row = join(np.where(fleet.is_main, text, -1), place[year < fleet.years])
    return fleet.schedule(cable, year[year < fleet.years][row])


def within_budget(
    fleet: OutlookFleet, plan: Schedule, plan_years: int, budget: float, km: float, per_minute: bool = False
) -> Schedule:
    """Follow the plan. After it, go down the ranking each year and take every cable that still fits.

    Cables past their end of life come first. `per_minute` ranks by customer minutes instead of money.
    """
    is_within = plan.year < fleet.years
    ground, parts = _Ground(fleet, per_minute), [Schedule(*(each[is_within] for each in vars(plan).values()))]
    for year in range(min(plan_years, fleet.years)):
        ground.replace(plan.cable[plan.year == year], year)
    can_fit = fleet.is_main & (fleet.job_cost <= budget) & (fleet.job_km <= km)
    for year in range(plan_years, fleet.years):
        ratio = ground.ratio(year)
        ratio[ground.years_left <= year] += _URGENT
        queue = ground.best(
            ratio * can_fit,
            lambda best: fleet.cost[best].sum() > 2 * budget or fleet.length_km[best].sum() > 2 * km,
        )
        parts.append(_filled(fleet, queue, year, budget, km))
        ground.replace(parts[-1].cable, year)
    return Schedule.joined(parts)


def _filled(fleet: OutlookFleet, queue: Ints, year: int, budget: float, km: float) -> Schedule:
    """A cable fits if what is left would pay for it as a project of its own. Adjoining ones cost less."""
    taken = queue[:0]
    while True:
        schedule = fleet.schedule(taken, np.full(len(taken), year))
        left, km_left = budget - schedule.cost.sum(), km - fleet.job_km[taken].sum()
        queue = queue[(fleet.job_cost[queue] <= left) & (fleet.job_km[queue] <= km_left)]
        if not len(queue):
            return schedule
        fits = (fleet.job_cost[queue].cumsum() <= left) & (fleet.job_km[queue].cumsum() <= km_left)
        taken, queue = np.append(taken, queue[fits]), queue[~fits]


def holding_risk(fleet: OutlookFleet) -> Schedule:
    """Go down the ranking each year until risk is no higher than doing nothing gives in the first.

    Cables at their end of life are replaced first, whatever the risk.
    """
    ground, cables = _Ground(fleet), []
    level = ground.risk(0).sum() * (1 + 1e-12)
    as_new = fleet.curves.new(1)[:, 0] * fleet.impact
    for year in range(fleet.years):
        due = np.flatnonzero((ground.years_left <= year) & fleet.is_main)
        ground.replace(fleet.with_stubs(due)[0], year)
        risk = ground.risk(year)
        taken = _relieving(ground, year, fleet.by_job(risk - as_new), risk.sum() - level)
        ground.replace(fleet.with_stubs(taken)[0], year)
        cables.append(np.append(due, taken))
    years = np.repeat(np.arange(fleet.years), [len(each) for each in cables])
    return fleet.schedule(np.concatenate(cables), years)


def _relieving(ground: "_Ground", year: int, relief: Floats, excess: float) -> Ints:
    if excess <= 0:
        return np.empty(0, np.int64)
    queue = ground.best(ground.ratio(year) * (relief > 0), lambda best: relief[best].sum() >= excess)
    return queue[: np.searchsorted(relief[queue].cumsum(), excess) + 1]


class _Ground:
    """The cable that lies in each place, as the years go by.

    The benefit of replacing it in a year is that of the plan's first year, counted from then: the discounted
    risk avoided and the gain, over `benefit_years`. Its cost is that of a project of its own.
    """

    def __init__(self, fleet: OutlookFleet, per_minute: bool = False) -> None:
        curves, risk = fleet.curves, fleet.risk
        self._fleet, self._count = fleet, FEWEST_CANDIDATES
        self._width = max(curves.baselines.shape[1], int(curves.age.max()) + 1) + fleet.years
        ahead = np.arange(risk.benefit_years)
        weights = (1 + risk.discount_rate) ** -ahead.astype(float)
        rates = curves.baseline(
            np.arange(len(curves.baselines))[:, None], np.arange(self._width + len(ahead))
        )
        windows = np.lib.stride_tricks.sliding_window_view(rates, len(ahead), axis=1)[:, : self._width]
        self._rate, self._rate_ahead = rates[:, : self._width].ravel(), (windows @ weights).ravel()

        self._per_cost = 1 / np.maximum(fleet.job_cost, 1e-9)
        self._worth = fleet.customer_minutes if per_minute else fleet.impact
        self._as_new = curves.new_level * self._rate_ahead[curves.new_curve * self._width] * self._worth
        self._place = curves.curve * self._width + np.maximum(curves.age, 0)
        """Where its rate of year 0 stands in the tables."""
        self._risk_level, self._worth_level = curves.level * fleet.impact, curves.level * self._worth
        gain = 0 if per_minute else fleet.yearly_gain * weights.sum()
        self._offset = gain - self._as_new * (1 + 1e-9)  # rounding must not make a like cable worth replacing
        self.years_left = fleet.years_left.copy()

    def risk(self, year: int) -> Floats:
        return self._risk_level * self._rate[self._place + year]

    def ratio(self, year: int) -> Floats:
        """Benefit per cost of each main cable with its stubs; 0 for a stub."""
        benefit = self._worth_level * self._rate_ahead[self._place + year] + self._offset
        return self._fleet.by_job(benefit) * self._per_cost

    def best(self, ratio: Floats, is_enough: Callable[[Ints], bool]) -> Ints:
        """The best cables whose ratio is above 0, in order: enough of them, or all."""
        loss = np.where(ratio > 0, -ratio, np.inf)
        while len(best := smallest(loss, self._count)) == self._count and not is_enough(best):
            self._count *= 2
        return best

    def replace(self, cables: Ints, year: int) -> None:
        curves = self._fleet.curves
        self._place[cables] = curves.new_curve[cables] * self._width - year
        self._risk_level[cables] = curves.new_level[cables] * self._fleet.impact[cables]
        self._worth_level[cables] = curves.new_level[cables] * self._worth[cables]
        self._offset[cables] = -self._as_new[cables] * (1 + 1e-9)
        self.years_left[cables] = self._fleet.years
