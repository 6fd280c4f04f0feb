"""The register's own columns, from a made-up register to every output."""

import csv
import shutil

import geopandas as gpd
import openpyxl
import pandas as pd
import pyogrio
import pytest

from riskpipe.config.outputs import OutputSettings
from riskpipe.errors import InputError
from riskpipe.outputs.reading import open_results
from riskpipe.outputs.text.explain.explanation import explain_cable
from tests.flows.quick import QUICK, replan
from tests.outputs.report.examples import Page, values_of
from tests.support import run_directly

pytestmark = pytest.mark.slow

SHOWN = {
    "Street name": "Street name",
    "asset": "asset",
    "Cost": "register_Cost",
    "order": "order",
    "=remark": "register_=remark",
}
FAST = (*QUICK, "plan.outlook_years=0", "plan.sensitivity=false")


@pytest.fixture(scope="module")
def folder(small_town, tmp_path_factory):
    """The small town with columns of its own, and with one segment entered twice."""
    town = shutil.copytree(
        small_town, tmp_path_factory.mktemp("carry") / "town", ignore=lambda *_: ["results"]
    )
    register = gpd.read_file(town / "network.gpkg", layer="cables")
    register = pd.concat([register, register.head(1)], ignore_index=True)
    segments = open_results(small_town / "results").tables["segments"].set_index("segment_id")
    cable = segments["cable_id"].mask(segments["is_repair_piece"])
    number = register["segment_id"].map(cable).fillna("S0").str[1:].astype(object)
    own = {
        "Street name": "Lane " + number,
        "asset": "00" + number,
        "Cost": 2**60 + number.astype(int),
        "order": register.index,
        "=remark": "=1+1",
    }
    register.assign(**own).to_file(town / "network.gpkg", layer="cables")
    carry = f"outputs.carry={[*SHOWN, 'network_id']}"
    settings = (carry, "outputs.csv=true", "outputs.geodatabase=true", *FAST)
    run_directly(town / "riskpipe.toml", town / "out", *settings)
    return town / "out"


def assert_as_in_the_register(rows, ids="cable_id", street="Street name", cost="register_Cost"):
    number = rows[ids].str.extract(r"(\d+)")[0]
    assert len(rows)
    assert list(rows[street]) == list("Lane " + number)
    assert list(rows["asset"]) == list("00" + number)
    assert list(rows[cost]) == [str(2**60 + int(each)) for each in number]


@pytest.mark.parametrize(("file", "layer"), [("risk.gpkg", "cables"), ("plan.gpkg", "replacements")])
def test_the_layers_hold_them_as_written(folder, file, layer):
    rows = pyogrio.read_dataframe(folder / file, layer=layer)
    assert_as_in_the_register(rows)
    assert {*SHOWN.values(), "network_id"} <= set(rows)
    stored = pyogrio.read_dataframe(folder / "riskpipe.gdb", layer=layer)
    assert_as_in_the_register(stored, street="Street_name")
    assert list(stored["order_"]) == list(rows["order"])


@pytest.mark.parametrize("sheet", ["Planned cables", "Next cables"])
def test_the_workbook_and_the_csv_files_hold_them_and_no_formula(folder, sheet):
    header, *cells, _total = openpyxl.load_workbook(folder / "investment_plan.xlsx")[sheet].iter_rows(
        min_row=4
    )
    rows = pd.DataFrame(
        [[cell.value for cell in row] for row in cells], columns=[cell.value for cell in header]
    )
    assert_as_in_the_register(rows, ids="Cable")
    assert set(rows["register_=remark"]) == {"=1+1"}
    assert not any(cell.data_type == "f" for row in (header, *cells) for cell in row)
    with (folder / "csv" / f"{sheet.lower().replace(' ', '_')}.csv").open(encoding="utf-8-sig") as file:
        rows = pd.DataFrame(csv.DictReader(file))
    assert_as_in_the_register(rows)
    assert set(rows["register_=remark"]) == {"'=1+1"}


def test_the_report_and_explain_show_them_and_projects_are_named_by_the_street(folder, tmp_path):
    results = open_results(folder)
    layer = Page(results, tmp_path).map["layers"][0]
    names = ("cable_id", "Street name", "asset", "register_Cost")
    assert_as_in_the_register(pd.DataFrame({name: values_of(layer, name) for name in names}))
    assert results.tables["projects"]["project_name"].str.startswith("Lane ").all()
    cable = results.tables["replacements"]["cable_id"].iloc[0]
    assert f"gives Street name: Lane {cable[1:]}; asset: 00{cable[1:]};" in " ".join(
        explain_cable(results, cable)
    )


def test_carrying_changes_no_cable_and_no_forecast(folder, small_town):
    ours, plain = (open_results(each).tables["cables"] for each in (folder, small_town / "results"))
    columns = ["cable_id", "length_m", "expected_failures"]
    pd.testing.assert_frame_equal(ours[columns], plain[columns])


def test_a_replan_keeps_them_replaces_its_own_files_and_cannot_add_one(folder, tmp_path):
    settings = ("outputs.geodatabase=false", "outputs.csv=false")
    replan(folder, tmp_path, *settings)
    assert_as_in_the_register(pyogrio.read_dataframe(tmp_path / "plan.gpkg", layer="replacements"))
    results = replan(folder, tmp_path, *settings, "outputs.carry=[]", "outputs.street_column='asset'")
    assert results.tables["projects"]["project_name"].str.startswith("00").all()
    assert "Street name" not in pyogrio.read_info(tmp_path / "risk.gpkg", layer="cables")["fields"]
    with pytest.raises(InputError, match=r"outputs.carry names .*'assets'.*`riskpipe run`"):
        replan(folder, tmp_path, "outputs.carry=['assets']")


def test_a_column_that_the_register_lacks_is_an_error_with_a_hint(folder, tmp_path):
    with pytest.raises(InputError, match=r"outputs.carry names 'aset'.*asset"):
        run_directly(folder.parent / "riskpipe.toml", tmp_path, "outputs.carry=['aset']")


@pytest.mark.parametrize(
    ("carry", "street"),
    [
        (["asset", "STRAATNAAM"], "STRAATNAAM"),
        (["Straße"], "Straße"),
        (["street_lighting", "on_street"], "on_street"),
        (["abroad", "true", "road_surface"], None),
    ],
)
def test_the_street_is_known_by_its_name(carry, street):
    assert OutputSettings(carry=carry).street == street
