"""Reading devices, and noticing a voltage column that is not read."""

import pytest

from riskpipe.config.inputs import InputSettings, Observation
from riskpipe.errors import InputError
from riskpipe.inputs import read_cable_inputs

CABLES = 'segment_id,installed,from_node,to_node,wkt\na,1970,007,8,"LINESTRING (0 0,100 0)"\n'


def read(folder, *devices, cables=CABLES):
    def part(name, text):
        (folder / name).write_text(text)
        return {"path": folder / name, "crs": "local"}

    parts = [part(f"devices{number}.csv", text) for number, text in enumerate(devices)]
    settings = InputSettings(cables=part("cables.csv", cables), devices=parts or None)
    return read_cable_inputs(settings, Observation())


def problems(inputs, words):
    return inputs.findings[inputs.findings["problem"].str.contains(words)]


def test_kinds_are_read_in_any_spelling_and_an_unknown_one_is_a_switch(tmp_path):
    inputs = read(tmp_path, "device_id,kind,node\n1,FUSE,7\n2,Circuit breaker,8\n3,57,8\n")
    assert inputs.devices["kind"].tolist() == ["fuse", "breaker", "switch"]
    assert inputs.devices["node"].tolist() == ["007", "8", "8"]
    assert problems(inputs, "kind is missing")[["row", "value"]].to_numpy().tolist() == [[4, "57"]]
    assert len(problems(inputs, "which switches are open")) == 1


def test_a_device_drawn_as_a_line_is_taken_at_its_centre(tmp_path):
    devices = read(tmp_path, 'device_id,kind,wkt\n1,fuse,"LINESTRING (1 0,3 0)"\n').devices
    assert devices.geometry.x.tolist() == [2]


def test_only_a_link_that_nodes_do_not_place_keeps_its_line(tmp_path):
    rows = 'device_id,kind,from_node,to_node,wkt\n1,busbar,,,"{0}"\n2,busbar,7,9,"{0}"\n'
    rows, no_nodes = rows.format("LINESTRING (0 0,0 9)"), CABLES.replace("007,8", ",")
    assert read(tmp_path, rows).devices.geom_type.tolist() == ["LineString", "Point"]
    assert read(tmp_path, rows, cables=no_nodes).devices.geom_type.tolist() == ["LineString"] * 2


def test_devices_without_any_place_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"devices0\.csv.*from_node"):
        read(tmp_path, "device_id,kind\n1,fuse\n")


@pytest.mark.parametrize(("values", "count"), [(("11kV", "400V"), 1), (("MS", "LS"), 1), ((0.4, 0.38), 0)])
def test_an_unread_column_of_several_levels_is_a_warning(tmp_path, values, count):
    cables = "segment_id,installed,length_m,Spanning\na,1970,50,{}\nb,1970,50,{}\n".format(*values)
    inputs = read(tmp_path, cables=cables)
    assert len(problems(inputs, "several voltages")) == count
    assert "spanning" not in inputs.segments and inputs.attributes.columns.empty
