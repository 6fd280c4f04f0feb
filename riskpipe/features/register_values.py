"""The register's own columns, carried into the results so that later stages and `replan` can use them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from riskpipe.errors import InputError, suggestion
from riskpipe.features.surroundings.weighted import as_classes, typical_value
from riskpipe.indexing import find, sums, take
from riskpipe.inputs import CableInputs
from riskpipe.network.results import Network
from riskpipe.schema.base import TEXT
from riskpipe.schema.features import REGISTER_VALUES
from riskpipe.schema.inputs import CABLES
from riskpipe.schema.network import CABLE_COLUMNS

OUR_COLUMNS = {column.name: column for column in CABLE_COLUMNS if column.name in CABLES.names}
"""Columns of the register that the `cables` layer holds anyway."""


def register_value_tables(
    inputs: CableInputs, network: Network, wanted: Mapping[str, str]
) -> dict[str, pd.DataFrame]:
    """Return `register_values`, if it has any rows. `wanted` is `Config.register_columns`.

    Only the original segments that are in service count: a repair piece says nothing about its cable.
    """
    names = [name for name in wanted if name not in OUR_COLUMNS]
    for name in names:
        if name not in inputs.attributes and name not in inputs.shown:
            known = [each for each in inputs.register_columns if each not in CABLES.names]
            raise InputError(
                f"{wanted[name]} names '{name}', which is not one of the cable register's own columns."
                f"{suggestion(name, known)} It can name: {', '.join([*known, *OUR_COLUMNS][:80])}."
            )
    if not names:
        return {}
    segments, cables = network.segments, network.cables
    counts = ((segments["cable"] >= 0) & segments["counted"] & ~segments["is_repair_piece"]).to_numpy(bool)
    if inputs.period is not None:
        counts = counts & ~(inputs.segments["removed"] <= pd.Timestamp(inputs.period.end)).to_numpy(bool)
    cable, length_m = segments["cable"].to_numpy(np.int64)[counts], segments["length_m"].to_numpy()[counts]

    def rows_of(name: str) -> pd.DataFrame:
        values = (inputs.shown if name in inputs.shown else inputs.attributes)[name][counts]
        numbers, count = _as_numbers(values), len(cables)
        rows = pd.DataFrame({"cable_id": cables["cable_id"].array, "number": np.nan, "total": np.nan})
        if numbers is not None:
            rows["number"] = typical_value(cable, numbers, length_m, count)
            rows["total"] = np.where(rows["number"].isna(), np.nan, sums(cable, numbers.fillna(0), count))
        if values.dtype != TEXT:
            values = as_classes(values)
        rows = rows.assign(name=name, text=typical_value(cable, values, length_m, count))
        return REGISTER_VALUES.conform(rows[cables["in_service"].to_numpy(bool)])

    return {REGISTER_VALUES.name: pd.concat(map(rows_of, names), ignore_index=True)}


def _as_numbers(values: pd.Series) -> pd.Series | None:
    """None unless every value is a number. A replan may price a column that its run only showed."""
    if values.dtype != TEXT:
        return values
    is_number = values.str.fullmatch(r"-?\d+(\.\d+)?").dropna()
    return values.astype("Float64").astype(float) if len(is_number) and is_number.all() else None


def register_column(
    cables: pd.DataFrame, tables: Mapping[str, pd.DataFrame], name: str, setting: str
) -> pd.DataFrame:
    """Return the `text`, `number` and `total` of a register column, for each row of `cables`.

    `tables` are published ones, and `setting` is the one that names the column.
    """
    if name in OUR_COLUMNS:
        is_text = OUR_COLUMNS[name].kind == "text"
        number = np.full(len(cables), np.nan) if is_text else cables[name].to_numpy(float, na_value=np.nan)
        text = cables[name] if is_text else as_classes(pd.Series(number))
        return pd.DataFrame({"text": text.array, "number": number, "total": number})
    carried = tables.get(REGISTER_VALUES.name, REGISTER_VALUES.empty())
    rows = carried[carried["name"] == name]
    if rows.empty:
        raise InputError(
            f"{setting} names the register's column '{name}', which these results do not hold."
            f"{suggestion(name, carried['name'].unique())} Use `riskpipe run`, which reads the register."
        )
    place = find(cables["cable_id"], rows["cable_id"])
    return pd.DataFrame({column: take(rows[column], place) for column in ("text", "number", "total")})
