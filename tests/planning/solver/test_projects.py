"""The methods for large plans with projects, on cases small enough for brute force."""

import itertools

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

from riskpipe.planning.model.joints import joints_of
from riskpipe.planning.solver import search, selection
from riskpipe.planning.solver.problem import Problem, ProjectFloor
from riskpipe.planning.solver.projects import listing
from riskpipe.planning.solver.projects.beam import beam_search
from riskpipe.planning.solver.projects.floors import trimmed, without_hopeless
from riskpipe.planning.solver.projects.packing import Packing
from tests.planning.fleets import made_up_case

COUNT = 7


def small_problem(seed):
    """Return a problem with one kind of floor, its graph, and each choice's value by its definition."""
    random, graph = np.random.default_rng(seed), nx.gnm_random_graph(COUNT, 8, seed)
    size, cost = random.uniform(1, 5, COUNT), random.uniform(1, 5, COUNT)
    weight, least = [(size, 6), (-size, -7), (size - 2, 1.5)][seed % 3]
    value = np.pad(random.uniform(0, 9, (COUNT, 2)), ((0, 0), (1, 0)))
    value[seed % 2, 2 * (seed % 2)] = -np.inf  # the first item is required, or the second barred in a year
    problem = Problem(
        value,
        sparse.csr_array(np.kron(cost[:, None], np.eye(3, 2, -1))),
        np.array([11.0, 9]),
        np.zeros(COUNT, int),
        joints_of(COUNT, *np.array(graph.edges).T),
        np.array([0, -1.0, -0.5]),
        np.eye(3, 2, -1),
        (ProjectFloor(np.outer(weight, [0, 1, 1]), least * np.array([0, 1.0, 1])),),
    )
    parts = {
        chosen: [*map(list, nx.connected_components(graph.subgraph(np.flatnonzero(chosen))))]
        for chosen in itertools.product([False, True], repeat=COUNT)
    }
    worth = {}
    for choice in itertools.product(range(3), repeat=COUNT):
        by_year = [parts[tuple(option == year for option in choice)] for year in (1, 2)]
        spend = [sum(cost[part].sum() + 1 for part in year) for year in by_year]
        if (
            all(weight[part].sum() >= least for year in by_year for part in year)
            and (spend <= problem.limit).all()
        ):
            worth[choice] = value[range(COUNT), choice].sum() - len(by_year[0]) - len(by_year[1]) / 2
    return problem, graph, {choice: each for choice, each in worth.items() if np.isfinite(each)}


@pytest.fixture(scope="module", params=range(9))
def small(request):
    return small_problem(request.param)


def test_every_project_is_listed_once(small):
    problem, graph, _ = small
    (floor,) = problem.project_floors
    expected = [
        [3 * item + year for item in items]
        for year in (1, 2)
        for size in range(1, COUNT + 1)
        for items in map(list, itertools.combinations(range(COUNT), size))
        if nx.is_connected(graph.subgraph(items))
        and floor.weight[items, year].sum() >= floor.least[year]
        and np.isfinite(problem.value[items, year]).all()
    ]
    assert sorted(listing.every_project(problem).tolil().rows.tolist()) == sorted(expected)


def test_no_option_of_a_valid_plan_is_called_hopeless(small):
    problem, _, worth = small
    left = without_hopeless(problem)
    assert all(np.isfinite(left.value_of(np.array(choice))).all() for choice in worth)


def test_packing_every_project_gives_the_optimum_and_a_true_bound(small):
    problem, _, worth = small
    packing = Packing(problem, listing.every_project(problem), None)
    found = packing.searched(2, 10_000, search.Stop(np.inf, 0, 10_000, 60))
    best = max(worth.values(), default=-np.inf)
    assert min(packing.bound, found.bound) >= best - 1e-7
    assert problem.score(found.choice) == pytest.approx(best)


@pytest.mark.parametrize("seed", range(12))
def test_the_beam_search_finds_the_best_of_few_projects(seed):
    random = np.random.default_rng(seed)
    use = random.uniform(1, 5, (12, 1)) * np.eye(3)[random.integers(3, size=12)]
    value, claims = use.sum(axis=1) * random.uniform(1, 2, 12), random.random((12, 8)) < 0.15
    caps, every = np.array([7.0, 9, 5 * (seed % 3)]), np.array([*itertools.product([0, 1], repeat=12)])
    fits = (every @ use <= caps).all(axis=1) & (every @ claims <= 1).all(axis=1)
    taken = beam_search(value, use, sparse.csr_array(claims), caps, np.array([1.5, 1.2, seed % 2]))
    assert fits[(2 ** (11 - taken)).sum()]
    assert value[taken].sum() == pytest.approx((every @ value)[fits].max())


def test_the_beam_search_improves_a_poor_start_and_keeps_required_items(small):
    problem, _, worth = small
    if worth:
        poorest = min(worth, key=worth.get)
        found = Packing(problem, listing.every_project(problem), np.array(poorest)).beamed(10)
        assert worth[tuple(found)] >= (worth[poorest] + max(worth.values())) / 2


@pytest.mark.slow
@pytest.mark.parametrize("most_listed", [0, listing.MOST_LISTED])
def test_the_method_for_large_plans_brackets_the_optimum(small, most_listed, monkeypatch):
    monkeypatch.setattr(selection, "SMALL_OPTIONS", 0)
    monkeypatch.setattr(listing, "MOST_LISTED", most_listed)
    problem, _, worth = small
    found = selection.select(problem, search.Effort(gap=0.001))
    if not worth:
        assert found.choice is None
        return
    assert found.value == pytest.approx(worth[tuple(found.choice)])
    assert found.bound >= max(worth.values()) - 1e-7


def test_trimming_leaves_no_project_below_its_floor():
    problem = small_problem(1)[0]
    choice = trimmed(problem, np.ones(COUNT, np.int64), problem.value)
    assert choice.any() and (problem.surpluses(choice)[1] >= 0).all()


@pytest.mark.slow
@pytest.mark.parametrize("mobilisation", [0, 4000])
def test_a_large_plan_keeps_every_project_rule(mobilisation):
    case = made_up_case(7, count=160, years=2, nodes=190)
    sizes = {"smallest_project_m": 70, "largest_project_m": 220}
    plan = case.plan(
        budget_per_year=90_000, mobilisation_cost=mobilisation, fund_below_cost=False, gap=0.02, **sizes
    )
    projects = plan.tables["projects"]
    assert projects["length_m"].between(70, 220).all() and (projects["net_present_value"] >= 0).all()
    assert plan.summary["cost"] > 150_000 and plan.summary["gap"] <= 0.02


def test_pulp_is_called_by_default_and_its_calls_are_recorded(monkeypatch):
    from riskpipe.planning.solver import milp

    calls, real = [], milp._Highs.callSolver
    monkeypatch.setattr(milp._Highs, "callSolver", lambda *given: calls.append(real(*given)))
    trial = made_up_case(2, count=200).plan(budget_per_year=200_000, gap=0.05)
    assert trial.summary["solver_calls"] == len(calls) == 0
    assert trial.summary["gap"] < 0.009  # so the next gap is met without PuLP too
    plan = made_up_case(2, count=200).plan(budget_per_year=200_000, gap=0.009)
    assert plan.summary["solver_calls"] == len(calls) > 0


@pytest.mark.slow
def test_regions_are_packed_one_after_another(monkeypatch):
    found, real = [], Packing.by_group
    monkeypatch.setattr(Packing, "by_group", lambda *given: found.append(real(*given)) or found[-1])
    case = made_up_case(3, count=240, nodes=300)
    case.cables["region"] = [f"r{index % 6}" for index in range(240)]
    regions = {f"r{index}": {"max_per_year": 22_000, "min_total": 15_000} for index in range(6)}
    plan = case.plan(budget_per_year=130_000, mobilisation_cost=3000, regions=regions)
    assert found[0].calls == 4 and found[0].choice is not None
    assert plan.summary["gap"] < 0.03
