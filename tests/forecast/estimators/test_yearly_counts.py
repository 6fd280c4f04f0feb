"""The likelihood of yearly counts, and the weighing of its groups of effects, against brute force."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, sparse, stats

from riskpipe.forecast.estimators.nhpp import Windows, fit_power_law
from riskpipe.forecast.estimators.variance_components import ODDS_AGAINST, Spread, weigh_groups
from riskpipe.forecast.estimators.yearly_counts import Candidates, Slots, YearlyCounts
from riskpipe.forecast.power_law.fitting import fit_constant, fit_without_frailty
from tests.forecast.simulated import simulate

SEEDS = pytest.mark.parametrize("seed", range(4))


def small_problem(seed):
    """Twelve cables in three cohorts of four years, with their counts by cable and year."""
    random = np.random.default_rng(seed)
    cohort, counts = np.arange(12) % 3, random.poisson(0.6, (12, 4))
    columns = sparse.csr_array(random.normal(0, 0.5, (12, 3)))
    slots = Slots(np.arange(12) // 4, random.normal(-1, 0.3, 12), columns, random.normal(size=(3, 2)))
    failures = counts.sum(axis=1).astype(float)
    likelihood = YearlyCounts(
        np.column_stack([np.ones(12), random.normal(size=12)]),
        random.normal(0, 0.3, 12),
        cohort,
        failures,
        slots,
        np.bincount((4 * cohort[:, None] + np.arange(4)).ravel(), counts.ravel()),
        np.array([(failures > j).sum() for j in range(20)], float),
    )
    return likelihood, counts, random


@SEEDS
def test_the_likelihood_is_the_poisson_one_with_the_frailty_integrated_out(seed):
    likelihood, counts, random = small_problem(seed)

    def integrated(point):
        rate = np.exp(likelihood.design @ point[:2] + likelihood.offset)
        means = rate[:, None] * likelihood.slots.expected(point[2:4]).reshape(3, 4)[likelihood.cohort]
        k, z = np.exp(point[4]), np.geomspace(1e-12, 200, 4000)
        given = stats.poisson.pmf(counts[..., None], means[..., None] * z).prod(axis=1)
        return np.log(integrate.simpson(given * stats.gamma.pdf(z, k, scale=1 / k) * z, x=np.log(z))).sum()

    one, other = random.normal(0.2, 0.3, (2, 5))
    assert likelihood(one)[0] - likelihood(other)[0] == pytest.approx(
        integrated(one) - integrated(other), abs=1e-5
    )


@SEEDS
@pytest.mark.parametrize(("has_frailty", "has_sets"), list(itertools.product([False, True], repeat=2)))
def test_the_slopes_and_the_information_are_those_of_the_value(seed, has_frailty, has_sets):
    likelihood, _, random = small_problem(seed)
    likelihood = likelihood if has_frailty else replace(likelihood, beyond=None)
    if has_sets:
        cable, group = random.integers(0, 12, 15), np.arange(15) // 3
        shared = Candidates(group, cable, 4 * (cable % 3) + group % 4, random.integers(1, 4, 5).astype(float))
        likelihood = replace(likelihood, shared=shared, shared_part=0.3, shared_weight=0.6)
    point = random.normal(0, 0.3, 4 + has_frailty)
    _, gradient, information = likelihood(point)
    for row, step in enumerate(1e-5 * np.eye(len(point))):
        above, below = likelihood(point + step), likelihood(point - step)
        assert gradient[row] == pytest.approx((above[0] - below[0]) / 2e-5, abs=1e-6)
        assert information[row] == pytest.approx((below[1] - above[1]) / 2e-5, abs=1e-6)


@SEEDS
def test_narrowed_slots_give_the_same_likelihood(seed):
    likelihood, _, random = small_problem(seed)
    cable, group = random.integers(0, 12, 15), np.arange(15) // 3
    shared = Candidates(group, cable, 4 * (cable % 3) + group % 4, np.ones(5))
    likelihood, point = replace(likelihood, shared=shared, shared_part=0.3), random.normal(0, 0.3, 5)
    narrowed = replace(likelihood, slots=likelihood.slots.narrowed())
    for ours, plain in zip(narrowed(point), likelihood(point), strict=True):
        assert ours == pytest.approx(plain, abs=1e-10)


def test_yearly_counts_give_the_power_law_that_exact_ages_give():
    case, random = simulate(4000), np.random.default_rng(0)
    laid = case.cables["laid"].to_numpy() - random.random(4000)  # on any day, so that cohorts are mixed
    fleet = replace(case, cables=case.cables.assign(laid=laid)).fleet()
    history, every = fleet.history, np.ones(4000, bool)
    law = fit_without_frailty(fleet, every, fit_constant(fleet, every).design)
    log_ages = np.log(case.failures["time"] - laid[case.failures["cable"]]).sum()
    windows = Windows(history.entry_age, history.exit_age, history.failure_count, log_ages)
    exact = fit_power_law(windows, np.ones((4000, 1)), np.log(history.length_km))
    ahead = np.exp(exact.coefficients[0]) * history.length_km * exact.growth(2020 - laid, 2025 - laid)
    assert law.shapes == pytest.approx(exact.shape, abs=0.02)
    assert law.expected(2020, 2025).sum() == pytest.approx(ahead.sum(), rel=0.005)


def test_doubtful_failures_count_as_the_chance_that_a_cable_has_so_many():
    failures = pd.DataFrame(
        {"cable": [0, 0, 1], "time": [2003, 2007, 2010], "link_confidence": [0.6, 0.5, 1]}
    )
    case = simulate(2)
    log = replace(case, cables=case.cables.assign(laid=1970.0), failures=failures).fleet().log
    counts, beyond = log.counts(np.ones(2, bool))
    assert counts == pytest.approx([1.1, 1])
    assert beyond == pytest.approx([1 + 1 - 0.4 * 0.5, 0.6 * 0.5])


@pytest.mark.parametrize("deviation", [0, 0.15, 0.6])
def test_the_evidence_for_a_group_is_that_of_the_normal_model(deviation):
    """Ten means with a known error, about a common value that is all but unknown."""
    random, error = np.random.default_rng(0), 0.2
    means = 3 + random.normal(0, deviation, 10) + random.normal(0, error, 10)
    design = np.column_stack([np.ones(10), np.eye(10)]) / error
    groups, ranges = {"means": np.arange(1, 11)}, {"means": (0.05, 1)}
    found = weigh_groups(design.T @ design, design.T @ means / error, groups, ranges, {"means": Spread()}, "")

    def density(spread):
        return stats.multivariate_normal.pdf(means, np.zeros(10), 1e5 + (error**2 + spread**2) * np.eye(10))

    spreads = np.geomspace(0.05, 1, 15)
    ratios = np.array([density(spread) for spread in spreads]) / density(0)
    assert found["means"].chance == pytest.approx(1 / (1 + ODDS_AGAINST / ratios.mean()), rel=1e-3)
    assert found["means"].deviation ** 2 == pytest.approx(np.average(spreads**2, weights=ratios), rel=1e-3)
    assert found["means"].is_proven == (deviation > 0.5)
