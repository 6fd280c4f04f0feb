"""The codes of a column become our values, as the setting `values` lists them."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from riskpipe.arrays import Bools
from riskpipe.inputs.formats.raw import Origin
from riskpipe.inputs.parsing import text as tidy
from riskpipe.inputs.parsing.values import truth

EVERY_OTHER = "*"


def recode(
    raw: pa.Array, values: Mapping[str, object], header: str, origin: Origin
) -> tuple[pa.Array, Bools]:
    """The column as text with the listed codes replaced, and which cells those are."""
    encoded = pc.fill_null(tidy.as_text(raw), "").dictionary_encode()
    distinct = encoded.dictionary
    codes = list(values)
    keys = tidy.id_key(pc.fill_null(tidy.as_text(tidy.arrow(codes)), ""))
    if pa.types.is_boolean(raw.type):
        yes, no = truth(keys)
        keys = pc.if_else(yes, "true", pc.if_else(no, "false", keys)).cast(tidy.STRING)
    chosen = pc.coalesce(pc.index_in(distinct, tidy.arrow(codes)), pc.index_in(tidy.id_key(distinct), keys))
    if len(distinct) and chosen.null_count == len(chosen) and set(codes) - {EVERY_OTHER, ""}:
        examples = ", ".join(sorted(distinct.to_pylist())[:12])
        problem, handling = "No row has a code that `values` lists", "Check that the file's code comes first"
        origin.notice(problem, handling, column=header, value=f"the column holds: {examples}")
    if EVERY_OTHER in values:
        is_blank = tidy.is_among(distinct, tidy.BLANKS | {""})
        chosen = pc.if_else(is_blank, chosen, pc.fill_null(chosen, codes.index(EVERY_OTHER)))
    ours = tidy.arrow([str(value) for value in values.values()]).take(chosen)
    changed = np.asarray(tidy.flags(ours.is_valid())[encoded.indices.to_numpy()])
    return pc.coalesce(ours, distinct).take(encoded.indices), changed
