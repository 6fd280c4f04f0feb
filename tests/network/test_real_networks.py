"""Whole runs with devices and levels: a published test system, a real operator, and small hard cases."""

import re
import shutil

import pandas as pd
import pyogrio
import pytest

from riskpipe.outputs.text.explain.explanation import explain_cable
from tests.flows import quick
from tests.flows.quick import replan
from tests.network.made import column
from tests.support import ROOT, run_directly, shared

pytestmark = pytest.mark.slow
QUICK = (*quick.QUICK, "plan.outlook_years=0", "plan.sensitivity=false")

RBTS = """
[observation]
start = 2020-01-01
end = 2024-12-31
[inputs]
cables = {{ path = "lines.csv", constants = {{ installed = 1990 }} }}
devices = {{ path = "devices_{design}.csv" }}
connections = {{ path = "loads.csv" }}
sources = {{ path = "sources.csv" }}
outages = {{ path = "log.csv" }}
[restoration]
switching_hours = 1
repair_hours = 5
[model]
name = "life_curves"
life_curves.default = {{ shape = 1, scale_years = {years} }}
[plan]
budget_per_year = 100_000
"""


def run_rbts(folder, design):
    shutil.copytree(shared("data/rbts"), folder, dirs_exist_ok=True, copy_function=shutil.copyfile)
    if design in "BC":
        pd.read_csv(folder / "lines.csv").query("normally_open == 0").to_csv(
            folder / "lines.csv", index=False
        )
    (folder / "log.csv").write_text("started,asset_id\n2021-01-05 10:00,L1\n2023-06-01 10:00,L2\n")
    (folder / "riskpipe.toml").write_text(RBTS.format(design=design, years=1 / 0.065))
    return run_directly(folder / "riskpipe.toml", folder / "results", *QUICK)


@pytest.mark.parametrize(
    ("design", "saifi", "saidi_min"),
    [("A", 0.23323, 36.944), ("B", 0.50243, 150.730), ("C", 0.23323, 69.968), ("D", 0.50243, 62.854)],
)
def test_every_line_of_the_rbts(tmp_path, design, saifi, saidi_min):
    results = run_rbts(tmp_path, design)
    expected = pd.read_csv(tmp_path / "expected.csv").query("case == @design").set_index("segment_id")
    cables = results.tables["cables"].set_index("cable_id")
    ours = cables.loc[expected.index]
    assert len(ours) == 36
    for name in ("customers", "customer_minutes"):
        assert ours[name].tolist() == pytest.approx(expected[name].tolist())
    per_customer = 0.065 * ours["length_m"] / 1000 / 1908
    assert per_customer @ ours["customers"] == pytest.approx(saifi, abs=1e-5)
    assert per_customer @ ours["customer_minutes"] == pytest.approx(saidi_min, abs=1e-3)
    if design in "BC":  # the published indices leave out the ties' own faults
        year = results.tables["scenario_years"].query("scenario == 'do nothing'").iloc[0]
        assert (year.saifi, year.saidi_min) == pytest.approx((saifi, saidi_min), rel=1e-4)


def test_explain_tells_the_steps_and_replan_changes_their_times(tmp_path):
    story = " ".join(explain_cable(run_rbts(tmp_path, "A"), "L4"))
    assert "breaker D1 trips, cutting off 652 customers" in story
    assert "manual switching brings back 441 after 1 hour" in story
    # 1,101 kW wait five hours, and 2,544 kW one.
    assert "211 wait 5 hours for the repair. That is 89,760 customer minutes and 8,049 kWh" in story
    again = replan(tmp_path / "results", tmp_path / "again", "restoration.switching_hours=0.5")
    assert column(again.tables["cables"], "customer_minutes")["L4"] == 441 * 30 + 211 * 300


def test_mux_runs_from_its_own_layers_as_the_manual_says(tmp_path):
    layers, page = shared("data/mux/network.gpkg"), (ROOT / "docs/mux.md").read_text(encoding="utf-8")
    shutil.copyfile(layers, tmp_path / "network.gpkg")
    for language, file in (("toml", "riskpipe.toml"), ("csv", "outages.csv")):
        (tmp_path / file).write_text(re.search(f"```{language}\n(.*?)```", page, re.DOTALL)[1])
    tables = run_directly(tmp_path / "riskpipe.toml", tmp_path / "results", *QUICK).tables

    recorded = pyogrio.read_dataframe(layers, layer="UCBT_tab")
    ours = tables["connections"].set_index("connection_id").loc[recorded["COD_ID"]]
    assert len(ours) == 13_300
    assert ours["transformer_id"].tolist() == recorded["UNI_TR_MT"].tolist()
    assert ours["source_id"].tolist() == recorded["CTMT"].tolist()
    feeders = {"1_TAP2_1": 7892, "2_TAP2_1": 5448}
    assert (
        tables["cables"].query("voltage_kv > 1").groupby("network_id")["customers"].max().to_dict() == feeders
    )
    assert feeders.items() <= column(tables["networks"], "customers").items()
    assert tables["devices"].query("~placed")["device_id"].tolist() == ["2CF_532"]
    levels, year = tables["voltage_levels"], tables["scenario_years"].iloc[0]
    assert column(levels, "cables") == {0.38: 4283, 13.8: 2173}
    assert levels["saidi_min"].sum() == pytest.approx(year.saidi_min)
    assert year.saidi_min == pytest.approx(year.customer_minutes / 13_340)
    assert levels["cost"].sum() == pytest.approx(tables["plan_years"]["cost"].sum())


def run_fault(name, tmp_path, *overrides):
    config = shared(f"faults/{name}/riskpipe.toml")
    return run_directly(config, tmp_path, *QUICK, *overrides).tables


def warnings(tables):
    return " ".join(tables["findings"].query("severity == 'warning'")["problem"])


def test_two_levels_in_one_register(tmp_path):
    name = "mv-and-lv-in-one-register"
    assert "several voltages" in warnings(run_fault(name, tmp_path))
    tables = run_fault(name, tmp_path, "inputs.cables.columns.voltage_kv=voltage")
    assert column(tables["cables"], "customers") == {"L1": 5, "L2": 5, "M1": 10, "M2": 10}


def test_open_points_in_a_layer_of_their_own(tmp_path):
    assert "different networks" in warnings(run_fault("open-point-layer", tmp_path))
    devices = (
        f"inputs.devices={{path='{shared('faults/open-point-layer/switches.csv')}', crs='local', "
        "columns={device_id='switch_id', normally_open='normal_position'}, constants={kind='switch'}}"
    )
    tables = run_fault("open-point-layer", tmp_path, devices)
    assert tables["cables"]["customers"].tolist() == [10] * 4
    assert tables["cables"]["network_id"].tolist() == ["T1", "T1", "T2", "T2"]
    assert "different networks" not in warnings(tables)


def test_switches_between_nodes(tmp_path):
    devices = (
        f"inputs.devices={{path='{shared('faults/switches-between-nodes/switches.csv')}', "
        "columns={device_id='switch_id', normally_open='state'}}"
    )
    tables = run_fault("switches-between-nodes", tmp_path, devices)
    assert tables["connections"]["source_id"].tolist() == ["S1"] * 3
    assert column(tables["cables"], "customers") == {"C1": 3, "C2": 3, "C3": 3}
    assert "kind is missing" in warnings(tables)


def test_a_connection_that_stands_for_many(tmp_path):
    tables = run_fault("connection-stands-for-many", tmp_path)
    year = tables["system_years"].query("year == 2022").iloc[0]
    assert (year.customers, year.saifi, year.saidi_min) == (400, 0.5, 30)
    assert tables["cables"]["customers"].tolist() == [200] * 4
