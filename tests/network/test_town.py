"""Synthetic towns, where the true cables and links are known."""

import shutil
from dataclasses import replace
from datetime import date

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

from benchmarks.linking import calibration, link_town, published_links
from riskpipe.config.network import LinkingSettings, NetworkSettings
from riskpipe.network import build_network, link_outages
from riskpipe.period import Period
from riskpipe.sample import write_town
from tests.support import SAMPLE

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def towns(tmp_path_factory):
    folders = [tmp_path_factory.mktemp("town") for _ in range(2)]
    for seed, folder in enumerate(folders, start=2):
        write_town(folder, seed=seed, plain=True)
    return [link_town(folder) for folder in (SAMPLE, *folders)]


def test_at_least_93_percent_of_outages_go_to_the_right_cable(towns):
    assert min(town.accuracy(town.links.outages["cable"]) for town in towns) >= 0.93


def test_joint_matching_beats_the_published_algorithm(towns):
    town = towns[0]
    theirs = town.accuracy(published_links(town.inputs, town.network, fall_back=True))
    assert 0.7 < theirs < town.accuracy(town.links.outages["cable"]) - 0.05


def test_the_confidence_is_calibrated(towns):
    bands = calibration(towns)
    error = np.sqrt(bands["confidence"] * (1 - bands["confidence"]) / bands["links"])
    assert (abs(bands["right"] - bands["confidence"]) < 3 * error + 0.02).all()
    assert bands["right"].iloc[-1] > 0.99


def test_the_true_cables_and_pieces_are_recovered(towns):
    truth = pd.read_csv(SAMPLE / "truth" / "segments.csv")
    both = towns[0].network.tables["segments"].merge(truth, on="segment_id", suffixes=("", "_true"))
    assert (both["is_repair_piece"] == both["is_repair_piece_true"]).all()
    pairs = both[["cable_id", "true_cable"]].drop_duplicates()
    assert pairs["cable_id"].is_unique and pairs["true_cable"].is_unique


def links(inputs):
    linking = LinkingSettings()
    return link_outages(inputs, build_network(inputs, NetworkSettings(), linking), linking, None)


def test_the_confidence_stays_honest_without_sources(towns):
    town = towns[0]
    outages = links(replace(town.inputs, sources=None)).outages
    outages["right"] = outages["cable"] == town.true_cable
    means = outages.groupby("link_method")[["right", "link_confidence"]].mean()
    assert list(means.index) == ["nearest", "recorded", "spatial", "unlinked"]
    assert (abs(means["right"] - means["link_confidence"]) < 0.12).all()


def test_later_outages_alter_no_earlier_link(towns):
    inputs = replace(towns[0].inputs, period=Period(date(2006, 1, 1), date(2018, 6, 30)))
    earlier = ~inputs.period.is_after(inputs.outages["started"])
    whole, cut = links(inputs), links(replace(inputs, outages=inputs.outages[earlier].reset_index(drop=True)))
    pd.testing.assert_frame_equal(whole.outages[earlier].reset_index(drop=True), cut.outages)
    assert whole.unplaced_scale == cut.unplaced_scale


def test_the_order_of_the_files_rows_changes_nothing(towns, tmp_path):
    folder = shutil.copytree(SAMPLE, tmp_path / "town")
    log = pd.read_csv(folder / "outages.csv", dtype=str)
    log.sample(frac=1, random_state=0).to_csv(folder / "outages.csv", index=False)
    for layer in ("cables", "connections", "substations"):
        rows = gpd.read_file(SAMPLE / "network.gpkg", layer=layer).sample(frac=1, random_state=0)
        rows.to_file(folder / "network.gpkg", layer=layer, index=False)
    ours, shuffled = towns[0], link_town(folder)
    pd.testing.assert_frame_equal(ours.network.cables, shuffled.network.cables)
    pd.testing.assert_frame_equal(*(t.links.outages.drop(columns=["file", "row"]) for t in (ours, shuffled)))
