import geopandas as gpd
import pandas as pd
import pytest
import shapely

from riskpipe.schema.base import Column, Table

KINDS = {"name": "text", "count": "integer", "size": "number", "cost": "number"}
TABLE = Table("things", "", tuple(Column(name, kind, name, "") for name, kind in KINDS.items()), "point")


def given():
    cells = {"cost": [1.5, None], "other": 0, "size": [2, 3], "count": [1.0, None], "name": ["a", None]}
    return gpd.GeoDataFrame(cells, index=[7, 3], geometry=shapely.points([[0, 0], [1, 1]]), crs=28992)


def test_conform_gives_the_declared_columns_and_shares_no_cell_with_its_argument():
    first = TABLE.conform(given())
    assert first.dtypes.astype(str).to_dict() == {
        "name": "string",
        "count": "Int64",
        "size": "float64",
        "cost": "float64",
        "geometry": "geometry",
    }
    assert list(first.columns) == [*KINDS, "geometry"]
    assert first.index.tolist() == [0, 1]
    second = TABLE.conform(first)
    second.loc[0, list(KINDS)] = ["b", 9, 9.0, 9.0]
    assert first.loc[0, list(KINDS)].tolist() == ["a", 1, 2.0, 1.5]
    with pytest.raises(KeyError, match="size"):
        TABLE.conform(given().drop(columns="size"))


def test_only_a_table_that_conform_would_not_change_conforms():
    rows = TABLE.conform(given())
    assert TABLE.conforms(rows)
    assert TABLE.conforms(pd.DataFrame(rows[list(KINDS)]))
    for other in (rows[::-1], rows.iloc[:, ::-1], rows.assign(more=1), rows.astype({"size": int}), given()):
        assert not TABLE.conforms(other)
