"""The plan that keeps most of an earlier one, against every possible plan."""

import numpy as np
import pandas as pd
import pytest

from tests.planning.decisions.test_costs import follows, objective, typed
from tests.planning.fleets import FIRST_YEAR, EveryPlan, made_up_case


def as_table(case, options):
    return pd.DataFrame({"cable_id": case.cables["cable_id"], "year": FIRST_YEAR + options - 1})[options > 0]


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["budget", "risk limit", "no limit"])
@pytest.mark.parametrize(("seed", "loss"), [*enumerate([0, 0.02, 0.1, 0.3, 0.05, 1, 0.15, 0.5])])
def test_no_plan_within_the_loss_keeps_more_or_as_many_for_less(seed, loss, kind):
    case, mobilisation = made_up_case(seed, count=6), 1500 * (seed % 2)
    every, earlier = EveryPlan(case, mobilisation), np.random.default_rng(seed).integers(0, 3, 6)
    settings, value, is_allowed = objective(every, kind)
    spared = int(every.unit_benefit[:, 0].argmin())
    is_allowed &= follows(every, "never", [spared])
    plan = case.plan(
        decisions=typed(("never", [spared])),
        to_keep=as_table(case, earlier),
        keep_within=loss,
        mobilisation_cost=mobilisation,
        **settings,
    )
    best, found = value[is_allowed].max(), every.row_of(plan)
    is_allowed &= value >= best - loss * abs(best) - 1e-6
    kept = ((every.option == earlier) & (earlier > 0)).sum(axis=1)
    assert is_allowed[found]
    assert kept[found] == plan.summary["kept_cables"] == kept[is_allowed].max()
    assert value[found] == pytest.approx(value[is_allowed & (kept == kept[found])].max())
    assert plan.summary["keeping_cost"] == pytest.approx(best - value[found], abs=0.01)


def test_cables_and_years_that_the_new_plan_lacks_count_as_not_kept():
    case = made_up_case(0, count=5)
    earlier = pd.DataFrame({"cable_id": ["c0000", "gone", "c0001"], "year": [FIRST_YEAR, FIRST_YEAR, 2040]})
    summary = case.plan(to_keep=earlier, keep_within=1, budget_total=1e9).summary
    assert (summary["earlier_cables"], summary["kept_cables"], summary["kept_at_most"]) == (3, 1, 1)


@pytest.mark.slow
def test_one_change_does_not_reshuffle_a_larger_plan():
    case = made_up_case(7, count=400, years=3, tree=True)
    settings = {"budget_per_year": 0.08 * case.cables["replacement_cost"].sum(), "mobilisation_cost": 1500}
    before = case.plan(**settings).tables["replacements"]
    first = before.loc[before["project_id"] == before["project_id"].iloc[0], "cable_id"]
    never = typed(("never", [int(name[1:]) for name in first]))
    plan = case.plan(decisions=never, to_keep=before, keep_within=0.02, **settings)
    same = before.merge(plan.tables["replacements"], on=["cable_id", "year"])
    assert len(same) == len(before) - len(first) > plan.summary["kept_by_best"]
    assert plan.summary["benefit"] >= 0.98 * plan.summary["best_value"]
    assert plan.summary["upper_bound"] >= plan.summary["best_value"]
