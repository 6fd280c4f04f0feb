"""Tables as CSV files that a spreadsheet can open safely."""

import codecs
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from riskpipe.outputs.gis.layers import ARROW_TYPES, not_written
from riskpipe.outputs.tables.plan_listings import plan_listings
from riskpipe.results import Results
from riskpipe.schema.base import Column

_LIKE_A_FORMULA = r"^(\s*[=+\-@]|[\t\r])"
_PLAIN_NUMBER = r"^-\d+([.,]\d+)?$"


def write_csv_files(results: Results, folder: Path) -> None:
    """Write `csv/<table>.csv` for each of the workbook's tables."""
    for listing in plan_listings(results):
        path = folder / "csv" / f"{listing.name}.csv"
        write_csv(path, listing.columns, listing.frame, results.config.outputs.csv_separator)


def write_csv(path: Path, columns: tuple[Column, ...], frame: pd.DataFrame, separator: str) -> None:
    """Write UTF-8, with the byte-order mark by which Excel recognises it."""
    cells = {column.name: _cells(frame[column.name], column, separator) for column in columns}
    try:
        path.parent.mkdir(exist_ok=True)
        with path.open("wb") as file:
            file.write(codecs.BOM_UTF8)
            csv.write_csv(pa.table(cells), file, csv.WriteOptions(delimiter=separator))
    except OSError as error:
        raise not_written(path, error) from error


def _cells(values: pd.Series, column: Column, separator: str) -> pa.Array:
    mark = "," if separator == ";" else "."
    if values.dtype == object:
        values = values.map(
            lambda value: f"{value:.15g}".replace(".", mark) if type(value) is float else str(value)
        )
    cells = pa.array(values, from_pandas=True).cast(ARROW_TYPES[column.kind])
    if column.kind == "text":
        return _never_a_formula(cells)
    if column.kind == "number" and mark == ",":
        return pc.replace_substring(cells.cast(pa.string()), ".", mark)
    return cells


def _never_a_formula(text: pa.Array) -> pa.Array:
    """Put an apostrophe before text that a spreadsheet would run: quotation marks do not stop it."""
    is_risky = pc.and_not(
        pc.match_substring_regex(text, _LIKE_A_FORMULA), pc.match_substring_regex(text, _PLAIN_NUMBER)
    )
    return pc.if_else(is_risky, pc.utf8_replace_slice(text, 0, 0, "'"), text)
