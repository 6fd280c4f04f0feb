import math

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskpipe.inputs.parsing.numbers import AmbiguousError, parse_numbers
from riskpipe.inputs.parsing.text import (
    arrow,
    as_text,
    normal_house_numbers,
    normal_postcodes,
    without_decimal_zeros,
)


def parsed(*texts, **options):
    return parse_numbers(arrow(list(texts)), **options).values.tolist()


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("12,5", {}, 12.5),
        ("1.234,5", {}, 1234.5),
        ("1,234.5", {}, 1234.5),
        ("1 234,5", {}, 1234.5),
        ("1'234", {}, 1234),
        ("1.234.567", {}, 1234567),
        ("0,125", {}, 0.125),
        ("−3", {}, -3),
        ("1,5E+03", {}, 1500),
        ("12.5 m", {"unit": "m"}, 12.5),
        ("1:30", {"unit": "min"}, 90),
        ("25 %", {"unit": "share"}, 0.25),
        ("€ 1.500,50", {"unit": "money"}, 1500.5),
        ("1.234", {"hint": "."}, 1.234),
        ("1.234", {"hint": ".", "decimal": ","}, 1234),
        ("1.234", {"whole": True}, 1234),
        ("< 25", {"whole": True}, 12.5),
        ("less than 10", {"whole": True}, 5),
        ("10-20", {"whole": True}, 15),
        ("100+", {"whole": True}, 100),
    ],
)
def test_spellings(text, options, expected):
    assert parsed(text, **options) == [expected]


@pytest.mark.parametrize("text", ["1.2 km", "12 34", "1,23,4", "1.2.3", "inf", "< 25", "about", "0x10"])
def test_what_is_no_length_is_not_read_as_one(text):
    assert math.isnan(parsed(text, unit="m")[0])


def test_the_column_settles_a_separator_or_nothing_does():
    assert parsed("1.234", "2,5") == [1234, 2.5]
    assert parsed("1.234", "2.5") == [1.234, 2.5]
    with pytest.raises(AmbiguousError, match="decimal") as caught:
        parsed("7", "1.234")
    assert caught.value.position == 1


@given(
    st.lists(st.integers(-(10**9), 10**9), min_size=1, max_size=6),
    st.integers(0, 4),
    st.sampled_from([("", "."), ("", ","), (",", "."), (".", ","), (" ", ","), ("\u202f", ","), ("'", ".")]),
)
def test_a_column_in_any_locale_is_right_or_refused(integers, decimals, marks):
    numbers = [integer / 10**decimals for integer in integers]
    texts = [f"{n:,.{decimals}f}".translate({ord(","): marks[0], ord("."): marks[1]}) for n in numbers]
    assert parsed(*texts, decimal=marks[1]) == numbers
    try:
        assert parsed(*texts) == numbers
    except AmbiguousError as error:
        assert texts[error.position][-4] in ".,"


@given(st.lists(st.text() | st.text("0123456789-+.,:e <'", max_size=12), max_size=20), st.booleans())
def test_any_text_gives_a_finite_number_or_none(texts, whole):
    numbers = parsed(*texts, hint=".", whole=whole, unit="min")
    assert len(numbers) == len(texts) and not np.isinf(numbers).any()


def test_ids_keep_their_digits():
    assert as_text(pa.array([123.0, 1.5, None, 1e15])).to_pylist() == ["123", "1.5", None, "1" + "0" * 15]
    assert as_text(arrow([" 007\xa0", '="007"', "'007", " "])).to_pylist() == ["007", "007", "007", None]
    assert without_decimal_zeros(arrow(["123.0", "7"])).to_pylist() == ["123", "7"]
    assert without_decimal_zeros(arrow(["1.0", "1.1"])).to_pylist() == ["1.0", "1.1"]


ADDRESSES = st.tuples(st.integers(1, 9999), st.sampled_from(["", "a", "B", "bis", "II", "1", "12"]))


@given(ADDRESSES, ADDRESSES, st.sampled_from(["", " ", "-", " - ", "/"]), st.sampled_from(["", "0"]))
def test_house_numbers_match_if_and_only_if_they_are_the_same_house(first, second, gap, zero):
    gap = gap or ("-" if first[1].isdigit() else "")
    texts = [
        f"{zero}{first[0]}{gap}{first[1].swapcase()}",
        *(f"{n} {suffix}" for n, suffix in (first, second)),
    ]
    respelled, plain, other = normal_house_numbers(arrow(texts)).to_pylist()
    assert respelled == plain
    assert (plain == other) == (first == second)


@pytest.mark.slow
@given(
    st.from_regex(r"[1-9]\d{3}[A-Z]{2}|[A-Z]{2}[1-9]\d[A-Z]{2}", fullmatch=True).filter(str.isascii),
    st.integers(0, 6),
)
def test_postcodes_match_whatever_their_case_and_spacing(postcode, cut):
    assert normal_postcodes(arrow([f"{postcode[:cut]} {postcode[cut:].lower()}"])).to_pylist() == [postcode]


@pytest.mark.slow
@given(st.lists(st.text(st.characters(max_codepoint=0x17E), max_size=8), max_size=10))
def test_normal_addresses_stay_as_they_are(texts):
    for normal in (normal_postcodes, normal_house_numbers):
        once = normal(arrow(texts))
        assert normal(once).to_pylist() == once.to_pylist()


def test_a_long_column_is_cleaned_as_a_short_one_is():
    cells = [" 0123 ab", None, "", '="0456"', "7\u00a0b"]
    long = normal_postcodes(as_text(arrow(["plain"] * 100_001 + cells)))
    assert long.to_pylist() == ["PLAIN"] * 100_001 + normal_postcodes(as_text(arrow(cells))).to_pylist()
