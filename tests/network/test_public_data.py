"""Real registers: Kitchener's water mains, Schutterwald's grid and two feeders of Electricity North West."""

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pytest

from riskpipe.config.network import LinkingSettings
from riskpipe.config.root import Config
from riskpipe.inputs import read_cable_inputs
from riskpipe.network import build_network, link_outages
from tests.kitchener import kitchener_config
from tests.network.made import pieces
from tests.support import shared

pytestmark = pytest.mark.slow


def build(settings=None, **inputs):
    config = Config.model_validate({"inputs": inputs, "network": settings or {}})
    return build_network(
        read_cable_inputs(config.inputs, config.observation, []), config.network, config.linking
    )


@pytest.mark.parametrize("geometry", [False, True])
def test_kitchener_breaks_on_mains_that_are_gone_are_blamed_on_nothing(geometry):
    folder = shared("data/kitchener")
    config = kitchener_config(geometry=geometry)
    inputs = read_cable_inputs(config.inputs, config.observation, [])
    mains = pd.read_csv(folder / "Water_Mains.csv", dtype=str).set_index("WATMAINID")["INSTALLATION_DATE"]
    breaks = pd.read_csv(folder / "Water_Main_Breaks.csv", dtype=str).set_index("WATBREAKINCIDENTID")
    breaks = breaks.loc[inputs.outages["outage_id"]]
    # The files write dates as year/month/day, so they compare as text.
    predates = breaks["INCIDENT_DATE"].str[:10] < breaks["ASSETID"].map(mains).fillna("").str[:10]
    gone = (predates | ~breaks["ASSETID"].isin(mains.index)).to_numpy()
    assert predates.sum() > 300 and gone.sum() > 650

    for linking in (config.linking, LinkingSettings()):
        links = link_outages(inputs, build_network(inputs, config.network, linking), linking, None)
        outages = links.outages
        assert list(outages["asset_gone"]) == list(gone)
        assert outages["cable_id"][gone].isna().all()
        assert set(outages["link_method"][gone]) == {"unlinked"}
        assert list(outages["cable_id"][~gone]) == list(breaks["ASSETID"][~gone])
        assert links.unplaced_scale == 1


def schutterwald(node_ids, **settings):
    path = str(shared("data/schutterwald/network.gpkg"))
    ends, node = ({"from_node": "from_bus", "to_node": "to_bus"}, {"node": "bus"}) if node_ids else ({}, {})
    lines = {"columns": {"segment_id": "line_id", **ends}, "constants": {"installed": 1980}}
    network = build(
        settings,
        cables={"path": path, "layer": "lines", **lines},
        connections={"path": path, "layer": "connections", "columns": node},
        sources={"path": path, "layer": "sources", "columns": node},
    )
    truth = gpd.read_file(path, layer="connections")[["connection_id", "traced_source_id"]].astype(str)
    return network, network.connections.merge(truth, on="connection_id")


def test_schutterwald_by_node_ids():
    network, traced = schutterwald(node_ids=True)
    assert (traced["source_id"] == traced["traced_source_id"]).sum() == 1506
    assert network.cables["network_id"].nunique() == 14
    assert network.findings["problem"].str.contains("loop").sum() == 1


@pytest.mark.parametrize(("tolerance_m", "right", "wrong"), [(0.5, 1194, 0), (2, 1461, 0), (5, 1221, 285)])
def test_schutterwald_by_geometry_lists_the_unreached(tolerance_m, right, wrong):
    """The first tolerance is the default. The last is wide enough to bridge open points."""
    network, traced = schutterwald(node_ids=False, snap_tolerance_m=tolerance_m)
    reached = traced["source_id"].notna()
    agrees = (traced["source_id"] == traced["traced_source_id"])[reached]
    assert (agrees.sum(), (~agrees).sum()) == (right, wrong)
    listed = network.findings.loc[network.findings["input"] == "connections", "record_id"].dropna()
    assert set(listed) == set(traced["connection_id"][~reached])


def plant(lines, young_branches, rng):
    """Date whole branches, some younger than what feeds them, then plant pieces that lie apart."""
    tree = nx.bfs_tree(nx.Graph(list(zip(lines["from_bus"], lines["to_bus"], strict=True))), 1)
    row_to = {}
    for row in lines.itertuples():
        row_to[row.to_bus if tree.has_edge(row.from_bus, row.to_bus) else row.from_bus] = row.Index
    year = np.full(len(lines), 1955)
    forks = [child for bus in tree if tree.out_degree(bus) > 1 for child in tree.successors(bus)]
    for bus in rng.choice(forks, young_branches, replace=False):
        rows = [row_to[beyond] for beyond in (bus, *nx.descendants(tree, bus))]
        year[rows] = rng.integers(1956, 1990)
    planted, used = [], set()
    for row in lines[lines["length_m"] < 5].sample(frac=1, random_state=rng).itertuples():
        ends = {row.from_bus, row.to_bus}
        if len(planted) < 10 and not ends & used and all(tree.degree(bus) == 2 for bus in ends):
            planted.append(row.line_id)
            used |= ends
            year[row.Index] = rng.integers(2000, 2020)
    return year, planted


@pytest.mark.parametrize(("node_ids", "young_branches"), [(True, 12), (False, 0), (False, 12)])
@pytest.mark.parametrize("feeder", ["RF1", "RF3"])
def test_enwl_planted_pieces_are_found_among_thousands_of_short_segments(
    feeder, node_ids, young_branches, tmp_path
):
    folder = shared("data/enwl")
    lines = pd.read_csv(folder / f"{feeder}_lines.csv")
    year, planted = plant(lines, young_branches, np.random.default_rng(0))
    lines.assign(installed=year).to_csv(tmp_path / "lines.csv", index=False)
    ends, node = ({"from_node": "from_bus", "to_node": "to_bus"}, {"node": "bus"}) if node_ids else ({}, {})
    network = build(
        cables={
            "path": str(tmp_path / "lines.csv"),
            "crs": "local",
            "columns": {"segment_id": "line_id", "material": "cable_type", **ends},
        },
        connections={"path": str(folder / f"{feeder}_connections.csv"), "crs": "local", "columns": node},
        sources={
            "path": str(folder / f"{feeder}_source.csv"),
            "crs": "local",
            "columns": {"source_id": "bus", **node},
        },
    )
    assert len(planted) == 10
    assert set(planted) <= set(pieces(network))
    # Without node ids, a young stub whose tip is drawn on an older cable's joint looks spliced into it.
    tips = pd.concat([lines["from_bus"], lines["to_bus"]]).drop_duplicates(keep=False)
    stubs = set() if node_ids else set(lines["line_id"][tips.index[year[tips.index] > 1955]])
    assert set(pieces(network)) - set(planted) <= stubs
    assert network.connections["source_id"].notna().all()
    assert network.cables["length_m"].sum() == pytest.approx(lines["length_m"].sum())
    assert not network.findings["problem"].str.contains("island").any()
