from dataclasses import replace

import numpy as np

from riskpipe.config.root import Config
from riskpipe.forecast.curves import FailureCurves
from riskpipe.maintenance import solve_cable_policies
from riskpipe.planning.model.fleet import fleet_of
from tests.planning.fleets import FIRST_YEAR, RATE, made_up_case


def test_under_another_forecast_the_savings_are_those_of_the_policy_solved_again():
    case, config = made_up_case(1, count=200, years=5), Config()
    cables = case.cables.assign(repair_cost=3500.0)
    curves = FailureCurves.from_tables(case.tables["cable_curves"], case.tables["age_curves"])
    drawn = replace(curves, level=curves.level * np.random.default_rng(0).gamma(4, 0.25, 200))
    before, after = (
        solve_cable_policies(cables, each, config.policy, RATE, FIRST_YEAR, 5) for each in (curves, drawn)
    )
    fleet = fleet_of(cables, case.tables, before, cables["region"], config.risk, FIRST_YEAR, config.costs)
    found, expected = (
        fleet.with_curves(drawn).life_cycle_saving,
        after.cost_if_deferred[:, None] - after.cost_if_replaced,
    )
    is_near_due = (expected[:, 0] > -500) & (fleet.life_cycle_saving[:, 0] > -500)
    assert is_near_due.sum() > 50
    np.testing.assert_allclose(found[is_near_due], expected[is_near_due], atol=1)
    assert ((found > 0) == (expected > 0)).mean() > 0.98
