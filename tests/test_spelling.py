import pytest

from riskpipe.inputs.parsing import text as tidy
from riskpipe.spelling import class_key


@pytest.mark.parametrize(
    "spellings",
    [("Ageing.", "ageing"), ("Al 95 mm²", "AL  95 mm2"), ("ＰＩＬＣ", "pilc "), ("Süd", "Su\u0308d")],
)
def test_spellings_that_reading_merges_name_one_class(spellings):
    assert len(tidy.in_one_spelling(tidy.as_text(tidy.arrow(spellings))).unique()) == 1
    assert len({class_key(spelling) for spelling in spellings}) == 1


def test_other_names_stay_apart():
    names = ["4x1.5", "4x15", "A 1", "A1", "Süd", "Sud"]
    assert len({class_key(name) for name in names}) == len(names)
