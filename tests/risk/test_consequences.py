"""Consequences and gains, worked by hand, and their register columns from the file to `replan`."""

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError
from rich.console import Console

from riskpipe.config.risk import Costs
from riskpipe.errors import InputError
from riskpipe.flows.executor import Executor
from riskpipe.flows.replanning import replan_pipeline
from riskpipe.outputs.text.explain.explanation import explain_cable
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.kinds import totals_by_kind
from tests.risk.test_risk import PRICES, assess, warnings
from tests.support import run_directly

ANNUITY = 14.133939  # 20 years at 4%


def test_a_consequence_is_priced_by_class_and_shown_by_kind():
    consequences = [
        {"kind": "environment", "classes": {"pilc": 900}},
        {"kind": "safety", "amount": 50, "classes": {"XLPE": 20}},
        {"kind": "safety", "amount": 1000, "per": "km"},
    ]
    cables = assess(**PRICES, consequences=consequences).cables
    assert cables["impact"].tolist() == [3000 + 600 + 900 + 50 + 200, 3000 + 20 + 50]
    assert cables["risk_environment"].tolist() == [450, 0]
    assert cables["risk_safety"].tolist() == pytest.approx([125, 7])
    assert cables["benefit_environment"][0] == pytest.approx(0.09 * ANNUITY * 900)
    assert cables[["risk_compensation", "benefit_losses", "yearly_gain"]].isna().all(axis=None)
    parts = cables.drop(columns="risk_per_cost")
    for whole in ("risk", "benefit"):
        assert parts.filter(like=f"{whole}_").sum(axis=1).tolist() == pytest.approx(cables[whole].tolist())


def test_a_gain_adds_to_the_benefit_and_not_to_the_risk():
    plain = assess(**PRICES).cables
    gains = [{"kind": "losses", "amount": 400, "per": "km"}, {"kind": "other", "classes": {"XLPE": 5}}]
    cables = assess(**PRICES, gains=gains).cables
    assert cables["yearly_gain"].tolist() == [80, 25]
    assert cables["benefit_other_gains"].tolist() == pytest.approx([0, 5 * ANNUITY])
    assert (cables["benefit"] - plain["benefit"]).tolist() == pytest.approx([80 * ANNUITY, 25 * ANNUITY])
    assert cables["risk"].equals(plain["risk"])


def test_compensation_follows_the_long_outages_and_not_the_mean():
    owed = [{"kind": "compensation", "amount": 35, "per": "customer", "after_hours": 4}]
    risk = assess(durations=(60, 60, 240, 300), **PRICES, consequences=owed)
    assert risk.cables["risk_compensation"].tolist() == [0.5 * 30 * 35 / 4, 0]
    always = assess(settings={"outage_hours": 5}, **PRICES, consequences=owed)
    assert always.cables["risk_compensation"][0] == 0.5 * 30 * 35
    never = assess(settings={"outage_hours": 3}, **PRICES, consequences=owed)
    assert warnings(never) == ["A priced consequence or gain is 0 for every cable"]


@pytest.mark.parametrize(
    ("costs", "remedy"),
    [
        ({"consequences": [{"kind": "safety"}]}, "give an amount"),
        ({"consequences": [{"kind": "safety", "amount": 1, "after_hours": 2}]}, "add per"),
        ({"gains": [{"kind": "losses", "amount": 1, "per": "customer"}]}, "set column"),
        ({"gains": [{"kind": "losses", "amount": 1, "per": "segment"}]}, "name it as column"),
    ],
)
def test_a_price_that_makes_no_sense_is_refused(costs, remedy):
    with pytest.raises(ValidationError, match=remedy):
        Costs(**costs)


REGISTER = """segment_id,cable_id,installed,length_m,material,Size,LOSS_KWH,oil,removed
a1,a,1950,100,PILC,95,1000,yes,
a2,a,1950,300,PILC,150,2000,no,
a3,a,1950,900,PILC,16,9000,yes,2015
b1,b,1960,200,PILC,95,,yes,
c1,c,2015,200,XLPE,95,-5,no,
"""
CONFIG = """
observation = { start = 2010-01-01, end = 2019-12-31 }
inputs = { cables.path = "cables.csv", outages.path = "log.csv" }
model = { name = "life_curves", life_curves.default = { shape = 3, scale_years = 40 } }
plan = { years = 2, committed = { a = 2021, b = 2020 }, must_not_replace = ["c"] }

[[costs.consequences]]
kind = "environment"
class_column = "size"
classes = { 95 = 700 }

[[costs.gains]]
kind = "losses"
column = "loss_kwh"
amount = 0.1
"""


@pytest.fixture(scope="module")
def priced(tmp_path_factory):
    folder = tmp_path_factory.mktemp("priced")
    (folder / "cables.csv").write_text(REGISTER)
    (folder / "log.csv").write_text("started,asset_id\n2012-03-04,a1\n2017-05-06,b1\n")
    (folder / "riskpipe.toml").write_text(CONFIG)
    return folder, run_directly(folder / "riskpipe.toml", folder / "out")


def replanned(folder, *overrides):
    return replan_pipeline(folder / "out", folder / "again", overrides, Executor(Console(quiet=True)))


@pytest.mark.slow
def test_register_columns_price_each_cable_from_its_segments_in_service(priced):
    tables = priced[1].tables
    cables = tables["cables"]
    assert cables["yearly_gain"].tolist() == pytest.approx([0.1 * (1000 + 3 * 2000) / 4, 0, 0])
    assert (cables["impact"] - cables["repair_cost"]).tolist() == [0, 700, 700]
    said = tables["findings"].query("column == 'loss_kwh'")
    assert said["value"].tolist() == ["-5.0", "1 of 3 cables", "1 of 3 cables"]


@pytest.mark.slow
def test_replan_prices_the_carried_columns_anew_and_refuses_others(priced):
    cables = replanned(priced[0], "costs.gains.1.per=segment").tables["cables"]
    assert cables["yearly_gain"].tolist() == pytest.approx([300, 0, 0])
    with pytest.raises(InputError, match=r"costs.gains.1.column names .*'oil'.* Use `riskpipe run`"):
        replanned(priced[0], "costs.gains.1.column=oil")


@pytest.mark.parametrize(("name", "remedy"), [("loss_kw", "Did you mean 'LOSS_KWH'"), ("oil", "holds text")])
def test_a_column_that_cannot_price_anything_is_refused(priced, name, remedy):
    with pytest.raises(InputError, match=remedy):
        run_directly(priced[0] / "riskpipe.toml", priced[0] / "refused", f"costs.gains.1.column={name}")


def test_explain_and_the_report_break_the_benefit_down(priced):
    results = priced[1]
    assert "3,500 to repair, and 700 for the environment." in " ".join(explain_cable(results, "b"))
    assert "It would also gain 175 a year." in " ".join(explain_cable(results, "a"))
    kinds = totals_by_kind(Facts(results)).set_index("kind")
    assert kinds.loc["Lower losses", "benefit"] == pytest.approx(175 * (ANNUITY - 1))
    of_failures = kinds[pd.notna(kinds["risk"])].sum()
    expected = results.tables["cables"]["risk"].sum(), results.tables["replacements"]["risk_avoided"].sum()
    assert np.allclose(of_failures, expected)
