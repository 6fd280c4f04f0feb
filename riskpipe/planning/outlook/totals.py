"""What a schedule leaves in the ground in each year, summed by cohort."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from riskpipe.arrays import Floats, Ints
from riskpipe.indexing import pair_numbers, sums
from riskpipe.planning.outlook.fleet import OutlookFleet, Schedule


@dataclass(frozen=True)
class Totals:
    """Arrays by group (a material on a voltage level) and year."""

    measures: dict[str, Floats]
    """`spend`, `length_km`, `in_service_km`, `km_years` (length × age), `failures`, `failures_extrapolated`,
    `risk`, `interruptions` and `customer_minutes`."""
    own_variance: Floats
    """Of the failures, through each cable's own frailty."""
    by_age: sparse.csr_array
    """The failures again: a row for each group and year, and a column for each curve and age."""


class Cohorts:
    """Today's cables fall into cohorts by their age; replacements by the year in which they are laid."""

    def __init__(self, fleet: OutlookFleet, oldest_age: Ints) -> None:
        """`oldest_age` is the highest that a cable of each group has reached."""
        curves, years, count = fleet.curves, fleet.years, len(fleet.curves.baselines)
        old, self._old = pair_numbers(fleet.group * count + curves.curve, curves.age - curves.age.min())
        new, kind = pair_numbers(fleet.new_group, curves.new_curve)
        self._fleet, self._new = fleet, len(old) + kind * years
        self._group = np.append(fleet.group[old], fleet.new_group[new].repeat(years))
        self._curve = np.append(curves.curve[old], curves.new_curve[new].repeat(years))[:, None]
        laid = np.append(np.zeros_like(old), np.tile(np.arange(years), len(new)))
        self._is_laid = np.arange(years) >= laid[:, None]
        self._age = (np.append(curves.age[old], np.zeros(len(new) * years, np.int64)) - laid)[:, None]
        self._age = self._age + np.arange(years)
        self._is_unseen = self._age > oldest_age[self._group, None]

    def totals(self, schedule: Schedule) -> Totals:
        """Each measure is the sum over spells of a weight × the cohort's rate in that year."""
        fleet, curves, years = self._fleet, self._fleet.curves, self._fleet.years
        order = np.argsort(schedule.cable * years + schedule.year)
        cable, year = schedule.cable[order], schedule.year[order]
        is_first = np.diff(cable, prepend=-1) != 0
        old_stop, new_stop = np.full(len(curves), years), np.full(len(cable), years)
        old_stop[cable[is_first]] = year[is_first]
        new_stop[:-1][~is_first[1:]] = year[1:][~is_first[1:]]
        ends = np.append(self._old, self._new[cable] + year) * (years + 1) + np.append(old_stop, new_stop)

        def in_ground(of_old: Floats, of_new: Floats) -> Floats:
            ending = sums(ends, np.append(of_old, of_new), len(self._group) * (years + 1))
            return ending.reshape(-1, years + 1)[:, :0:-1].cumsum(axis=1)[:, ::-1] * self._is_laid

        rate, new_level = curves.baseline(self._curve, self._age), curves.new_level[cable]
        failures = in_ground(curves.level, new_level) * rate
        km = in_ground(fleet.length_km, fleet.length_km[cable])
        by_cohort = {
            "in_service_km": km,
            "km_years": km * self._age,
            "failures": failures,
            "failures_extrapolated": failures * self._is_unseen,
        }
        for name, each in (
            ("risk", fleet.impact),
            ("interruptions", fleet.interruptions),
            ("customer_minutes", fleet.customer_minutes),
        ):
            by_cohort[name] = in_ground(curves.level * each, new_level * each[cable]) * rate
        variance = in_ground((curves.level * fleet.own_cv) ** 2, np.zeros(len(cable))) * rate**2

        cell = (self._group[:, None] * years + np.arange(years)).ravel()
        taken_out = np.where(is_first, fleet.group[cable], fleet.new_group[cable]) * years + year
        measures = {name: self._by_group(cell, values.ravel()) for name, values in by_cohort.items()}
        measures["spend"] = self._by_group(taken_out, schedule.cost[order])
        measures["length_km"] = self._by_group(taken_out, fleet.length_km[cable])
        ages = curves.baselines.shape[1]
        column = (self._curve * ages + np.clip(self._age, 0, ages - 1)).ravel()
        shape = (len(fleet.groups) * years, curves.baselines.size)
        by_age = sparse.csr_array((failures.ravel(), (cell, column)), shape)
        by_age.eliminate_zeros()
        return Totals(measures, self._by_group(cell, variance.ravel()), by_age)

    def _by_group(self, cell: Ints, values: Floats) -> Floats:
        return sums(cell, values, len(self._fleet.groups) * self._fleet.years).reshape(-1, self._fleet.years)
