"""Fit a power law: first its covariates and shape, then whichever further terms the data speak for."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import block_diag

from riskpipe.arrays import Bools, Floats
from riskpipe.forecast.estimators.design_matrix import INSTALL_YEAR, Design
from riskpipe.forecast.estimators.newton import NotConvergedError, Prior, maximise
from riskpipe.forecast.estimators.variance_components import Spread, weigh_groups
from riskpipe.forecast.estimators.yearly_counts import Slots, YearlyCounts
from riskpipe.forecast.fleet import LOADS, Fleet
from riskpipe.forecast.power_law.model import PowerLaw
from riskpipe.forecast.power_law.terms import CLASS_LEVEL, LEVEL, RANGES, SHAPE, WEATHER, TimeTerms
from riskpipe.indexing import sums

FAILURES_PER_COLUMN = 5
SHAPE_PRIOR = (1.7, 1.0)
LOG_FRAILTY_PRIOR = (np.log(1.5), 1.5)
"""Means and deviations, wide enough to matter only with a few dozen failures."""
MOST_ROUNDS = 4
LEAST_LEVEL_CHANCE = 0.1
"""A moving level is followed in part before it is proven, as far as it is likely: missing one costs most."""


def fit_constant(fleet: Fleet, chosen: Bools) -> PowerLaw:
    return _Problem.of(fleet, chosen, Design({}, {}), ageing=False, frailty=False).fit({})


def fit_without_frailty(fleet: Fleet, chosen: Bools, design: Design) -> PowerLaw:
    return _Problem.of(fleet, chosen, design, ageing=True, frailty=False).fit({})


def fit_with_frailty(fleet: Fleet, chosen: Bools) -> PowerLaw:
    """Fit length and the requested covariates; keep a built-in load only if Schwarz's criterion does."""
    rows = chosen & fleet.history.observed
    failures = fleet.log.by_length[rows]
    candidates = fleet.covariates[rows].drop(columns=INSTALL_YEAR)
    optional = [name for name in LOADS if name not in fleet.requested]
    design = Design.learn(candidates, failures, fleet.levels.new_material)
    design = design.without_gap_marks(optional).within(failures.sum() / FAILURES_PER_COLUMN)
    problem = _Problem.of(fleet, chosen, design, ageing=True, frailty=True)
    law = problem.fit({})
    if problem.counts.shared:
        problem = replace(problem, counts=replace(problem.counts, shared_weight=1 / _scatter_of_sets(law)))
        law = problem.fit({}, law.maximum.estimate)
    while optional := [name for name in optional if name in problem.design.covariates]:
        estimate, covariance = law.maximum.estimate, law.maximum.covariance
        wald = (estimate**2 / covariance.diagonal())[[1 + law.design.owners.index(n) for n in optional]]
        if wald.min() > np.log(failures.sum()):
            break
        weakest = [optional[wald.argmin()]]
        kept = np.r_[True, ~law.design.columns_of(weakest)]
        counts = replace(problem.counts, design=problem.counts.design.T[kept].T)
        problem = replace(problem, design=law.design.without(weakest, "no clear effect"), counts=counts)
        law = problem.fit({}, estimate[np.r_[kept, True, True]])
    return problem.with_further_terms(law)


def _scatter_of_sets(law: PowerLaw) -> float:
    """The variance of the sets' counts over their mean: what frailty gives, or what is seen if that is
    more."""
    log = law.fleet.log
    due = law.fitted * (1 - law.fleet.placed_part)
    by_frailty = 1 + due @ due / due.sum() / law.frailty_shape
    seen, of_sets = np.bincount(log.shared.cable, minlength=log.members.shape[0]), log.members @ due
    seen, of_sets = seen[of_sets > 0], of_sets[of_sets > 0] * seen.sum() / of_sets.sum()
    return float(max(by_frailty, ((seen - of_sets) ** 2).sum() / seen.sum()))


def _counted_by_year(fleet: Fleet, shared_weight: float) -> Floats:
    """What each year's failures count for in the likelihood, over what they would with the usual mix.

    A shared failure counts for less than a placed one. Without this factor, a log that began to give
    addresses would seem to show a rising level.
    """
    log, size = fleet.log, len(fleet.log.years)
    if not len(log.shared.cable):
        return np.ones(size)
    placed, usual = log.history.failures, fleet.placed_part + shared_weight * (1 - fleet.placed_part)
    of_set = (log.members @ usual) / np.maximum(log.members.sum(axis=1), 1)
    year = log.year_of(np.r_[placed.time, log.shared.time])
    counted = np.r_[log.weight, np.full(len(log.shared.cable), shared_weight)]
    usually = np.r_[log.weight * usual[placed.cable], of_set[log.shared.cable]]
    return (sums(year, counted, size) + 1e-3) / (sums(year, usually, size) + 1e-3)


@dataclass(frozen=True)
class _Problem:
    fleet: Fleet
    design: Design
    terms: TimeTerms
    counts: YearlyCounts
    ageing: bool

    @classmethod
    def of(cls, fleet: Fleet, chosen: Bools, design: Design, *, ageing: bool, frailty: bool) -> "_Problem":
        log, exposure = fleet.log, fleet.exposure
        terms, rows = TimeTerms.of(log, exposure, len(fleet.classes.labels)), chosen & fleet.history.observed
        by_cable, by_year = log.recorded_share
        cohort, year, failures = exposure.slot_cohort, exposure.slot_year, fleet.history.failures
        columns = terms.columns(exposure.ageing_class[cohort], exposure.laid[cohort], year, exposure.slot_age)
        slots = Slots(cohort, np.log(exposure.slot_years * by_year[year]), columns, terms.basis([]))
        failed = exposure.slot(failures.cable, log.year_of(failures.time))
        covariates = fleet.covariates[rows]
        counts = YearlyCounts(
            design.matrix(covariates, intercept=True),
            design.offset(covariates) + np.log((by_cable * exposure.portion)[rows]),
            exposure.cohort[rows],
            log.placed[rows],
            slots,
            sums(failed, log.weight * rows[failures.cable], len(cohort)),
            log.counts(rows)[1] if frailty else None,
        )
        if log.placed_part < 1 and chosen.all():
            shared = replace(fleet.candidates, cable=(np.cumsum(rows) - 1)[fleet.candidates.cable])
            counts = replace(counts, shared=shared, shared_part=1 - fleet.placed_part[rows])
        elif log.placed_part < 1:  # a sample cuts through the sets, so it learns from placed failures alone
            counts = replace(counts, offset=counts.offset + np.log(fleet.placed_part[rows]))
        return cls(fleet, design, terms, counts, ageing)

    def fit(self, deviations: dict[str, float], start: Floats | None = None) -> PowerLaw:
        """Fit with these further terms, each with the given deviation."""
        names, counts = [SHAPE] * self.ageing + list(deviations), self.counts
        if start is None:
            start = np.zeros(counts.design.shape[1] + self.ageing + (counts.beyond is not None))
            total = counts.failures.sum() + (counts.shared.failures.sum() if counts.shared else 0)
            years = np.bincount(counts.slots.cohort, np.exp(counts.slots.log_exposure))
            start[0] = np.log(max(total, 0.5) / (np.exp(counts.offset) @ years[counts.cohort]))
        maximum = maximise(self._likelihood(names), start, self._prior(names, deviations))
        has_frailty = counts.beyond is not None
        return PowerLaw(
            self.fleet,
            self.design,
            self.terms,
            counts.slots,
            names,
            has_frailty,
            maximum,
            names,
            maximum.covariance,
        )

    def with_further_terms(self, law: PowerLaw) -> PowerLaw:
        """Weigh the terms at the fit so far, fit again with those that count, and so on until settled."""
        names, first = list(self.terms.bases), self.counts.design.shape[1]
        groups, fixed = self.terms.positions(names[1:], first + 1), self._prior(names, {})
        spreads = dict.fromkeys(groups, Spread())
        used: dict[str, float] = {}
        for turn in range(MOST_ROUNDS + 1):
            point = np.zeros(len(fixed.mean))
            point[law.positions_among(names)] = law.maximum.estimate
            _, gradient, information = self._likelihood(names)(point)
            if turn == MOST_ROUNDS:
                break
            score = gradient + information @ point + fixed.precision @ fixed.mean
            spreads = weigh_groups(information + fixed.precision, score, groups, RANGES, spreads, WEATHER)
            proven = {name for name, spread in spreads.items() if spread.is_proven}
            proven |= {LEVEL} if LEVEL in spreads and spreads[LEVEL].chance > LEAST_LEVEL_CHANCE else set()
            proven |= {WEATHER} if proven & {LEVEL, CLASS_LEVEL} else set()
            before, used = used, {name: spreads[name].deviation for name in groups if name in proven}
            if LEVEL in used:
                used[LEVEL] = spreads[LEVEL].plausible
            if before.keys() == used.keys() and all(abs(np.log(used[n] / before[n])) < 0.2 for n in used):
                break
            kept = np.r_[np.arange(first + 1), *(groups[name] for name in used), len(point) - 1]
            try:
                law = self.fit(used, point[kept])
            except NotConvergedError:  # the simpler fit stands, and its limits still doubt these terms
                break
        plausible = {name: max(spread.plausible, 1e-4) for name, spread in spreads.items()}
        doubt = _inverse(information + self._prior(names, plausible | used).precision)
        return replace(law, doubted=names, doubt=doubt, deviations=plausible | used)

    def _likelihood(self, names: list[str]) -> YearlyCounts:
        slots, weight = self.counts.slots, self.counts.shared_weight if self.counts.shared else 0.0
        counted = np.log(_counted_by_year(self.fleet, weight))[self.fleet.exposure.slot_year]
        slots = replace(slots, log_exposure=slots.log_exposure + counted, basis=self.terms.basis(names))
        return replace(self.counts, slots=slots.narrowed())

    def _prior(self, names: list[str], deviations: dict[str, float]) -> Prior:
        """A further term with no deviation given has a flat prior."""
        priors = {name: (0.0, deviations.get(name, np.inf)) for name in names}
        priors[SHAPE] = (SHAPE_PRIOR[0] - 1, SHAPE_PRIOR[1])
        rows = [priors[name] for name in names for _ in range(self.terms.bases[name].shape[1])]
        means, spread = np.reshape(rows + [LOG_FRAILTY_PRIOR] * (self.counts.beyond is not None), (-1, 2)).T
        own = self.design.prior()
        return Prior(np.r_[0, own.mean, means], block_diag(0, own.precision, np.diag(spread**-2)))


def _inverse(precision: Floats) -> Floats:
    """Away from the very top a curvature may be negative; its size still gives the doubt."""
    scale = np.sqrt(np.abs(precision.diagonal()))
    curvature, axes = np.linalg.eigh(precision / np.outer(scale, scale))
    return axes / np.maximum(np.abs(curvature), 1e-12) @ axes.T / np.outer(scale, scale)
