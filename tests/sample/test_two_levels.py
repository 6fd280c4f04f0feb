"""The whole product on the town with both voltage levels, against the generator's truth."""

import numpy as np
import pandas as pd
import pyogrio
import pytest

from riskpipe.config.loading import load_config
from riskpipe.config.restoration import RestorationSettings
from riskpipe.findings import Findings
from riskpipe.inputs import read_cable_inputs
from riskpipe.network import build_network, link_outages
from riskpipe.outputs.reading import open_results
from riskpipe.risk.restoration import logged_outages
from riskpipe.risk.restoration_times import restoration_steps
from riskpipe.sample import write_town
from tests.flows.quick import BARE
from tests.support import SAMPLE, run_directly

STEPS = ["customers_back_remote", "customers_back_switched", "customers_back_repaired"]
LEVELS = {"": 0.4, "mv_": 10}


def truth(name):
    return pd.read_csv(SAMPLE / "truth" / f"{name}.csv")


def cables_of(segment_ids, segments, cables):
    return cables.set_index("cable_id").loc[segments.set_index("segment_id")["cable_id"][segment_ids]]


@pytest.fixture(scope="module")
def demo(two_levels_folder):
    return open_results(two_levels_folder)


@pytest.fixture(scope="module")
def exact(tmp_path_factory):
    """Another town, with each connection on its own cable: a corner house may be nearer to another."""
    folder = tmp_path_factory.mktemp("exact")
    town = write_town(folder, 2000, 2, plain=True, medium_voltage=True)
    own = town.truth.cables["segment_id"][town.truth.connections["true_cable"]]
    middles = town.segments.set_index("segment_id").geometry[own].interpolate(0.5, normalized=True)
    moved = town.connections.set_geometry(middles.to_numpy(), crs=town.connections.crs)
    pyogrio.write_dataframe(moved, folder / "network.gpkg", layer="connections")
    return town, folder / "two_levels.toml"


def traced(path, *overrides):
    config = load_config(path, overrides)
    inputs = read_cable_inputs(config.inputs, config.observation)
    return config, inputs, build_network(inputs, config.network, config.linking)


def test_the_demo_is_sound_and_plans_both_levels(demo):
    assert set(demo.run["evidence"].values()) == {"sound"}
    assert demo.run["plan"]["gap"] <= 0.001
    assert set(demo.tables["findings"].query("severity == 'warning'")["problem"]) == {
        "the outage could not be placed"
    }
    levels, check = demo.tables["voltage_levels"], demo.tables["impact_check"]
    assert (levels["cost"] > 0.2 * levels["cost"].sum()).all()
    assert check["voltage_kv"].tolist() == [0.4, 10]
    for measure, within in (("customers", 0.03), ("minutes", 0.1)):
        assert (check[f"{measure}_modelled"] / check[f"{measure}_logged"] - 1).abs().max() < within


@pytest.mark.parametrize("level", LEVELS)
def test_the_demo_finds_the_cables_links_and_failures_of_each_level(demo, level):
    tables, true = demo.tables, truth(f"{level}cables").query("removed.isna()")
    ours = cables_of(true["segment_id"], tables["segments"], tables["cables"])
    assert sorted(ours.index) == sorted(tables["cables"].query(f"voltage_kv == {LEVELS[level]}")["cable_id"])
    assert ours["expected_failures"].sum() == pytest.approx(true["expected_failures"].sum(), rel=0.15)

    faults = truth(f"{level}outages")
    linked = tables["outages"].set_index("outage_id")["cable_id"][faults["outage_id"]]
    right = tables["segments"].set_index("segment_id")["cable_id"][faults["segment_id"]]
    assert np.mean(linked.fillna("").to_numpy() == right.to_numpy()) > 0.94


def test_the_demo_traces_the_customers_and_reads_every_stage(demo):
    tables, true = demo.tables, truth("mv_cables")
    homes = tables["connections"].merge(truth("connections"), on="connection_id", suffixes=("", "_true"))
    assert set(homes["source_id"]) == {"PRIMARY1"}
    assert (homes["transformer_id"] == homes["source_id_true"]).mean() > 0.998
    ours = cables_of(true["segment_id"], tables["segments"], tables["cables"])
    assert np.abs(ours[STEPS].to_numpy(float) - true[STEPS].to_numpy()).max() <= 2
    assert ours["customer_minutes"].to_numpy() == pytest.approx(
        true["customer_minutes"].to_numpy(), rel=0.005
    )

    faults, totals = truth("mv_outages"), ["customers", "customer_minutes"]
    read = tables["outages"].set_index("outage_id").loc[faults["outage_id"], totals]
    assert read.to_numpy(float) == pytest.approx(faults[totals].to_numpy())


BY_LINES = (
    'inputs.cables.2.columns={from_node="", to_node=""}',
    'inputs.devices.1.columns={node=""}',
    'inputs.sources.columns={node=""}',
    "inputs.sources.constants={voltage_kv=10}",
)


@pytest.mark.slow
@pytest.mark.parametrize(("overrides", "within"), [((), 0), (BY_LINES, 0.02)], ids=["nodes", "lines"])
def test_every_mv_cable_has_its_true_customers_at_each_step(exact, overrides, within):
    """Without nodes, a switch may be put on the far end of a segment of a few metres."""
    town, path = exact
    true, (_, _, network) = town.medium_voltage.truth.cables, traced(path, *overrides)
    ours = cables_of(true["segment_id"], network.segments, network.cables)
    assert ours["breaker_id"].tolist() == true["breaker_id"].tolist()
    wrong = np.abs(ours[STEPS].to_numpy(float) - true[STEPS].to_numpy())
    assert (wrong <= 1e-6 + within * true[["customers"]].to_numpy()).all()
    assert network.connections["transformer_id"].tolist() == town.truth.connections["source_id"].tolist()
    assert network.tables["devices"]["placed"].all()


@pytest.mark.slow
def test_without_voltages_in_the_log_its_customers_tell_the_level(exact):
    town, path = exact
    config, inputs, network = traced(path, *(f"inputs.outages.{part}.constants={{}}" for part in (1, 2)))
    assert inputs.outages["voltage_kv"].isna().all()
    outages = link_outages(inputs, network, config.linking, config.model.ageing_causes).outages.query(
        "cable >= 0"
    )
    is_mv = network.cables["voltage_kv"].to_numpy()[outages["cable"]] == 10
    assert is_mv.tolist() == outages["outage_id"].isin(town.medium_voltage.outages["outage_id"]).tolist()
    assert is_mv.sum() > 0.85 * len(town.medium_voltage.truth.outages)


def test_the_times_that_the_demo_sets_are_also_found_from_its_log(demo):
    cables, settings = demo.tables["cables"], RestorationSettings(remote_minutes=3)
    steps = restoration_steps(
        cables, logged_outages(cables, demo.tables["outages"]), settings, None, Findings()
    )
    assert steps.level_hours[1] == pytest.approx([0.05, 1, 8], rel=0.15)


@pytest.mark.slow
@pytest.mark.usefixtures("tables_only")
def test_rings_without_their_open_points_fail_the_impact_check(exact, tmp_path):
    results = run_directly(exact[1], tmp_path, 'inputs.devices.1.columns={normally_open=""}', *BARE)
    assert results.run["evidence"]["impact"] == "weak"
    low, medium = results.tables["impact_check"].eval("customers_modelled / customers_logged")
    assert (low, medium) == pytest.approx((1, 2), rel=0.1)
