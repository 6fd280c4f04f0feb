"""Which of the register's other columns could explain failures, and which may already know of them."""

import numpy as np
import pyarrow.compute as pc
from scipy.stats import rankdata

from riskpipe.inputs.autoconfig.contents import Contents, share
from riskpipe.inputs.autoconfig.sighting import Sighting
from riskpipe.inputs.parsing import text as tidy
from riskpipe.inputs.parsing.numbers import parse_numbers

_MOST_CLASSES = 30
_TELLING = 0.9
"""The chance that a column ranks a failed cable above another, beyond which it is suspect."""


def offered_covariates(register: list[Sighting], logs: list[Sighting]) -> tuple[list[str], dict[str, str]]:
    """The usable columns, and the suspect ones with the reason, unless that is their name."""
    usable = {"material": None} if any("material" in one.columns for one in register) else {}
    suspect = {}
    for one in register:
        for column in one.unused():
            if column.distinct < 2 or column.is_wkt:
                continue
            if column.says("outcome fault state"):
                suspect[column.header] = ""
            elif _counts_events(column):
                suspect[column.header] = "it looks like a count of events"
            elif _describes(column):
                if _knows_failures(one, column, logs):
                    suspect[column.header] = "it tells the cables that failed from the others"
                else:
                    usable[column.header] = None
    return [name for name in usable if name not in suspect], suspect


def _counts_events(column: Contents) -> bool:
    is_count = column.is_numeric and not column.has_decimals and not column.says("size id")
    return is_count and share(column.numbers == 0) > 0.5 and {"1", "2"} <= column.classes.keys()


def _describes(column: Contents) -> bool:
    """A measure or a class that most cables have, and that is not the same for nearly all."""
    if (
        column.filled < 0.5
        or column.seconds is not None
        or column.says("id row node shape length edited x y")
    ):
        return False
    if max(column.classes.values(), default=0) > 0.98 * len(column.cells):
        return False
    if column.is_numeric:
        return column.has_decimals or column.says("size rating") or column.distinct <= _MOST_CLASSES
    return column.distinct <= _MOST_CLASSES and column.uniqueness <= 0.5


def _knows_failures(one: Sighting, column: Contents, logs: list[Sighting]) -> bool:
    named = [log.columns["asset_id"].keys for log in logs if "asset_id" in log.columns]
    if not named or "segment_id" not in one.columns:
        return False
    ids = tidy.id_key(one.columns["segment_id"].cells)
    failed = np.logical_or.reduce([tidy.flags(pc.is_in(ids, keys)) for keys in named])
    hits, misses = int(failed.sum()), int((~failed).sum())
    if min(hits, misses) < 20:
        return False
    if column.is_numeric:
        score = np.nan_to_num(parse_numbers(column.cells, hint=column.decimal or ".").values)
    else:
        code = pc.fill_null(column.cells, "").dictionary_encode().indices.to_numpy()
        score = (np.bincount(code, failed) / np.bincount(code))[code]
    above = (rankdata(score)[failed].mean() - (hits + 1) / 2) / misses
    return bool(max(above, 1 - above) > _TELLING)
