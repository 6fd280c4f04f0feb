"""The engineer's rule, and the limits of the plan's benefit."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from riskpipe.outputs.reading import open_results
from riskpipe.outputs.text.against_rules import against_rules
from riskpipe.outputs.text.digest import summary_lines
from riskpipe.outputs.text.facts import Facts
from tests.outputs.report.examples import example
from tests.planning.fleets import BENEFIT_YEARS, CURVE, FIRST_YEAR, RATE, made_up_case

RULE = "past failures first"


@pytest.fixture(scope="module")
def case():
    case = made_up_case(3, count=150, years=2, nodes=200)
    failures = np.random.default_rng(0).poisson(0.6, 150)
    tables = case.tables | {"age_curves": case.tables["age_curves"].assign(drift_sd=0.0)}
    return replace(case, cables=case.cables.assign(failures_observed=failures), tables=tables)


def chosen(plan):
    return plan.tables["scenario_replacements"].query("scenario == @RULE")


def test_the_rule_spends_the_plan_s_money_down_its_own_ranking(case):
    plan, cables = case.plan(budget_per_year=60_000), case.cables.set_index("cable_id")
    score = cables["failures_observed"] * cables["impact"] / cables["replacement_cost"]
    costs = cables["replacement_cost"][score.sort_values(ascending=False).index]
    leaders = costs.index[costs.cumsum() <= plan.tables["plan_years"]["cost"][0]]
    assert len(leaders) > 10
    assert set(leaders) <= set(chosen(plan).query("year == @FIRST_YEAR")["cable_id"])
    spent = plan.tables["scenarios"].set_index("scenario")["cost"]
    assert 0.97 * spent["plan"] <= spent[RULE] <= spent["plan"] + 1e-6


@pytest.mark.slow
def test_a_scenario_may_have_the_rule_s_name_and_is_not_taken_for_it(case):
    given = [{"name": RULE, "budget_per_year": 10_000}]
    rows = case.plan(given, budget_per_year=60_000).tables["scenarios"]
    assert rows["scenario"].tolist() == ["do nothing", "oldest first", "plan", f"{RULE} (rule)", RULE]
    facts = Facts(example({"scenarios": given}, scenarios=rows))
    assert facts.scenario(RULE)["cost"] == rows["cost"][3] > 3 * rows["cost"][4]
    without_rule = Facts(example({"scenarios": given}, scenarios=rows.drop(3)))
    assert ["engineer's rule" in " ".join(against_rules(each)) for each in (facts, without_rule)] == [
        True,
        False,
    ]


def test_with_only_feeder_names_the_rule_goes_to_the_worst_feeder(case):
    network = pd.array(np.resize(["good", "bad"], 150), "string")
    networks = pd.DataFrame({"network_id": network[:2], "failure_rate": [0.01, 0.5], "customers": 500})
    cables = case.cables.assign(failures_observed=0, network_id=network)
    plan = replace(case, cables=cables, tables=case.tables | {"networks": networks}).plan(
        budget_per_year=60_000
    )
    assert chosen(plan)["cable_id"].isin(cables["cable_id"][network == "bad"]).mean() > 0.9


@pytest.mark.slow
@pytest.mark.parametrize(("wait", "drift_sd"), [(0, 0.0), (10, 0.015)])
def test_the_limits_are_those_of_drawing_every_planned_cable(case, wait, drift_sd):
    """The cables are as much younger as the plan starts later, so that only the drift differs."""
    younger = case.tables["cable_curves"].assign(age_years=lambda rows: rows["age_years"] - wait)
    given = {"cable_curves": younger, "age_curves": case.tables["age_curves"].assign(drift_sd=drift_sd)}
    first_year, advice = FIRST_YEAR + wait, case.policies.cables
    policies = replace(case.policies, cables=advice.assign(**advice.filter(regex="_year$") + wait))
    later = replace(case, tables=case.tables | given, policies=policies)
    plan = later.plan(budget_per_year=60_000, first_year=first_year)
    works, random = plan.tables["replacements"], np.random.default_rng(0)
    rows, years = works["cable_id"].str[1:].astype(int).to_numpy(), np.arange(BENEFIT_YEARS)
    start, curves = (works["year"] - first_year).to_numpy(int), case.tables["cable_curves"].iloc[rows]
    worth = case.cables["impact"].to_numpy()[rows, None] * (years >= start[:, None]) / (1 + RATE) ** years
    old = np.array([case.failures(row, None, BENEFIT_YEARS) for row in rows])
    new = np.array([case.failures(row, year, BENEFIT_YEARS) for row, year in zip(rows, start, strict=True)])
    own, shared = random.gamma(4, 0.25, (20_000, len(rows))), random.lognormal(-0.005, 0.1, 20_000)
    spread = drift_sd * (wait + years)
    drift = np.exp(random.standard_normal((20_000, 1)) * spread - spread**2 / 2)
    drawn = shared * (drift * (own @ (worth * old) - (worth * new).sum(axis=0))).sum(axis=1)
    limits = [plan.summary["risk_avoided_low"], plan.summary["risk_avoided_high"]]
    assert limits == pytest.approx(np.quantile(drawn, [0.025, 0.975]), rel=0.04)

    steady = old[:, 0] - curves["new_level"].to_numpy() * np.mean(CURVE[:20])
    assert plan.summary["risk_avoided_without_ageing"] == pytest.approx(worth.sum(axis=1) @ steady)


def test_curves_without_errors_give_no_limits_and_an_empty_plan_gives_nothing(case):
    given = case.tables | {"age_curves": case.tables["age_curves"].assign(drift_sd=np.nan)}
    assert replace(case, tables=given).plan(budget_per_year=60_000).summary["risk_avoided_low"] is None
    assert case.plan(budget_per_year=0).summary["risk_avoided_high"] == 0


def test_the_summary_and_the_report_s_first_screen_give_both(demo_folder):
    results = open_results(demo_folder)
    plan, text = results.run["plan"], " ".join(summary_lines(results))
    assert plan["risk_avoided_low"] < plan["risk_avoided"] < plan["risk_avoided_high"]
    assert 0 < plan["risk_avoided_without_ageing"] < plan["risk_avoided"]
    removed = results.tables["scenarios"].set_index("scenario")["risk_avoided"]
    assert removed["oldest first"] < removed[RULE] < removed["plan"]
    page = (demo_folder / "report.html").read_text(encoding="utf-8")
    first_screen = page[page.index('id="decision"') :].partition("</section>")[0]
    for words in ("past failures × impact ÷ cost", "95% limits are", "if nothing ages further"):
        assert words in text and words in first_screen
