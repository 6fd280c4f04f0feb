"""A fitted power law: each cable's rate by its covariates and dates, its own history aside."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from riskpipe.arrays import Floats, Ints
from riskpipe.forecast.estimators.design_matrix import LENGTH, Design
from riskpipe.forecast.estimators.newton import Maximum
from riskpipe.forecast.estimators.yearly_counts import Slots
from riskpipe.forecast.fleet import Fleet
from riskpipe.forecast.power_law import terms as term
from riskpipe.forecast.power_law.terms import LEAST_AGE_YEARS, TimeTerms
from riskpipe.indexing import sums

TREND_YEARS, CARRIED_YEARS = 20, 2
"""A level that has moved is carried on a little along its trend, and then held. A trend seldom stops at once,
and seldom lasts: two years' worth is what one that dies away by a fifth a year adds to a five-year
forecast."""
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)


@dataclass(frozen=True)
class PowerLaw:
    """Cable i of class c fails at age a in year t at the rate, per year,

        z(i) · exp(x(i) β + vintage(c, year laid) + level(c, t) + weather(t)) · a^(shape(c) - 1)

    After the log the level stays as it ended, and the weather is average. Arrays are by cable unless said
    otherwise. The parameters are β, the effects of each term in `names`, and log k if there is a frailty z.
    """

    fleet: Fleet
    design: Design
    terms: TimeTerms
    slots: Slots
    names: list[str]
    has_frailty: bool
    maximum: Maximum
    doubted: list[str]
    doubt: Floats
    """The covariance if all the terms in `doubted` were fitted: one that is not proven may still be there."""
    deviations: dict[str, float] = field(default_factory=dict)
    """What each further term's deviation may be."""

    @property
    def coefficients(self) -> Floats:
        return self.maximum.estimate[: 1 + len(self.design.owners)]

    @property
    def frailty_shape(self) -> float:
        return float(np.exp(self.maximum.estimate[-1])) if self.has_frailty else np.inf

    def positions_among(self, names: list[str]) -> Ints:
        """Where the parameters stand among those of a fit with more terms."""
        first = len(self.coefficients)
        among = self.terms.positions(names, first)
        last = [first + sum(map(len, among.values()))] * self.has_frailty
        return np.r_[np.arange(first), *(among[name] for name in self.names), last].astype(np.int64)

    def effect_of(self, *names: str) -> Floats:
        """What these terms, as far as fitted, add to the coefficient of each of `TimeTerms.columns`."""
        effects = (effect for name, effect in self._effects.items() if name in names)
        return sum(effects, np.zeros(len(self.terms.bases[term.SHAPE])))

    @cached_property
    def _effects(self) -> dict[str, Floats]:
        positions = self.terms.positions(self.names, len(self.coefficients))
        return {name: self.terms.bases[name] @ self.maximum.estimate[own] for name, own in positions.items()}

    @cached_property
    def shapes(self) -> Floats:
        """By ageing class."""
        effect = self.effect_of(term.SHAPE, term.CLASS_SHAPE)
        return 1 + effect[0] + effect[1 : 1 + len(self.terms.class_age)]

    def log_rate(self, covariates: pd.DataFrame) -> Floats:
        effects = self.design.effects(covariates, self.coefficients[1:])
        return self.coefficients[0] + self.design.offset(covariates) + sum(effects.values())

    @cached_property
    def rate(self) -> Floats:
        """exp(xβ)."""
        return np.exp(self.log_rate(self.fleet.covariates))

    def by_slot(self, *without: str) -> Floats:
        """The recorded failures expected in each slot, of a cable whose `recorded_rate` is 1."""
        effect = self.effect_of(*(name for name in self.names if name not in without))
        return np.exp(self.slots.log_exposure + self.slots.columns @ effect)

    @cached_property
    def recorded_rate(self) -> Floats:
        return self.rate * self.fleet.log.recorded_share[0] * self.fleet.exposure.portion

    @cached_property
    def fitted(self) -> Floats:
        """The failures that each cable should have in the log's counts."""
        exposure = self.fleet.exposure
        return self.recorded_rate * exposure.by_cohort(self.by_slot())[exposure.cohort]

    @cached_property
    def failures(self) -> tuple[Ints, Ints, Floats]:
        """Each failure's cable, year of the log and weight. A shared one is split by the cables' rates."""
        log, shared = self.fleet.log, self.fleet.candidates
        known = (1 + log.placed / self.frailty_shape) / (
            1 + self.fleet.placed_part * self.fitted / self.frailty_shape
        )
        share = shared.shares(self.recorded_rate * known, self.by_slot())[0]
        return (
            np.r_[log.history.failures.cable, shared.cable],
            np.r_[log.year_of(log.history.failures.time), self.fleet.exposure.slot_year[shared.slot]],
            np.r_[log.weight, share * shared.failures[shared.group]],
        )

    @cached_property
    def failure_count(self) -> Floats:
        cable, _, weight = self.failures
        return sums(cable, weight, len(self.rate))

    def weighted(self, by_year: Floats, cables: Ints | None = None) -> tuple[Floats, Floats]:
        """The observed and the fitted failures of some cables (columns), under rows of weights by year."""
        exposure, (seen, due) = self.fleet.exposure, self._by_year
        cohort, rate = exposure.cohort, self.recorded_rate
        if cables is not None:
            seen, cohort, rate = seen[cables], cohort[cables], rate[cables]
        return np.array([seen @ row for row in by_year]), (by_year @ due).take(cohort, axis=1) * rate

    @cached_property
    def _by_year(self) -> tuple[sparse.csr_array, Floats]:
        """The failures by cable and year, and those due at a `recorded_rate` of 1 by year and cohort."""
        exposure, years, (cable, year, weight) = self.fleet.exposure, self.fleet.log.years, self.failures
        due = np.zeros((len(years), len(exposure.laid)))
        due[exposure.slot_year, exposure.slot_cohort] = self.by_slot()
        return sparse.csr_array((weight, (cable, year)), (len(self.rate), len(years))), due

    def columns_ahead(self, kind: Ints, laid: Floats, age: Floats) -> sparse.csr_array:
        """The rows of `TimeTerms.columns` for the time after the log."""
        return self.terms.columns(kind, laid, np.full(len(kind), len(self.fleet.log.years) - 1), age)

    def level_ahead(self, kind: Ints, laid: Floats) -> Floats:
        """The factor for vintage, the level at the log's end, and average weather."""
        lasting = self.effect_of(term.VINTAGE, term.CLASS_VINTAGE, term.LEVEL, term.CLASS_LEVEL)
        weather = self.deviations.get(term.WEATHER, 0) ** 2 / 2 * (term.WEATHER in self.names)
        ended = self.columns_ahead(kind, laid, np.ones(len(kind))) @ lasting
        return np.exp(ended + CARRIED_YEARS * self.trends[kind] + weather)

    @cached_property
    def trends(self) -> Floats:
        """By ageing class: the yearly change of its log level over the last years of the log."""
        years = np.arange(len(self.fleet.log.years))[-TREND_YEARS:]
        kind, year = (each.ravel() for each in np.meshgrid(np.arange(len(self.shapes)), years, indexing="ij"))
        rows = self.terms.columns(kind, np.zeros(len(kind)), year, np.ones(len(kind)))
        levels = (rows @ self.effect_of(term.LEVEL, term.CLASS_LEVEL)).reshape(-1, len(years))
        centred = years - years.mean()
        return levels @ centred / max(centred @ centred, 1)

    def growth(self, kind: Ints, young: Floats, old: Floats) -> Floats:
        """The integral of the classes' age curves between two ages, by Gauss's rule."""
        common, own_age = self.effect_of(term.SHAPE)[0], self.terms.class_age
        at_own_age, power = ((own_age / self.terms.reference_age) ** common)[kind], self.shapes[kind] - 1
        middle, half = (old + young) / 2, (old - young) / 2
        total = sum(
            weight * (np.maximum(middle + half * node, LEAST_AGE_YEARS) / own_age[kind]) ** power
            for node, weight in zip(_NODES, _WEIGHTS, strict=True)
        )
        return at_own_age * half * total

    @cached_property
    def level(self) -> Floats:
        exposure = self.fleet.exposure
        return self.level_ahead(exposure.ageing_class, exposure.laid)[exposure.cohort]

    def growth_between(self, start: float, stop: float) -> Floats:
        """Each cable's `growth` between two dates."""
        place, kind, laid = self.fleet.vintages
        return self.growth(kind, np.maximum(start - laid, 0), np.maximum(stop - laid, 0))[place]

    def expected(self, start: float, stop: float) -> Floats:
        """Each cable's failures between two dates after the log, whether they will be placed or not."""
        return self.rate * self.level * self.growth_between(start, stop)

    def effects(self, start: float, stop: float) -> dict[str, Floats]:
        """The parts of the log rate per km."""
        covariates, exposure = self.fleet.covariates, self.fleet.exposure
        effects = self.design.effects(covariates, self.coefficients[1:])
        if LENGTH in effects:
            effects[LENGTH] += self.design.offset(covariates) - np.log(self.fleet.history.length_km)
        effects["age"] = np.log(np.maximum(self.growth_between(start, stop), 1e-300))
        rows = self.columns_ahead(exposure.ageing_class, exposure.laid, np.ones(len(exposure.laid)))
        if (vintage := self.effect_of(term.VINTAGE, term.CLASS_VINTAGE)).any():
            effects["year laid"] = (rows @ vintage)[exposure.cohort]
        if (lately := self.effect_of(term.CLASS_LEVEL)).any():
            effects["material"] = effects.get("material", 0) + (rows @ lately)[exposure.cohort]
        return effects
