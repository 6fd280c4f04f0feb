"""What `init` makes of an outage log."""

import re

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from tests.inputs.autoconfig.exports import grid, init

REGISTER, LOG = grid()


def drafted(folder, log):
    return init(folder, cables=REGISTER, export=log)


@pytest.mark.slow
@pytest.mark.parametrize(
    "names",
    [
        "Incident Reference;Time Off;Time On;Minutes;Reason For Outage;nrcustomeraffected;Failed Asset",
        "STORING_NUMMER;DATUM_GEMELD;DATUM_EIND;Storingsduur;Oorzaak;GETROFFEN_KLANTEN;Kabel",
        "Störungsnr;Störungsbeginn;Wiederversorgung;Dauer;Störungsanlass;Betroffene Kunden;Objekt",
        "NumOcorrencia;DatInicio;DatFim;Duracao;DscCausa;QtdConsumidores;CodTrecho",
        "Nº Incidencia;Fecha de inicio;Fecha de reposición;Duración;Causa;Clientes afectados;Tramo",
        "Identifiant;Début;Fin;Durée;Cause;Nb clients coupés;Ouvrage",
    ],
)
def test_names_in_six_languages(tmp_path, names):
    wanted = dict(zip(LOG, names.split(";"), strict=True))
    decoys = {
        "OBJECTID": range(len(LOG)),
        "Export date": "2024-03-14",
        "Estimated restoration": LOG["restored"] + pd.Timedelta("1h"),
        "Customers served": np.resize([21_000, 34_000], len(LOG)),
    }
    assert (
        drafted(tmp_path, pd.DataFrame(decoys).join(LOG.rename(columns=wanted))).columns("outages") == wanted
    )


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("fullDate", LOG["started"].astype("int64") // 10**6),
        ("q1", LOG["started"].astype("int64") // 10**6),
        ("RPT_DATE", LOG["started"].dt.strftime("%d-%b-%y")),
        ("q1", LOG["started"].dt.strftime("%Y%m%d")),
    ],
)
def test_the_only_dates_are_the_start(tmp_path, name, written):
    phones = 1_200_000_007 + 13 * np.arange(len(LOG))
    draft = drafted(tmp_path, {"q0": phones, name: written, "q2": LOG["asset_id"]})
    assert draft.columns("outages")["started"] == name
    assert sorted(draft.read().outages["started"].dt.date) == sorted(LOG["started"].dt.date)


def test_the_start_is_the_date_that_the_faults_have(tmp_path):
    is_planned = np.arange(len(LOG)) % 3 > 0
    log = {
        "Type": np.where(is_planned, "Planned", "Unplanned"),
        "Start": LOG["started"].where(is_planned),
        "Received": LOG["started"].where(~is_planned),
        "Cable": LOG["asset_id"],
    }
    assert drafted(tmp_path, log).columns("outages")["started"] == "Received"


def test_unrelated_dates_without_names_are_listed(tmp_path):
    draft = drafted(tmp_path, {"q1": LOG["started"], "q2": LOG["started"][::-1].array, "q3": LOG["asset_id"]})
    assert "started" not in draft.columns("outages")
    assert re.search(r"which column is started.*q1 \(20.*q2 \(20", draft.printed)


@pytest.mark.parametrize(
    "names", [("Start Date", "Start Time", "End Date", "End Time"), ("q1", "q2", "q3", "q4")]
)
def test_a_date_and_a_time_in_two_columns(tmp_path, names):
    written = [
        LOG[end].dt.strftime(form) for end in ("started", "restored") for form in ("%d/%m/%Y", "%H:%M")
    ]
    draft = drafted(tmp_path, {**dict(zip(names, written, strict=True)), "Cable ID": LOG["asset_id"]})
    assert draft.columns("outages")["started"] == list(names[:2])
    assert sorted(draft.read().outages["duration_min"]) == sorted(LOG["duration_min"])


@pytest.mark.parametrize(
    ("name", "per_minute", "with_end"),
    [("Duration", 1 / 60, False), ("Duration", 60, True), ("Durée (s)", 60, False), ("Duration", 1, False)],
)
def test_the_unit_of_a_duration(tmp_path, name, per_minute, with_end):
    log = LOG[["started", "asset_id", *["restored"] * with_end]].assign(
        **{name: LOG["duration_min"] * per_minute}
    )
    draft = drafted(tmp_path, log)
    assert draft.columns("outages")["duration_min"] == name
    assert draft.read().outages["duration_min"].sum() == pytest.approx(LOG["duration_min"].sum())


def test_small_whole_durations_are_asked_about(tmp_path):
    draft = drafted(tmp_path, LOG[["started", "asset_id"]].assign(Duration=np.resize([1, 2, 4], len(LOG))))
    assert "# factors.duration_min = 60  # TODO" in draft.text


@pytest.mark.parametrize(("name", "per_minute"), [("CML", 1), ("Customer Hours", 1 / 60), ("q1", 1)])
def test_customer_minutes(tmp_path, name, per_minute):
    total = LOG["customers"] * LOG["duration_min"]
    outages = drafted(tmp_path, LOG.assign(**{name: total * per_minute})).read().outages
    assert outages["customer_minutes"].sum() == pytest.approx(total.sum())


def test_customer_minutes_without_a_duration(tmp_path):
    log = "started,CML,customers,asset_id\n2022-03-02 10:00,2400,8,K0\n2022-08-02 10:00,600,5,K7\n"
    assert drafted(tmp_path, log).read().outages["duration_min"].tolist() == [300, 120]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "planned", "fault"),
    [
        ("Type", "PLANNED", "UNPLANNED"),
        ("q1", "Programada", "Não Programada"),
        ("Type de coupure", "Travaux", "Incident"),
        ("Programada", "Sí", "No"),
        ("Unplanned", "0", "1"),
        ("Soort", "P", "S"),
    ],
)
def test_planned_work_is_no_failure_and_no_filter_keeps_it_alone(tmp_path, name, planned, fault):
    kinds = np.resize([planned, planned, fault], len(LOG))
    draft = drafted(
        tmp_path, LOG.assign(**{name: kinds}, Status=np.resize(["Planned", "Planned", "Done"], len(LOG)))
    )
    assert draft.columns("outages")["planned"] == name
    assert (draft.read().outages["set_aside"] == "planned").sum() == 60
    assert not re.search(r'keep\..* = \[[^]]*"Planned"', draft.text)


def test_unknown_codes_that_may_mean_planned_are_asked_about(tmp_path):
    draft = drafted(tmp_path, LOG.assign(Type=np.resize(["A", "A", "B"], len(LOG))))
    assert "planned" not in draft.columns("outages")
    assert "which column is planned, if any. Candidates: Type (A, B)" in draft.printed
    assert '# keep.Type = ["A", "B"]' in draft.text


def test_an_id_that_stages_share_goes_before_a_row_number(tmp_path):
    log = LOG.loc[LOG.index.repeat(2)].rename(columns={"outage_id": "Incident"})
    assert drafted(tmp_path, log.assign(ID=range(len(log)))).columns("outages")["outage_id"] == "Incident"


def test_the_log_settles_which_key_is_the_id(tmp_path):
    register = REGISTER.rename(columns={"segment_id": "q1"}).assign(ID=range(len(REGISTER)))
    draft = init(tmp_path, cables=register, outages=LOG.rename(columns={"asset_id": "q2"}))
    assert (draft.columns("cables")["segment_id"], draft.columns("outages")["asset_id"]) == ("q1", "q2")


def test_counts_are_not_taken_for_ids_that_are_small_numbers(tmp_path):
    register = REGISTER.assign(segment_id=np.arange(len(REGISTER)) + 1)
    draft = init(tmp_path, cables=register, outages={"started": LOG["started"], "q1": LOG["customers"]})
    assert "asset_id" not in draft.columns("outages")
    assert "which column is asset_id, if any. Candidates: q1" in draft.printed


def test_a_log_that_names_only_feeders(tmp_path):
    feeders, streets = ["North", "South", "East"], ["High St", "Mill Rd"]
    register = REGISTER.assign(q1=np.resize(feeders, 120), q2=np.resize(streets, 120))
    log = {"started": LOG["started"], "Street": np.resize(streets, 90), "Feeder": np.resize(feeders, 90)}
    draft = init(tmp_path, cables=register, outages=log)
    assert (draft.columns("cables")["network_id"], draft.columns("outages")["network_id"]) == ("q1", "Feeder")


@pytest.mark.parametrize("in_one_cell", [True, False])
def test_points_without_names_or_in_one_cell(tmp_path, in_one_cell):
    register = gpd.GeoDataFrame(
        REGISTER.drop(columns="wkt"), geometry=shapely.from_wkt(REGISTER["wkt"]), crs=28992
    )
    register.to_file(path := tmp_path / "cables.gpkg")
    points = register.centroid[:90].to_crs(4326)
    place = (
        {"q1": [f"{p.y:.7f}, {p.x:.7f}" for p in points]} if in_one_cell else {"q1": points.y, "q2": points.x}
    )
    inputs = init(tmp_path, path, outages={"started": LOG["started"], **place}).read()
    assert inputs.outages.distance(inputs.segments.union_all()).max() < 0.1


def test_a_count_of_planned_customers_is_not_the_mark_of_planned_work(tmp_path):
    kinds = np.resize(["Planned", "Unplanned", "Restored"], len(LOG))
    log = LOG.assign(noplannedcustomers=(kinds == "Planned") * 12, powercuttype=kinds)
    assert drafted(tmp_path, log).columns("outages")["planned"] == "powercuttype"


def test_a_log_of_gas_and_electricity_is_offered_a_filter_for_electricity(tmp_path):
    log = LOG.assign(ENERGIESOORT=np.resize(["Gas", "Elektriciteit"], len(LOG)))
    assert '# keep.ENERGIESOORT = ["Elektriciteit"]  # TODO' in drafted(tmp_path, log).text
