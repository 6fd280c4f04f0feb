"""The network's layers and themes, as QGIS draws them."""

import shutil

import pytest

from riskpipe.outputs.reading import open_results
from riskpipe.outputs.trace_symbols import DEVICES, FEEDERS, STATUSES
from tests.outputs.broken_town import broken_town, true_counts
from tests.outputs.tools import opened_in_qgis

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def folder(made_once):
    return broken_town(made_once)


@pytest.fixture(scope="module")
def found(folder, tmp_path_factory):
    scratch = tmp_path_factory.mktemp("qgis")
    return opened_in_qgis([shutil.copytree(folder / "results", scratch / "copy")], scratch)[0]


def test_the_trace_shows_each_fault_of_the_records(folder, found):
    layers, tables = found["layers"], open_results(folder / "results").tables
    assert all(layer["valid"] and not layer["undrawn"] for layer in layers.values())
    assert set(found["theme_layers"]["Trace"]) == {
        "sources_placed",
        "devices_open",
        "cables_unreached",
        "cables_trace",
    }
    unreached, looped = true_counts(folder)
    colours = layers["cables_trace"]["colours"]
    assert colours[STATUSES["in a loop"].colour] == looped
    # An open link may count with either of its two sides.
    assert colours[STATUSES["not reached"].colour] == pytest.approx(unreached, abs=2)
    assert layers["devices_open"]["colours"] == {
        DEVICES["open"].colour: tables["devices"]["normally_open"].sum(),
        DEVICES["unplaced"].colour: 1,
    }
    lost = tables["connections"][tables["connections"]["source_id"].isna()]
    assert layers["connections_unreached"]["rows"] == len(lost) > 20
    assert layers["cables_unreached"]["rows"] == lost["cable_id"].nunique()


def test_each_level_has_its_colour_and_its_map_of_feeders(folder, found):
    layers, cables = found["layers"], open_results(folder / "results").tables["cables"]
    counts = cables["voltage_kv"].value_counts()
    assert layers["cables_voltage"]["legend"] == ["10 kV", "0.4 kV"]
    assert sorted(layers["cables_voltage"]["colours"].values()) == sorted(counts)
    assert (layers["cables_feeders_400"]["rows"], layers["cables_feeders_10000"]["rows"]) == tuple(counts)
    assert len(set(layers["cables_feeders_10000"]["colours"]) & set(FEEDERS)) == 3
    assert set(found["theme_layers"]["Feeders at 10 kV"]) == {
        "sources_placed",
        "devices_level_10000",
        "cables_feeders_10000",
    }
    assert "devices_transformers" in found["theme_layers"]["Feeders at 0.4 kV"]
    assert layers["devices_level_10000"]["legend"] == ["Open point", "Breaker", "Switch"]
