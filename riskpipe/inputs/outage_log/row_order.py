"""The columns in which a log numbers the rows of one incident, or says when each was written."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from riskpipe.config.inputs import Input, parts_of
from riskpipe.findings import Findings
from riskpipe.inputs.formats.raw import folded
from riskpipe.inputs.parsing import text as tidy
from riskpipe.inputs.parsing.dates import parse_dates
from riskpipe.inputs.parsing.numbers import AmbiguousError
from riskpipe.inputs.table import SHOWN, read_table
from riskpipe.schema.inputs import OUTAGES

_NUMBER, _TIME = r"(no|nr|num|number|id)?", r"(at|on|date)?(time|timestamp)?(utc)?"
_NAMES = {
    "stage": rf"(restoration|restore)?(stage|step|etappe|etapa|etape|stufe|stap){_NUMBER}",
    "version": rf"(record)?(version|versie|versao|revision|update){_NUMBER}"
    rf"|(snapshot|scraped?){_NUMBER}{_TIME}",
    "written": rf"(record|date)?(last)?(updated?|modified|edited|changed|gewijzigd|bijgewerkt){_TIME}",
}
"""A time of writing is in logs of stages too, so it only orders the rows."""
ORDER_COLUMNS = list(_NAMES)


def row_order(outages: pd.DataFrame, source: Input, header: Collection[str]) -> pd.DataFrame:
    """Return each row's `stage` number, `version` and time `written`, or NaN.

    A column counts only if it holds numbers or times that differ between rows of one id.
    """
    order = pd.DataFrame(np.nan, index=outages.index, columns=ORDER_COLUMNS)
    ids = outages["outage_id"]
    kinds: dict[str, str] = {}
    for kind, words in _NAMES.items():
        kinds |= {name: kind for name in header if name not in kinds and re.fullmatch(words, folded(name))}
    if not kinds or not ids.dropna().duplicated().any():
        return order
    read = read_table(source, replace(OUTAGES, shape=None), None, Findings(), name="outages", shown=[*kinds])
    for name, kind in kinds.items():
        if SHOWN + name in read and order[kind].isna().all():
            values = _as_numbers(read[SHOWN + name], parts_of(source)[0].date_order)
            if values.groupby(ids).nunique().max() > 1:
                order[kind] = values
    return order


def _as_numbers(text: pd.Series, date_order: str | None) -> pd.Series:
    numbers = pd.to_numeric(text, errors="coerce").astype(float)
    if 2 * numbers.count() > text.count():
        return numbers
    with suppress(AmbiguousError):
        dates = parse_dates(tidy.arrow(text), order=date_order)
        seconds = (dates.values - np.datetime64(0, "s")) / np.timedelta64(1, "s")
        return pd.Series(seconds - 60 * np.nan_to_num(dates.offset_min))
    return numbers * np.nan


def carry_planned(rows: pd.DataFrame) -> None:
    """Give the rows of one record one `planned`, as a feed may call planned work just `Restored` at its end.

    The version that last says it decides. Without versions, rows that do not say follow those that do.
    """
    if not rows["outage_id"].dropna().duplicated().any():
        return
    is_timed = rows["started"] > rows["started"].dt.normalize()
    some = rows[is_timed & rows["outage_id"].notna() & rows.duplicated(["outage_id", "started"], keep=False)]
    some = some.sort_values(["version", "planned"], ascending=[True, False], na_position="first")
    last = some.groupby(["outage_id", "started"])["planned"].transform("last")
    rows.loc[some.index, "planned"] = last.where(some["version"].notna(), some["planned"].fillna(last))
