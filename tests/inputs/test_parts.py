"""An input in several parts, each with its own file, columns, constants and id prefix."""

import pytest

from flows.cache.fingerprints import sources_in
from riskpipe.config.loading import load_config
from riskpipe.errors import InputError
from tests.inputs.files import found, read, values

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
