"""Tidying text, a whole column at a time: ids, classes, postcodes and house numbers."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from riskpipe.arrays import Bools
from riskpipe.parallel import in_threads

STRING = pa.large_string()

BLANKS = frozenset(
    {"<blank>", "(blank)", "<null>", "(null)", "null", "<na>", "<none>", "<leeg>", "<leer>", "nan", "nat"}
    | {"n/a", "#n/a", "#n/b", "#nv", "#value!", "#ref!", "#name?", "#div/0!", "\\n", "-", "--", "–", "—", "?"}
)
"""What programs and people write for an empty cell."""
UNKNOWNS = BLANKS | {
    "na",
    "n.a.",
    "none",
    "unknown",
    "unk",
    "tbd",
    "onbekend",
    "n.v.t.",
    "nvt",
    "unbekannt",
    "k.a.",
}
"""Also the words that could name a class, such as a cause, but never a date, a number or an asset."""


def matches(values: pa.Array, pattern: str) -> Bools:
    if values.null_count == len(values):
        return np.zeros(len(values), bool)
    return flags(pc.match_substring_regex(values, pattern))


def is_ascii(text: pa.Array) -> bool:
    return pc.all(pc.string_is_ascii(text), min_count=0).as_py()


def flags(values: pa.Array) -> Bools:
    """Arrow booleans as numpy's, a missing one being False."""
    return (pc.fill_null(values, False) if values.null_count else values).to_numpy(zero_copy_only=False)


def replaced(values: pa.Array, pattern: str, replacement: str = "") -> pa.Array:
    """The classes of letters and digits, which are slow to compile, must stand within square brackets."""
    if values.null_count == len(values):
        return values
    if r"\p" in pattern and is_ascii(values):
        pattern = pattern.replace(r"\pL", "A-Za-z").replace(r"\pN", "0-9")
    return _in_halves(lambda half: pc.replace_substring_regex(half, pattern, replacement), values)


def emptied(values: pa.Array, which: Bools) -> pa.Array:
    return pc.if_else(which, pa.scalar(None, values.type), values) if which.any() else values


def arrow(values: Any) -> pa.Array:
    """A text column of pandas, or a list of strings, as one Arrow array."""
    array = pa.array(values, STRING, from_pandas=True)
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array


def series(values: pa.Array) -> pd.Series:
    return pd.Series(pd.arrays.ArrowStringArray(values.cast(STRING)))


def per_distinct(values: pa.Array, change: Callable[[pa.Array], pa.Array]) -> pa.Array:
    encoded = values.dictionary_encode()
    return change(encoded.dictionary).take(encoded.indices)


def _in_halves(change: Callable[[pa.Array], pa.Array], values: pa.Array) -> pa.Array:
    """Apply a change of each value by itself, on two cores where they are many."""
    if len(values) < 100_000:
        return change(values)
    return pa.concat_arrays(in_threads(change, [values[: len(values) // 2], values[len(values) // 2 :]]))


def as_text(values: pa.Array) -> pa.Array:
    """Any column as trimmed text, with null for an empty cell. The number 123.0 is `123`."""
    if pa.types.is_floating(values.type):
        numbers = values.to_numpy(zero_copy_only=False)
        whole = (numbers == np.floor(numbers)) & (np.abs(numbers) < 2.0**63)
        digits = pa.array(np.where(whole, numbers, 0).astype(np.int64)).cast(STRING)
        return emptied(pc.if_else(whole, digits, values.cast(STRING)), np.isnan(numbers))
    if pa.types.is_integer(values.type) or pa.types.is_boolean(values.type):
        return values.cast(STRING)
    if pa.types.is_nested(values.type) or "binary" in str(values.type):
        values = arrow([None if cell is None else str(cell) for cell in values.to_pylist()])
    return _in_halves(_trimmed, values.cast(STRING))


def _trimmed(text: pa.Array) -> pa.Array:
    if not is_ascii(text):
        text = replaced(
            pc.utf8_normalize(text, "NFC"), r"[\x{200B}-\x{200F}\x{202A}-\x{202E}\x{2060}\x{FEFF}\x{AD}]"
        )
        text = replaced(text, r"\p{Zs}", " ")
    text = pc.utf8_trim_whitespace(text)
    if flags(pc.or_(pc.starts_with(text, "="), pc.starts_with(text, "'"))).any():
        text = replaced(text, r"""^(?:="(.*)"|'([-+\d][^']*))$""", r"\1\2")  # Excel's ways to keep zeros
    return emptied(text, flags(pc.equal(pc.binary_length(text), 0)))


def is_among(text: pa.Array, words: Iterable[str]) -> Bools:
    return flags(pc.is_in(pc.ascii_lower(text), arrow(sorted(words))))


def without_decimal_zeros(ids: pa.Array) -> pa.Array:
    """`123.0` becomes `123`, unless other ids, such as `123.1`, show that the point is part of them."""
    if (
        not flags(pc.or_(pc.ends_with(ids, ".0"), pc.ends_with(ids, ",0"))).any()
        and not flags(pc.ends_with(ids, ".00")).any()
    ):
        return ids
    if matches(ids, r"^-?\d+[.,]\d*[1-9]\d*$").any():
        return ids
    return replaced(ids, r"^(-?\d+)[.,]0+$", r"\1")


def class_key(text: pa.Array) -> pa.Array:
    """What the spellings of one class share: they differ in case, spacing, width or a final full stop."""
    return replaced(pc.utf8_rtrim(pc.utf8_lower(pc.utf8_normalize(text, "NFKC")), "."), r"\s+", " ")


def id_key(ids: pa.Array) -> pa.Array:
    """What the spellings of one id share: they differ in case, spaces, leading zeros or a final `.0`."""
    return replaced(replaced(pc.utf8_lower(ids), r"\s+"), r"^0*(\d+)(?:[.,]0+)?$", r"\1")


def in_one_spelling(text: pa.Array) -> pa.Array:
    """Give each class its commonest spelling, and among equals the shortest, then the first in order."""
    encoded = text.dictionary_encode()
    keys = class_key(encoded.dictionary).dictionary_encode()
    if len(keys.dictionary) == len(encoded.dictionary):
        return text
    key = keys.indices.to_numpy()
    count = np.bincount(encoded.indices.drop_null().to_numpy(), minlength=len(key))
    size = pc.binary_length(encoded.dictionary).to_numpy()
    order = np.lexsort((pc.rank(encoded.dictionary).to_numpy(), size, -count, key))
    _, first = np.unique(key[order], return_index=True)
    return encoded.dictionary.take(order[first][key]).take(encoded.indices)


def normal_postcodes(text: pa.Array) -> pa.Array:
    """Upper case, without spaces or hyphens, and without the leading zeros that a spreadsheet drops.

    The postcodes of a list are parted by semicolons.
    """

    def normal(values: pa.Array) -> pa.Array:
        bare = replaced(pc.utf8_upper(values), r"^(\d+)[.,]0+$", r"\1")
        for _ in range(2):  # neighbouring matches overlap
            bare = replaced(bare, r"(\d ?[A-Z]{2}) +(\d{4} ?[A-Z]{2}|[A-Z]{1,2}\d\w? ?\d[A-Z]{2})", r"\1;\2")
        bare = replaced(bare, r"[^\pL\pN;,|/\n]+")
        if matches(bare, r"[;,|/\n]").any():
            bare = replaced(replaced(bare, r"([\pL\pN]{3})[;,|/\n]+", r"\1 "), r"[;,|/\n]+")
            bare = replaced(replaced(bare, r" ([\pL\pN]{3})", r";\1"), " ")
        bare = replaced(bare, r"(^|;)0+(\d+)\b", r"\1\2")
        return emptied(bare, matches(bare, "^0?$"))

    return per_distinct(text, partial(_normal_form, r"^[A-Z1-9][A-Z0-9]*(?: [A-Z0-9]{1,3})?$", normal))


def normal_house_numbers(text: pa.Array) -> pa.Array:
    """`12a`, `12-A` and `012 a` are `12A`. Between digits a hyphen stays, so that `12/1` is not `121`."""

    def normal(values: pa.Array) -> pa.Array:
        bare = replaced(replaced(pc.utf8_upper(values), r"^(\d+)[.,]0+$", r"\1"), r"[^\pL\pN]+", "-")
        bare = replaced(replaced(pc.utf8_trim(bare, "-"), r"([\pL])-", r"\1"), r"-([\pL])", r"\1")
        bare = replaced(bare, r"(^|\D)0+(\d)", r"\1\2")
        return emptied(bare, matches(bare, "^$"))

    return per_distinct(text, partial(_normal_form, "^[1-9][0-9]*[A-Z]?$", normal))


def _normal_form(usual: str, normal: Callable[[pa.Array], pa.Array], values: pa.Array) -> pa.Array:
    """A value of the `usual` pattern only loses its spaces, so `normal` is given the others alone."""
    is_usual = matches(values, usual)
    return pc.if_else(is_usual, pc.replace_substring(values, " ", ""), normal(emptied(values, is_usual)))
