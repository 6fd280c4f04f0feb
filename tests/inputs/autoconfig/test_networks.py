"""What `init` makes of devices, sources and connections."""

import pandas as pd
import pytest

from tests.inputs.autoconfig.exports import edit, init
from tests.inputs.files import line, lines, with_domains

CABLES = """\
segment_id,installed,length_m,from_node,to_node
C1,1965,300,n1,n2
C2,1975,200,n3,n4
C3,1980,90,n5,n6
"""
ENDS = {"nodeA": ["bus", "n2", "n4"], "nodeB": ["n1", "n3", "n5"]}
CUSTOMERS = {"id": ["K1", "K2", "K3"], "node": ["n2", "n4", "n6"]}
SOURCE = {"id": ["S1"], "node": ["bus"]}


def with_switches(folder, **columns):
    switches = {"id": ["W1", "W2", "W3"], **ENDS, **columns}
    return init(folder, lines=CABLES, loads=CUSTOMERS, substations=SOURCE, q=switches)


@pytest.mark.slow
@pytest.mark.parametrize(
    "state",
    [
        {"state": ["closed", "closed", "open"]},
        {"closed": [True, True, False]},
        {"cond": [1, 1, 0]},
        {"P_N_OPE": ["F", "F", "A"]},
        {"Estado normal": ["Cerrado", "Cerrado", "Abierto"]},
        {"PresentPosition": ["Open", "Closed", "Closed"], "NormalPosition": ["NC", "NC", "NO"]},
    ],
)
def test_switches_between_nodes_join_the_trace_where_closed(tmp_path, state):
    draft = with_switches(tmp_path, **state)
    devices = draft.read().devices
    assert devices["normally_open"].tolist() == [False, False, True] and set(devices["kind"]) == {"switch"}
    assert "2 of 3 connections trace to a source" in draft.check()


def test_kinds_are_translated_by_their_words(tmp_path):
    draft = with_switches(tmp_path, Tipo=["Disjuntor", "Chave fusível", "Chave seccionadora"])
    assert draft.read().devices["kind"].tolist() == ["breaker", "fuse", "switch"]


@pytest.mark.slow
def test_unknown_codes_are_listed_and_not_guessed(tmp_path):
    draft = with_switches(tmp_path, TIP_UNID=[29, 22, 22], NormalPosition=[1, 1, 0])
    assert "codes of TIP_UNID mean: 22, 29" in draft.printed
    assert draft.part("devices")["values"] == {
        "kind": {"22": "", "29": ""},
        "normally_open": {"1": "", "0": ""},
    }
    assert "3 of 3 connections trace" in draft.check()
    edit(draft.path, 'normally_open.0 = ""', "normally_open.0 = true")
    assert "2 of 3 connections trace" in draft.check()


def test_an_open_point_drawn_as_a_point_parts_two_networks(tmp_path):
    cables = {
        "segment_id": ["C1", "C2"],
        "installed": 1970,
        "transformer": ["T1", "T2"],
        "wkt": ["LINESTRING (0 0, 200 0)", "LINESTRING (200 0, 400 0)"],
    }
    draft = init(
        tmp_path,
        cables=cables,
        transformers="name,x,y\nT1,0,0\nT2,400,0\n",
        switches="switch_id,normal_position,x,y\nSW1,open,200,0\n",
    )
    assert draft.part("sources")["path"] == "transformers.csv"
    assert draft.columns("cables")["network_id"] == "transformer"
    assert "2 networks" in draft.check()


def test_a_connection_stands_for_many(tmp_path):
    draft = init(tmp_path, lines=CABLES, loads={**CUSTOMERS, "Aantal klanten": [120, 80, 200]})
    assert draft.read().connections["customers"].sum() == 400


def test_a_transformer_feeds_only_if_no_cable_lies_on_its_higher_side(tmp_path):
    def roles(higher):
        draft = init(tmp_path, lines=CABLES, trafo={"name": ["T"], "lv_bus": "n3", "hv_bus": higher})
        return [part["columns"] for role in ("sources", "devices") for part in draft.parts(role)]

    assert roles("grid") == [{"source_id": "name", "node": "lv_bus"}]
    assert roles("n2") == [{"device_id": "name", "from_node": "hv_bus", "to_node": "lv_bus"}]


def test_the_sheets_of_a_pandapower_network(tmp_path):
    sheets = {
        "bus": {"name": list("abcdef"), "vn_kv": 0.4},
        "line": {
            "name": list("xyz"),
            "from_bus": [1, 2, 3],
            "to_bus": [2, 3, 4],
            "length_km": [0.1, 0.2, 0.3],
        },
        "load": {"bus": [2, 3, 4], "p_mw": 0.01},
        "sgen": {"bus": [2], "p_mw": 0.02},
        "switch": {"bus": [0, 3, 1], "element": [1, 2, 0], "et": list("bll"), "closed": [True, False, True]},
        "trafo": {"name": ["T"], "hv_bus": 5, "lv_bus": 0},
        "ext_grid": {"bus": [5], "vm_pu": 1},
        "res_line": {"p_from_mw": [0.3, 0.2, 0.1], "p_to_mw": [-0.3, -0.2, -0.1]},
    }
    with pd.ExcelWriter(path := tmp_path / "net.xlsx", engine="xlsxwriter") as book:
        for name, table in sheets.items():
            pd.DataFrame(table).to_excel(book, sheet_name=name)
    report = init(tmp_path, path).check()
    assert "3 cables in service (0.6 km)" in report and "2 of 3 connections trace" in report


def test_customers_that_cannot_be_placed_are_left_out_with_the_reason(tmp_path):
    draft = init(tmp_path, lines=CABLES, customers={"id": ["K1", "K2"], "kwh": [2400, 3100]})
    assert "looks like connections, but nothing says where" in draft.printed
    assert "3 cables in service" in draft.check()


def test_codes_with_a_domain_are_known_by_their_labels(tmp_path):
    cables = lines([line(), line(100)], nominalvoltage=[120, 30])
    cables.to_file(tmp_path / "ElectricLine.gpkg")
    devices = cables[["geometry"]].assign(geometry=cables.centroid, ASSETGROUP=[37, 28], normalstatus=[1, 2])
    devices.to_file(tmp_path / "ElectricDevice.gpkg")
    inputs = init(
        tmp_path,
        with_domains(tmp_path / "ElectricLine.gpkg", nominalvoltage={120: "7.2 kV", 30: "240 V"}),
        with_domains(
            tmp_path / "ElectricDevice.gpkg",
            ASSETGROUP={37: "Medium Voltage Switch", 28: "Medium Voltage Fuse"},
            normalstatus={1: "Open", 2: "Closed"},
        ),
    ).read()
    assert inputs.segments["voltage_kv"].tolist() == [7.2, 0.24]
    assert inputs.devices[["kind", "normally_open"]].values.tolist() == [["switch", True], ["fuse", False]]
