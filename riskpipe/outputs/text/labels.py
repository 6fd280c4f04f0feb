"""What people read in place of a column's or a table's name, and how many decimals they get."""

import math
import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from riskpipe.arrays import Floats
from riskpipe.config.root import Config
from riskpipe.schema.base import MONEY, SHARE, YEAR, Column, Table

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_MOST_SAMPLED = 10_000
COORDINATES = ("x", "y", "latitude", "longitude")


def with_benefit_unit(table: Table, config: Config) -> Table:
    """Fill in the unit of a plan's benefit, which depends on the measure that the user chose.

    A cable's own `benefit` is always risk avoided, and is called so beside a plan with another measure.
    """
    change: dict[str, Any]
    if table.file == "plan":
        change = {"unit": "customer minutes" if config.plan.benefit == "customer_minutes" else MONEY}
    else:
        change = {"label": "Benefit" if config.plan.benefit == "risk" else "Risk avoided"}
    columns = (replace(column, **change) if column.name == "benefit" else column for column in table.columns)
    return replace(table, columns=tuple(columns))


def unit_of(column: Column, currency: str) -> str:
    """Return the unit to print, or "" where the label or the number's format says enough."""
    in_full = "minutes" if column.unit == "min" else column.unit.casefold()
    if column.unit in (SHARE, YEAR) or in_full in column.label.casefold().split():
        return ""
    return column.unit.replace(MONEY, currency).strip()


def heading(column: Column, currency: str) -> str:
    """Return the label with its unit: "Length (m)"."""
    unit = unit_of(column, currency)
    return printable(f"{column.label} ({unit})" if unit else column.label)


def headings(columns: tuple[Column, ...], currency: str) -> dict[str, str]:
    """Return each column's heading, by name. No two are alike, as GeoPackage and Excel both demand."""
    found: dict[str, str] = {}
    taken: set[str] = set()
    for column in columns:
        text = heading(column, currency)
        found[column.name] = f"{text}, {column.name}" if text.casefold() in taken else text
        taken.add(found[column.name].casefold())
    return found


def numbers(values: pd.Series) -> Floats:
    """Return a column with NaN where it is missing. It may be the table's own array, so do not change it."""
    return values.to_numpy() if values.dtype == float else values.array.to_numpy(float, na_value=np.nan)


def decimals(values: ArrayLike, digits: int = 3) -> int:
    """Return the decimals that show a typical value to `digits` digits; fewer if no value needs so many."""
    sample = np.asarray(values)
    sample = np.abs(sample[:: len(sample) // _MOST_SAMPLED + 1])
    sample = np.sort(sample[np.isfinite(sample) & (sample > 0)])
    if not len(sample):
        return 0
    median = (sample[(len(sample) - 1) // 2] + sample[len(sample) // 2]) / 2
    most = min(max(digits - 1 - math.floor(math.log10(median)), 0), 6)
    return next((places for places in range(most) if (sample == sample.round(places)).all()), most)


def column_decimals(column: Column, values: Floats, digits: int = 3) -> int:
    """Return a column's `decimals`. A coordinate keeps its own: rounded, it names another place."""
    return decimals(values, 9 if column.name in COORDINATES else digits)


def sentence_case(name: str) -> str:
    """Turn `plan_years` into "Plan years"."""
    return name[:1].upper() + name[1:].replace("_", " ")


def printable(text: str) -> str:
    """Replace the control characters that XML cannot hold."""
    return text if text.isprintable() else _NOT_IN_XML.sub("\ufffd", text)
