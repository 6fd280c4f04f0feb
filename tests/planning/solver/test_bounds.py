"""The priced bound and the heuristic, on their own, against brute force and an independent solver."""

import itertools

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

from riskpipe.planning import programme
from riskpipe.planning.model.joints import joints_of, project_labels
from riskpipe.planning.solver import search, selection
from riskpipe.planning.solver.problem import Problem
from riskpipe.planning.solver.tree_dp import SpanningTrees
from tests.planning.fleets import EveryPlan, made_up_case


def joints_for(graph):
    return joints_of(len(graph), *np.array(list(graph.edges), np.int64).reshape(-1, 2).T)


def cable_graph(streets):
    return nx.convert_node_labels_to_integers(nx.line_graph(streets))


def relaxed_values(graph, value, start):
    """Every choice, and its value less the start of each project."""
    choices = np.array(list(itertools.product(range(len(start)), repeat=len(graph))))
    subsets = itertools.product([0, 1], repeat=len(graph))
    parts = np.array(
        [nx.number_connected_components(graph.subgraph(np.flatnonzero(each))) for each in subsets]
    )
    bits = 2 ** np.arange(len(graph))[::-1]
    paid = sum(start[year] * parts[(choices == year) @ bits] for year in range(1, len(start)))
    return choices, value[np.arange(len(graph)), choices].sum(axis=1) - paid


def random_values(seed, count, options):
    random = np.random.default_rng(seed)
    value = np.pad(random.normal(0.3, 1, (count, options - 1)), ((0, 0), (1, 0)))
    value[0, 0] = value[1, 1] = -np.inf
    return value, np.append(0, random.uniform(0.2, 1.5, options - 1))


@pytest.mark.parametrize("seed", range(12))
def test_joints_hold_exactly_the_pairs_and_give_the_projects(seed):
    graph = nx.gnp_random_graph(14, 0.05 * (seed + 1), seed)
    joints = joints_for(graph)
    meet = (joints @ joints.T).toarray() > 0
    np.fill_diagonal(meet, False)
    assert (meet == nx.to_numpy_array(graph, dtype=bool)).all()

    choice = np.random.default_rng(seed).integers(3, size=14)
    labels = project_labels(joints, choice)
    expected = [
        part
        for year in (1, 2)
        for part in nx.connected_components(graph.subgraph(np.flatnonzero(choice == year)))
    ]
    found = [set(np.flatnonzero(labels == label)) for label in range(labels.max() + 1)]
    assert sorted(map(sorted, found)) == sorted(map(sorted, expected))


@pytest.mark.parametrize(
    "streets", [nx.star_graph(7), *(nx.random_labeled_tree(8, seed=seed) for seed in range(8))]
)
def test_on_a_tree_the_bound_and_every_regret_are_exact(streets):
    graph = cable_graph(streets)
    value, start = random_values(len(graph.edges), len(graph), 4)
    choices, worth = relaxed_values(graph, value, start)
    bound, regret = SpanningTrees(joints_for(graph), value[:, 1:].max(axis=1), 4).bound(value, start)
    assert bound == pytest.approx(worth.max())
    best_with = [[worth[choices[:, cable] == option].max() for option in range(4)] for cable in graph]
    np.testing.assert_allclose(bound - regret, best_with)


@pytest.mark.parametrize("seed", range(20))
def test_with_loops_the_bound_holds_and_projects_are_never_undercounted(seed, monkeypatch):
    monkeypatch.setattr("riskpipe.planning.solver.tree_dp.MOST_STATES", 1 if seed % 2 else 32)
    graph = cable_graph(nx.gnm_random_graph(6, 8, seed)) if seed < 12 else nx.gnp_random_graph(8, 0.4, seed)
    value, start = random_values(seed, len(graph), 3)
    choices, worth = relaxed_values(graph, value, start)
    trees = SpanningTrees(joints_for(graph), value[:, 1:].max(axis=1), 3)
    bound, regret = trees.bound(value, start)
    assert (worth <= bound - regret[np.arange(len(graph)), choices].max(axis=1).clip(max=1e9) + 1e-9).all()

    choice, leaders = trees.best(value, start)
    claimed = value[np.arange(len(graph)), choice].sum() - start[choice[leaders]].sum()
    assert -np.inf < claimed <= worth[(choices == choice).all(axis=1)][0] + 1e-9


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_the_method_for_large_plans_brackets_the_true_optimum(seed, monkeypatch):
    monkeypatch.setattr(selection, "SMALL_OPTIONS", 0)
    monkeypatch.setattr(search, "MODEST_OPTIONS", 0)
    monkeypatch.setattr(search, "CORE_OPTIONS", 2)
    case, mobilisation = made_up_case(seed, count=8, nodes=6), 3000 * (seed % 3)
    every = EveryPlan(case, mobilisation)
    plan = case.plan(budget_per_year=20_000, mobilisation_cost=mobilisation)
    allowed = (every.spend <= 20_000 + 1e-6).all(axis=1)
    best = every.benefit[allowed].max()
    assert allowed[every.row_of(plan)]
    assert 0 < plan.summary["benefit"] <= best * (1 + 1e-9)
    assert plan.summary["upper_bound"] >= best * (1 - 1e-9)
    assert plan.summary["status"] != "optimal" or plan.summary["benefit"] == pytest.approx(best)


@pytest.mark.slow
def test_a_plan_too_large_for_brute_force_agrees_with_the_whole_integer_programme():
    case = made_up_case(5, count=300)
    plan = case.plan(budget_per_year=250_000).summary
    benefit = [
        [case.avoided(cable, year) * case.cables["impact"][cable] for year in (0, 1)] for cable in range(300)
    ]
    once = LinearConstraint(sparse.kron(sparse.eye(300), np.ones((1, 2))), ub=1)
    budgets = LinearConstraint(np.kron(case.cables["replacement_cost"].to_numpy(), np.eye(2)), ub=250_000)
    whole = milp(-np.ravel(benefit), constraints=[once, budgets], integrality=1, bounds=(0, 1))
    assert -whole.fun <= plan["upper_bound"] * (1 + 1e-9)
    assert plan["benefit"] >= -whole.fun * (1 - 2e-4)
    assert plan["gap"] == pytest.approx(1 - plan["benefit"] / plan["upper_bound"])


def test_thousands_of_equal_cables_are_spread_over_the_years():
    count, cost = 3000, 5000.0
    use = sparse.kron(np.full((count, 1), cost), sparse.eye(4, 3, k=-1), format="csr")
    problem = Problem(
        np.tile([0, 9.0, 8, 7], (count, 1)),
        sparse.csr_array(use),
        np.full(3, 200 * cost),
        np.zeros(count, int),
    )
    found = selection.select(problem, search.Effort(gap=1e-4))
    assert np.bincount(found.choice).tolist() == [2400, 200, 200, 200]


def test_stacked_cables_do_not_spoil_the_bound():
    case = made_up_case(2, count=150, nodes=12)
    free, paid = (case.plan(budget_per_year=200_000, mobilisation_cost=each, gap=0.02) for each in (0, 1000))
    assert paid.summary["upper_bound"] <= free.summary["upper_bound"] * 1.001
    assert paid.summary["gap"] <= 0.02


def test_a_search_that_runs_out_of_time_says_so():
    plan = made_up_case(1, count=150, years=5).plan(budget_per_year=40_000, gap=0, time_limit_s=1e-9)
    assert plan.summary["status"] == "time_limit"
    assert plan.summary["upper_bound"] > plan.summary["benefit"] > 0
    assert "The search for a plan ran out of time" in set(plan.findings["problem"])


def test_a_search_that_runs_out_of_nodes_is_not_optimal_and_can_be_repeated(monkeypatch):
    monkeypatch.setattr(search, "MODEST_OPTIONS", 0)
    monkeypatch.setattr(search, "CORE_NODES", 1)
    monkeypatch.setattr(search, "CORE_OPTIONS", 40)
    case = made_up_case(1, count=150, years=5)
    first, second = (case.plan(budget_per_year=40_000, gap=0) for _ in range(2))
    assert first.summary["status"] == "work_limit"
    assert first.summary == second.summary
    assert first.cables.equals(second.cables)


@pytest.mark.parametrize(
    ("settings", "name"),
    [
        ({"budget_per_year": 100}, "budget_per_year in 2030"),
        ({"km_per_year": 0.001}, "km_per_year in 2030"),
        ({"regions": {"North": {"min_per_year": 1}}}, "regions.North.min_per_year in 2031"),
        ({"risk_limit": 1}, "risk_limit"),
        ({"must_not_replace": ["c0001"]}, "must_not_replace"),
        ({"committed": {"c0001": 2031}}, "committed"),
    ],
)
def test_a_wrong_answer_from_the_optimiser_is_caught(settings, name, monkeypatch):
    everything_at_once = selection.Selection(np.ones(7, np.int64), 1, 1, np.zeros(0), "optimal")
    monkeypatch.setattr(programme, "select", lambda *arguments: everything_at_once)
    with pytest.raises(RuntimeError, match=f"breaks {name}$"):
        made_up_case(0).plan(**settings)


def test_the_effort_multiplies_the_work_that_the_search_may_do(monkeypatch):
    allowed = []

    def select(problem, effort, *start):
        allowed.append(effort.work)
        return selection.select(problem, effort, *start)

    monkeypatch.setattr(programme, "select", select)
    made_up_case(0).plan(budget_per_year=20_000, effort=3)
    assert allowed[0] == 3
