"""Rows of a published table as text, formatted and headed by their declarations."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from riskpipe.outputs.text import wording
from riskpipe.outputs.text.facts import plain_values
from riskpipe.outputs.text.labels import column_decimals, headings
from riskpipe.schema.base import MONEY, SHARE, YEAR, Column
from riskpipe.schema.published import PUBLISHED


def readable(rows: pd.DataFrame, table: str, columns: Sequence[str | Column], currency: str) -> pd.DataFrame:
    """Return `columns` of a few `rows`. A name refers to the declaration of the published `table`."""
    declared = declarations(table, columns)
    cells = np.array([_cells(rows[column.name], column) for column in declared], object)
    return pd.DataFrame(cells.T, columns=list(headings(declared, currency).values()), dtype=object)


def declarations(table: str, columns: Sequence[str | Column]) -> tuple[Column, ...]:
    return tuple(PUBLISHED[table][column] if isinstance(column, str) else column for column in columns)


def _cells(series: pd.Series, column: Column) -> list[str]:
    values = plain_values(series).tolist()
    match column.kind:
        case "text":
            return [wording.clipped(value) for value in values]
        case "boolean":
            return ["yes" if value else "no" for value in values]
        case "date" | "datetime":
            return list(series.dt.strftime("%Y-%m-%d").fillna(wording.MISSING))
    if column.unit == YEAR:
        return [wording.year(value) for value in values]
    if column.unit == SHARE:
        return [wording.percent(value) for value in values]
    if column.name == "p_value":
        return ["<0.001" if value < 0.001 else _fixed(value, 3) for value in values]
    places = column_decimals(column, np.array(values, float), 2 if column.unit == MONEY else 3)
    return [_fixed(value, places) for value in values]


def _fixed(value: float, places: int) -> str:
    if not math.isfinite(value) or 0 < abs(value) < 0.5 * 10**-places:
        return wording.number(value, 1)
    return f"{value:z,.{places}f}"
