"""Numbers as people write them: either decimal mark, grouped digits, units, and bounds such as `< 25`."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from riskpipe.arrays import Bools, Floats
from riskpipe.inputs.parsing.text import emptied, matches, replaced
from riskpipe.schema.base import MONEY, SHARE

_EXPONENT = r"(?:e[-+]?\d+)?"
_WITH_POINT = (
    rf"^[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:,\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}})(?:\.\d*)?|\.\d+){_EXPONENT}$"
)
_WITH_COMMA = rf"^[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:\.\d{{3}})+)(?:,\d*)?|,\d+){_EXPONENT}$"
_EITHER = r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$"
_BELOW = r"^(?:<=?|≤|less than|fewer than|under|up to|minder dan|weniger als|unter)\s*"
_ABOVE = r"^(?:>=?|≥|~|ca\.?|about|approx\.?|more than|over|meer dan|mehr als|über)\s*|\+$"
_TO = r" ?(?:-|–|to|tot|t/m|bis) ?"
_AMOUNT = r"\d+(?:[.,]\d+)?"
_SPELLED_DURATION = (
    rf"^p?(?:(?P<d>{_AMOUNT}) ?(?:d|days?),? ?)?t?(?:(?P<h>{_AMOUNT}) ?(?:h|hrs?|hours?|u|uur|std),? ?)?"
    rf"(?:(?P<m>{_AMOUNT}) ?(?:m|mins?|minutes?)?,? ?)??(?:(?P<s>{_AMOUNT}) ?(?:s|secs?|seconds?))?$"
)
_UNITS = {
    "m": r"\s*(?:m|met(?:er|re)s?)\.?$",
    "min": r"\s*(?:mins?|minutes?|minuten)\.?$",
    "kWh": r"\s*kwh$",
    MONEY: r"^[€$£]\s*|\s*[€$£]$",
}


class AmbiguousError(ValueError):
    """A value has two readings, and nothing in its column says which. The message names the setting."""

    def __init__(self, position: int, message: str) -> None:
        super().__init__(message)
        self.position = position


@dataclass(frozen=True)
class Numbers:
    values: Floats
    """NaN where the text is missing or unreadable."""
    approximate: Bools
    """The text gave a bound or a range."""
    converted: Bools
    """The text named another unit, such as the `h` of `1.5 h`, and no factor applies."""


def evident_decimal(text: pa.Array) -> str | None:
    """The decimal mark of nine in ten of the values that can be read in one way only."""
    point, comma = matches(text, _WITH_POINT), matches(text, _WITH_COMMA)
    points, commas = int((point & ~comma).sum()), int((comma & ~point).sum())
    return "." if points > 9 * commas else "," if commas > 9 * points else None


def parse_numbers(
    text: pa.Array,
    *,
    decimal: str | None = None,
    hint: str | None = None,
    whole: bool = False,
    unit: str = "",
) -> Numbers:
    """Read trimmed text as numbers.

    `1.234` and `1,234` are settled by `decimal`, else by the column's other values, else by the file's
    `hint`. A count (`whole`) has no decimals, so there they are thousands; "less than n" is taken as n / 2,
    "more than n" as n, and a range as its middle.
    """
    exact = np.zeros(len(text), dtype=bool)
    try:
        values = _finite(text)
        if (decimal or (None if whole else hint)) == "." or not matches(text, _EITHER).any():
            return Numbers(values, exact, exact)
    except pa.ArrowInvalid:
        pass

    text = replaced(pc.utf8_lower(pc.utf8_normalize(text, "NFKC")), "^[−–]", "-")
    text = replaced(text, _UNITS[unit]) if unit in _UNITS else text
    percent = matches(text, "%$") if unit == SHARE else exact
    text = replaced(text, r"\s*%$") if percent.any() else text
    below, above = (matches(text, _BELOW), matches(text, _ABOVE)) if whole else (exact, exact)
    text = replaced(replaced(text, _BELOW), _ABOVE) if whole else text
    if whole:  # the end of a band has no decimals
        banded = (below | above | matches(text, rf"\d{_TO}\d")) & ~matches(
            text, r"[.,](?:\d{0,2}|\d{4,})(?:\D|$)"
        )
        text = pc.if_else(banded, replaced(text, r"[., ](\d{3})", r"\1"), text)
    spaced = matches(text, r"^[-+]?\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d*)?$")
    text = pc.if_else(spaced, replaced(text, "[ '’]"), text) if spaced.any() else text

    point, comma, either = matches(text, _WITH_POINT), matches(text, _WITH_COMMA), matches(text, _EITHER)
    if either.any():
        mark = decimal or evident_decimal(text) or _by_file(text, either, hint, whole)
        point, comma = point & ~(either & (mark == ",")), comma & ~(either & (mark == "."))
    plain = pc.if_else(
        point,
        pc.replace_substring(text, ",", ""),
        pc.replace_substring(pc.replace_substring(text, ".", ""), ",", "."),
    )
    values = _finite(emptied(plain, ~(point | comma))) / np.where(percent, 100, 1) / np.where(below, 2, 1)
    ranged = exact
    if whole:
        low, high = _parts(text, rf"^(?P<low>\d+){_TO}(?P<high>\d+)$")
        ranged = low < high
        values = np.where(ranged, (low + high) / 2, values)
    in_minutes = exact
    if unit == "min":
        hours, minutes, seconds = _parts(text, r"^(?P<h>\d+):(?P<m>[0-5]\d)(?::(?P<s>[0-5]\d))?$")
        values = np.where(np.isnan(hours), values, 60 * hours + minutes + np.nan_to_num(seconds) / 60)
        if (spelled := np.isnan(values) & matches(text, r"\d ?[dhsum]")).any():
            amounts = np.array(_parts(replaced(text, r"(\d),(\d)", r"\1.\2"), _SPELLED_DURATION))
            in_minutes = spelled & ~np.isnan(amounts).all(axis=0)
            values = np.where(in_minutes, np.dot([1440, 60, 1, 1 / 60], np.nan_to_num(amounts)), values)
    return Numbers(values, (below | above | ranged) & ~np.isnan(values), in_minutes)


def _by_file(text: pa.Array, either: Bools, hint: str | None, whole: bool) -> str:
    marks = {mark for mark in ".," if (either & matches(text, f"[{mark}]")).any()}
    is_padded = (
        matches(text.filter(either), "000$").all() and not matches(text, r"^\d+$").any()
    )  # 5.000 for 5
    if whole and len(marks) == 1 and not is_padded:
        return "," if marks == {"."} else "."  # a count has no decimals
    if hint:
        return hint
    position = int(either.argmax())
    raise AmbiguousError(
        position,
        f"'{text[position]}' may have a decimal mark or a thousands separator, and no other value shows "
        'which. Set decimal = "." or decimal = "," in {section}.',
    )


def _finite(text: pa.Array) -> Floats:
    values = text.cast(pa.float64()).to_numpy(zero_copy_only=False)
    return np.where(np.isfinite(values), values, np.nan)


def _parts(text: pa.Array, pattern: str) -> list[Floats]:
    groups = pc.extract_regex(text, pattern).flatten()
    return [_finite(emptied(group, matches(group, "^$"))) for group in groups]
