import json

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal
from scipy import stats

from riskpipe.config.loading import load_config
from riskpipe.config.root import Config
from riskpipe.sample import generate_town, write_town
from riskpipe.sample.faults import Hazard, draw_faults
from riskpipe.sample.geography import streets
from tests.support import SAMPLE


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("town")


@pytest.fixture(scope="module")
def town(folder):
    return write_town(folder, medium_voltage=True)


def files_in(folder):
    paths = [*folder.glob("*.*"), *folder.glob("truth/*")]
    return sorted(
        path.relative_to(folder) for path in paths if path.suffix in (".csv", ".gpkg", ".json", ".toml")
    )


@pytest.mark.slow
def test_the_generator_reproduces_the_shipped_sample(town, folder):
    assert files_in(folder) == files_in(SAMPLE)
    for name in files_in(folder):
        made, shipped = folder / name, SAMPLE / name
        if name.suffix == ".gpkg":
            assert pyogrio.list_layers(made).tolist() == pyogrio.list_layers(shipped).tolist()
            for layer, _ in pyogrio.list_layers(made):
                one, other = (gpd.read_file(path, layer=layer) for path in (made, shipped))
                pd.testing.assert_frame_equal(one.drop(columns="geometry"), other.drop(columns="geometry"))
                assert one.normalize().geom_equals_exact(other.normalize(), 0.02).all()
        elif name.suffix == ".csv":
            pd.testing.assert_frame_equal(pd.read_csv(made), pd.read_csv(shipped))
        else:
            assert made.read_text("utf-8") == shipped.read_text("utf-8")


def test_the_sample_is_small_and_its_truth_names_the_hazard(town, folder):
    assert town.truth.cables["removed"].isna().sum() >= 5000
    assert sum((folder / name).stat().st_size for name in files_in(folder)) < 10_000_000
    assert Hazard(**json.loads((folder / "truth" / "hazard.json").read_text("utf-8"))) == town.truth.hazard


def test_a_seed_fixes_the_town():
    one, again, other = generate_town(300, 5), generate_town(300, 5), generate_town(300, 6)
    assert_geodataframe_equal(one.segments, again.segments)
    pd.testing.assert_frame_equal(one.outages, again.outages)
    assert not one.outages.equals(other.outages)


@pytest.mark.slow
@pytest.mark.parametrize(("cables", "seed"), [(100, 0), (100, 1), (100, 2), (137, 3), (400, 4), (1500, 5)])
def test_a_town_has_the_size_asked_for(cables, seed):
    town = generate_town(cables, seed)
    assert town.truth.cables["removed"].isna().sum() == cables
    assert len(town.connections) == 3 * cables
    assert len(town.gas_works) >= 1


@pytest.mark.slow
def test_a_large_grid_is_several_towns_in_the_same_proportions(monkeypatch):
    monkeypatch.setattr(streets, "LARGEST_TOWN_M", 100_000)
    town = generate_town(6000, 3)
    assert len(town.sources.buffer(1500).union_all().geoms) == 3
    assert len(town.segments) / 6000 == pytest.approx(1.35, abs=0.08)
    assert len(town.outages) / 6000 == pytest.approx(0.17, abs=0.04)
    assert not town.connections.duplicated(["postcode", "house_number"]).any()


def test_the_plain_configuration_keeps_the_defaults(tmp_path):
    write_town(tmp_path, 200, plain=True)
    config, default = load_config(tmp_path / "riskpipe.toml"), Config()
    for section in ("network", "linking", "risk", "policy", "circuits", "masts", "scenarios"):
        assert getattr(config, section) == getattr(default, section)
    assert config.plan.model_fields_set == {"years", "budget_per_year"}


def test_the_closed_segments_form_one_tree_for_each_substation(town):
    segments = town.segments.join(town.truth.segments["true_cable"])
    closed = segments[segments["removed"].isna() & ~segments["normally_open"]]
    graph = nx.MultiGraph()
    for line, cable in zip(closed.geometry, closed["true_cable"], strict=True):
        graph.add_edge(line.coords[0], line.coords[-1], source=town.truth.cables["source_id"][cable])
    assert nx.is_forest(graph)
    assert nx.number_connected_components(graph) == len(town.sources)
    for source_id, point in zip(town.sources["source_id"], town.sources.geometry, strict=True):
        fed = graph.edges(nx.node_connected_component(graph, point.coords[0]), data="source")
        assert {source for *_, source in fed} == {source_id}
    open_points = town.segments[town.segments["normally_open"]].geometry
    assert len(open_points) > 100
    assert all(line.coords[0] in graph and line.coords[-1] in graph for line in open_points)


def test_repairs_cut_the_cables_and_leave_short_younger_pieces(town):
    segments, cables = town.segments.join(town.truth.segments.drop(columns="segment_id")), town.truth.cables
    by_cable = segments.assign(length_m=segments.length).groupby("true_cable")
    assert by_cable["length_m"].sum().to_numpy() == pytest.approx(cables["length_m"].to_numpy(), rel=5e-3)
    assert (by_cable.size() == 1 + 2 * by_cable["is_repair_piece"].sum()).all()

    pieces = segments[segments["is_repair_piece"]]
    assert pieces.length.max() < 5
    assert (pieces["installed"].to_numpy() > cables["installed"][pieces["true_cable"]].to_numpy()).all()
    booked = town.truth.outages.assign(year=town.outages["started"].dt.year).query("piece != 'absent'")
    expected = zip(booked["true_cable"], booked["year"] + booked["piece"].isin(["late"]), strict=True)
    assert sorted(zip(pieces["true_cable"], pieces["installed"], strict=True)) == sorted(expected)


def test_the_log_has_every_kind_of_gap(town):
    log = town.outages
    assert set(log["cause"]) == {"ageing", "excavation"}
    assert set(log["started"].dt.year) == set(range(2006, 2026))
    assert set(town.truth.outages["piece"]) == {"on time", "late", "absent"}
    assert (log["postcode"].isna() & log["x"].notna()).any()
    assert log[["postcode", "x", "asset_id"]].isna().all(axis=1).any()


def test_cables_fail_in_service_and_callers_live_on_the_feeder(town):
    cables, year = town.truth.cables, town.outages["started"].dt.year
    failed = cables.iloc[town.truth.outages["true_cable"]].reset_index(drop=True)
    assert ((failed["installed"] <= year) & (year < failed["removed"].fillna(9999))).all()

    def by_address(table):
        return table.assign(postcode=table["postcode"].str.upper().str.replace(" ", ""))

    homes = by_address(town.connections.join(town.truth.connections["true_cable"]))
    calls = by_address(town.outages.join(failed["feeder"])).merge(homes, on=["postcode", "house_number"])
    assert len(calls) == town.outages["postcode"].notna().sum()
    assert (cables["feeder"][calls["true_cable"]].to_numpy() == calls["feeder"]).all()
    assert (town.outages["customers"] <= failed["customers"]).all()


def test_the_true_covariates_are_those_on_the_map(town):
    cables = town.truth.cables.set_index("segment_id")
    uncut = town.truth.segments.groupby("true_cable").filter(lambda rows: len(rows) == 1).index[:600]
    lines, cables = town.segments.geometry[uncut].to_numpy(), cables.loc[town.segments["segment_id"][uncut]]
    near = shapely.dwithin(lines[:, None], town.trees.geometry.to_numpy(), 5)
    assert (near.sum(axis=1) == cables["trees"]).all()
    soils = town.soil.dissolve("soil_type").geometry
    overlap_m = shapely.length(shapely.intersection(lines[:, None], soils.to_numpy()))
    assert overlap_m.sum(axis=1) == pytest.approx(shapely.length(lines))
    assert np.mean(soils.index[overlap_m.argmax(axis=1)] == cables["soil"]) > 0.99


def test_faults_follow_the_stated_hazard():
    cable = {"installed": 1966, "removed": 2016.0, "length_m": 100.0, "material": 1, "soil": 2, "trees": 3}
    cables = pd.DataFrame(cable | {"frailty": 2.0}, index=range(40_000))
    hazard = Hazard(shape=2, scale_years=100, log_length=1, trees=0.1, excavations_per_km_year=0.2)
    faults = draw_faults(cables, hazard, np.random.default_rng(0))

    ages = faults.loc[faults["is_ageing"], "time"] - 1966
    assert len(ages) / 40_000 == pytest.approx(2 * 2 * np.exp(-0.3 + 0.9 + 0.3) * (0.5**2 - 0.4**2), rel=0.02)
    assert stats.kstest((ages**2 - 40**2) / (50**2 - 40**2), "uniform").pvalue > 0.01
    assert (len(faults) - len(ages)) / 40_000 == pytest.approx(0.2 * 0.1 * 10, rel=0.04)
