from datetime import date

import pandas as pd
import pytest

from riskpipe.outputs.text.assumptions import assumptions
from riskpipe.outputs.text.labels import decimals, headings
from riskpipe.schema.base import MONEY, SHARE, Column
from tests.outputs.made_up import made_up_results

SETTINGS = {
    "observation": {"end": "2024-12-31"},
    "inputs": {"cables": {"path": "private/register.gpkg", "columns": {"installed": "YEAR"}}},
    "costs": {"repair": 900, "classes": {"urban": {"repair": 1200}}},
    "plan": {"budget_per_year": [1e6, 2.5e6], "years": 2},
    "scenarios": [{"name": "no mobilisation", "mobilisation_cost": 0}],
}


def rows_of(names):
    return {row.key: row for row in assumptions(made_up_results(names, SETTINGS, rows=1))}


def test_settings_become_readable_rows():
    rows = rows_of(["cables"])
    assert rows["observation.end"].value == date(2024, 12, 31)
    assert rows["inputs.cables.path"].value == "register.gpkg"
    assert rows["inputs.cables.columns"].value == "installed = YEAR"
    assert rows["plan.budget_per_year"].value == "1000000, 2500000"
    assert (rows["costs.repair"].value, rows["costs.repair"].is_default) == (900, False)
    assert (rows["costs.customer_hour"].value, rows["costs.customer_hour"].is_default) == (25, True)
    assert [key for key in rows if key.startswith("costs.classes")] == ["costs.classes.urban.repair"]
    assert all(row.meaning for row in rows.values())


def test_a_scenario_that_sets_a_default_value_shows_it():
    rows = rows_of(["cables"])
    assert [key for key in rows if key.startswith("scenarios")] == [
        "scenarios[1].mobilisation_cost",
        "scenarios[1].name",
    ]
    assert not rows["scenarios[1].mobilisation_cost"].is_default


def test_a_run_without_cables_lists_no_prices_for_them():
    assert "costs.repair" not in rows_of(["masts"])


def test_headings_have_units_and_differ():
    columns = (
        Column("cost", "number", "Cost", "", MONEY),
        Column("other", "number", "cost", "", MONEY),
        Column("chance", "number", "Chance", "", SHARE),
        Column("lost", "number", "Customer minutes", "", "min"),
    )
    assert list(headings(columns, "€").values()) == [
        "Cost (€)",
        "cost (€), other",
        "Chance",
        "Customer minutes",
    ]
    assert headings(columns, "")["cost"] == "Cost"


@pytest.mark.parametrize(
    ("values", "places"),
    [([1234.5, 99.1], 0), ([12.345], 1), ([0.012345, 0], 4), ([0.25, 0.5], 2), ([3, None], 0), ([], 0)],
)
def test_decimals_show_three_digits_and_no_idle_zeros(values, places):
    assert decimals(pd.Series(values, dtype=float)) == places
