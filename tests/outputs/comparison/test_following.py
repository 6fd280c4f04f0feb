"""Following cables between two registers, made up here so that the right pairs are known."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from riskpipe.outputs.comparison.following.pairing import METHODS
from riskpipe.outputs.comparison.following.result import follow_cables
from riskpipe.results import Results
from riskpipe.schema.published import PUBLISHED


def register(count=40, seed=0):
    """Cables end to end along streets 100 m apart. Those of a street share their year."""
    rng, number = np.random.default_rng(seed), np.arange(count)
    length_m = rng.uniform(10, 90, count).round(2)
    rows = pd.DataFrame(
        {"cable_id": [f"C{n}" for n in number], "length_m": length_m, "y": number // 10 * 100.0}
    )
    rows["x"] = rows.groupby("y")["length_m"].cumsum() - length_m
    return rows.assign(install_year=1950 + number // 10 * 7 % 60, material="PILC")


def run_of(rows, year, segments=None, *, drawn=True, crs="EPSG:28992"):
    def table(name, frame):
        return PUBLISHED[name].conform(frame.reindex(columns=PUBLISHED[name].names))

    cables = table("cables", rows)
    if drawn:
        x, y = rows["x"].to_numpy() + 150_000, rows["y"].to_numpy() + 450_000
        lines = shapely.linestrings(np.c_[x, y, x + rows["length_m"], y].reshape(-1, 2, 2))
        cables = gpd.GeoDataFrame(cables, geometry=lines, crs="EPSG:28992").to_crs(crs)
    segments = rows.assign(segment_id=rows["cable_id"]) if segments is None else segments
    tables = {
        "cables": cables,
        "segments": table("segments", segments.assign(is_repair_piece=False)),
        "outages": PUBLISHED["outages"].empty(),
    }
    return Results(tables, {"observation": {"start": "2006-01-01", "end": f"{year}-12-31"}})


def follow(old, new, *, drawn=True, segments=None, **options):
    return follow_cables(run_of(old, 2025, drawn=drawn), run_of(new, 2026, segments, drawn=drawn, **options))


def pairs(following, *, is_renewal=False):
    rows = following.pairs[following.pairs["is_renewal"] == is_renewal]
    return set(
        zip(following.old_records.ids[rows["old"]], following.new_records.ids[rows["new"]], strict=True)
    )


def changed(rows, cable_id, /, **values):
    rows = rows.copy()
    rows.loc[rows["cable_id"] == cable_id, list(values)] = list(values.values())
    return rows


@pytest.mark.parametrize("drawn", [True, False])
@pytest.mark.parametrize("ids", ["kept", "shuffled", "shifted", "others"])
@pytest.mark.parametrize("seed", range(3))
def test_no_pair_is_wrong_whatever_became_of_the_ids(drawn, ids, seed):
    rng, old = np.random.default_rng(seed), register(300, seed)
    new = old.assign(was=old["cable_id"]).drop(rng.choice(300, 6, replace=False))
    new.loc[rng.choice(new.index, 15, replace=False), ["install_year", "material"]] = 2026, "XLPE"
    new["cable_id"] = {
        "kept": new["cable_id"],
        "shuffled": rng.permutation(new["cable_id"]),
        "shifted": old["cable_id"][: len(new)].to_numpy(),
        "others": "X" + new["cable_id"],
    }[ids]
    following, kept, relaid = (
        follow(old, new, drawn=drawn),
        *(new.query(f"install_year {s} 2026") for s in ("<", "==")),
    )
    right = set(zip(kept["was"], kept["cable_id"], strict=True))
    assert pairs(following) <= right
    assert len(pairs(following)) >= len(right) - following.old.doubtful.sum() >= 0.95 * len(right)
    if drawn or ids == "kept":
        assert pairs(following, is_renewal=True) == set(zip(relaid["was"], relaid["cable_id"], strict=True))
        assert following.old.unmatched.sum() == 6
    assert following.new.renewed.sum() == pytest.approx(15)
    for fates in (following.old, following.new):
        assert fates.kept + fates.renewed + fates.doubtful + fates.unmatched == pytest.approx(1)


@pytest.mark.parametrize("drawn", [True, False])
def test_a_cable_renamed_by_a_repair_is_followed_by_its_segments(drawn):
    old = register()
    new = changed(old, "C5", cable_id="R1")
    cut = changed(old, "C5", length_m=4.0).assign(segment_id=old["cable_id"], cable_id=new["cable_id"])
    following = follow(old, new, drawn=drawn, segments=cut)
    assert ("C5", "R1") in pairs(following)
    assert METHODS[following.pairs.query("old == 5")["method"].item()] == "shared segments"
    assert following.renamed_count() == 1


@pytest.mark.parametrize("drawn", [True, False])
def test_a_corrected_record_is_the_same_cable(drawn):
    old = register()
    new = changed(changed(old, "C3", install_year=1999, material="PVC"), "C9", length_m=150.0)
    assert pairs(follow(old, new, drawn=drawn)) == {(name, name) for name in old["cable_id"]}


@pytest.mark.parametrize("drawn", [True, False])
def test_an_id_given_to_another_cable_is_a_doubt(drawn):
    old = register()
    following = follow(old, changed(old, "C3", install_year=1999, length_m=200.0, y=900.0), drawn=drawn)
    assert following.doubts[["old", "new"]].to_numpy().tolist() == [[3, 3]]
    assert following.old.doubtful.sum() == 1 and ("C3", "C3") not in pairs(following)


@pytest.mark.parametrize("drawn", [True, False])
def test_twins_under_new_ids_are_in_doubt_unless_something_tells_them_apart(drawn):
    old = pd.concat([register(), register()[:1].assign(cable_id="twin")], ignore_index=True)
    following = follow(old, old.assign(cable_id="X" + old["cable_id"]), drawn=drawn)
    assert np.flatnonzero(following.old.doubtful).tolist() == [0, 40]
    assert np.flatnonzero(following.new.doubtful).tolist() == [0, 40]
    old["customers"] = np.arange(41.0)
    following = follow(old, old.assign(cable_id="X" + old["cable_id"])[::-1], drawn=drawn)
    assert pairs(following) == {(name, f"X{name}") for name in old["cable_id"]}


def test_unrelated_registers_are_not_matched_by_chance():
    assert not pairs(
        follow(
            register(3000, 1), register(3000, 2).assign(cable_id=lambda r: "X" + r["cable_id"]), drawn=False
        )
    )


@pytest.mark.parametrize(("shift_m", "crs"), [(0, "EPSG:4326"), (1.5, "EPSG:28992"), (100, "EPSG:28992")])
def test_an_export_that_is_drawn_otherwise(shift_m, crs):
    old = register()
    following = follow(old, old.assign(cable_id="X" + old["cable_id"], y=old["y"] + shift_m), crs=crs)
    assert pairs(following) == {(name, f"X{name}") for name in old["cable_id"]}
    assert bool(following.notes) == (shift_m == 100)


@pytest.mark.parametrize("year", [1950, 2026])
def test_a_cable_that_is_split_or_partly_relaid(year):
    old = changed(register(), "C9", length_m=100.0)
    rest = old[9:10].assign(cable_id="rest", x=old["x"][9] + 40, length_m=60.0, install_year=year)
    following = follow(old, pd.concat([changed(old, "C9", length_m=40.0), rest], ignore_index=True))
    shares = following.pairs.query("old == 9").set_index("new")["old_share"].to_dict()
    assert shares == pytest.approx({9: 0.4, 40: 0.6})
    assert following.old.renewed[9] == pytest.approx(0.6 * (year == 2026))


def test_a_street_relaid_as_one_cable_in_a_new_trench():
    old = register()
    street = old[:1].assign(cable_id="new", length_m=old["length_m"][:10].sum(), y=2.0, install_year=2026)
    following = follow(old, pd.concat([old[10:], street], ignore_index=True))
    assert pairs(following, is_renewal=True) == {(name, "new") for name in old["cable_id"][:10]}


def test_a_new_cable_beside_one_that_stays_replaces_nothing():
    old = register()
    beside = old[:1].assign(cable_id="new", install_year=2026)
    following = follow(old, pd.concat([old, beside], ignore_index=True))
    assert not following.old.renewed.any() and following.new.renewed[40] == 1


@pytest.mark.parametrize("prefix", ["", "X"])
def test_a_removed_cable_is_found_among_the_segments(prefix):
    old = register()
    listed = old.assign(cable_id=prefix + old["cable_id"], segment_id=prefix + old["cable_id"])
    following = follow(old, listed.drop(7), drawn=False, segments=listed)
    assert following.retired_as.dropna().to_dict() == {7: f"{prefix}C7"}
    assert following.old.renewed[7] == 1
