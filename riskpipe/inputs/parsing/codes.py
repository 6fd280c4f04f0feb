"""Codes become values: those that the setting `values` lists, and the labels of a coded-value domain."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from riskpipe.config.labels import READ_AS_LABEL
from riskpipe.findings import Findings
from riskpipe.inputs.formats.raw import Origin
from riskpipe.inputs.parsing import text as tidy
from riskpipe.inputs.parsing.yes_no import truth
from riskpipe.schema.base import Column

EVERY_OTHER = "*"
_CLASSES = {"material", "cause", "region", "cost_class", "customer_group", "kind", "phase", "name"}


def recode(
    raw: pa.Array, labels: pa.Array | None, values: Mapping[str, object], header: str, origin: Origin
) -> pa.Array:
    """Our value for each cell whose code or label `values` lists, and null for the others."""
    text, codes = pc.fill_null(tidy.as_text(raw), ""), tidy.arrow(list(values))
    keys = tidy.id_key(pc.fill_null(tidy.as_text(codes), ""))
    if pa.types.is_boolean(raw.type):
        yes, no = truth(keys)
        keys = pc.if_else(yes, "true", pc.if_else(no, "false", keys)).cast(tidy.STRING)

    def listed(distinct: pa.Array) -> pa.Array:
        return pc.coalesce(pc.index_in(distinct, codes), pc.index_in(tidy.id_key(distinct), keys))

    chosen = tidy.per_distinct(text, listed)
    if labels is not None:
        chosen = pc.coalesce(chosen, tidy.per_distinct(labels, listed))
    if len(text) and chosen.null_count == len(chosen) and set(values) - {EVERY_OTHER, ""}:
        problem, handling = "No row has a code that `values` lists", "Check that the file's code comes first"
        origin.notice(problem, handling, column=header, value=f"{text.unique().drop_null()[0]}, for one")
    if EVERY_OTHER in values:
        is_blank = tidy.is_among(text, tidy.BLANKS | {""})
        chosen = pc.if_else(is_blank, chosen, pc.fill_null(chosen, list(values).index(EVERY_OTHER)))
    return tidy.arrow([str(value) for value in values.values()]).take(chosen)


def labels_to_read(raw: pa.Array, labels: pa.Array, column: Column | None) -> pa.Array | None:
    """The labels that stand for their codes in our column, or in one of the user's own (None).

    Ids and mast states stay codes, as other tables and settings refer to them. So does a code that is the
    amount which its label spells out, such as 150 for `150 mm`.
    """
    if column is not None and column.kind == "text":
        return labels if column.name in _CLASSES else None
    if column is not None and column.kind == "boolean":
        return tidy.emptied(labels, ~np.logical_or(*truth(labels, column.name)))
    if column is not None and column.unit == "kV":
        return labels
    amounts = tidy.replaced(labels, r"^\D*(\d+(?:\.\d+)?)\D*$", r"\1")
    is_amount = tidy.flags(pc.equal(amounts, tidy.as_text(raw)))
    is_unknown = tidy.is_among(labels, tidy.UNKNOWNS)
    has_digits = tidy.matches(labels, r"\d")
    if column is not None:
        return tidy.emptied(labels, is_amount | ~(has_digits | is_unknown))
    return tidy.emptied(labels, is_amount) if 2 * is_amount.sum() > has_digits.sum() > 0 else labels


def note_labels(raw: pa.Array, labels: pa.Array, column: str, origin: Origin) -> None:
    """List each code with its label. That is also how the settings that name a code find its label."""
    pairs = pa.table({"code": tidy.as_text(raw), "label": labels}).drop_null()
    pairs = (
        pairs.group_by(["code", "label"])
        .aggregate([])
        .sort_by([("code", "ascending"), ("label", "ascending")])
    )
    origin.notice(
        READ_AS_LABEL,
        "Settings may name either",
        record_id=pairs["code"].to_pylist(),
        column=column,
        value=pairs["label"].to_pylist(),
        severity="note",
    )


def note_bare_codes(records: pd.DataFrame, findings: Findings, name: str) -> None:
    """A code that has a label in one file may stand without one in another, and a setting then means both."""
    table = findings.table()
    table = table[(table["problem"] == READ_AS_LABEL) & (table["input"] == name)]
    for column, codes in table.groupby("column")["record_id"]:
        if column in records:
            bare = sorted(set(codes) & set(records[column].dropna().unique()))
            handling = "Where the file has no label for it, it stays a code and is a class of its own"
            findings.add(name, READ_AS_LABEL, handling, record_id=bare, column=str(column), value=bare)
