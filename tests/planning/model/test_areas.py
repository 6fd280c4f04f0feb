"""Reading the plan's areas, and laying them over the cables."""

from dataclasses import replace

import pandas as pd
import pytest
import shapely

from riskpipe.config.plan import PlanSettings, Scenario
from riskpipe.errors import InputError
from riskpipe.inputs import CoordinateFrame
from riskpipe.inputs.tables.areas import area_sources, read_areas
from tests.planning.fleets import made_up_case


def box(left, right, bottom=-1, top=1):
    return f"POLYGON (({left} {bottom}, {right} {bottom}, {right} {top}, {left} {top}, {left} {bottom}))"


@pytest.fixture
def case():
    case = made_up_case(0)
    case.cables.geometry = [shapely.LineString([(0, y), (100, y)]) for y in range(0, 70, 10)]
    return case


@pytest.fixture
def read(tmp_path):
    def reading(setting, **columns):
        pd.DataFrame(columns).to_csv(tmp_path / "areas.csv", index=False)
        plan = PlanSettings.model_validate({setting: {"path": tmp_path / "areas.csv", "crs": "local"}})
        return read_areas(plan, [], CoordinateFrame())

    return reading


def test_overlapping_works_save_once_and_the_larger_saving_counts(case, read):
    shapes = [box(0, 40), box(20, 70), box(20, 70), box(100, 120), box(0, 100)]
    areas = read(
        "joint_works", wkt=shapes, year=[2030, 2030, 2030, 2031, 2050], saving=[0.5, None, 0.1, 1, 1]
    )
    plan = replace(case, layers=areas.layers).plan(budget_per_year=0)
    (row,) = plan.tables["cable_areas"].itertuples()
    assert (row.cable_id, row.year) == ("c0000", 2030)
    assert row.saving == pytest.approx(0.4 * 0.5 + 0.3 * 0.3, abs=1e-5)
    assert plan.findings.query("column == 'year'")["value"].tolist() == ["2050"]


def test_works_drawn_as_lines_need_a_distance(case, read):
    case.layers = read("joint_works", wkt=["LINESTRING (-10 2, 110 2)"], year=[2030]).layers
    with pytest.raises(InputError, match=r"row 2 covers no ground\. Set plan\.joint_within_m"):
        case.plan()
    assert case.plan(joint_within_m=3).tables["cable_areas"]["saving"].tolist() == [pytest.approx(0.3)]


def test_a_cable_without_a_region_takes_the_one_that_holds_most_of_it(case, read):
    case.layers = read(
        "region_areas", wkt=[box(0, 30, top=15), box(30, 100, top=15)], region=["West", "East"]
    ).layers
    case.cables.loc[[0, 2], "region"] = None
    regions = case.plan(budget_per_year=1e9).tables["replacements"].set_index("cable_id")["region"]
    assert regions.fillna("none")[["c0000", "c0001", "c0002"]].tolist() == ["East", "South", "none"]


def test_areas_that_miss_the_network_or_lack_a_year_are_reported(case, read):
    areas = read("joint_works", wkt=[box(500, 600), box(0, 100)], year=[2030, None], name=["far", "undated"])
    assert areas.findings.query("column == 'year'")["row"].tolist() == [3]
    assert "No cable lies in these areas" in set(
        replace(case, layers=areas.layers).plan().findings["problem"]
    )
    plain = replace(case, cables=pd.DataFrame(case.cables).drop(columns="geometry"), layers=areas.layers)
    with pytest.raises(InputError, match="needs a register with geometry"):
        plain.plan()


@pytest.mark.parametrize(
    ("setting", "columns", "message"),
    [
        ("joint_works", {"year": [2030], "saving": [30]}, "row 2, column saving: 30 is not a share"),
        ("joint_works", {"year": [27]}, "column year: 27 is not a calendar year"),
        ("closed_areas", {"first_year": [2031], "last_year": [2030]}, "2030 lies before first_year"),
    ],
)
def test_wrong_values_are_refused(read, setting, columns, message):
    with pytest.raises(InputError, match=message):
        read(setting, wkt=[box(0, 1)], **columns)


def test_a_scenario_has_only_its_own_layers():
    plan = PlanSettings.model_validate({"joint_works": {"path": "gas.gpkg"}})
    scenarios = [
        Scenario(name="a"),
        Scenario.model_validate({"name": "b", "closed_areas": {"path": "x.gpkg"}}),
    ]
    assert list(area_sources(plan, scenarios)) == ["plan.joint_works", "scenarios.b.closed_areas"]
