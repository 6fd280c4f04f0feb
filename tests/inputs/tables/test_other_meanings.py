"""Columns that bear one of our names, but mean something else."""

import pytest

from tests.inputs.files import X, Y, found, line, lines, read, values

CHAIN = [line(100 * at) for at in range(12)]


@pytest.mark.parametrize(
    ("columns", "expected"), [({}, [1, 1]), ({"customers": "customers"}, [700123, 700456])]
)
def test_customer_numbers_are_not_counted_as_customers(tmp_path, columns, expected):
    text = f"connection_id,x,y,customers\nK1,{X + 5},{Y},700123\nK2,{X + 9},{Y},700456\n"
    inputs = read(tmp_path, lines(CHAIN), connections=(text, {"crs": "EPSG:28992", "columns": columns}))
    assert values(inputs.connections["customers"]) == expected
    assert found(inputs, "customers' numbers").empty == bool(columns)


def test_ratings_do_not_cut_a_feeder_into_levels(tmp_path):
    rated = lines(CHAIN, voltage_kv=[10, 20] * 6)
    inputs = read(tmp_path, rated)
    assert inputs.segments["voltage_kv"].isna().all()
    assert found(inputs, "their ratings").iloc[0].value == "11 of 11 joints"
    named = read(tmp_path, (rated, {"columns": {"voltage_kv": "voltage_kv"}}))
    assert named.segments["voltage_kv"].notna().all() and len(found(named, "their ratings")) == 1


@pytest.mark.parametrize("voltages", [[10, 0.4] * 6, [10] * 6 + [20] * 6])
def test_levels_that_meet_at_transformers_are_kept(tmp_path, voltages):
    inputs = read(tmp_path, lines(CHAIN, voltage_kv=voltages))
    assert inputs.segments["voltage_kv"].notna().all() and found(inputs, "their ratings").empty
