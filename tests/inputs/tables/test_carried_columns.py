from riskpipe.config.inputs import InputSettings, Observation
from riskpipe.inputs import read_cable_inputs
from tests.inputs.files import written


def test_files_of_one_name_in_two_parts_keep_their_own_values(tmp_path):
    parts = []
    for folder, row in (("lv", "B,1960,10,Low Road"), ("mv", "A,1970,20,Middle Road")):
        (tmp_path / folder).mkdir()
        text = f"segment_id,installed,length_m,street\n{row}\n"
        parts.append({"path": written(tmp_path / folder, "cables", text)})
    inputs = read_cable_inputs(InputSettings(cables=parts), Observation(), shown_names=["street"])
    streets = dict(zip(inputs.segments["segment_id"], inputs.shown["street"], strict=True))
    assert streets == {"A": "Middle Road", "B": "Low Road"}
