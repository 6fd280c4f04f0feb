import math
import tracemalloc
from functools import cache
from itertools import product

import numpy as np
import pytest

from riskpipe.config.cases import MastCase
from riskpipe.config.loading import load_model
from riskpipe.errors import InputError
from riskpipe.maintenance.masts.case import MastStudy
from riskpipe.maintenance.masts.evaluation import evaluate, run_to_failure_cost
from riskpipe.maintenance.masts.rules import renewal_rates, run_to_failure
from tests.support import ROOT

BASE = load_model(ROOT / "examples/mast_base_case.toml", MastCase)


@pytest.fixture(scope="module")
def base():
    return MastStudy(BASE)


def test_two_components_and_the_first_alone():
    case = load_model(ROOT / "examples/mast_two_components.toml", MastCase)
    assert MastStudy(case).costs()["periodic"] == {
        "interval": 2,
        "expected_cost": pytest.approx(86.556, abs=5e-4),
    }
    alone = MastStudy(case.model_copy(update={"components": case.components[:1]})).costs()
    assert alone["periodic"]["expected_cost"] == pytest.approx(59.0, abs=0.05)
    assert alone["heuristic"] == pytest.approx(alone["sequential"])


@pytest.mark.slow
def test_base_case_exactly_and_by_simulation(base):
    expected = {
        "Run to failure": (241.5809, 7.3752),
        "Every 2 years, at 4": (254.6308, 4.9917),
        "Every 5 years, at 3": (229.8455, 5.1310),
        "Every 8 years, at 2": (232.2730, 5.3385),
        "Threshold rule": (227.6235, 5.6181),
        "Pair heuristic": (224.6898, 5.5025),
        "Periodic": (224.6338, 5.7630),
        "Sequential": (224.0547, 5.5020),
    }
    outcomes = {outcome.name: outcome for outcome in base.outcomes()}
    assert outcomes.keys() == expected.keys()
    for name, outcome in outcomes.items():
        exact, simulated = outcome.exact, outcome.simulated
        assert (exact.cost, exact.failures) == pytest.approx(expected[name], abs=5e-5)
        assert simulated.mean.cost == pytest.approx(exact.cost, abs=3 * simulated.standard_error)
        assert simulated.mean.failures == pytest.approx(exact.failures, abs=0.07)
        assert simulated.mean.inspections == pytest.approx(exact.inspections, abs=0.03)
    rule = outcomes["Threshold rule"].policy
    assert (rule.interval_years, [state + 1 for state in rule.thresholds]) == (9, [3, 2, 2, 3])
    assert base.costs()["periodic"] == {"interval": 9, "expected_cost": pytest.approx(224.6338, abs=5e-5)}


def test_renewal_rates_of_the_thesis(base):
    """Figures 7.4 and 7.14."""
    for policy, rates in [
        (base.periodic[1], [[0, 0, 1, 1], [0, 1, 1, 1], [0, 0.875, 0.906, 1], [0, 0, 0.906, 0.938]]),
        (base.sequential, [[0, 0, 1, 1], [0, 0.859, 1, 1], [0, 0.828, 0.906, 1], [0, 0, 0.859, 0.938]]),
        (base.heuristic, [[0, 0, 1, 1], [0, 0.969, 1, 1], [0, 0.906, 0.906, 1], [0, 0, 0.906, 0.984]]),
    ]:
        assert np.allclose(renewal_rates(base.mast, policy), rates, atol=0.00051)


def test_decisions_of_the_thesis(base):
    """Tables 7.1 to 7.3. The first of these rows is printed with 3 years, where 5 is the exact optimum."""
    table = base.lookup().fillna({"renew": ""})
    table = table.set_index(list(table.columns[:4]))
    for states, decision in {
        (2, 1, 2, 2): ["", 5],
        (2, 2, 2, 2): ["", 3],
        (2, 3, 2, 2): ["crossarm, insulators", 6],
        (1, 1, 3, 2): ["", 6],
        (1, 1, 3, 3): ["", 5],
        (1, 1, 3, 4): ["insulators, cable", 8],
    }.items():
        assert table.loc[states].tolist() == decision
    for year, counts in {
        1: [9, 5, 7, 52, 3, 180],
        15: [9, 5, 7, 52, 3, 180],
        30: [9, 5, 7, 50, 4, 181],
    }.items():
        assert np.bincount(base.sequential.intervals[year - 1].ravel()).tolist() == [0, 0, 0, *counts]


def random_case(seed):
    rng = np.random.default_rng(seed)
    components = []
    for number in range(rng.integers(1, 4)):
        size = int(rng.integers(2, 5))
        matrix = np.triu(rng.random((size, size)), -(seed % 2)) + 2 * np.eye(size)
        matrix[-1] = np.eye(size)[-1]
        components.append(
            {
                "name": f"part {number}",
                "state": int(rng.integers(1, size)),
                "cost": rng.uniform(0, 6),
                "end_cost": np.sort(rng.uniform(0, 9, size - 1)).tolist(),
                "deterioration": (matrix / matrix.sum(axis=1, keepdims=True)).tolist(),
            }
        )
    costs = {"inspection": rng.uniform(0, 2), "setup": rng.uniform(0, 4), "failure": rng.uniform(0, 60)}
    years = {"horizon_years": int(rng.integers(1, 7)), "max_interval_years": int(rng.integers(1, 5))}
    return MastCase(components=components, costs=costs, **years)


def brute_force(case, intervals):
    """Try every set of renewals and every interval, and follow every joint outcome of a year."""
    parts, costs = case.components, case.costs

    @cache
    def wait(year, states, years):
        if year == case.horizon_years:
            return sum(part.end_cost[state] for part, state in zip(parts, states, strict=True))
        if years == 0:
            return costs.inspection + min(
                costs.setup * any(renew)
                + sum(part.cost for part, chosen in zip(parts, renew, strict=True) if chosen)
                + wait(year, tuple(np.where(renew, 0, states).tolist()), interval)
                for renew in product([False, True], repeat=len(parts))
                for interval in intervals
            )
        total = 0
        for outcome in product(*(range(len(part.deterioration)) for part in parts)):
            chance = math.prod(p.deterioration[a][b] for p, a, b in zip(parts, states, outcome, strict=True))
            failed = [
                state == len(part.deterioration) - 1 for part, state in zip(parts, outcome, strict=True)
            ]
            paid = sum(costs.failure + costs.setup + p.cost for p, f in zip(parts, failed, strict=True) if f)
            total += chance * (paid + wait(year + 1, tuple(np.where(failed, 0, outcome).tolist()), years - 1))
        return total

    return wait(0, tuple(part.state - 1 for part in parts), 0)


@pytest.mark.parametrize("seed", range(40))
def test_solvers_equal_brute_force(seed):
    case = random_case(seed)
    study, intervals = MastStudy(case), range(1, case.max_interval_years + 1)
    mast, start, costs = study.mast, study.start, study.costs()
    periodic = [round(brute_force(case, [interval]), 9) for interval in intervals]
    assert costs["periodic"] == pytest.approx(
        {"interval": np.argmin(periodic) + 1, "expected_cost": min(periodic)}
    )
    best = brute_force(case, intervals)
    assert costs["sequential"]["expected_cost"] == pytest.approx(best)
    assert evaluate(mast, study.sequential, start).cost == pytest.approx(best)
    assert evaluate(mast, study.periodic[1], start).cost == pytest.approx(min(periodic))
    assert costs["heuristic"]["expected_cost"] >= best - 1e-9
    assert run_to_failure_cost(mast, start) == pytest.approx(evaluate(mast, run_to_failure(mast), start).cost)


def test_ties_go_to_the_shortest_interval_and_to_renewing_less():
    parts = [part.model_dump() | {"cost": 0, "end_cost": None} for part in BASE.components]
    for part in parts[1:]:
        part["deterioration"] = [[0.3, 0.6, 0.1], [0.2, 0.7, 0.1], [0, 0, 1]]  # its state makes no difference
    free = {"inspection": 0, "setup": 0, "failure": 7}
    study = MastStudy(MastCase(components=parts, costs=free))
    assert set(study.lookup()["renew"].dropna()) == {"pole"}
    study = MastStudy(MastCase(components=parts[1:], costs=free))
    assert study.periodic[0] == 1 and set(study.lookup()["interval_years"]) == {1}


def test_a_sweep_solves_each_value_anew(base):
    (_, cheap), (_, same) = base.sweep("inspection", [0.5, 2])
    assert same == base.costs()
    assert cheap["periodic"]["interval"] < 9 and cheap["sequential"]["expected_cost"] < 224


@pytest.mark.slow
def test_a_large_mast_goes_to_the_heuristic_without_taking_memory():
    parts = [BASE.components[k % 4].model_dump() | {"name": f"part {k}"} for k in range(14)]
    study = MastStudy(MastCase(components=parts, costs=BASE.costs, horizon_years=12, simulations=2000))
    tracemalloc.start()
    try:
        costs, outcomes = study.costs(), study.outcomes()
        with pytest.raises(InputError, match="268,435,456 rows"):
            study.lookup()
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 20e6
    assert costs["periodic"] is None and costs["sequential"] is None
    assert (
        costs["heuristic"]["expected_cost"]
        == outcomes[0].simulated.mean.cost
        < outcomes[-1].simulated.mean.cost
    )


def test_a_long_horizon_counts_towards_the_memory_limit():
    parts = [BASE.components[0].model_dump() | {"name": f"part {k}"} for k in range(11)]
    case = MastCase(components=parts, costs=BASE.costs, max_exact_states=4**11)
    assert MastStudy(case).is_exact
    assert not MastStudy(case.model_copy(update={"horizon_years": 200})).is_exact
