import numpy as np
import pytest
from pydantic import ValidationError
from scipy.integrate import quad
from scipy.optimize import minimize
from scipy.stats import kstest

from riskpipe.config.cases import InspectionCase
from riskpipe.config.loading import load_model
from riskpipe.config.maintenance import InspectedComponent
from riskpipe.maintenance.circuits.case import regular_history, solve_inspection_case
from riskpipe.maintenance.circuits.cohorts import shrunk_shares
from riskpipe.maintenance.circuits.history import InspectionHistory, cut_series
from riskpipe.maintenance.circuits.model import advise_intervals, failing_share, relative_failure_rate
from tests.support import ROOT

EXAMPLE = load_model(ROOT / "examples/delay_time.toml", InspectionCase)


def failure_days(rng, alpha, delay_rate, interval, days, detection=0.65):
    """Follow each defect, from long before day 0."""
    arisen = rng.uniform(-2000, days, rng.poisson(alpha * (days + 2000)))
    fails = arisen + rng.exponential(1 / delay_rate, len(arisen))
    missed = rng.random(len(fails)) < (1 - detection) ** (fails // interval - arisen // interval)
    return fails[missed & (fails > 0) & (fails < days)].tolist()


def fitted(days, observed_days, interval=120, **given):
    history = {"failure_days": days, "observed_days": observed_days, "inspection_interval_days": interval}
    cohort = {"name": "a", "circuits": 200, "failures": {"joint": 2, "body": 1}, **history, **given}
    return solve_inspection_case(InspectionCase(**EXAMPLE.model_dump() | {"cohorts": [cohort]}))


def test_failures_at_the_papers_intervals():
    shares = np.array([2, 10, 7, 2, 5]) / 26
    failures = shares * 365 * 0.0691 * failing_share([180, 12, 180, 120, 30], 0.1438, 0.65)
    assert failures == pytest.approx([1.89, 6.50, 6.62, 1.87, 4.13], abs=0.005)


def test_reference_case():
    solved = solve_inspection_case(EXAMPLE)
    assert (solved.cost_before, solved.cost_after) == pytest.approx((101_779_157, 79_685_338), abs=0.5)
    assert 1 - solved.cost_after / solved.cost_before == pytest.approx(0.217, abs=0.0005)
    assert list(solved.days["0-1"].values()) == [180, 6, 8, 120, 13]
    assert list(solved.days["4-5"].values()) == [54, 24, 24, 62, 20]


def test_yearly_failures_equal_a_simulation_of_defects():
    days = failure_days(np.random.default_rng(0), 20, 0.02, 45, 9000)
    assert len(days) == pytest.approx(20 * 9000 * failing_share(45, 0.02, 0.65), rel=0.01)


def test_intervals_equal_a_search_that_integrates_the_failure_rate():
    rng, inner = np.random.default_rng(0), 0
    for _ in range(25):
        rate, beta, defects, limit = (
            rng.uniform(0.005, 0.2),
            rng.random(),
            rng.uniform(0, 2),
            int(rng.integers(1, 60)),
        )
        part = InspectedComponent(
            name="a", failure_cost=3e5, current_interval_days=40, max_interval_days=limit
        )

        def cost(days, rate=rate, beta=beta, defects=defects):
            area = quad(
                lambda t: 1 - beta * np.exp(-rate * t) / (1 - (1 - beta) * np.exp(-rate * days)), 0, days
            )[0]
            return 7 * (defects * area / days * 3e5 + 365 / days * 900)

        best, advice = (
            min(range(1, limit + 1), key=cost),
            advise_intervals([part], [defects], rate, beta, 900, 7).iloc[0],
        )
        assert advice.interval_days == best
        assert (advice.cost_before, advice.cost_after) == pytest.approx((cost(40), cost(best)))
        inner += best < limit
    assert inner > 5


def test_regular_dates_give_the_steady_failure_rate():
    history = regular_history([3.0, 50.0, 170.0], 50, 500, 0.3)
    at_failures, exposure = history.rates(0.01)
    assert at_failures == pytest.approx(relative_failure_rate([3, 50, 20], 50, 0.01, 0.3))
    assert exposure.item() == pytest.approx(500 * failing_share(50, 0.01, 0.3))


def test_irregular_dates_give_the_rate_of_a_step_by_step_backlog():
    visits, series = np.array([0.0, 9, 60, 64, 0, 33]), np.array([0, 0, 0, 0, 1, 1])
    stretches = cut_series(
        np.zeros(2), np.array([100.0, 50]), (series, visits), (np.array([0]), np.array([30.0]))
    )
    zeros, none = np.zeros(7, int), np.zeros(0, int)
    history = InspectionHistory(
        stretches, zeros, zeros, np.full(7, 40.0), np.ones(1, bool), none, none, 0.4, 1
    )
    total = 0
    for number, days in enumerate([100, 50]):
        rate = relative_failure_rate(0, 40, 0.03, 0.4)
        for step in range(days * 100):
            rate *= 0.6 if step and step / 100 in visits[series == number] else 1
            rate += 0.03 * (1 - rate) / 100
            total += rate / 100
    assert history.rates(0.03)[1].item() == pytest.approx(total, rel=1e-3)


def test_fit_is_the_maximum_of_the_poisson_likelihood():
    days = failure_days(np.random.default_rng(1), 0.6, 0.05, 120, 3600)

    def deviance(logs):
        alpha, rate = np.exp(logs)
        at_failures = alpha * relative_failure_rate(np.mod(days, 120), 120, rate, 0.65)
        return alpha * 3600 * failing_share(120, rate, 0.65) - np.log(at_failures).sum()

    alpha, rate = np.exp(minimize(deviance, [0, -3], method="Nelder-Mead", tol=1e-8).x)
    cohort = fitted(days, 3600).cohorts.iloc[0]
    assert (cohort.defects_per_day, cohort.delay_days) == pytest.approx((alpha, 1 / rate), rel=0.003)


@pytest.mark.slow
def test_fit_recovers_the_rates_and_its_limits_and_test_keep_their_levels():
    rng = np.random.default_rng(2)
    fits = [fitted(failure_days(rng, 1, 0.04, 120, 3600), 3600).cohorts.iloc[0] for _ in range(120)]
    assert np.median([fit.defects_per_day for fit in fits]) == pytest.approx(1, rel=0.02)
    assert np.median([fit.delay_days for fit in fits]) == pytest.approx(25, rel=0.06)
    assert 0.9 <= np.mean([fit.delay_days_low <= 25 <= fit.delay_days_high for fit in fits]) <= 0.99
    assert kstest([fit.p_value for fit in fits], "uniform").pvalue > 0.01


@pytest.mark.slow
def test_failures_that_ignore_inspections_do_not_identify_the_delay():
    rng = np.random.default_rng(3)
    solved = [fitted(rng.uniform(0, 3600, count).tolist(), 3600) for count in [0, 3, 26, 100, 1000] * 12]
    unknown = [one for one in solved if one.cohorts["basis"].item() == "not identified"]
    assert len(unknown) >= 0.95 * len(solved)
    assert all(list(one.days["a"].values()) == [120, 120, 120, 120, 14] for one in unknown)
    assert unknown[2].cohorts["failures_before"].item() == pytest.approx(26 * 365 / 3600)


def test_wrong_given_rates_fail_the_test():
    days = failure_days(np.random.default_rng(4), 1, 0.04, 120, 3600)
    for alpha, rate, fits in [(1, 0.04, True), (None, 0.04, True), (1.3, 0.04, False), (None, 0.5, False)]:
        cohort = fitted(days, 3600, defects_per_day=alpha, delay_rate_per_day=rate).cohorts.iloc[0]
        assert cohort.basis == "given" and (cohort.p_value > 0.01) == fits


def test_shares_are_shrunk_towards_the_pooled_share():
    failures = np.array([[0.0, 5], [49, 45], [0, 0]])
    shares = shrunk_shares(failures, np.ones((3, 2)), 5)
    assert shares[:, 0] == pytest.approx([5 * 0.495 / 10, (49 + 5 * 0.495) / 99, 0.495])
    assert shares.sum(axis=1) == pytest.approx(1)
    assert shrunk_shares(np.array([[10.0, 10]]), np.array([[1.0, 3]]), 0)[0] == pytest.approx([0.75, 0.25])


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"failures": {"jiont": 1}}, "'jiont', which is not among"),
        ({"failures": {}}, "no shares"),
        ({"delay_rate_per_day": None}, "give defects_per_day and"),
        ({"failure_days": [3]}, "give defects_per_day and"),
        ({"failure_days": [30], "observed_days": 9, "inspection_interval_days": 3}, "after observed_days"),
    ],
)
def test_an_incomplete_cohort_is_refused(changes, complaint):
    with pytest.raises(ValidationError, match=complaint):
        InspectionCase(**EXAMPLE.model_dump() | {"cohorts": [EXAMPLE.cohorts[0].model_dump() | changes]})
