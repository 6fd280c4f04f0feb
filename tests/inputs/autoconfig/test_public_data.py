"""`init` on real exports, under their own names and with none."""

import pyogrio
import pytest

from tests.inputs.autoconfig.exports import init
from tests.support import shared

pytestmark = pytest.mark.slow

RIGHT = {
    "kitchener": {
        "Water_Mains.csv": {
            "segment_id": "WATMAINID",
            "installed": "INSTALLATION_DATE",
            "length_m": "Shape__Length",
            "material": "MATERIAL",
        },
        "Water_Main_Breaks.csv": {
            "outage_id": "WATBREAKINCIDENTID",
            "started": "INCIDENT_DATE",
            "cause": "BREAK_APPARENT_CAUSE",
            "asset_id": "ASSETID",
            "house_number": "CIVIC_NUMBER",
            "x": "X",
            "y": "Y",
        },
    },
    "calgary": {
        "mains.csv": {name: name for name in ("segment_id", "installed", "length_m", "material")},
        "breaks.csv": {"started": "started", "asset_id": "asset_id"},
    },
    "aneel": {
        "interruptions.csv": {
            "outage_id": "NumOrdemInterrupcao",
            "started": "DatInicioInterrupcao",
            "restored": "DatFimInterrupcao",
            "cause": "DscFatoGeradorInterrupcao",
            "customers": "NumUnidadeConsumidora",
            "planned": "DscTipoInterrupcao",
            "network_id": "DscAlimentadorSubestacao",
            "voltage_kv": "NumNivelTensao",
        }
    },
}
ALWAYS_FOUND = {"segment_id", "installed", "outage_id", "started", "restored", "asset_id"}


def mappings(draft):
    return [part["columns"] for role in ("cables", "outages") for part in draft.parts(role)]


@pytest.mark.parametrize("name", RIGHT)
def test_under_their_own_names(tmp_path, name):
    draft = init(tmp_path, *(shared(f"data/{name}/{file}") for file in RIGHT[name]))
    assert mappings(draft) == list(RIGHT[name].values())
    if name == "kitchener":
        offered, refused = draft.text.split("# covariates")[1].split("Not offered")
        assert "PIPE_SIZE" in offered and "CONDITION_SCORE" not in offered and "CONDITION_SCORE" in refused


@pytest.mark.parametrize("name", RIGHT)
def test_without_names(tmp_path, name):
    headers = []
    for place, file in enumerate(RIGHT[name]):
        header, rows = shared(f"data/{name}/{file}").read_bytes().split(b"\n", 1)
        mark = ";" if b";" in header else ","
        names = header.decode("utf-8-sig").strip().replace('"', "").split(mark)
        headers.append({f"col{at}": name for at, name in enumerate(names, 1)})
        (tmp_path / f"table{place}.csv").write_bytes(mark.join(headers[-1]).encode() + b"\n" + rows)
    draft = init(tmp_path, tmp_path / "*.csv")
    for found, header, right in zip(mappings(draft), headers, RIGHT[name].values(), strict=True):
        found = {ours: header[theirs] for ours, theirs in found.items()}
        if found.get("outage_id") in ("OBJECTID", "GLOBALID"):  # these identify a break just as well
            found["outage_id"] = right["outage_id"]
        assert found.items() <= right.items() and ALWAYS_FOUND & set(right) <= set(found)


def by_layer(draft):
    roles = ("cables", "devices", "connections", "sources")
    return {part["layer"]: (role, part) for role in roles for part in draft.parts(role)}


def test_a_whole_network_in_the_brazilian_model(tmp_path):
    draft = init(tmp_path, shared("data/mux/network.gpkg"))
    layers = by_layer(draft)
    assert {
        layer: (role, part.get("constants", {}).get("kind")) for layer, (role, part) in layers.items()
    } == {
        "SSDMT": ("cables", None),
        "SSDBT": ("cables", None),
        "UNSEMT": ("devices", None),
        "UNTRMT": ("devices", "transformer"),
        "UNREMT": ("devices", "link"),
        "RAMLIG": ("devices", "link"),
        "UCBT_tab": ("connections", None),
        "UCMT_tab": ("connections", None),
        "CTMT": ("sources", None),
    }
    assert layers["SSDMT"][1]["id_prefix"] != layers["SSDBT"][1]["id_prefix"]
    assert "codes of TIP_UNID mean: 19, 22, 57, 29, 32" in draft.printed
    assert "13,340 of 13,340 connections trace to a source" in draft.check()


def test_that_network_without_column_names(tmp_path):
    source, headers = shared("data/mux/network.gpkg"), {}
    for layer, _ in pyogrio.list_layers(source):
        table = pyogrio.read_dataframe(source, layer=layer)
        names = {name: f"col{at}" for at, name in enumerate(table, 1) if name != "geometry"}
        headers[layer] = {new: name for name, new in names.items()}
        pyogrio.write_dataframe(table.rename(columns=names), tmp_path / "network.gpkg", layer=layer)
    right = {"from_node": "PAC_1", "to_node": "PAC_2", "node": "PAC", "length_m": "COMP"}
    layers = by_layer(init(tmp_path, tmp_path / "network.gpkg"))
    for layer, (_, part) in layers.items():
        for ours, theirs in part["columns"].items():
            assert not theirs or headers[layer][theirs] == right.get(ours, "COD_ID"), (layer, ours)
    assert all({"segment_id", "from_node"} <= set(layers[name][1]["columns"]) for name in ("SSDMT", "SSDBT"))


def test_alternative_tables_of_devices_are_not_stacked(tmp_path):
    draft = init(tmp_path, shared("data/rbts") / "*.csv")
    assert draft.part("devices")["path"].endswith("devices_A.csv")
    assert "22 of 22 connections trace" in draft.check()
