"""`explain` and `compare` on a small generated town, under several kinds of plan."""

import shutil
from dataclasses import replace

import pytest
from typer.testing import CliRunner

from riskpipe.errors import InputError
from riskpipe.flows.cli import app
from riskpipe.outputs.comparison.printed import compare_runs, plan_changes
from riskpipe.outputs.text.explain.explanation import explain_cable
from riskpipe.outputs.text.wording import number
from tests.support import only_tables, run_directly

pytestmark = pytest.mark.slow

QUICK = ("plan.gap=0.05", "plan.budget_curve=[]", "plan.draws=4", "scenarios=[]")


@pytest.fixture(scope="module")
def town(small_town, tmp_path_factory):
    """Both runs start from the small town's folder, and so reuse its stages up to the forecast."""
    folder = tmp_path_factory.mktemp("town")
    for name in ("first", "second"):
        shutil.copytree(small_town / "results", folder / name)
    return folder


@pytest.fixture(scope="module")
def first(small_town, town):
    with only_tables():
        return run_directly(small_town / "riskpipe.toml", town / "first", *QUICK)


@pytest.fixture(scope="module")
def ranked(first):
    return first.tables["cables"].sort_values("rank")["cable_id"].tolist()


@pytest.fixture(scope="module")
def second(small_town, town, ranked):
    rules = (f'plan.must_not_replace=["{ranked[0]}"]', f'plan.must_replace=["{ranked[-1]}"]')
    prices = ("costs.repair=9000", "plan.mobilisation_cost=1500", "plan.fund_below_cost=false")
    with only_tables():
        return run_directly(small_town / "riskpipe.toml", town / "second", *QUICK, *rules, *prices)


def told(results, cable_id):
    return "\n".join(explain_cable(results, cable_id))


def test_a_planned_cable_is_told_with_its_year_rank_and_outages(first):
    cable = first.tables["cables"].query("action == 'replace'").sort_values("failures_observed").iloc[-1]
    text = told(first, cable["cable_id"])
    assert f"is in the plan: it is replaced in {cable['action_year']}" in text
    assert f"its rank is {cable['rank']} of {number(len(first.tables['cables']))}" in text
    outages = first.tables["outages"].query("cable_id == @cable.cable_id")
    assert len(outages)
    assert all(row.outage_id in text and row.link_method in text for row in outages.itertuples())


def test_each_kind_of_reason(first, second, ranked):
    assert "The budget does more elsewhere" in told(first, ranked[200])
    assert "listed in plan.must_not_replace" in told(second, ranked[0])
    assert "listed in plan.must_replace" in told(second, ranked[-1])
    cables = second.tables["cables"]
    assert "fund_below_cost is false" in told(second, cables.query("rank == 400")["cable_id"].item())
    assert "It is deferred" in told(second, cables.query("plan_status == 'deferred'")["cable_id"].iloc[0])


def test_no_cable_is_told_with_a_missing_value(second, ranked):
    for cable_id in ranked[:60:3] + ranked[60::60]:
        text = told(second, cable_id)
        assert not any(word in text for word in ("nan", "<NA>", "None", " – ")), text


def test_segments_removed_cables_and_unknown_ids(first):
    segments, in_service = first.tables["segments"], first.tables["cables"]["cable_id"]
    piece = segments[segments["is_repair_piece"] & segments["cable_id"].isin(in_service)].iloc[0]
    preface, *rest = explain_cable(first, piece["segment_id"])
    assert preface == f"{piece['segment_id']} is a repair piece in cable {piece['cable_id']}."
    assert rest == explain_cable(first, piece["cable_id"])
    assert "no longer in service" in told(
        first, segments["cable_id"][~segments["cable_id"].isin(in_service)].iloc[0]
    )
    with pytest.raises(InputError, match=f"Did you mean '{in_service[5]}'"):
        explain_cable(first, in_service[5].lower())


def test_compare_sorts_every_planned_cable_and_says_what_changed(first, second, ranked):
    old, new = (run.tables["replacements"].set_index("cable_id")["year"].to_dict() for run in (first, second))
    expected = dict.fromkeys(new, "entered") | dict.fromkeys(old, "left")
    expected |= {each: "same" if old[each] == new[each] else "moved" for each in old.keys() & new.keys()}
    assert plan_changes(first, second).set_index("cable_id")["change"].to_dict() == expected

    text = "\n".join(compare_runs(first, second))
    assert "costs.repair: 3,500 -> 9,000" in text
    line = next(line for line in text.splitlines() if line.startswith(f"  - {ranked[0]} ("))
    assert "funded -> excluded" in line and "impact " in line
    assert "The two plans are the same" in compare_runs(first, first)[-1]


def test_compare_notices_other_data_from_a_database(first):
    later = replace(first, run=first.run | {"database_reads": {"read": "another hash"}})
    assert "the data read from the database" in compare_runs(first, later)[1]


def test_the_commands_read_a_finished_run(town, first, second, ranked):
    explained = CliRunner().invoke(app, ["explain", str(town / "first"), ranked[0]])
    assert explained.output.split() == told(first, ranked[0]).split()
    compared = CliRunner().invoke(app, ["compare", str(town / "first"), str(town / "second"), "--most", "0"])
    assert compared.stdout.split() == " ".join(compare_runs(first, second)).split()
