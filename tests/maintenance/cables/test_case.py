import math

import numpy as np
import pytest
from pydantic import ValidationError
from scipy.optimize import brentq

from riskpipe.config.cases import PolicyCase
from riskpipe.config.degradation import DegradationPoint, EndOfLife, LoadAgeing
from riskpipe.config.loading import load_model
from riskpipe.errors import InputError
from riskpipe.maintenance.cables.case import failure_cost, solve_policy_case
from riskpipe.maintenance.cables.degradation import (
    conductor_temperature_c,
    end_of_life_age,
    mean_life_years,
    normal_through,
)
from riskpipe.maintenance.cables.schedule import schedule_text
from tests.maintenance.cables.reference import every_path, published_cost, random_case
from tests.support import ROOT


def example(*overrides):
    return load_model(ROOT / "examples/cable_policy.toml", PolicyCase, overrides)


def changed(**changes):
    return PolicyCase(**example().model_dump() | changes)


@pytest.mark.parametrize(
    ("overrides", "cost", "schedule"),
    [
        ([], 21_389.60, "maintain 0, 1, 7, 14, 21, 28, 35"),
        (["horizon_years=14"], 4_936.88, "maintain 0, 1, 7"),
        (["costs.preventive=1e9"], 56_709.21, "replace 7"),
        (["model=published"], 28_252.44, "maintain 0, 1, 7, 14, 21, 28"),
        (["model=published", "horizon_years=14"], 11_607.98, "maintain 0, 3, 8"),
    ],
)
def test_reference_values(overrides, cost, schedule):
    solved = solve_policy_case(example(*overrides))
    assert solved.expected_cost == pytest.approx(cost, abs=0.005)
    assert schedule_text(solved.path) == schedule


@pytest.mark.slow
def test_immediate_model_equals_the_best_of_every_path():
    seen = set()
    for seed in range(150):
        case = random_case(seed)
        costs, solved = every_path(case), solve_policy_case(case)
        assert solved.expected_cost == pytest.approx(min(costs.values())), seed
        assert costs[tuple(solved.actions)] == pytest.approx(solved.expected_cost), seed
        if case.age + case.horizon_years <= case.end_of_life_age:
            assert solved.run_to_failure_cost == pytest.approx(costs[("keep",) * case.horizon_years]), seed
        seen.update(solved.actions)
    assert seen == {"keep", "maintain", "replace"}


def test_published_model_equals_the_plain_recursion():
    for seed in range(150):
        case = random_case(seed, model="published")
        assert solve_policy_case(case).expected_cost == pytest.approx(published_cost(case)), seed


def test_table_of_decisions_is_that_of_a_cable_starting_in_that_state():
    table = solve_policy_case(example("end_of_life_age=500", "costs.preventive=20000")).old_decisions
    states = [(year, age) for year in (0, 9, 30) for age in (5, 26, 33 + year)]
    for year, age in states:
        later = example(
            "end_of_life_age=500", "costs.preventive=20000", f"age={age}", f"horizon_years={39 - year}"
        )
        assert table[year, age] == solve_policy_case(later).path[0]
    assert len({table[state] for state in states}) == 3


def test_ties_go_to_keep_and_then_to_maintain():
    free = {"failure": 0, "repair": 0, "preventive": 0, "replacement": 0}
    assert set(solve_policy_case(changed(costs=free, end_of_life_age=200)).actions) == {"keep"}
    step, level = (
        {"ages": [0, 32, 33], "failures_per_year": [0, 0, 1]},
        {"ages": [0], "failures_per_year": [0]},
    )
    case = changed(costs=free | {"repair": 9}, old=step, new=level, horizon_years=1)
    assert solve_policy_case(case).actions == ["maintain"]


@pytest.mark.parametrize("column", ["failures_per_year", "failure_probability"])
def test_a_curve_as_a_table_equals_its_power_law(column):
    failures = np.diff((np.arange(74) / 28) ** 4)
    values = failures if column == "failures_per_year" else 1 - np.exp(-failures)
    case = changed(old={"ages": list(range(73)), column: values.tolist()})
    assert solve_policy_case(case).expected_cost == pytest.approx(21_389.60, abs=0.005)


@pytest.mark.parametrize(("model", "cost"), [("immediate", 21_389.60), ("published", 28_252.44)])
def test_effects_and_costs_of_methods_add(model, cost):
    methods = [
        {"detection": 0.2, "success": 1, "cost": 120},
        {"detection": 0.4, "success": 0.97, "cost": 500},
    ]
    case = changed(model=model, preventive=methods, costs=example().costs.model_dump() | {"preventive": None})
    assert solve_policy_case(case).expected_cost == pytest.approx(cost, abs=0.005)


def test_failure_cost_by_customer_group_follows_the_papers_formula():
    def cost(*groups):
        prices = example().costs.model_dump() | {"failure": None}
        return failure_cost(changed(costs=prices, customer_groups=list(groups), outage_hours=2.5))

    of_2019, of_2016 = (
        {"mean_kw": 23.28, "per_kw": 1.84, "per_kwh": 6.7},
        {"mean_kw": 28.76, "per_kw": 1.2, "per_kwh": 5},
    )
    assert cost(of_2019) == pytest.approx(432.78, abs=0.005)
    assert cost(of_2016) == pytest.approx(394.01, abs=0.005)
    assert cost(of_2019, of_2016) == pytest.approx(826.79, abs=0.01)


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"old": {"shape": 2}}, "scale_years and shape"),
        ({"old": {"ages": [10, 20], "failures_per_year": [1, 2]}}, "start at 0"),
        ({"old": {"ages": [0, 20], "failures_per_year": [1]}}, "as many values"),
        ({"preventive": [{"detection": 0.7}, {"detection": 0.7}]}, "more than 1"),
        ({"preventive": []}, "needs a .preventive. table"),
        ({"costs": {"failure": 1, "repair": 1, "replacement": 1}}, "no price"),
        ({"customer_groups": [{"mean_kw": 1}], "outage_hours": 1}, "either costs.failure"),
        ({"end_of_life": {"age": 50}}, "not both"),
    ],
)
def test_a_case_that_could_be_misread_is_refused(changes, complaint):
    with pytest.raises(ValidationError, match=complaint):
        changed(**changes)


POINTS = [DegradationPoint(age=47, degraded=0.75), DegradationPoint(age=72, degraded=0.998)]


def test_end_of_life_from_a_normal_curve():
    normal = normal_through(*POINTS)
    assert (normal.mean, normal.stdev) == pytest.approx((39.35, 11.34), abs=0.005)
    assert [end_of_life_age(EndOfLife(normal=POINTS, level=level)) for level in (0.5, 0.75, 0.998)] == [
        40,
        47,
        72,
    ]
    case = changed(end_of_life_age=None, end_of_life={"normal": POINTS})
    assert solve_policy_case(case).expected_cost == pytest.approx(21_389.60, abs=0.005)


def test_end_of_life_from_a_table():
    table = [{"age": age, "degraded": share} for age, share in [(0, 0), (40, 0.5), (50, 0.5), (60, 0.9)]]
    assert [end_of_life_age(EndOfLife(table=table, level=level)) for level in (0.25, 0.5, 0.71)] == [
        20,
        40,
        56,
    ]
    with pytest.raises(ValidationError, match="does not span"):
        EndOfLife(table=table)


def load(*seasons, **changes):
    rating = {"rated_current_a": 300, "rated_temperature_c": 90, "rated_soil_temperature_c": 15}
    constants = {"rated_life_years": 30, "activation_energy_ev": 1, "scatter": 0.2}
    seasons = [dict(zip(("months", "current_a", "soil_temperature_c"), row, strict=True)) for row in seasons]
    return LoadAgeing(seasons=seasons, **rating | constants | changes)


def test_conductor_temperature_balances_the_heat():
    ageing = load((12, 240, 8))

    def imbalance(theta):
        return 8 + 75 * 0.8**2 * (1 + 0.00393 * (theta - 20)) / (1 + 0.00393 * 70) - theta

    assert conductor_temperature_c(ageing, ageing.seasons[0]) == pytest.approx(brentq(imbalance, 0, 200))


def test_end_of_life_from_load():
    assert mean_life_years(load((12, 300, 15))) == pytest.approx(30)
    assert mean_life_years(load((12, 300, 15), stress_ratio=0.5, endurance_exponent=3)) == pytest.approx(240)
    at_80 = 30 * math.exp(11_604.518 * (1 / 353.15 - 1 / 363.15))
    mixed = load((3, 300, 15), (9, 300, 5), resistance_per_k=0)
    assert mean_life_years(mixed) == pytest.approx(1 / (0.25 / 30 + 0.75 / at_80))
    assert end_of_life_age(EndOfLife(load=load((12, 300, 15)), level=0.975)) == math.ceil(30 + 1.96 * 6)
    with pytest.raises(InputError, match="season 1 would heat"):
        mean_life_years(load((12, 3000, 15)))
