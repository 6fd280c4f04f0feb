"""What a column's values look like, whatever its name."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from riskpipe.arrays import Bools, Floats
from riskpipe.inputs.autoconfig.names import Word, concepts_of
from riskpipe.inputs.geometry.from_columns import parse_pairs
from riskpipe.inputs.parsing import text as tidy
from riskpipe.inputs.parsing.dates import FIRST_YEAR, parse_dates
from riskpipe.inputs.parsing.numbers import AmbiguousError, evident_decimal, parse_numbers

SAMPLE_ROWS = 2000
MOST_CLASSES = 12
DAY_S = 86400
_WKT = (
    r"(?i)^(?:(?:srid=\d+;)?(?:multi)?(?:point|linestring|polygon|compoundcurve|curve)\s*[zm]*\s*\(|"
    r"0[01](?:[0-9a-f]{2}){20,}$|\{.*coordinates)"
)
_CLOCK = r"(?i)^(?:1899-12-3[01][ t])?(?:[01]?\d|2[0-4])[:h][0-5]\d(?::[0-5]\d(?:\.\d+)?)? ?(?:[ap]m)?$"
_NO_DATE = (0, -1, 1899, 1900, 999, 9999, -999, -9999)


def sampled(count: int) -> np.ndarray:
    """Rows from all over a table, since exports are often sorted. They are the same for every column."""
    if count <= SAMPLE_ROWS:
        return np.arange(count)
    return np.sort(np.random.default_rng(0).choice(count, SAMPLE_ROWS, replace=False))


def share(which: Bools) -> float:
    return float(which.mean()) if len(which) else 0.0


@dataclass(eq=False)
class Contents:
    """One column of the user's. Counts and keys are of all its rows, and the rest of a sample."""

    header: str
    cells: pa.Array
    decimal: str | None = None

    @cached_property
    def concepts(self) -> Word:
        return concepts_of(self.header)

    def says(self, concepts: str) -> bool:
        """Whether the header has a word for any of these."""
        return bool(self.concepts.intersection(concepts.split()))

    @cached_property
    def text(self) -> pa.Array:
        """The sampled rows, with null where the value is unknown."""
        values = self.cells.take(sampled(len(self.cells)))
        return tidy.emptied(values, tidy.is_among(values, tidy.UNKNOWNS))

    @cached_property
    def known(self) -> Bools:
        return tidy.flags(self.text.is_valid())

    @property
    def filled(self) -> float:
        return share(self.known)

    def matching(self, pattern: str) -> float:
        """The share of the known values that match."""
        return share(tidy.matches(self.text, pattern)[self.known])

    @cached_property
    def distinct(self) -> int:
        return int(pc.count_distinct(self.cells).as_py())

    @property
    def uniqueness(self) -> float:
        return self.distinct / max(len(self.cells), 1)

    @cached_property
    def classes(self) -> dict[str, int]:
        """The hundred commonest values with their counts."""
        counts = tidy.series(self.cells).value_counts()
        return {
            value: int(count)
            for value, count in counts.sort_index().sort_values(ascending=False, kind="stable")[:100].items()
            if value.casefold() not in tidy.BLANKS
        }

    @cached_property
    def keys(self) -> pa.Array:
        """Its distinct values, as ids are compared."""
        values = self.cells.drop_null().unique()
        return tidy.id_key(values.filter(~tidy.is_among(values, tidy.UNKNOWNS))).unique()

    @cached_property
    def sampled_keys(self) -> pa.Array:
        return tidy.id_key(self.text.drop_null())

    @cached_property
    def numbers(self) -> Floats:
        return self.read_numbers()

    def read_numbers(self, whole: bool = False, unit: str = "") -> Floats:
        if not tidy.matches(self.text, r"\d|[^ -~]").any():  # a digit may be written outside ASCII
            return np.full(len(self.text), np.nan)
        hint = evident_decimal(self.text) or self.decimal or "."
        return parse_numbers(self.text, hint=hint, whole=whole, unit=unit).values

    def are_most(self, values: Floats) -> bool:
        """Whether nine in ten of the known cells gave a value."""
        return share(~np.isnan(values[self.known])) >= 0.9

    @cached_property
    def is_numeric(self) -> bool:
        return self.are_most(self.numbers)

    @cached_property
    def has_decimals(self) -> bool:
        return self.is_numeric and share(self.numbers[self.known] % 1 > 0) > 0.1

    @cached_property
    def is_years(self) -> bool:
        """Plausible years, apart from placeholders. A run of serial numbers is not."""
        if not self.is_numeric or self.has_decimals or (self.distinct > 30 and self.uniqueness > 0.95):
            return False
        given = self.numbers[self.known & ~np.isin(self.numbers, _NO_DATE)]
        return share((given >= FIRST_YEAR) & (given <= date.today().year + 10)) >= 0.9

    @cached_property
    def is_clock(self) -> bool:
        return self.matching(_CLOCK) >= 0.9

    @cached_property
    def is_wkt(self) -> bool:
        return self.matching(_WKT) > 0.5

    @cached_property
    def pairs(self) -> Floats | None:
        """Shape (rows, 2), where each cell holds two coordinates."""
        if self.matching(r"^\W*\d+[.,]\d+\W+\d+[.,]\d+\W*$") < 0.8:
            return None
        pairs = parse_pairs(self.text.drop_null())
        return (
            pairs
            if share(~np.isnan(pairs[:, 0])) >= 0.8 and self.distinct > min(len(pairs) / 20, 10)
            else None
        )

    @cached_property
    def seconds(self) -> Floats | None:
        """The values as times since 1970, with NaN for the others; None unless it is a column of dates."""
        if self.matching(r"\d") < 0.6 or self.is_clock or self.matching(r"^[^(]{0,40}\d[^(]{0,40}$") < 0.6:
            return None
        if self.is_numeric and not self.is_years and not self._counts_time():
            return None
        for order in (None, "day_first", "month_first"):
            try:
                first = parse_dates(self.text.drop_null()[:50], order=order)
                if np.isnat(first.values).all() and not first.placeholder.any():
                    return None
                dates = parse_dates(self.text, order=order, placeholder_years=(1899, 1900))
            except AmbiguousError:
                continue
            read = ~np.isnat(dates.values)
            if share(read[self.known & ~dates.placeholder]) < 0.7:
                return None
            return np.where(read, dates.values.astype("datetime64[s]").astype(np.int64), np.nan)
        return None

    @property
    def is_order_open(self) -> bool:
        """No date in it shows whether the day or the month comes first."""
        try:
            if self.seconds is not None:
                parse_dates(self.text)
        except AmbiguousError:
            try:
                parse_dates(self.cells)
            except AmbiguousError:
                return True
        return False

    def _counts_time(self) -> bool:
        """Many numbers can be read as dates, so they must be round, be written as days, or be so named."""
        given = self.numbers[self.known & ~np.isin(self.numbers, _NO_DATE)]
        if self.says("date time start end installed restored removed") and not self.says("id number"):
            return share(np.abs(given) > FIRST_YEAR) > 0.7
        now = (date.today().year + 2 - 1970) * 366 * DAY_S
        in_ms = (np.abs(given) > 1e10) & (np.abs(given) < 3e12) & (given < 1000 * now) & (given % 1000 == 0)
        in_s = (given > 1e8) & (given < now) & (given % 60 == 0)
        as_days = self.matching(r"^(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])(?:\d{4}|\d{6})?$")
        return max(share(in_ms), share(in_s), as_days) > 0.9

    @property
    def dated(self) -> float:
        """The share of the rows that have a date."""
        return 0 if self.seconds is None else share(~np.isnan(self.seconds))

    @property
    def has_times(self) -> bool:
        """Its dates have times of day, beyond a fixed offset from UTC."""
        if self.seconds is None:
            return False
        clock = self.seconds[~np.isnan(self.seconds)] % DAY_S
        return share(clock > 0) > 0.5 and (len(clock) < 10 or len(np.unique(clock)) > 2)

    @cached_property
    def is_label(self) -> bool:
        """It could name things: it holds no decimals, dates, shapes or sentences."""
        if not self.filled or self.has_decimals or self.is_clock or self.is_wkt or self.pairs is not None:
            return False
        is_dates = self.seconds is not None and not (self.is_numeric and self.says("id number node row"))
        return not is_dates and self.matching(r"^.{81}|(?: \S+){6}") < 0.5

    @property
    def is_key(self) -> bool:
        """It could identify rows. A few ids may be missing or repeated."""
        return self.uniqueness >= 0.9 and self.is_label

    @property
    def is_class(self) -> bool:
        return 0 < self.distinct <= MOST_CLASSES and self.is_label

    @property
    def is_grouping(self) -> bool:
        return self.is_label and (self.uniqueness <= 0.5 or self.distinct <= 30)

    def examples(self, count: int = 3) -> str:
        return ", ".join(value[:24] for value in self.text.drop_null().unique()[:count].to_pylist())


def pooled(columns: Iterable[Contents]) -> pa.Array:
    """The keys of several columns together."""
    return pa.concat_arrays([tidy.arrow([]), *(column.keys for column in columns)]).unique()


def found_in(references: Contents, keys: pa.Array) -> float:
    """The share of a column's known values that are among the keys."""
    return share(tidy.flags(pc.is_in(references.sampled_keys, keys)))


def beyond_chance(references: Contents, keys: pa.Array) -> bool:
    """Whether unrelated values would not be found among the keys as well.

    Where the keys are 1, 2, 3 and so on, any count is. So whole numbers must miss when shifted a little, or
    the keys must lie in a narrow range far from zero.
    """
    if not references.is_numeric:
        return True
    own = parse_numbers(keys, hint=".").values
    own, given = own[~np.isnan(own)], references.numbers[~np.isnan(references.numbers)]
    given = np.unique(given)
    if len(given) < 5 or not len(own):
        return False
    hits = share(np.isin(given, own))
    chance = np.mean([share(np.isin(given + shift, own)) for shift in (-7, -3, -1, 1, 3, 7)])
    low, high = np.quantile(own, [0.01, 0.99])
    is_far = low > max(high - low, 10_000) and hits > 0.7
    return bool(is_far or hits - chance > max(0.25, 3 * np.sqrt(0.25 / len(given))))
