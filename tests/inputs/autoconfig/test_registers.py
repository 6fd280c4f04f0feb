"""What `init` makes of a register."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from riskpipe.errors import InputError
from tests.inputs.autoconfig.exports import edit, grid, init
from tests.inputs.files import line, lines
from tests.support import run_directly


@pytest.mark.parametrize(
    "names",
    [
        "Asset Ref;Date Commissioned;Measured Length;Insulation;FromBus;ToBus",
        "FACILITYID;INSTALLATI;SHAPE_LENG;CABLE_MATE;FROMNODE;TONODE",
        "Kabelnummer;JAAR_AANLE;Lengte;Kabelsoort;Van knooppunt;Naar knooppunt",
        "Betriebsmittel-Nr;Inbetriebnahmejahr;Leitungslänge;Typ;Von;Nach",
        "COD_ID;AnoInstalacao;COMP;TIP_CND;PAC_1;PAC_2",
        "COD_TRAMO;Fecha de puesta en servicio;LONGITUD;Aislamiento;NUDO_INICIAL;NUDO_FINAL",
        "Identifiant;Année de pose;Longueur;Matériau;Noeud amont;Noeud aval",
        "mRID;installationDate;Conductor.length;Material;ConnectivityNode1;ConnectivityNode2",
    ],
)
def test_names_in_six_languages(tmp_path, names):
    register = grid()[0].drop(columns="wkt")
    wanted = dict(zip(register, names.split(";"), strict=True))
    decoys = {"OBJECTID": range(len(register)), "last_edited_date": "2021-03-04", "Inspection Year": 2019}
    table = pd.DataFrame(decoys).join(register.rename(columns=wanted))
    assert init(tmp_path, export=table).columns("cables") == wanted


def test_a_decimal_is_never_the_id_and_an_empty_length_is_passed_over(tmp_path):
    table = {
        "LENGTH": 0,
        "MAIN_LENGT": [310.25, 42.125, 97.5],
        "MAIN_MATER": ["CI", "CI", "STL"],
        "MAIN_PLR_Y": [1931, 1958, 1931],
    }
    draft = init(tmp_path, trunk_mains=table)
    assert draft.columns("cables") == {
        "segment_id": "fid",
        "installed": "MAIN_PLR_Y",
        "length_m": "MAIN_LENGT",
        "material": "MAIN_MATER",
    }
    segments = draft.read().segments
    assert segments["segment_id"].tolist() == ["2", "3", "4"] and segments["length_m"].sum() == 449.875


@pytest.mark.parametrize("name", ["YearConstruction", "year", "q7"])
def test_the_only_column_of_years_is_the_install_year(tmp_path, name):
    table = {"Id": [1, 2, 3], "diam": [150, 200, 150], name: [1984, 1962, 0], "Length": [79.9, 64.7, 12.5]}
    assert init(tmp_path, pipes=table).columns("cables")["installed"] == name


def test_two_unnamed_columns_of_years_are_listed_with_values(tmp_path):
    table = {"id": list("ABC"), "q1": [1950, 1962, 1970], "q2": [1991, 1995, 1999], "length": [5.5, 80, 12]}
    draft = init(tmp_path, cables=table)
    assert "installed" not in draft.columns("cables")
    assert "Candidates: q1 (1950, 1962, 1970); q2 (1991, 1995, 1999)" in draft.printed
    assert '# installed = "q2"  # 1991, 1995, 1999' in draft.text


def test_a_register_without_years_is_checked_but_never_run(tmp_path):
    register, log = grid()
    draft = init(tmp_path, cables=register.drop(columns="installed"), outages=log)
    assert "The register has no install years" in draft.check()
    with pytest.raises(InputError, match="no column 'installed'"):
        run_directly(draft.path, tmp_path / "out")


@pytest.mark.parametrize(("per_metre", "crs"), [(0.001, 28992), (1 / 0.3048, 4326), (1, 3857)])
def test_the_lines_show_the_unit_of_a_length(tmp_path, per_metre, crs):
    register = grid()[0]
    table = gpd.GeoDataFrame(register[["installed"]], geometry=shapely.from_wkt(register["wkt"]), crs=28992)
    table.assign(LEN=register["length_m"] * per_metre).to_crs(crs).to_file(path := tmp_path / "a.gpkg")
    draft = init(tmp_path, path)
    assert draft.columns("cables")["length_m"] == "LEN"
    assert draft.read().segments["length_m"].sum() == pytest.approx(register["length_m"].sum())


@pytest.mark.parametrize(
    ("name", "written", "kv"),
    [
        ("Nennspannung", [400, 10_000], [0.4, 10]),
        ("TENSION", [0.4, 20], [0.4, 20]),
        ("q3", ["400 V", "11kV"], [0.4, 11]),
        ("voltLvl", [7, 5], None),
        ("TEN_NOM", [49, 14], None),
    ],
)
def test_voltages_are_read_and_codes_for_them_are_not(tmp_path, name, written, kv):
    draft = init(tmp_path, cables={"id": ["A", "B"], "installed": 1970, "length_m": 5, name: written})
    found = draft.read().segments["voltage_kv"]
    assert found.tolist() == kv if kv else found.isna().all()


def test_several_layers_are_parts_and_only_clashing_ids_get_a_prefix(tmp_path):
    path = tmp_path / "electric.gpkg"
    for layer, ids, y in (("PrimaryLine_11kV", "AB", 0), ("SecondaryLine", "BC", 50), ("Cable3", "DE", 99)):
        table = lines([line(0, y), line(100, y)]).assign(
            segment_id=list(ids), installed=[1960 + y // 2, 1970]
        )
        table.rename(columns={"segment_id": "FACILITYID"}).to_file(path, layer=layer)
    lines([line(0, 20)]).to_file(path, layer="roads")
    draft = init(tmp_path, path)
    segments = draft.read().segments
    assert [part.get("id_prefix") for part in draft.parts("cables")] == [
        "PrimaryLine_11kV-",
        "SecondaryLine-",
        None,
    ]
    assert segments["length_m"].sum() == pytest.approx(600)
    assert segments["voltage_kv"].fillna(0).value_counts().to_dict() == {11: 2, 0.4: 2, 0: 2}


def test_a_second_export_of_the_same_cables_is_not_counted_again(tmp_path):
    register = grid()[0]
    draft = init(tmp_path, cables=register.drop(columns="wkt"), cables_drawn=register)
    assert draft.part("cables")["path"] == "cables_drawn.csv"
    assert "holds the same cables" in draft.printed


def test_covariates_are_offered_but_not_those_that_know_the_failures(tmp_path):
    register, log = grid()
    random = np.random.default_rng(1)
    failed = register["segment_id"].isin(log["asset_id"])
    register = register.assign(
        Diameter=random.choice([95, 150, 240], len(register)),
        Surface=random.choice(["paved", "grass"], len(register)),
        CONDITION_SCORE=random.integers(1, 6, len(register)),
        AANT=random.poisson(0.4, len(register)),
        q9=np.where(failed, 2.5, 8.5) + random.random(len(register)),
        Owner="us",
    )
    draft = init(tmp_path, cables=register, outages=log)
    assert '# covariates = ["material", "Diameter", "Surface"]' in draft.text
    warning = draft.text.split("Not offered")[1]
    assert all(name in warning for name in ("CONDITION_SCORE", "AANT", "q9"))
    edit(draft.path, "# covariates", "covariates")
    assert "100% link to a cable" in draft.check()


def test_an_unreadable_file_does_not_stop_the_others(tmp_path):
    (manual := tmp_path / "manual.pdf").write_bytes(b"%PDF-1.7")
    draft = init(tmp_path, manual, cables=grid()[0], empty="a,b\n")
    assert "manual.pdf is not in a format" in draft.printed and "empty.csv has no rows" in draft.printed
    assert len(draft.read().segments) == 120
    with pytest.raises(InputError, match="not in a format"):
        init(tmp_path, manual)
