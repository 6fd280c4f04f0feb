"""The solvers against R's survival 3.5, published values and lifelines."""

import numpy as np
import pandas as pd
import pytest

from riskpipe.forecast.estimators.cox import Cox
from riskpipe.forecast.estimators.kaplan_meier import kaplan_meier, log_rank
from riskpipe.forecast.estimators.nhpp import Windows, fit_power_law
from riskpipe.forecast.estimators.risk_sets import RiskSets
from riskpipe.forecast.validation.concordance import concordance
from tests.support import shared

ACIDS = ["pHCl", "pH2SO4", "HNO3"]


def read(name):
    return pd.read_csv(shared(f"data/lifetimes/{name}.csv"))


def risk_sets(table, start="entry", stop="time", event="event"):
    return RiskSets(table[start].to_numpy(float), table[stop].to_numpy(float), table[event].to_numpy(bool))


def close(values):
    return pytest.approx(values, abs=1e-6)


@pytest.fixture(scope="module")
def insulators():
    table = read("insulator_string")
    cox = Cox(risk_sets(table), table[ACIDS].to_numpy())
    return table, cox, cox.fit()


def test_kaplan_meier_of_transformers():
    curve = kaplan_meier(risk_sets(read("power_transformer")))
    assert curve.at(np.array([40.0, 60, 80]))[:, 0] == close([0.910654, 0.724795, 0.317493])
    assert curve.median() == close([72.4, 70.1, 74.2])


def test_kaplan_meier_and_its_limits_equal_lifelines():
    from lifelines import KaplanMeierFitter

    random = np.random.default_rng(0)
    entry = random.integers(0, 5, 200)
    exit = entry + random.integers(1, 12, 200)
    failed = (random.random(200) < 0.6) | (exit == exit.max())  # so that the curve reaches 0
    ours = kaplan_meier(RiskSets(entry.astype(float), exit.astype(float), failed))
    fit = KaplanMeierFitter().fit(exit, failed, entry=entry)
    theirs = pd.concat([fit.survival_function_, fit.confidence_interval_], axis=1)
    assert ours.survival == pytest.approx(theirs.loc[ours.ages].to_numpy(), abs=1e-12)


def test_cox_fit_of_insulators(insulators):
    table, cox, fit = insulators
    assert fit.estimate == close([4.406488, -2.985328, 3.874289])
    assert np.sqrt(fit.covariance.diagonal()) == close([0.121988, 0.357304, 0.444778])
    assert fit.log_likelihood == pytest.approx(-16918.1796, abs=1e-4)
    assert concordance(cox.sets, (table[ACIDS] * fit.estimate).sum(axis=1).to_numpy()) == close(0.689425)


@pytest.mark.parametrize(
    ("ties", "expected"),
    [("breslow", [0.109296, 0.254942, 0.360642]), ("efron", [0.109375, 0.255128, 0.360924])],
)
def test_cox_baseline_of_insulators(insulators, ties, expected):
    _, cox, fit = insulators
    steps = cox.hazard_steps(fit.estimate, ties) * np.exp(fit.estimate @ [0.5, 1.7, 0.3])
    assert [steps[cox.sets.ages <= age].sum() for age in (40, 60, 70)] == close(expected)


def test_proportional_hazards_of_insulators(insulators):
    _, cox, fit = insulators
    statistics = cox.proportionality(fit, [[0], [1], [2], [0, 1, 2]])
    assert statistics == close([0.324544, 0.210000, 0.236739, 2.717093])


def test_log_rank_of_channing_house():
    table = read("channing").query("age > ageentry")
    assert len(table) == 458
    sets = risk_sets(table, "ageentry", "age", "death")
    assert log_rank(sets, table["gender"].to_numpy()) == (close(3.376461), 1)


def test_clustered_errors_of_repeat_infections():
    table = read("cgd")
    design = np.column_stack([table["treat"] == "rIFN-g", table["age"]]).astype(float)
    cox = Cox(risk_sets(table, "tstart", "tstop", "status"), design)
    fit = cox.fit()
    assert fit.estimate == close([-1.120082, -0.030549])
    errors = np.sqrt(cox.clustered_covariance(fit, table["id"].to_numpy()).diagonal())
    assert errors == close([0.309931, 0.014447])


def test_power_law_of_valve_seats():
    table = read("valve_seats")
    engines = table.groupby("id").agg(exit=("time", "max"), failures=("status", "sum")).astype(float)
    log_ages = np.log(table.loc[table["status"] == 1, "time"]).sum()
    windows = Windows(
        np.zeros(len(engines)), engines["exit"].to_numpy(), engines["failures"].to_numpy(), log_ages
    )
    fit = fit_power_law(windows, np.ones((len(engines), 1)))
    assert fit.shape == close(1.399579)
    assert fit.scale == pytest.approx(553.643, abs=1e-3)


def test_power_law_of_the_reliability_growth_handbook():
    times = read("crow_milhdbk189_T300")["time"]
    windows = Windows(np.zeros(1), np.array([300.0]), np.array([float(len(times))]), np.log(times).sum())
    fit = fit_power_law(windows, np.ones((1, 1)))
    assert fit.shape == close(0.716339)
    assert fit.scale**-fit.shape == close(0.453842)


@pytest.mark.parametrize("seed", range(3))
def test_cox_equals_lifelines_with_ties_and_delayed_entry(seed):
    from lifelines import CoxPHFitter

    random = np.random.default_rng(seed)
    table = pd.DataFrame(random.normal(size=(400, 3)), columns=list("abc"))
    table["entry"] = random.integers(0, 20, 400)
    life = np.ceil(random.exponential(15 * np.exp(table["b"] - table["a"] / 2)))
    table = table.assign(time=table["entry"] + np.minimum(life, 12), event=life <= 12)
    theirs = CoxPHFitter().fit(
        table, "time", "event", entry_col="entry", fit_options={"precision": 1e-10, "r_precision": 1e-14}
    )
    ours = Cox(risk_sets(table), table[list("abc")].to_numpy()).fit()
    assert ours.estimate == pytest.approx(theirs.params_.to_numpy(), abs=1e-5)
    assert ours.covariance == pytest.approx(theirs.variance_matrix_.to_numpy(), abs=1e-6)
    assert ours.log_likelihood == pytest.approx(theirs.log_likelihood_)
