"""Stubs, ends of life that do not fit, and what is worth spending."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from riskpipe.config.risk import Costs
from riskpipe.errors import InfeasibleError, InputError
from riskpipe.planning import losing_cables, programme
from riskpipe.risk.costs import charged_lengths
from riskpipe.schema.base import TEXT
from tests.planning.fleets import FIRST_YEAR, made_up_case
from tests.support import run_directly


def street(lengths_m, **columns):
    """Cables in a row, of one age and material."""
    case = made_up_case(0, count=len(lengths_m), nodes=9)
    case.cables = case.cables.assign(
        length_m=lengths_m, replacement_cost=np.multiply(lengths_m, 110.0), **columns
    )
    ids = case.cables["cable_id"].array
    case.tables["cable_neighbours"] = pd.DataFrame({"cable_id": ids[:-1], "neighbour_id": ids[1:]})
    case.tables["cable_curves"] = case.tables["cable_curves"].assign(age_years=60, level=2.0)
    return case


def planned(plan):
    return sorted(int(name[1:]) for name in plan.tables["replacements"]["cable_id"])


@pytest.mark.slow
def test_centimetres_that_never_failed_do_not_lead_the_ranking(tmp_path, tables_only):
    """Failures grow more slowly than length here, so the forecast per metre is highest on the shortest."""
    random = np.random.default_rng(3)
    length_m = np.append([0.04, 0.12], np.tile([6, 12, 25, 50, 100, 200, 400], 20))
    cables = pd.DataFrame({"segment_id": range(len(length_m)), "length_m": length_m})
    installed = np.append([1942, 1945], random.integers(1940, 1995, 140))
    cables.assign(installed=installed).to_csv(tmp_path / "cables.csv")
    failed = np.repeat(
        cables["segment_id"],
        random.poisson(0.3 * length_m**0.45 * ((2010 - installed) / 45) ** 2) * (length_m > 1),
    )
    days = pd.Timestamp("2001-01-01") + pd.to_timedelta(7300 * random.random(len(failed)) ** 0.8, "D")
    pd.DataFrame({"asset_id": failed.array, "started": days.date}).to_csv(tmp_path / "log.csv")
    (tmp_path / "run.toml").write_text(
        "[observation]\nstart = 2001-01-01\nend = 2020-12-31\n"
        '[inputs.cables]\npath = "cables.csv"\n[inputs.outages]\npath = "log.csv"\n'
        "[plan]\nbudget_per_year = 3000\ndraws = 0\n"
        "outlook_years = 0\nsensitivity = false\nbudget_curve = []\n"
    )
    results = run_directly(tmp_path / "run.toml", tmp_path / "out")
    stubs = results.tables["cables"].query("length_m < 1")
    assert (stubs["benefit"] > 3 * 110 * stubs["length_m"]).all()
    assert stubs["replacement_cost"].tolist() == pytest.approx([550, 550]) and stubs["rank"].min() > 10
    assert results.tables["projects"]["length_m"].min() >= 6


def test_only_stubs_that_reach_no_other_cable_are_charged_more():
    cables = pd.DataFrame(
        {"cable_id": pd.array([*"abcdefgh"], TEXT), "length_m": [0.1, 1, 2, 0, 0.5, 80, 3, 4]}
    )
    pairs = pd.DataFrame(
        [*map(list, ["bc", "de", "ef", "gh"])], columns=["cable_id", "neighbour_id"], dtype=TEXT
    )
    assert charged_lengths(cables, pairs, Costs().shortest_job_m).tolist() == [5, 2, 3, 0, 0.5, 80, 3, 4]
    assert charged_lengths(cables, None, 2).tolist() == [2, 2, 2, 2, 2, 80, 3, 4]


@pytest.mark.slow
def test_a_stub_continues_the_cable_most_like_it():
    case = street([90, 0.2, 0.3, 40, 1, 60.0], material=["XLPE", "PILC", "PILC", "PILC", "PILC", "PILC"])
    case.tables["cable_curves"].loc[5, "age_years"] = 20
    plan = case.plan(budget_per_year=4600)
    assert plan.cables["replaced_with"].fillna("").tolist() == ["", "c0003", "c0003", "", "c0003", ""]
    assert planned(plan) == [1, 2, 3, 4] and plan.summary["cost"] == pytest.approx(41.5 * 110)
    assert sorted(plan.tables["replacements"]["reason"]) == ["chosen", "stub", "stub", "stub"]
    assert planned(case.plan(budget_per_year=4500)) == []
    assert planned(case.plan(budget_per_year=4500, costs={"shortest_job_m": 0})) != []


def test_a_street_drawn_in_short_pieces_is_neither_dearer_nor_one_job():
    plan = street([0.5] * 400).plan(budget_per_year=[8000, 0], gap=0.05)
    assert plan.summary["cost"] == pytest.approx(110_000 * plan.summary["length_km"])
    assert plan.summary["cost"] > 7000 and plan.tables["projects"]["length_m"].min() >= 5


def test_a_stub_that_is_named_does_not_bind_the_cable_that_it_continues():
    case = street([90, 0.2, 40.0])
    alone = case.plan(budget_per_year=600, must_replace=["c0001"])
    assert planned(alone) == [1] and alone.summary["cost"] == pytest.approx(550)
    assert alone.tables["replacements"]["joint_saving"].item() == 0
    assert planned(case.plan(budget_per_year=1e6, must_not_replace=["c0001"])) == [0, 2]


def test_a_backlog_at_its_end_of_life_goes_first_and_worst_first():
    case = street([50.0] * 8, impact=5000.0)
    case.tables["cable_curves"]["level"] = [0.2, 0.5, 0.3, 0.6, 0.4, 9, 9, 9]
    case.policies.cables.loc[:4, "end_of_life_year"] = 2020
    plan = case.plan(budget_per_year=11_000, fund_below_cost=False)
    assert plan.cables["action_year"].fillna(0).tolist() == [0, 2030, 2031, 2030, 2031, 0, 0, 0]
    (notice,) = plan.findings.query("column == 'policy.end_of_life'").itertuples()
    assert notice.value == "3 cables" and "1 are left after the plan, and would cost 5,500" in notice.handling


def test_named_cables_and_closed_areas_go_before_an_end_of_life():
    case = street([50.0] * 4)
    case.policies.cables["end_of_life_year"] = FIRST_YEAR
    case.add_areas("closed_areas", [2], first_year=FIRST_YEAR, last_year=FIRST_YEAR)
    plan = case.plan(budget_per_year=1e6, must_not_replace=["c0000"], committed={"c0001": 2031})
    assert plan.cables["action_year"].fillna(0).tolist() == [0, 2031, 2031, 2030]
    assert plan.findings.query("column == 'policy.end_of_life'")["value"].item() == "3 cables"


def test_a_required_cable_may_lose_money_but_carries_no_other():
    case = street([50.0] * 3)
    case.policies.cost_if_replaced[:] = case.policies.cost_if_deferred[:, None] - [[-900], [-50], [700]]
    rules = {"fund_below_cost": False, "losing_cables": "links", "must_replace": ["c0002"]}
    plan = case.plan(budget_per_year=1e6, mobilisation_cost=3000, **rules)
    assert planned(plan) == [2] and plan.summary["net_present_value"] == pytest.approx(700 - 3000)
    assert plan.tables["projects"]["below_cost"].item()


@pytest.mark.parametrize(
    ("most", "given", "rule"), [(8, None, "any"), (8, "links", "links"), (7, None, "links")]
)
def test_a_project_carries_losing_cables_only_in_a_plan_that_can_be_proven(most, given, rule, monkeypatch):
    monkeypatch.setattr(losing_cables, "MOST_OPTIONS", most)
    case = street([50.0] * 4)
    case.policies.cost_if_replaced[:] = (
        case.policies.cost_if_deferred[:, None] - np.c_[[900, -400, -300, -4000]]
    )
    plan = case.plan(budget_per_year=1e6, fund_below_cost=False, losing_cables=given)
    assert plan.summary["losing_cables"] == rule and planned(plan) == ([0, 1, 2] if rule == "any" else [0])
    assert ("losing_cables" in set(plan.findings["column"].dropna())) == (most == 7)


def test_the_draws_do_not_choose_more_losing_cables_than_a_project_can_carry():
    case = street([50.0] * 4)
    case.tables["cable_curves"][["own_cv", "shared_sd"]] = 0.0
    case.policies.cost_if_replaced[:] = (
        case.policies.cost_if_deferred[:, None] - np.c_[[900, -500, -500, -500]]
    )
    plan = case.plan(budget_per_year=1e6, fund_below_cost=False, draws=2)
    assert planned(plan) == [0, 1] and plan.cables["draw_share"].tolist() == [1, 1, 0, 0]


def test_with_no_limit_the_gap_is_a_share_of_the_net_present_value(monkeypatch):
    real = programme.select
    monkeypatch.setattr(programme, "select", lambda *given: replace(real(*given), bound=1000))
    case = street([50.0])
    case.policies.cost_if_replaced[:] = case.policies.cost_if_deferred[:, None] - 900
    assert case.plan().summary["gap"] == pytest.approx(0.1)


def test_what_is_worth_spending_is_what_a_plan_of_paying_projects_costs():
    case = street([50.0] * 4)
    case.policies.cost_if_replaced[:] = case.policies.cost_if_deferred[:, None] - [
        [900],
        [-50],
        [700],
        [-4000],
    ]
    summary = case.plan(budget_per_year=1e6, mobilisation_cost=1000).summary
    assert summary["cables"] == 4 and summary["net_present_value"] == pytest.approx(-3450)
    assert summary["worth_spending"] == pytest.approx(3 * 5500 + 1000)


def test_joint_works_without_a_saving_of_their_own_take_the_setting():
    case = street([50.0])
    case.add_areas("joint_works", [0], inside=9, year=FIRST_YEAR, saving=np.nan)
    plan = case.plan(budget_per_year=1e6, joint_saving=0.4)
    own = case.policies.cost_if_deferred[0] - case.policies.cost_if_replaced[0, 0]
    assert (plan.summary["cost"], plan.summary["net_present_value"]) == pytest.approx((3300, own + 2200))


def test_project_sizes_that_cannot_be_met_are_named():
    case = street([50.0] * 3)
    with pytest.raises(InputError, match="smallest_project_m is above largest_project_m"):
        case.plan(smallest_project_m=90, largest_project_m=80)
    with pytest.raises(InfeasibleError, match=r"'c0000', 'c0001'\); largest_project_m \(80\)"):
        case.plan(largest_project_m=80, committed={"c0000": 2030, "c0001": 2030})
    assert case.plan(largest_project_m=40, budget_per_year=1e6).findings["value"].tolist() == ["3 cables"]
