"""A plan that starts later than the year after the observation period."""

import numpy as np
import pytest

from riskpipe.errors import InputError
from riskpipe.outputs.reading import open_results
from riskpipe.outputs.text.digest import forecast, summary_lines
from riskpipe.outputs.text.explain.explanation import explain_cable
from riskpipe.outputs.text.facts import Facts
from tests.planning.fleets import CURVE, FIRST_YEAR, made_up_case
from tests.support import run_directly


def test_the_cables_age_and_earlier_work_makes_one_new():
    case = made_up_case(0)
    committed = {"c0001": FIRST_YEAR + 1, "c0002": FIRST_YEAR + 3}
    plan = case.plan(first_year=FIRST_YEAR + 3, budget_per_year=1e9, committed=committed)
    failures = np.array([case.failures(cable, 1 if cable == 1 else None, 5)[3:] for cable in range(7)])
    untouched = plan.tables["scenario_years"].query("scenario == 'do nothing'")
    assert untouched["year"].tolist() == [2033, 2034]
    np.testing.assert_allclose(untouched["failures"], failures.sum(axis=0))

    planned = plan.tables["replacements"].set_index("cable_id")
    avoided = (case.failures(2, None, 23)[3:] - CURVE[:20]) @ 1.04 ** -np.arange(20.0)
    assert planned.loc["c0002", "benefit"] == pytest.approx(avoided * case.cables["impact"][2])
    assert "c0001" not in planned.index and "c0001" not in set(
        plan.tables["scenario_replacements"]["cable_id"]
    )
    assert plan.cables.loc[1, ["action", "action_year", "plan_status"]].tolist() == [
        "replace",
        2031,
        "required",
    ]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"first_year": 2029}, "observation period ends in 2029. Choose a year from 2030"),
        ({"first_year": 2302}, "Choose a year from 2030 to 2050"),
        ({"first_year": 2032, "committed": {"c0001": 2029}}, "due in 2029, but the plan covers 2032"),
        ({"first_year": 2032, "committed": {"c9": 2030}}, "no cable in service has the id 'c9'"),
        ({"first_year": 2032, "scenarios": [{"name": "a", "committed": {"c0001": 2030}}]}, r"in \[plan\]"),
    ],
)
def test_years_that_make_no_sense_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        made_up_case(0).plan(**settings)


@pytest.mark.slow
def test_every_stage_after_the_forecast_follows_the_first_year(small_town, tmp_path):
    before = open_results(small_town / "results")
    worst, year = (
        before.tables["cables"].nsmallest(1, "rank")["cable_id"].item(),
        before.period.first_plan_year,
    )
    later = (
        f"plan.first_year={year + 2}",
        f"plan.committed.{worst}={year}",
        "plan.draws=0",
        "plan.sensitivity=false",
    )
    results = run_directly(small_town / "riskpipe.toml", tmp_path, *later)
    cables, planned = results.tables["cables"].set_index("cable_id"), results.tables["replacements"]
    assert results.run["first_plan_year"] == planned["year"].min() == cables["policy_year"].min() == year + 2
    first = planned.query("year == @year + 2")
    np.testing.assert_allclose(first["benefit"], cables["benefit"][first["cable_id"]])
    assert results.tables["cable_curves"].equals(before.tables["cable_curves"])
    text = " ".join(summary_lines(results))
    assert f"in {year + 2}–{year + 6}, for" in text and f"failures in {year}–{year + 4}" in forecast(
        Facts(results)
    )
    assert f"is replaced in {year}, before the plan starts" in explain_cable(results, worst)[0]
