"""Plans under decisions, and what the decisions cost, against every possible plan."""

import numpy as np
import pandas as pd
import pytest

from riskpipe.errors import InfeasibleError
from riskpipe.inputs.decisions.rows import decision_rows
from riskpipe.planning.decisions import costs
from tests.planning.fleets import FIRST_YEAR, EveryPlan, made_up_case


def typed(*decisions):
    """Each decision is its text and the numbers of its cables."""
    rows = [
        {"cable_id": f"c{cable:04}", "decision_number": number, "decision": text, "row": number + 1}
        for number, (text, cables) in enumerate(decisions, 1)
        for cable in cables
    ]
    return decision_rows([pd.DataFrame(rows).assign(file="mine.csv", reason="because")])


def follows(every, text, cables):
    options = every.option[:, cables]
    wanted = (
        options > 0 if text == "must" else options == (0 if text == "never" else int(text) - FIRST_YEAR + 1)
    )
    return wanted.all(axis=1)


def objective(every, kind):
    """The settings, each plan's value, and whether it meets them."""
    if kind == "budget":
        budget = 0.35 * every.cost.max()
        return {"budget_per_year": budget}, every.benefit, (every.spend <= budget).all(axis=1)
    if kind == "risk limit":
        risk = every.risk(slice(None))
        limit = 0.7 * risk.max() + 0.3 * risk.min()
        return {"risk_limit": limit}, -every.cost, risk <= limit
    return {}, every.value, np.full(len(every.value), True)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["budget", "risk limit", "no limit"])
@pytest.mark.parametrize("seed", range(4))
def test_each_cost_is_the_loss_against_the_best_free_plan(seed, kind):
    case, mobilisation = made_up_case(seed, count=6), 1500 * (seed % 2)
    every = EveryPlan(case, mobilisation)
    settings, value, is_allowed = objective(every, kind)
    order = np.argsort(case.cables["length_m"].to_numpy(), kind="stable")
    decisions = [("never", [order[2]]), ("must", [order[1], order[3]]), (str(FIRST_YEAR + 1), [order[0]])]
    each = [follows(every, *decision) for decision in decisions]
    if not (is_open := is_allowed & np.all(each, axis=0)).any():
        with pytest.raises(InfeasibleError, match=r"mine\.csv, row"):
            case.plan(decisions=typed(*decisions), mobilisation_cost=mobilisation, **settings)
        return
    plan = case.plan(decisions=typed(*decisions), mobilisation_cost=mobilisation, **settings)
    free = value[is_allowed].max()
    assert is_open[every.row_of(plan)]
    assert value[every.row_of(plan)] == pytest.approx(value[is_open].max())
    for name in ("decision_cost", "decision_cost_low", "decision_cost_high"):
        assert plan.summary[name] == pytest.approx(free - value[is_open].max(), abs=0.01)
        alone = [free - value[is_allowed & own].max() for own in each]
        assert list(plan.tables["decisions"][name]) == pytest.approx(alone, abs=0.01)


def test_an_exemption_can_gain_and_is_not_passed_off_as_free_of_cost():
    case = made_up_case(1, count=6)
    every = EveryPlan(case)
    losing = int(np.flatnonzero((every.unit_value.max(axis=1) < 0) & (every.unit_benefit[:, 0] > 0))[0])
    paying = {"fund_below_cost": False, "losing_cables": "links"}
    plan = case.plan(decisions=typed(("must", [losing])), budget_total=1e9, **paying)
    assert plan.summary["decision_cost"] == pytest.approx(-every.unit_benefit[losing].max())
    assert plan.summary["decision_net_present_value_change"] < 0


@pytest.mark.parametrize("mobilisation", [0, 1500])
def test_without_a_limit_an_estimate_is_the_loss_of_that_change_alone(monkeypatch, mobilisation):
    monkeypatch.setattr(costs, "MOST_SOLVED", 0)
    case = made_up_case(3, count=6, tree=True)
    every = EveryPlan(case, mobilisation)
    best = every.option[every.value.argmax()]
    decisions = [("never" if best[cable] else "must", [cable]) for cable in range(4)]
    decisions.append((str(FIRST_YEAR + (best[4] != 2)), [4, 5]))
    table = case.plan(decisions=typed(*decisions), mobilisation_cost=mobilisation).tables["decisions"]
    assert set(table["cost_method"]) == {"estimated"}
    assert table["decision_cost_high"].isna().all()
    for (text, cables), cost in zip(decisions, table["decision_cost"], strict=True):
        others_stay = (np.delete(every.option == best, cables, axis=1)).all(axis=1)
        changed = every.value[others_stay & follows(every, text, cables)].max()
        assert cost == pytest.approx(every.value.max() - changed)


@pytest.mark.slow
def test_hundreds_of_decisions_take_a_fixed_number_of_solves_and_fair_estimates(monkeypatch):
    case = made_up_case(5, count=600, years=2, nodes=900)
    budget = 0.15 * case.cables["replacement_cost"].sum()
    free = case.plan(budget_per_year=budget)
    planned = np.flatnonzero(free.cables["action"] == "replace")
    decisions, solves, solve = [("never", [cable]) for cable in planned[:150]], [], costs.solve
    monkeypatch.setattr(costs, "solve", lambda *given, **named: solves.append(1) or solve(*given, **named))
    table = case.plan(decisions=typed(*decisions), budget_per_year=budget).tables["decisions"]
    assert len(table) > 100
    assert len(solves) == 2 + costs.MOST_SOLVED
    solved = table[table["cost_method"] == "solved"]
    monkeypatch.setattr(costs, "MOST_SOLVED", 0)
    estimates = case.plan(decisions=typed(*decisions), budget_per_year=budget).tables["decisions"]
    assert list(estimates["decision_cost"][solved.index]) == pytest.approx(
        list(solved["decision_cost"]), rel=0.05
    )


def test_decisions_that_confirm_the_plan_leave_it_alone_and_bind_the_scenarios():
    case = made_up_case(2, count=7)
    free = case.plan(budget_per_year=15_000)
    planned, spared = (np.flatnonzero(free.cables["action"] == each)[0] for each in ("replace", "keep"))
    year = str(free.cables["action_year"][planned])
    rich = {"name": "rich", "budget_per_year": 1e9, "must_not_replace": []}
    plan = case.plan([rich], decisions=typed((year, [planned]), ("never", [spared])), budget_per_year=15_000)
    assert plan.cables["action_year"].equals(free.cables["action_year"])
    assert list(plan.tables["decisions"]["cost_method"]) == ["agrees"] * 2
    assert list(plan.cables["plan_status"][[planned, spared]]) == ["required", "excluded"]
    assert f"c{spared:04}" not in set(plan.tables["scenario_replacements"]["cable_id"])
    row = plan.tables["replacements"].set_index("cable_id").loc[f"c{planned:04}"]
    assert (row["reason"], row["decided"]) == ("committed", f"{year}: because")


def test_a_decision_that_no_plan_can_follow_is_named_by_its_row():
    case = made_up_case(0, count=6)
    case.add_areas("closed_areas", [4], first_year=2000, last_year=2100)
    with pytest.raises(InfeasibleError, match=r"'must' in mine\.csv, row 3, for cable 'c0004'; closed_areas"):
        case.plan(decisions=typed(("must", [1]), ("must", [4])))
