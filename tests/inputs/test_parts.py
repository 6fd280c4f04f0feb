"""An input in several parts, each with its own file, columns, constants and id prefix."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from riskpipe.config.loading import load_config
from riskpipe.errors import InputError
from riskpipe.flows.cache.fingerprints import sources_in
from riskpipe.inputs import read_cable_inputs
from tests.inputs.files import X, Y, found, line, lines, read, values
from tests.support import ROOT

MV = "ID,year,km,a,b,cable\n1,1970,0.5,n1,n2,K\n2,1980,0.25,n2,n3,K\n"
LV = "code;laid;length_m;from_node;to_node\n1;1990;40,5;n4;n5\n3;2000;20;n5;n6\n"
MV_SETTINGS = {
    "columns": {"segment_id": "ID", "installed": "year", "length_m": "km"}
    | {"from_node": "a", "to_node": "b", "cable_id": "cable"},
    "factors": {"length_m": 1000},
    "constants": {"voltage_kv": 10},
}
LV_SETTINGS = {"columns": {"segment_id": "code", "installed": "laid"}, "constants": {"voltage_kv": 0.4}}
PREFIXED = [(MV, MV_SETTINGS | {"id_prefix": "MV"}), (LV, LV_SETTINGS | {"id_prefix": "LV"})]


def test_each_part_has_its_own_columns_constants_and_prefix(tmp_path):
    segments = read(tmp_path, PREFIXED).segments
    assert segments[["segment_id", "length_m", "voltage_kv", "from_node", "part"]].values.tolist() == [
        ["LV1", 40.5, 0.4, "n4", 2],
        ["LV3", 20, 0.4, "n5", 2],
        ["MV1", 500, 10, "n1", 1],
        ["MV2", 250, 10, "n2", 1],
    ]
    assert values(segments["cable_id"]) == [None, None, "MVK", "MVK"]


def test_parts_that_share_ids_keep_every_row_and_are_told_of_the_prefix(tmp_path):
    inputs = read(tmp_path, [(MV, MV_SETTINGS), (LV, LV_SETTINGS)])
    assert inputs.segments["segment_id"].tolist() == ["1", "1#2", "2", "3"]
    assert found(inputs, "Different parts share an id")["handling"].str.contains("id_prefix").sum() == 2


def test_an_error_names_the_part(tmp_path):
    with pytest.raises(InputError, match=r"cables2.csv has no column 'ID'.* part 2 of \[\[inputs.cables\]\]"):
        read(tmp_path, [(MV, MV_SETTINGS), (LV, MV_SETTINGS)])


def test_parts_take_overrides_and_have_a_key_each(tmp_path):
    path = tmp_path / "riskpipe.toml"
    path.write_text(
        '[[inputs.cables]]\npath="a.csv"\n[[inputs.cables]]\npath="b.csv"\n[inputs.devices]\npath="c"'
    )
    config = load_config(path, ["inputs.cables.2.id_prefix=LV", "inputs.devices.values.kind.19=switch"])
    assert [part.id_prefix for part in config.inputs.cables] == ["", "LV"]
    assert config.inputs.devices.values == {"kind": {"19": "switch"}}
    assert list(dict(sources_in(config))) == ["inputs.cables.1", "inputs.cables.2", "inputs.devices"]
    assert type(config).model_validate(config.model_dump(mode="json", warnings="error")) == config
    with pytest.raises(InputError, match=r"'inputs.cables\[2\].layr' is not a setting. Did you mean 'layer'"):
        load_config(path, ["inputs.cables.2.layr=x"])


def test_a_mapped_column_may_be_missing_from_some_files_but_not_from_all(tmp_path):
    (tmp_path / "air.csv").write_text("segment_id,installed,length_m\nA,1960,10\n")
    (tmp_path / "soil.csv").write_text("segment_id,installed,length_m,sheath\nB,1970,10,PVC\n")
    inputs = read(tmp_path, (tmp_path / "*.csv", {"columns": {"material": "sheath"}}))
    assert values(inputs.segments["material"]) == [None, "PVC"]
    assert found(inputs, "One file lacks")[["file", "column"]].values.tolist() == [["air.csv", "material"]]
    with pytest.raises(InputError, match="has no column 'shaeth'"):
        read(tmp_path, (tmp_path / "*.csv", {"columns": {"material": "shaeth"}}))


def log(*rows, header="started,asset_id,voltage_kv"):
    return "\n".join([header, *(f"2020-{month:02}-05 10:00,{row}" for month, row in enumerate(rows, 1))])


def test_a_log_names_assets_with_or_without_their_prefix(tmp_path):
    inputs = read(tmp_path, PREFIXED, outages=log("MV1,", "02,", "3,", "K,", "1,400 V", "1,10.5", "1,", "9,"))
    assert values(inputs.outages["asset_id"]) == ["MV1", "MV2", "LV3", "MVK", "LV1", "MV1", None, "9"]
    assert found(inputs, "nothing says which is meant")["row"].tolist() == [8]
    assert inputs.findings.query("handling.str.contains('fits best')")["row"].tolist() == [6, 7]


@pytest.mark.parametrize(("prefixes", "ids"), [(("MV", "LV"), ["MVS0", "LVS0"]), (("", ""), ["S0", "S0#2"])])
def test_a_point_tells_which_part_an_outage_means(tmp_path, prefixes, ids):
    parts = [
        (lines([line(0, 0)], installed=1960), {"id_prefix": prefixes[0]}),
        (lines([line(0, 900)], installed=2021), {"id_prefix": prefixes[1]}),
    ]
    outages = log(f"S0,{X + 5},{Y + 9}", f"S0,{X + 5},{Y + 890}", header="started,asset_id,x,y")
    assert values(read(tmp_path, parts, outages=(outages, {"crs": 28992})).outages["asset_id"]) == ids


def test_a_layer_of_removed_cables_may_share_ids_with_their_replacements(tmp_path):
    old, new = (
        "segment_id,installed,removed,length_m\nA,1960,2020-01-20,5",
        "segment_id,installed,length_m\nA,2020-01-21,5",
    )
    assert values(read(tmp_path, [new, old], outages=log("A,", "A,")).outages["asset_id"]) == ["A", "A#2"]


def test_a_log_names_connections_without_their_prefix(tmp_path):
    connections = [
        ("connection_id,node\n7,n5", {"id_prefix": "H"}),
        "connection_id,node,customers\n8,n2,120\n9,n3,",
    ]
    inputs = read(
        tmp_path, PREFIXED, connections=connections, outages=log("7", header="started,connection_id")
    )
    assert inputs.outages["connection_id"].tolist() == ["H7"]
    assert inputs.connections[["connection_id", "customers"]].values.tolist() == [
        ["8", 120],
        ["9", 1],
        ["H7", 1],
    ]
    assert found(inputs, "no number of customers")["record_id"].tolist() == ["9"]


def test_parts_of_different_voltage_cannot_share_a_cable(tmp_path):
    lv = LV_SETTINGS | {"constants": {"voltage_kv": 0.4, "cable_id": "K"}}
    with pytest.raises(InputError, match=r"share 1 cable ids, such as 'K'.*id_prefix"):
        read(tmp_path, [(MV, MV_SETTINGS), (LV, lv)])


@pytest.mark.parametrize("layer", [["lines_mv", "lines_lv"], "lines_*"])
def test_one_table_in_several_layers(tmp_path, layer):
    for name, y in (("lines_mv", 0), ("lines_lv", 50), ("roads", 99)):
        lines([line(0, y)]).assign(segment_id=name).to_file(tmp_path / "grid.gpkg", layer=name)
    segments = read(tmp_path, (tmp_path / "grid.gpkg", {"layer": layer})).segments
    assert segments["file"].tolist() == ["grid.gpkg (lines_lv)", "grid.gpkg (lines_mv)"]


@pytest.mark.parametrize("as_ring", [False, True])
@pytest.mark.parametrize("crs", [28992, 4326])
def test_a_substation_keeps_its_outline(tmp_path, as_ring, crs):
    yard = shapely.box(X - 20, Y - 10, X + 1, Y + 10)
    drawn = [yard.exterior if as_ring else yard, shapely.Point(X + 100, Y)]
    sources = gpd.GeoDataFrame({"source_id": ["yard", "zpoint"]}, geometry=drawn, crs=28992).to_crs(crs)
    sources = read(tmp_path, lines([line()]), sources=sources).sources
    assert shapely.from_wkt(sources["outline"][0]).hausdorff_distance(yard) < 0.01
    assert yard.contains(sources.geometry[0]) and pd.isna(sources["outline"][1])


@pytest.mark.parametrize(("prefix", "ids"), [("", ["1", "1#2"]), ("T", ["T1", "1"])])
def test_a_transformer_keeps_its_id_and_the_log_finds_it(tmp_path, prefix, ids):
    devices = [
        ("device_id,kind,segment_id,node,normally_open\n1,switch,1,n5,no", {}),
        ("device_id,kind,from_node,to_node\n1,transformer,n3,n4", {"id_prefix": prefix}),
    ]
    inputs = read(tmp_path, PREFIXED, devices=devices, outages=log("1", "F7", header="started,network_id"))
    by_kind = inputs.devices.set_index("kind")
    assert by_kind["device_id"][["transformer", "switch"]].tolist() == ids
    assert by_kind["segment_id"]["switch"] == "LV1" and found(inputs, "share an id").empty
    assert inputs.outages["network_id"].tolist() == [ids[0], "F7"]


def test_an_empty_part_is_warned_of_and_an_unknown_length_follows_its_own_part(tmp_path):
    parts = [*PREFIXED, "segment_id,installed,length_m\n"]
    parts[0] = (MV + "3,1990,,n3,n7,L\n", parts[0][1])
    inputs = read(tmp_path, parts)
    assert inputs.segments.set_index("segment_id")["length_m"]["MV3"] == 375
    assert found(inputs, "has no rows")["file"].tolist() == ["cables3.csv"]


def test_the_manual_s_example(tmp_path):
    page = (ROOT / "docs" / "inputs.md").read_text(encoding="utf-8")
    (tmp_path / "riskpipe.toml").write_text(page.split("```toml")[1].split("```")[0])
    for layer, row in {
        "mv": {"NR": 7, "LAID": 1968, "KM": 1.25, "VOLT": "11 kV"},
        "lv": {"NR": 7, "LAID": 1984, "TYPE": 2, "STATUS": "in use"},
    }.items():
        gpd.GeoDataFrame([row], geometry=[line()], crs=28992).to_file(tmp_path / "grid.gpkg", layer=layer)
    (tmp_path / "log.csv").write_text("Date,Time,Hours,Cable,Volts\n14/03/2022,06:10,1.5,7,400\n")
    config = load_config(tmp_path / "riskpipe.toml")
    inputs = read_cable_inputs(config.inputs, config.observation)
    assert inputs.segments[["segment_id", "length_m", "voltage_kv"]].values.tolist() == [
        ["LV7", 100, 0.4],
        ["MV7", 1250, 11],
    ]
    assert inputs.outages[["started", "duration_min", "asset_id"]].values.tolist() == [
        [pd.Timestamp("2022-03-14 06:10"), 90, "LV7"]
    ]
