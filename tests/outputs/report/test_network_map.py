"""The data of the map's views of the network. `test_browser.py` draws them."""

import numpy as np
import pytest

from riskpipe.outputs.report.map import data as map_data
from tests.outputs.report.examples import Page, cables, example, table, values_of


def names(page):
    return [colouring["name"] for colouring in page.map["layers"][0]["colourings"]][3:]


@pytest.mark.slow
def test_only_the_views_with_something_to_show_are_offered(tmp_path):
    assert names(Page(example(), tmp_path)) == []
    traced = {"trace_status": "radial", "feeder_colour": 1}
    page = Page(example(cables=cables(voltage_kv=0.4, **traced)), tmp_path)
    assert names(page) == ["Feeders", "Trace"]
    assert "under Trace" not in page.text
    page = Page(example(cables=cables(voltage_kv=[0.4, 0.4, 11, None], **traced)), tmp_path)
    assert names(page) == ["Voltage", "11 kV feeders", "0.4 kV feeders", "Trace"]


def test_a_large_network_keeps_its_faults_in_view_and_its_size(tmp_path, monkeypatch):
    monkeypatch.setattr(map_data, "MOST_ASSETS", 60)
    status = np.where(np.arange(2000) % 10 == 5, "not reached", "radial")
    register = cables(2000, trace_status=status, feeder_colour=1)
    number = np.arange(1000)
    devices = table(
        "devices",
        device_id=number.astype(str),
        kind=np.where(number % 2, "switch", "link"),
        normally_open=np.isin(number, [501, 701]),
        placed=number != 998,
        geometry=register.centroid[:1000].array,
        crs=register.crs,
    )
    page = Page(example(cables=register, devices=devices), tmp_path)
    lines, points = page.map["layers"]
    assert (lines["count"], points["count"]) == (60, 10)
    assert {"501", "701", "998"} < set(values_of(points, "device_id"))
    assert {"C0", "C1", "C1999"} < set(values_of(lines, "cable_id"))
    assert 15 <= values_of(lines, "trace_status").count("not reached") <= 20
    trace = page.map["grid"]["trace"]
    assert max(trace["codes"]) == 2
    assert len(trace["codes"]) <= 60
    assert "200 cables that no source reaches; 1 device that could not be placed" in page.text
    assert "it holds 10 of the 501 devices" in page.text
