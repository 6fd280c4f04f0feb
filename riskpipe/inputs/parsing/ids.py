"""Making ids unique, and matching references to them, in ways that the order of the rows cannot affect."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from riskpipe.arrays import Bools
from riskpipe.findings import Findings
from riskpipe.indexing import find
from riskpipe.inputs.formats.raw import report_records
from riskpipe.inputs.parsing import text as tidy
from riskpipe.schema.inputs import DISPENSABLE


def sorted_by_id(records: pd.DataFrame) -> pd.DataFrame:
    order = pc.sort_indices(tidy.arrow(records.iloc[:, 0])).to_numpy()
    if (np.diff(order.astype(np.int64)) == 1).all():
        return records.reset_index(drop=True) if not isinstance(records.index, pd.RangeIndex) else records
    ordered = records.take(order)
    ordered.index = pd.RangeIndex(len(ordered))
    return ordered


def fingerprints(records: pd.DataFrame, name: str) -> pd.Series:
    """A hash of what each record says, whatever its file and row."""
    content = pd.DataFrame(records).drop(
        columns=["file", "row", "part", "phase", "merged_ids", "outline"], errors="ignore"
    )
    unused = [
        column for column in DISPENSABLE.get(name, ()) if column in content and content[column].isna().all()
    ]
    content = content.drop(columns=unused)  # the numbers after shared ids follow the hash, and must stay
    if isinstance(records, gpd.GeoDataFrame):
        content["geometry"] = shapely.to_wkb(shapely.normalize(records.geometry.to_numpy()), hex=True)
    return pd.util.hash_pandas_object(content, index=False)


def shares_id(records: pd.DataFrame) -> Bools:
    """Which records, sorted by id, have the id of another."""
    ids = tidy.arrow(records.iloc[:, 0])
    same = tidy.flags(pc.equal(ids[1:], ids[:-1])) if len(ids) else np.zeros(0, dtype=bool)
    return (np.r_[same, False] | np.r_[False, same])[: len(ids)]


def without_copies(records: pd.DataFrame, findings: Findings, name: str) -> pd.DataFrame:
    """Drop the rows that repeat another in every column that is read. `records` are sorted by id."""
    copies = shares_id(records)
    if not copies.any():
        return records
    copies[copies] = fingerprints(records[copies], name).duplicated().to_numpy()
    report_records(
        findings, name, records, copies, "The row is a copy of another", "Left out; the other is used"
    )
    return records[~copies].reset_index(drop=True)


def with_unique_ids(
    records: pd.DataFrame,
    findings: Findings,
    name: str,
    *,
    precedence: Sequence[str] = (),
    report: bool = True,
    within_parts: bool = False,
) -> pd.DataFrame:
    """Name the records that have no id, and add `#2`, `#3` ... to all but the first that share one.

    `records` are sorted by id, as is the result. The first is the lowest in the `precedence` columns.
    With `within_parts`, an id that only different parts share is numbered too, but is no finding.
    """
    key = records.columns[0]
    unnamed, shared = records[key].isna().to_numpy(), shares_id(records)
    if not (unnamed | shared).any():
        return records
    chosen = records[unnamed | shared]
    precedence = [*precedence, "part"] if within_parts else precedence
    ranks = pd.DataFrame(chosen)[[key, *precedence]].fillna({key: "no-id"})
    is_tied = ranks.duplicated().any()
    ranks = ranks.assign(content=fingerprints(chosen, name) if is_tied else 0)
    ranks = ranks.sort_values([key, *precedence, "content"])
    number = ranks.groupby(key).cumcount() + 1
    renamed = (number > 1) | unnamed[ranks.index]
    stem, number, mark = ranks[key][renamed], number[renamed].astype(records[key].dtype), "#"
    while (find(stem + mark + number, records[key]) >= 0).any():
        mark += "#"
    in_one_part = shared & (report and records.duplicated([key, "part"], keep=False).to_numpy())
    records = records.copy()
    records.loc[stem.index, key] = stem + mark + number
    if report:
        report_records(
            findings, name, records, unnamed, "The row has no id", "Kept, under an id of our making", key
        )
        handling = "Kept as records of their own; all but the first get a number after the id"
        report_records(findings, name, records, in_one_part, "Different rows share an id", handling, key)
        if not within_parts:
            problem, handling = "Different parts share an id", f"{handling}. Give each part an `id_prefix`"
            report_records(findings, name, records, shared & ~in_one_part, problem, handling, key)
    return sorted_by_id(records)


def resolve(records: pd.DataFrame, column: str, known: pa.Array, findings: Findings, name: str) -> None:
    """Respell references that differ from exactly one known id by case, spaces, leading zeros or `.0`."""
    given = tidy.arrow(records[column])
    if given.null_count == len(given):
        return
    unmatched = tidy.flags(given.is_valid()) & (find(tidy.series(given), tidy.series(known)) < 0)
    if not unmatched.any():
        return
    known = known.drop_null().unique()
    keys, asked = tidy.id_key(known), tidy.id_key(given.filter(unmatched))
    near = tidy.flags(pc.is_in(keys, asked))
    known, keys = known.filter(near), keys.filter(near)
    alone = ~tidy.series(keys).duplicated(keep=False).to_numpy()
    found = known.filter(alone).take(pc.index_in(asked, keys.filter(alone)))
    unmatched[unmatched] = tidy.flags(found.is_valid())
    problem = "The id differs from a known one by case, spaces or zeros"
    report_records(
        findings, name, records, unmatched, problem, "Taken as that one", column, records[column], "note"
    )
    records[column] = tidy.series(pc.replace_with_mask(given, pa.array(unmatched), found.drop_null()))


def all_of(*columns: pd.Series) -> pa.Array:
    return pa.concat_arrays([tidy.arrow(column).drop_null() for column in columns])
