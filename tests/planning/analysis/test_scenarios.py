"""Scenarios are solved apart from the plan, and must still not fall behind it."""

from dataclasses import replace

import numpy as np
import pytest

from riskpipe.errors import InfeasibleError
from riskpipe.planning.analysis import scenarios
from riskpipe.planning.backlog import eased_to, end_of_life_rule
from riskpipe.planning.solver import milp
from riskpipe.planning.solver.projects import beam, packing
from tests.planning.fleets import FIRST_YEAR, made_up_case


def with_poor_search(monkeypatch, spoil):
    """A scenario's search goes wrong unless it starts from the plan."""
    solve = scenarios.solve

    def poor(terms, joints, is_scenario, start):
        found = solve(terms, joints, is_scenario, start)
        return found if start is not None else spoil(found, terms)

    monkeypatch.setattr(scenarios, "solve", poor)


def nothing_found(found, terms):
    raise InfeasibleError("No plan was found")


@pytest.mark.parametrize("spoil", [nothing_found, lambda found, _: replace(found, choice=0 * found.choice)])
def test_a_scenario_that_eases_the_plan_does_no_worse(monkeypatch, spoil):
    with_poor_search(monkeypatch, spoil)
    plan = made_up_case(0).plan([{"name": "more", "budget_per_year": 17_000}], budget_per_year=16_000)
    benefit = plan.tables["scenarios"].set_index("scenario")["benefit"]
    assert benefit["more"] >= benefit["plan"] > 0


def test_a_scenario_leaves_no_backlog_that_the_plan_avoids(monkeypatch):
    case = made_up_case(0)
    worthless = case.plan(budget_per_year=1e6).cables["rank"].idxmax()
    case.policies.cables.loc[worthless, "end_of_life_year"] = FIRST_YEAR

    def with_a_backlog(found, terms):
        choice, due = np.ones_like(found.choice), end_of_life_rule(found.constraints)
        choice[worthless] = 0
        eased = [eased_to(due, choice) if each is due else each for each in found.constraints]
        return replace(found, choice=choice, constraints=eased)

    with_poor_search(monkeypatch, with_a_backlog)
    plan = case.plan([{"name": "ample", "budget_per_year": 1e6}], budget_per_year=16_000)
    ample = plan.tables["scenario_replacements"].query("scenario == 'ample'").set_index("cable_id")
    assert ample["year"][case.cables["cable_id"][worthless]] == FIRST_YEAR


@pytest.mark.slow
@pytest.mark.parametrize(
    ("most_tables", "asked", "expected"),
    [(0, {}, [False, True]), (0, {"gap": 0.005}, [False, False]), (beam.MOST_TABLES, {}, [True])],
)
def test_a_scenario_is_searched_less_and_its_gap_is_still_true(monkeypatch, most_tables, asked, expected):
    monkeypatch.setattr(beam, "MOST_TABLES", most_tables)
    searches = []

    def noted(problem, is_open, start, stop):
        searches.append(stop.is_brief)
        return milp.solve_core(problem, is_open, start, stop)

    monkeypatch.setattr(packing, "solve_core", noted)
    case, settings = made_up_case(1, count=400, years=3, tree=True), {"mobilisation_cost": 3000}
    plan = case.plan([{"name": "same"}], budget_per_year=100_000, **settings, **asked)
    assert (searches if most_tables else [searches[0], searches[-1]]) == expected
    same = plan.tables["scenarios"].set_index("scenario").loc["same"]
    assert plan.summary["benefit"] <= same["benefit"] / (1 - same["gap"])
    assert same["gap"] <= 0.01


@pytest.mark.slow
def test_a_gap_that_is_asked_for_holds_for_a_scenario_too():
    case, settings = made_up_case(1, count=400, years=3, tree=True), {"mobilisation_cost": 3000}
    plan = case.plan([{"name": "same"}], budget_per_year=100_000, gap=0.005, **settings)
    same = plan.tables["scenarios"].set_index("scenario").loc["same"]
    assert same["gap"] <= 0.005
    assert plan.summary["benefit"] <= same["benefit"] / (1 - same["gap"])
