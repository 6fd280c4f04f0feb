"""The solvers and scores against brute force on small random cases."""

import numpy as np
import pytest
from scipy import stats

from riskpipe.forecast.estimators.cox import Cox
from riskpipe.forecast.estimators.cox_baseline import smooth_baseline
from riskpipe.forecast.estimators.kaplan_meier import kaplan_meier
from riskpipe.forecast.estimators.newton import NotConvergedError, Prior
from riskpipe.forecast.estimators.risk_sets import RiskSets
from riskpipe.forecast.prediction.uncertainty import failure_probability, gamma_limits
from riskpipe.forecast.validation.brier import Brier
from riskpipe.forecast.validation.concordance import concordance
from riskpipe.forecast.validation.scores import Ranking, poisson_deviance

SEEDS = pytest.mark.parametrize("seed", range(8))


def tied_rows(seed, count=60):
    random = np.random.default_rng(seed)
    start = random.integers(0, 15, count).astype(float)
    return start, start + random.integers(1, 8, count), random.random(count) < 0.5, random


@SEEDS
def test_concordance_counts_every_pair(seed):
    start, stop, failed, random = tied_rows(seed)
    score = random.integers(0, 1 + 3 * seed, len(start)).astype(float)
    pairs = [
        np.sign(score[i] - score[j])
        for i in np.flatnonzero(failed)
        for j in range(len(start))
        if start[j] < stop[i] <= stop[j] and not (failed[j] and stop[j] == stop[i])
    ]
    assert concordance(RiskSets(start, stop, failed), score) == pytest.approx((np.mean(pairs) + 1) / 2)


@SEEDS
def test_kaplan_meier_is_the_product_over_risk_sets_even_across_a_gap_in_ages(seed):
    start, stop, failed, _ = tied_rows(seed, 10 + 10 * seed)
    start[5:], stop[5:] = start[5:] + 50, stop[5:] + 50
    ages = np.unique(stop[failed])
    staying = [1 - (failed & (stop == age)).sum() / ((start < age) & (age <= stop)).sum() for age in ages]
    curve = kaplan_meier(RiskSets(start, stop, failed)).at(ages)
    assert curve[:, 0] == pytest.approx(np.cumprod(staying))
    assert (curve[:, 1] <= curve[:, 0]).all() and (curve[:, 0] <= curve[:, 2]).all()


def test_a_separating_covariate_is_refused_without_a_prior_and_finite_with_one():
    start, stop, failed, _ = tied_rows(0)
    cox = Cox(RiskSets(start, stop, failed), failed[:, None].astype(float))
    with pytest.raises(NotConvergedError):
        cox.fit()
    assert 1 < cox.fit(Prior(np.zeros(1), np.eye(1))).estimate[0] < 4


def weibull_lives(seed, count, removal_rate=0.0):
    """Lives with H = ratio × (age / 60)³, seen for 20 years from their entry."""
    random = np.random.default_rng(seed)
    entry, ratio = random.uniform(0, 60, count), random.choice([0.5, 2.0], count)
    life = 60 * np.cbrt((entry / 60) ** 3 + random.exponential(size=count) / ratio)
    leaves = entry + np.minimum(20, random.exponential(size=count) / (removal_rate + 1e-12))
    return entry, np.minimum(life, leaves), life <= leaves, ratio


def test_the_smooth_baseline_finds_the_truth_and_goes_on_rising():
    entry, exit, failed, ratio = weibull_lives(0, 20_000)
    sets = RiskSets(entry, exit, failed)
    steps = Cox(sets, np.log(ratio)[:, None]).hazard_steps(np.ones(1))
    baseline = smooth_baseline(entry, exit, ratio, sets.ages, steps)
    ages = np.array([30.0, 50, 75, 120])
    assert baseline.cumulative(ages) == pytest.approx((ages / 60) ** 3, rel=0.1)
    assert baseline.tail_age == 80
    assert (baseline.yearly > 0).all() and (np.diff(baseline.yearly[80:]) > 0).all()


@pytest.mark.parametrize("removal_rate", [0, 0.05])
def test_the_brier_score_of_the_true_model_is_its_variance_whatever_the_removals(removal_rate):
    entry, exit, failed, ratio = weibull_lives(1, 30_000, removal_rate)
    brier = Brier(entry, exit, failed, entry + 20)
    curve = brier.curve(lambda age: (age / 60) ** 3, ratio)
    for age in (30, 50, 70):
        rows = (entry < age) & (age <= entry + 20)
        survival = np.exp(-ratio[rows] * ((age / 60) ** 3 - (entry[rows] / 60) ** 3))
        assert curve[brier.ages == age] == pytest.approx((survival * (1 - survival)).mean(), abs=0.008)
    assert curve.mean() < brier.curve(lambda age: (age / 60) ** 3, np.full(len(entry), 1.25)).mean()


def test_capture_follows_length_and_shares_out_ties():
    ranking = Ranking(np.array([1.0, 9, 1, 5]), np.array([40.0, 10, 40, 10]), np.array([4.0, 5, 0, 1]))
    assert ranking.capture(np.array([0.05, 0.1, 0.2, 0.6, 1])) == pytest.approx([0.25, 0.5, 0.6, 0.8, 1])


def test_the_deviation_of_capture_is_near_the_bootstrap():
    random = np.random.default_rng(0)
    score, length = random.lognormal(-3, 1, 3000), np.ones(3000)
    failures = random.poisson(score * random.gamma(1, 1, 3000)).astype(float)
    draws = [
        Ranking(score[rows], length, failures[rows]).capture(0.1)
        for rows in random.integers(0, 3000, (300, 3000))
    ]
    assert Ranking(score, length, failures).capture_deviation(0.1) == pytest.approx(np.std(draws), rel=0.2)


def test_deviance_limits_and_probability_equal_scipy():
    counts, mean, variance = np.array([0.0, 1, 4]), np.array([0.2, 2.0, 4.0]), np.array([0.01, 0.5, 3])
    gap = stats.poisson.logpmf(counts, counts) - stats.poisson.logpmf(counts, mean)
    assert poisson_deviance(counts, mean) == pytest.approx(2 * gap)
    limits = stats.gamma.interval(0.95, 1 / variance, scale=mean * variance)
    assert np.array(gamma_limits(mean, variance)) == pytest.approx(np.array(limits), rel=5e-3)
    none = stats.nbinom.pmf(0, 1 / variance, 1 / (1 + mean * variance))
    assert failure_probability(mean, variance) == pytest.approx(1 - none)
