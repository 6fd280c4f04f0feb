import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from riskpipe.outputs.projects import described_projects
from riskpipe.outputs.projects.names import place_names, unique_names
from riskpipe.outputs.reading import open_results
from riskpipe.outputs.text.facts import Facts
from riskpipe.results import Results
from riskpipe.schema.base import TEXT

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def town(small_town):
    return open_results(small_town / "results")


@pytest.mark.parametrize(
    ("columns", "name"),
    [
        ({"street": ["Oak Road", "Mill Lane", "Mill Lane"]}, "Oak Road and Mill Lane"),
        ({"street": ["Oak Road", "Oak Road", "Mill Lane"]}, "Oak Road"),
        ({"street": [None, None, "Mill Lane"], "feeder_id": "F1", "network_id": "N"}, "Mill Lane"),
        ({"feeder_id": ["F1", "F2", "F2"], "network_id": "N"}, "Feeder F1 of N"),
        ({"network_id": "N", "region": "North"}, "Network N"),
        ({"region": "North"}, "North, cable a"),
        ({}, "Cable a"),
    ],
)
def test_a_project_is_named_by_the_best_that_is_known(columns, name):
    empty = dict.fromkeys(["street", "feeder_id", "network_id", "region"])
    cables = pd.DataFrame({"cable_id": list("abc"), **empty, **columns}, dtype=TEXT)
    assert list(place_names(np.zeros(3, int), cables.assign(length_m=[60.0, 30, 10]), 1)) == [name]


@given(
    st.lists(
        st.tuples(st.sampled_from(["A", "a", "A, part 1", "A (N)", "B"]), st.sampled_from(["N", "S", None])),
        max_size=8,
    )
)
def test_names_are_unique_and_start_with_the_place(rows):
    projects = pd.DataFrame(rows, columns=["place", "region"], dtype=TEXT)
    projects["project_id"] = pd.array([f"P{number}" for number in projects.index], TEXT)
    names = unique_names(projects["place"], projects)
    assert names.str.lower().is_unique
    assert all(name.startswith(place) for name, place in zip(names, projects["place"], strict=True))


@pytest.mark.parametrize("crs", ["EPSG:28992", "EPSG:4326", None])
def test_the_coordinates_are_on_the_route(town, crs):
    tables = dict(town.tables)
    for name in ("projects", "replacements", "outages"):
        tables[name] = tables[name].to_crs(crs) if crs else tables[name].set_crs(None, allow_override=True)
    tables["projects"] = tables["projects"].assign(latitude=np.nan, longitude=np.nan)
    projects = described_projects(Facts(Results(tables, town.run)))["projects"]
    metre = 1e-5 if crs == "EPSG:4326" else 1
    assert (shapely.distance(projects.geometry, shapely.points(projects["x"], projects["y"])) < metre).all()
    if crs is None:
        assert projects["latitude"].isna().all()
        return
    back = pyproj.Transformer.from_crs(4326, 28992).transform(projects["latitude"], projects["longitude"])
    assert (shapely.distance(town.tables["projects"].geometry, shapely.points(*back)) < 1).all()


def test_the_failures_of_a_project_are_those_that_its_cables_count(town):
    failures, planned = town.tables["project_failures"], town.tables["replacements"].set_index("cable_id")
    assert len(failures) == planned["failures_observed"].sum() > 0
    counts = town.tables["projects"].set_index("project_id")["failures_observed"]
    assert failures["project_id"].value_counts().to_dict() == counts[counts > 0].to_dict()
    assert (
        shapely.distance(failures.geometry.array, planned.geometry[failures["cable_id"]].array).max() < 1e-6
    )


def test_why_now_gives_the_obligation_the_forecast_and_the_value(town):
    projects = town.tables["projects"].head(1).assign(cables=2, length_m=100.0, year=2027, below_cost=True)
    projects = projects.assign(net_present_value=-1500.0, chosen_in_every_case=True)
    cables = town.tables["cables"].head(3)
    cables = cables.assign(
        length_m=[50.0, 50, 900], expected_failures=[1.0, 0.5, 1.5], policy_replace_year=[2026, 2028, 2026]
    )
    planned = town.tables["replacements"].iloc[[0, 0]].reset_index(drop=True)
    planned = planned.assign(
        cable_id=cables["cable_id"], project_id=projects["project_id"].iloc[0], year=2027
    )
    planned = planned.assign(reason=["chosen", "committed"], joint_saving=[0.0, 400])
    tables = {"projects": projects, "cables": cables, "replacements": planned}
    described = described_projects(Facts(Results(tables, town.run)))
    assert described["projects"]["why_now"].iloc[0] == (
        "It holds work that is already committed. If it is left, the forecast is 1.5 failures in 2026–2030: "
        "per metre, 5 times the average. On life-cycle cost alone, 1 of its 2 cables is due by 2027. Sharing "
        "a trench in 2027 saves 400. Against waiting until after 2030, it loses 1,500. It stays in the "
        "plan at all the discount rates, prices and age curves that were tried."
    )


def test_each_point_of_the_budget_curve_is_the_sum_of_its_cables_and_projects(town):
    curve = town.tables["budget_curve"].set_index("budget_factor")
    projects, work = (town.tables[f"budget_curve_{name}"] for name in ("projects", "replacements"))
    sums = projects.groupby("budget_factor").sum(numeric_only=True).reindex(curve.index, fill_value=0)
    assert curve["cost"].nunique() > 2
    for name in ("cost", "benefit", "net_present_value"):
        assert list(sums[name]) == pytest.approx(list(curve[name]))
    length_m = work["cable_id"].map(town.tables["cables"].set_index("cable_id")["length_m"])
    by_project = length_m.groupby([work["budget_factor"], work["project_rank"]]).sum()
    assert list(by_project) == pytest.approx(list(projects["length_m"]))
    assert list(sums["length_m"]) == pytest.approx(list(1000 * curve["length_km"]))


def test_only_a_project_with_the_plans_cables_and_year_has_the_plans_id(town):
    def contents(rows, keys):
        return [frozenset(zip(part["cable_id"], part["year"], strict=True)) for _, part in rows.groupby(keys)]

    planned = town.tables["replacements"]
    ids = dict(zip(contents(planned, "project_id"), sorted(set(planned["project_id"])), strict=True))
    theirs = contents(town.tables["budget_curve_replacements"], ["budget_factor", "project_rank"])
    expected = [ids.get(each, "") for each in theirs]
    assert list(town.tables["budget_curve_projects"]["project_id"].fillna("")) == expected
    assert {"", *ids.values()} == set(expected)
