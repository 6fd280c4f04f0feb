"""Each programme and constraint against all possible plans, with and without projects."""

import numpy as np
import pytest

from riskpipe.errors import InfeasibleError
from tests.planning.fleets import FIRST_YEAR, RATE, EveryPlan, made_up_case

BUDGET = 16_000
ONLY_LINKS = {"fund_below_cost": False, "losing_cables": "links"}


@pytest.fixture(params=[(0, 0, 7), (2, 2500, 9), (4, 6000, 4)], ids=str)
def compare(request):
    seed, mobilisation, nodes = request.param

    class Comparison:
        case = made_up_case(seed, nodes=nodes)

        def every(self, **options):
            return EveryPlan(self.case, mobilisation, **options)

        def __call__(self, every, worth, allowed, **settings):
            if not allowed.any():
                with pytest.raises(InfeasibleError, match="No plan exists"):
                    self.case.plan(mobilisation_cost=mobilisation, **settings)
                return None
            plan = self.case.plan(mobilisation_cost=mobilisation, **settings)
            row = every.row_of(plan)
            assert allowed[row]
            assert worth[row] == pytest.approx(worth[allowed].max(), rel=1e-9)
            assert plan.summary["cost"] == pytest.approx(every.cost[row])
            assert plan.summary["net_present_value"] == pytest.approx(every.value[row])
            assert plan.summary["status"] == "optimal"
            assert plan.summary["gap"] <= 1e-9
            return plan

    return Comparison()


def within_budget(every, budget=BUDGET):
    return (every.spend <= np.add(budget, 1e-6)).all(axis=1)


@pytest.mark.slow
@pytest.mark.parametrize("budget", [BUDGET, [6000, 24_000], 0, 1e9])
def test_budget_per_year(compare, budget):
    every = compare.every()
    plan = compare(every, every.benefit, within_budget(every, budget), budget_per_year=budget)
    assert plan.summary["upper_bound"] == pytest.approx(every.benefit[within_budget(every, budget)].max())


@pytest.mark.slow
def test_one_sum_over_the_years(compare):
    every = compare.every()
    compare(every, every.benefit, every.cost <= 25_000, budget_total=25_000)
    both = (every.cost <= 25_000) & within_budget(every)
    compare(every, every.benefit, both, budget_total=25_000, budget_per_year=BUDGET)


def test_without_a_budget_whatever_pays(compare):
    every = compare.every()
    plan = compare(every, every.value, every.cost >= 0)
    assert "No budget is set" in set(plan.findings["problem"])


@pytest.mark.slow
@pytest.mark.parametrize(("period", "years"), [("horizon", slice(None)), ("last_year", slice(1, 2))])
@pytest.mark.parametrize("share", [0.8, 0.4, 0.001])
def test_least_cost_for_a_risk_limit(compare, period, years, share):
    every = compare.every()
    risk = every.risk(years)
    compare(every, -every.cost, risk <= share * risk[0], risk_limit_share=share, risk_limit_period=period)
    allowed = (risk <= share * risk[0]) & within_budget(every)
    compare(
        every,
        -every.cost,
        allowed,
        risk_limit=share * risk[0],
        risk_limit_period=period,
        budget_per_year=BUDGET,
    )


@pytest.mark.slow
@pytest.mark.parametrize("programme", ["budget", "joint_works"])
def test_joint_works(compare, programme):
    cables, years = [0, 1, 2, 4, 5], np.array([1, 1, 0, 1, 0])
    compare.case.add_areas("joint_works", cables, inside=0.5, year=FIRST_YEAR + years, saving=0.8)
    saving = np.zeros((7, 2))
    saving[cables, years] = 0.4
    every = compare.every(saving=saving)
    allowed = within_budget(every) & ((programme == "budget") | ~every.each(saving == 0).any(axis=1))
    compare(every, every.benefit, allowed, budget_per_year=BUDGET, programme=programme)


def test_other_benefits(compare):
    every, case = compare.every(), compare.case
    minutes = every.each(every.avoided * case.cables[["customer_minutes"]].to_numpy()).sum(axis=1)
    compare(every, minutes, within_budget(every), budget_per_year=BUDGET, benefit="customer_minutes")

    case.add_areas("joint_works", [3], year=FIRST_YEAR + 1, saving=0.5)
    saving = np.zeros((7, 2))
    saving[3, 1] = 0.5
    every = compare.every(saving=saving)
    life_cycle = case.policies.cost_if_deferred[:, None] - case.policies.cost_if_replaced
    life_cycle[3, 1] += every.unit_cost[3, 1] / (1 + RATE)
    saved = every.each(life_cycle).sum(axis=1)
    plan = compare(every, saved, within_budget(every), budget_per_year=BUDGET, benefit="life_cycle")
    assert plan.summary["benefit"] == pytest.approx(saved[every.row_of(plan)])


@pytest.mark.slow
def test_kilometres(compare):
    every = compare.every()
    short = (every.by_year(compare.case.cables[["length_m"]].to_numpy()) <= [80, 150]).all(axis=1)
    compare(every, every.benefit, short, km_per_year=[0.08, 0.15])
    compare(
        every, every.benefit, short & within_budget(every), km_per_year=[0.08, 0.15], budget_per_year=BUDGET
    )


@pytest.mark.slow
def test_regional_floors_and_caps(compare):
    every = compare.every()
    is_north = (compare.case.cables[["region"]] == "North").to_numpy(bool)
    north, south = every.by_year(every.unit_cost * is_north), every.by_year(every.unit_cost * ~is_north)
    for regions, allowed in [
        ({"North": {"min_total": 14_000}}, north.sum(axis=1) >= 14_000),
        ({"north": {"max_total": 7000}}, north.sum(axis=1) <= 7000),
        ({"South": {"min_per_year": [3000, 5000]}}, (south >= [3000, 5000]).all(axis=1)),
        (
            {"South": {"max_per_year": 6000}, "North": {"min_per_year": 4000, "max_total": 15_000}},
            (south <= 6000).all(axis=1) & (north >= 4000).all(axis=1) & (north.sum(axis=1) <= 15_000),
        ),
    ]:
        compare(every, every.benefit, allowed & within_budget(every), budget_per_year=BUDGET, regions=regions)


def test_required_spared_and_committed_cables(compare):
    every = compare.every()
    best, worst, second = np.argsort(every.unit_benefit[:, 0] / every.unit_cost[:, 0])[[-1, 0, 1]]
    allowed = (every.option[:, best] == 0) & (every.option[:, worst] > 0) & (every.option[:, second] == 1)
    ids = compare.case.cables["cable_id"]
    rules = {
        "must_not_replace": [ids[best]],
        "must_replace": [ids[worst]],
        "committed": {ids[second]: FIRST_YEAR},
    }
    compare(every, every.benefit, allowed & within_budget(every, 22_000), budget_per_year=22_000, **rules)


def test_closed_areas(compare):
    first, last = [FIRST_YEAR, None, FIRST_YEAR + 1, 2000], [FIRST_YEAR, FIRST_YEAR, None, 2100]
    compare.case.add_areas("closed_areas", [0, 2, 3, 5], inside=0.1, first_year=first, last_year=last)
    closed = np.zeros((7, 2))
    closed[[0, 2, 3, 5, 5], [0, 0, 1, 0, 1]] = 1
    every = compare.every()
    compare(
        every, every.benefit, within_budget(every) & ~every.each(closed).any(axis=1), budget_per_year=BUDGET
    )


@pytest.mark.slow
@pytest.mark.parametrize(("smallest", "largest"), [(120, None), (None, 130), (90, 170), (1e6, None)])
def test_smallest_and_largest_projects(compare, smallest, largest):
    every, length_m = compare.every(), compare.case.cables["length_m"].to_numpy()
    fits = every.all_projects(lambda cables, _: (smallest or 0) <= length_m[cables].sum() <= (largest or 1e9))
    sizes = {"smallest_project_m": smallest, "largest_project_m": largest}
    compare(every, every.benefit, fits & within_budget(every, 25_000), budget_per_year=25_000, **sizes)
    compare(every, every.value, fits, **sizes)


def test_a_required_cable_is_a_project_whatever_its_size(compare):
    every, length_m = compare.every(), compare.case.cables["length_m"].to_numpy()
    short, long = length_m.argmin(), length_m.argmax()
    smallest, largest = length_m[short] + 20, length_m[long] - 1

    def fits(cables, _):
        total = length_m[cables].sum()
        return cables == [long] or (total <= largest and (total >= smallest or short in cables))

    allowed = every.all_projects(fits) & every.option[:, [short, long]].all(axis=1)
    sizes = {"smallest_project_m": smallest, "largest_project_m": largest}
    must = [f"c{short:04}", f"c{long:04}"]
    compare(every, every.benefit, allowed, budget_per_year=1e6, must_replace=must, **sizes)


def test_an_end_of_life_is_a_deadline(compare):
    every = compare.every()
    overdue, last_year, after = np.argsort(every.unit_benefit[:, 0] / every.unit_cost[:, 0])[:3]
    compare.case.policies.cables.loc[[overdue, last_year, after], "end_of_life_year"] = [2011, 2031, 2032]
    allowed = (
        (every.option[:, overdue] == 1) & (every.option[:, last_year] > 0) & within_budget(every, 25_000)
    )
    plan = compare(every, every.benefit, allowed, budget_per_year=25_000)
    assert set(np.flatnonzero(plan.cables["plan_status"] == "required")) == {overdue, last_year}
    assert (plan.tables["replacements"]["reason"] == "end of life").sum() == 2


@pytest.mark.slow
def test_a_stub_goes_with_the_cable_that_it_continues(compare):
    case = compare.case
    stub = max(case.graph().degree, key=lambda each: each[1])[0]
    host, stub = int(max(case.graph()[stub])[1:]), int(stub[1:])
    case.cables.loc[stub, ["length_m", "replacement_cost"]] = [0.5, 55]
    case.cables.loc[[stub, host], "material"] = "XLPE"
    every = compare.every()
    together = every.option[:, stub] == every.option[:, host]
    for budget in (8000, BUDGET, 1e6):
        compare(every, every.benefit, together & within_budget(every, budget), budget_per_year=budget)


@pytest.mark.slow
@pytest.mark.parametrize("required", [[], [3]])
def test_every_project_pays_unless_it_is_required(compare, required):
    case = compare.case
    saving = np.random.default_rng(1).uniform(-3000, 5000, (7, 2))
    case.policies.cost_if_replaced[:] = case.policies.cost_if_deferred[:, None] - saving
    every = compare.every()
    allowed = every.all_projects(
        lambda cables, year: every.pays(cables, year) or bool({*required} & {*cables})
    )
    allowed &= every.option[:, required].all(axis=1)
    rules = {"fund_below_cost": False, "must_replace": [f"c{each:04}" for each in required]}
    for budget in (25_000, 1e6):
        plan = compare(
            every, every.benefit, allowed & within_budget(every, budget), budget_per_year=budget, **rules
        )
        assert plan.summary["losing_cables"] == "any"
    compare(every, every.value, allowed, **rules)
    risk = every.risk(slice(None))
    compare(every, -every.cost, allowed & (risk <= 0.6 * risk[0]), risk_limit_share=0.6, **rules)


def paying_plans(every):
    """Those whose projects all pay, and whose losing cables are among the best projects of their year."""
    is_worth = every.unit_value >= 0
    for year in range(every.case.years):
        in_that_year = np.isin(every.option, [0, year + 1]).all(axis=1)
        is_worth[:, year] |= every.option[np.where(in_that_year, every.value, -np.inf).argmax()] > 0
    return every.all_projects(every.pays) & ~every.each(~is_worth).any(axis=1)


@pytest.mark.slow
def test_losing_cables_only_as_links():
    links = 0
    for seed in range(15):
        case, mobilisation, budget = made_up_case(seed, tree=True), 3000 * (seed % 3), 15_000 * (1 + seed % 4)
        saving = np.random.default_rng(seed).uniform(-2500, 5000, (7, 2))
        case.policies.cost_if_replaced[:] = case.policies.cost_if_deferred[:, None] - saving
        every = EveryPlan(case, mobilisation)
        plan = case.plan(budget_per_year=budget, mobilisation_cost=mobilisation, **ONLY_LINKS)
        row, allowed = every.row_of(plan), paying_plans(every) & within_budget(every, budget)
        assert allowed[row] and plan.summary["status"] == "optimal", seed
        assert every.benefit[row] == pytest.approx(every.benefit[allowed].max()), seed
        links += (every.each(every.unit_value)[row] < 0).sum()
    assert links


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_losing_cables_only_as_links_in_a_mesh(seed):
    case = made_up_case(seed, nodes=5)
    every = EveryPlan(case, 5000)
    plan = case.plan(budget_per_year=25_000, mobilisation_cost=5000, **ONLY_LINKS)
    allowed = every.all_projects(every.pays) & within_budget(every, 25_000)
    without_links = allowed & (every.each(every.unit_value) >= 0).all(axis=1)
    assert allowed[every.row_of(plan)]
    assert plan.summary["benefit"] >= every.benefit[without_links].max() * (1 - 1e-9)
