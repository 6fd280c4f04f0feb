"""A raw column becomes its declared type. A few unreadable values are findings; a majority is an error."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from riskpipe.arrays import Bools, Floats
from riskpipe.inputs.formats.raw import Origin
from riskpipe.inputs.parsing import text as tidy
from riskpipe.inputs.parsing.clock import parse_times
from riskpipe.inputs.parsing.dates import Dates, parse_dates
from riskpipe.inputs.parsing.numbers import AmbiguousError, Numbers, parse_numbers
from riskpipe.inputs.parsing.voltages import parse_voltages
from riskpipe.inputs.parsing.yes_no import letter_for_yes, truth
from riskpipe.schema.base import Column

_NORMAL_FORMS = {"postcode": tidy.normal_postcodes, "house_number": tidy.normal_house_numbers}
_EMPTY = "Taken as empty"


def is_id(name: str) -> bool:
    return name.endswith(("_id", "node"))


@dataclass
class Cells:
    """One column of one file."""

    raw: pa.Array
    header: str
    origin: Origin
    decimal_hint: str | None = None
    remedy: str = "Correct the file, or name another column under `columns` in {section}."
    recoded: Bools | None = None
    """The cells that `values` has replaced. They are in our units, with a decimal point."""

    def text(self, column: Column) -> pa.Array:
        if pa.types.is_integer(self.raw.type) and column.name not in _NORMAL_FORMS:
            return tidy.as_text(self.raw)
        may_be_unknown = not column.required and (
            is_id(column.name) or column.name in {"material", *_NORMAL_FORMS}
        )
        text = self._known(tidy.UNKNOWNS if may_be_unknown else tidy.BLANKS)
        if column.name in _NORMAL_FORMS:
            return _NORMAL_FORMS[column.name](text)
        if not is_id(column.name):
            return text
        if tidy.flags(pc.match_substring(text, "E+")).any():
            problem = "The id was rounded by a spreadsheet, so it may no longer match"
            self._report(
                tidy.matches(text, r"^\d[.,]\d+E\+\d+$"), problem, "Kept. Export the column as text", text
            )
        return tidy.without_decimal_zeros(text)

    def booleans(self, column: Column) -> pd.arrays.BooleanArray:
        text = self._known(tidy.UNKNOWNS)
        yes, no = truth(text, column.name)
        if letter := letter_for_yes(text, column.name):
            problem = "The column holds letters that could mean several things"
            handling = f"{letter.upper()} is taken as {column.label.lower()}. Confirm it under `values`"
            self.origin.notice(problem, handling, column=self.header)
        self.remedy = (
            f'Say what the codes mean: values = {{ {column.name} = {{ "..." = true, "*" = false }} }}, or '
            f"leave rows out with `keep`. {self.remedy}"
        )
        self.unreadable(text, ~yes & ~no, "yes or no")
        return pd.arrays.BooleanArray(yes, ~yes & ~no)

    def numbers(self, column: Column, factor: float | None = None) -> Floats:
        if column.unit == "kV":
            return self._voltages(factor)
        if self._is_numeric:
            return self._as_floats() * (factor or 1)
        text = self._known(tidy.UNKNOWNS)
        # A count in thousands does have decimals.
        parsed = self._parse_numbers(
            text,
            self.decimal_hint if factor and column.kind == "integer" else None,
            whole=column.kind == "integer",
            unit=column.unit,
        )
        if factor:
            parsed.values[
                ~(parsed.converted if self.recoded is None else parsed.converted | self.recoded)
            ] *= factor
        self.unreadable(text, np.isnan(parsed.values), "a number")
        handling = "Taken as the middle of the range, or as the bound if it has no top"
        self._report(parsed.approximate, "The count is a bound or a range", handling, text)
        return parsed.values

    def _voltages(self, factor: float | None) -> Floats:
        text = self._known(tidy.UNKNOWNS | {"0", "0.0", "-1", "-9999"})
        parsed = parse_voltages(text, factor)
        kv, in_volts = parsed.kv, parsed.taken_as_volts
        if self.recoded is not None and factor:
            kv[self.recoded] = parse_voltages(text.filter(self.recoded)).kv
        self.remedy = (
            f"Give its codes a voltage, as in values = {{ voltage_kv = {{ LV = 0.4 }} }}. {self.remedy}"
        )
        self.unreadable(text, ~(kv > 0), "a voltage")
        if in_volts.any():
            self.origin.notice(
                "The voltages have no unit, and seem too high for kV",
                "Those from 100 up are taken as volts. If they are kV, set factors = { voltage_kv = 1 }",
                column=self.header,
                value=str(text[int(in_volts.argmax())]),
                severity="note" if (kv[in_volts] >= 1).any() else "warning",  # 220 and 400 can be either
            )
        return np.where(kv > 0, kv, np.nan)

    def times(self) -> tuple[Floats, Floats]:
        """The seconds since midnight, and the offset from UTC in minutes where one is written."""
        text = self._known(tidy.UNKNOWNS)
        seconds, offset_min = parse_times(text)
        self.unreadable(text, np.isnan(seconds), "a time of day")
        return seconds, offset_min

    def integers(self, values: Floats) -> pd.arrays.IntegerArray:
        usable = np.abs(values) < 2.0**53
        self._report(~usable & ~np.isnan(values), "The value is not a number", _EMPTY, self.raw)
        rounded = np.where(usable, np.floor(values + 0.5), 0)
        self.origin.report(
            usable & (rounded != values), "The count is not whole", "Rounded", self.header, self.raw, "note"
        )
        return pd.arrays.IntegerArray(rounded.astype(np.int64), ~usable)

    def dates(self, placeholder_years: Collection[int]) -> Dates:
        text, source = self._known(tidy.UNKNOWNS), self.origin.request.source
        try:
            parsed = parse_dates(
                text, order=source.date_order, zone=source.time_zone, placeholder_years=placeholder_years
            )
        except AmbiguousError as error:
            raise self.origin.error(str(error), self.header, error.position) from None
        self.unreadable(text, np.isnat(parsed.values) & ~parsed.placeholder, "a date")
        self.origin.report(parsed.placeholder, "The date is a placeholder", _EMPTY, self.header, text, "note")
        self._report(
            parsed.short_year, "The year has two digits", "Taken as the latest such year now past", text
        )
        problem = "The date has day and month in another order than its column"
        self._report(parsed.against_order, problem, "Read in the only order possible", text)
        return parsed

    def as_written(self) -> pd.Series:
        """A column that is only shown: text, whatever it looks like."""
        return tidy.series(self._known(tidy.BLANKS))

    def undeclared(self) -> pd.Series:
        """A column of the user's own: numbers if nine in ten of its values are, else classes."""
        if self._is_numeric:
            return pd.Series(self._as_floats())
        text = self._known(tidy.BLANKS)
        known = tidy.emptied(text, tidy.is_among(text, tidy.UNKNOWNS))
        readable = ~np.isnan(parse_numbers(known, decimal=".").values)
        if readable.sum() < 0.9 * (len(known) - known.null_count) or (
            len(text) > text.null_count and not readable.any()
        ):
            return tidy.series(text)
        self._report(tidy.flags(text.is_valid()) & ~readable, "The value is not a number", _EMPTY, text)
        return pd.Series(self._parse_numbers(known).values)

    @property
    def _is_numeric(self) -> bool:
        return bool(pa.types.is_floating(self.raw.type) or pa.types.is_integer(self.raw.type))

    def _as_floats(self) -> Floats:
        values = self.raw.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
        self._report(np.isinf(values), "The value is not a number", _EMPTY, self.raw)
        return np.where(np.isinf(values), np.nan, values)

    def _parse_numbers(
        self, text: pa.Array, decimal: str | None = None, whole: bool = False, unit: str = ""
    ) -> Numbers:
        decimal = self.origin.request.source.decimal or decimal
        theirs = text if self.recoded is None else tidy.emptied(text, self.recoded)
        try:
            parsed = parse_numbers(theirs, decimal=decimal, hint=self.decimal_hint, whole=whole, unit=unit)
        except AmbiguousError as error:
            raise self.origin.error(str(error), self.header, error.position) from None
        if self.recoded is not None:
            parsed.values[self.recoded] = parse_numbers(
                text.filter(self.recoded), decimal=".", unit=unit
            ).values
        return parsed

    def _known(self, placeholders: Collection[str]) -> pa.Array:
        if self._is_numeric or pa.types.is_temporal(self.raw.type):
            encoded = self.raw.dictionary_encode()  # such values recur, and are slow to spell
            words = tidy.as_text(encoded.dictionary)
            text = words.take(encoded.indices)
            blank = tidy.flags(pa.array(tidy.is_among(words, placeholders)).take(encoded.indices))
        else:
            text = tidy.as_text(self.raw)
            blank = tidy.is_among(text, placeholders)
        self.origin.report(blank, "The value is a placeholder", _EMPTY, self.header, text, "note")
        return tidy.emptied(text, blank)

    def unreadable(self, text: pa.Array, failed: Bools, kind: str) -> None:
        given = tidy.flags(text.is_valid())
        failed = failed & given
        if 2 * failed.sum() > given.sum() and (failed.sum() > 2 or 2 * failed.sum() > len(text)):
            first = int(failed.argmax())
            count = f"{failed.sum():,} of the column's {given.sum():,} values cannot be read"
            raise self.origin.error(
                f"'{str(text[first])[:60]}' is not {kind}; {count}. {self.remedy}", self.header, first
            )
        self._report(failed, f"The value is not {kind}", _EMPTY, text)

    def _report(self, which: Bools, problem: str, handling: str, values: pa.Array) -> None:
        self.origin.report(which, problem, handling, self.header, values)
