import numpy as np
import pandas as pd
import pytest

from riskpipe.config.cases import PolicyCase
from riskpipe.config.maintenance import PolicySettings
from riskpipe.config.risk import RiskSettings
from riskpipe.errors import InputError
from riskpipe.forecast.curves import FailureCurves
from riskpipe.maintenance import solve_cable_policies
from riskpipe.maintenance.cables import register
from riskpipe.maintenance.cables.case import solve_policy_case
from riskpipe.maintenance.cables.schedule import schedule_text
from riskpipe.risk.benefit import avoided_failures
from riskpipe.schema.base import TEXT
from riskpipe.schema.maintenance import CABLE_COLUMNS, MAINTENANCE_SCHEDULE
from tests.maintenance.cables.reference import every_path, random_case

METHOD = {"name": "injection", "detection": 0.5, "success": 0.9, "cost": 200, "cost_per_m": 3}
YEAR = 2030


def fleet(count=400, new_scale=90):
    rng, ages = np.random.default_rng(1), np.arange(261)
    length_m = rng.uniform(5, 300, count)
    baselines = np.diff([(ages / 55) ** 3.5, (ages / 70) ** 1.5, (ages / new_scale) ** 3])
    level = length_m / 100 * rng.gamma(0.8, 1.5, count)
    curves = FailureCurves(
        baselines,
        rng.integers(0, 80, count),
        rng.integers(0, 2, count),
        level,
        np.full(count, 2),
        length_m / 100,
    )
    cables = pd.DataFrame(
        {
            "cable_id": pd.array([f"c{number}" for number in range(count)], dtype=TEXT),
            "material": pd.array(rng.choice(["PILC", "XLPE", None], count), dtype=TEXT),
            "length_m": length_m,
            "impact": rng.uniform(3500, 20_000, count),
            "repair_cost": 3500.0,
            "replacement_cost": 110 * length_m,
        }
    )
    return cables, curves


def solve(cables, curves, rate=0.04, years=5, **settings):
    return solve_cable_policies(cables, curves, PolicySettings(**settings), rate, YEAR, years)


def test_maintenance_is_offered_only_where_it_is_priced():
    cables, curves = fleet()
    plain = solve(cables, curves)
    assert set(plain.cables["policy_action"]) == {"keep", "replace"}
    assert not plain.tables and plain.findings.empty
    assert {column.name for column in CABLE_COLUMNS} <= set(plain.cables)

    priced = solve(cables, curves, preventive=[METHOD | {"materials": ["pilc", "XPLE"]}])
    maintained = priced.cables["policy_schedule"].str.contains("maintain", na=False)
    assert set(cables["material"][maintained]) == {"PILC"}
    assert np.allclose(priced.cables["policy_cost"][~maintained], plain.cables["policy_cost"][~maintained])
    assert (priced.cables["policy_cost"] < plain.cables["policy_cost"])[maintained].all()
    assert "Did you mean 'XLPE'" in priced.findings["handling"].item()
    work = MAINTENANCE_SCHEDULE.conform(priced.tables["maintenance_schedule"]).merge(cables, on="cable_id")
    assert len(work) and np.allclose(work["cost"], 200 + 3 * work["length_m"])
    assert not priced.cables["policy_schedule"].str.contains("replace.*maintain", na=False).any()


@pytest.mark.parametrize("model", ["immediate", "published"])
@pytest.mark.parametrize("credit", [True, False])
def test_each_cable_gets_the_policy_of_its_own_case(model, credit):
    cables, curves = fleet(15, new_scale=30)  # so short a life that the replacement is replaced too
    shared = {"model": model, "credit_remaining_life": credit, "horizon_years": 40}
    solved = solve(cables, curves, preventive=[METHOD], end_of_life={"default": {"age": 70}}, **shared).cables
    for row, cable in cables.iterrows():
        old, new = (
            curves.level[row] * curves.baselines[curves.curve[row]],
            curves.new_level[row] * curves.baselines[2],
        )
        prices = {"failure": cable.impact - 3500, "repair": 3500, "replacement": cable.replacement_cost}
        case = PolicyCase(
            age=int(curves.age[row]),
            discount_rate=0.04,
            end_of_life_age=70,
            max_rejuvenation_years=10,
            old={"ages": list(range(260)), "failures_per_year": old.tolist()},
            new={"ages": list(range(260)), "failures_per_year": new.tolist()},
            preventive={"detection": 0.5, "success": 0.9},
            costs=prices | {"preventive": 200 + 3 * cable.length_m},
            **shared,
        )
        alone = solve_policy_case(case)
        assert solved["policy_cost"][row] == pytest.approx(alone.expected_cost)
        assert solved["run_to_failure_cost"][row] == pytest.approx(alone.run_to_failure_cost)
        assert solved["policy_schedule"].fillna("")[row] == schedule_text(alone.path, YEAR)
    assert solved["policy_schedule"].str.contains(r"replace \d+, ").any()


@pytest.mark.slow
def test_costs_for_the_planner_equal_the_best_of_the_paths_that_fit():
    trimmed = 0
    for seed in range(60):
        case = random_case(
            seed, horizon_years=6, end_of_life_age=99, min_probability=0, max_rejuvenation_years=3
        )
        one, prices, paths = np.ones(1), case.costs, every_path(case)
        baselines = np.array([case.old.failures_per_year, case.new.failures_per_year])
        curves = FailureCurves(baselines, np.array([case.age]), np.array([0]), one, np.array([1]), one)
        cable = fleet(1)[0].assign(impact=prices.failure + prices.repair, replacement_cost=prices.replacement)
        method = case.preventive[0].model_dump() | {"cost": prices.preventive}
        settings = {"horizon_years": 6, "max_rejuvenation_years": 3, "credit_remaining_life": False}
        solved = solve(cable, curves, case.discount_rate, 3, preventive=[method], **settings)

        best = [
            min((path for path in paths if (*path[:3], "replace").index("replace") == year), key=paths.get)
            for year in range(4)
        ]
        costs = [*solved.cost_if_replaced[0], solved.cost_if_deferred[0]]
        assert costs == pytest.approx([paths[path] for path in best]), seed
        for work in solved.tables["maintenance_schedule"].itertuples():
            pays = [path[work.year - YEAR] == "maintain" for path in best]
            assert pays.index(True) == work.if_kept_until - YEAR, seed
            trimmed += work.if_kept_until > work.year + 1
    assert trimmed


@pytest.mark.parametrize("model", ["immediate", "published"])
def test_the_policy_is_the_cheapest_of_the_planners_choices(model):
    solved = solve(*fleet(), preventive=[METHOD], model=model)
    choices, cables = np.column_stack([solved.cost_if_replaced, solved.cost_if_deferred]), solved.cables
    assert (cables["policy_cost"] > 0).all()
    assert (
        cables["policy_cost"] <= np.minimum(choices.min(axis=1), cables["run_to_failure_cost"]) * (1 + 1e-9)
    ).all()
    if model == "immediate":
        assert np.allclose(choices.min(axis=1), cables["policy_cost"])
        year = cables["policy_replace_year"].fillna(9999).clip(upper=YEAR + 5) - YEAR
        assert choices.argmin(axis=1).tolist() == year.tolist()
    assert (cables["meanwhile_year"][cables["meanwhile_action"] == "replace"] >= YEAR + 5).all()


def early_decisions(solved):
    soon = solved.cables["policy_year"].fillna(9999) < YEAR + 5
    return (solved.cables["policy_action"] + solved.cables["policy_year"].astype(TEXT)).where(soon, "")


@pytest.mark.parametrize("rate", [0, 0.04])
def test_early_decisions_hold_as_the_horizon_grows(rate):
    cables, curves = fleet()
    life = {"PILC": {"age": 85}}

    def changes(horizons, **settings):
        runs = [
            early_decisions(solve(cables, curves, rate, horizon_years=h, end_of_life=life, **settings))
            for h in horizons
        ]
        return max((run != runs[0]).mean() for run in runs)

    assert changes([6, 20, 40, 41, 80]) == 0
    assert changes([40, 41, 60, 80], preventive=[METHOD]) <= 0.005
    assert changes([6, 80], credit_remaining_life=False) > 0.1


def test_the_credit_stands_for_the_years_past_the_horizon():
    cables, curves = fleet()
    short = solve(cables, curves, 0.15, horizon_years=6)
    long = solve(cables, curves, 0.15, horizon_years=100, credit_remaining_life=False)
    savings = [solved.cost_if_deferred[:, None] - solved.cost_if_replaced for solved in (short, long)]
    assert np.allclose(*savings, atol=1)


def test_a_replacement_makes_sense_beside_its_benefit():
    """The benefit stops after 20 years, when the new cable still has most of its life."""
    cables, curves = fleet()
    ratio = avoided_failures(curves, 5, RiskSettings())[:, 0] * cables["impact"] / cables["replacement_cost"]
    year = solve(cables, curves).cables["policy_replace_year"].fillna(9999).to_numpy(int)
    assert (year == YEAR).sum() > 50
    assert ratio[year == YEAR].min() >= 1 - 1.04**-20
    assert (year[ratio > 1] < YEAR + 20).all()


def test_end_of_life_by_material():
    cables, curves = fleet()
    points = [{"age": 47, "degraded": 0.75}, {"age": 72, "degraded": 0.998}]
    solved = solve(cables, curves, end_of_life={"pilc": {"normal": points}, "XLPE": {"age": 60}})
    end = (YEAR - curves.age + cables["material"].map({"PILC": 72, "XLPE": 60}).astype(float)).astype("Int64")
    assert solved.cables["end_of_life_year"].equals(end)
    due = (end < YEAR + 40).fillna(False)
    assert (solved.cables["policy_replace_year"].fillna(9999) <= end.clip(lower=YEAR))[due].all()
    assert set(solved.findings["value"]) == {"72 years", f"{(end < YEAR + 5).sum()} cables"}


def test_results_depend_neither_on_row_order_nor_on_chunks(monkeypatch):
    cables, curves = fleet()
    methods = [METHOD | {"materials": ["PILC"]}]
    whole, order = (
        solve(cables, curves, preventive=methods),
        np.random.default_rng(0).permutation(len(cables)),
    )
    monkeypatch.setattr(register, "CHUNK_CABLES", 70)
    mixed = solve(cables.iloc[order].reset_index(drop=True), curves.take(order), preventive=methods)
    pd.testing.assert_frame_equal(
        mixed.cables, whole.cables.iloc[order].reset_index(drop=True), check_exact=True
    )
    assert np.array_equal(mixed.cost_if_replaced, whole.cost_if_replaced[order])


def test_a_short_horizon_is_lengthened_with_a_notice():
    solved = solve(*fleet(20), years=8, horizon_years=3)
    assert solved.cost_if_replaced.shape == (20, 8)
    assert solved.findings["column"].item() == "policy.horizon_years"


def test_methods_cannot_detect_more_than_all_failures():
    with pytest.raises(InputError, match=r"'XLPE' detect 120%"):
        solve(*fleet(20), preventive=[METHOD, METHOD | {"detection": 0.7, "materials": ["XLPE"]}])


@pytest.mark.parametrize("credit", [True, False])
def test_a_yearly_gain_counts_like_so_many_more_failures_of_the_old_cable(credit):
    cables, curves = fleet(40)
    gain, rows = np.linspace(0, 900, 40), np.arange(40)
    solved = solve(cables.assign(yearly_gain=gain), curves, credit_remaining_life=credit)
    own = (
        curves.level[:, None] * curves.baselines[curves.curve] + (gain / cables["impact"].to_numpy())[:, None]
    )
    baselines, one = np.vstack([own, curves.baselines[2]]), np.ones(40)
    worse = FailureCurves(baselines, curves.age, rows, one, np.full(40, 40), curves.new_level)
    expected = solve(cables, worse, credit_remaining_life=credit)
    pd.testing.assert_frame_equal(solved.cables, expected.cables)
    np.testing.assert_allclose(solved.cost_if_replaced, expected.cost_if_replaced)
    assert not solved.cables.equals(solve(cables, curves, credit_remaining_life=credit).cables)
