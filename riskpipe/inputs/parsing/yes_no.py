"""The words and letters for yes and no, open and closed, and planned and unplanned."""

import pyarrow as pa
import pyarrow.compute as pc

from riskpipe.arrays import Bools
from riskpipe.inputs.parsing import text as tidy

_TRUE = {"true", "t", "yes", "y", "1", "-1", "x", "ja", "j", "waar", "wahr", "on", "sim", "si", "oui", "vrai"}
_FALSE = {"false", "f", "no", "n", "0", "nee", "nein", "onwaar", "falsch", "off", "nao", "non", "faux"}

_PLANNED = (
    r"(?:(?:pre ?)?planned|scheduled|pre ?arranged|geplande?|voorziene?|geplante?[rsn]?|planma(?:ß|ss)ige?"
    r"|programad[ao]s?|planificad[ao]s?|planejad[ao]s?|programmee?s?|planifiee?s?|programmat[ao]|planlagt)"
)
_UNPLANNED = (
    rf"\b(?:un|non|not|no|nao|niet|nicht|on|u|ikke) ?{_PLANNED}\b"
    r"|\b(?:forced|imprevist[ao]|ausserplanm|außerplanm)"
)
_FAULT = (
    r"\b(?:faults?|failure|emergenc\w+|storing|storung|accidental|acidental|fortuita?e?|averia|incident)\b"
)
_STATES = {
    "normally_open": (
        r"^(?:normally |normal )?(?:open|offen|geopend|abert[ao]|abiert[ao]|ouverte?)$",
        r"^(?:normally |normal )?(?:closed|dicht|gesloten|geschlossen|fechad[ao]|cerrad[ao]|fermee?)$",
    ),
    "remote": (r"^(?:remote|scada|automatic|automated|motori[sz]ed)$", r"^(?:manual|local|hand)$"),
}
_LETTERS = {
    "planned": (("p", {"s", "u", "f", "n", "np", "i"}), ("s", {"u", "f"})),
    "normally_open": (("no", {"nc"}), ("o", {"c"}), ("a", {"f"})),
    "": (("s", {"n"}),),
}
"""The letter for yes, in a column whose other values are all among the letters for no."""


def truth(text: pa.Array, name: str = "") -> tuple[Bools, Bools]:
    """Which values of our column `name` say yes, and which say no."""
    encoded = pc.fill_null(tidy.without_decimal_zeros(text), "").dictionary_encode()
    index, words = encoded.indices.to_numpy(), _plain_words(encoded.dictionary)
    bare = pc.if_else(tidy.matches(encoded.dictionary, "^-1$"), "-1", words)
    yes, no = tidy.is_among(bare, _TRUE), tidy.is_among(bare, _FALSE)
    if letter := letter_for_yes(encoded.dictionary, name):
        yes = tidy.is_among(words, [letter])
        no = ~yes & ~tidy.is_among(words, [""])
    elif name == "planned":
        yes |= says_planned(words)
        no |= says_unplanned(words) | (tidy.matches(words, _FAULT) & ~yes)
    elif name in _STATES:
        yes, no = yes | tidy.matches(words, _STATES[name][0]), no | tidy.matches(words, _STATES[name][1])
    return yes[index], no[index]


def letter_for_yes(text: pa.Array, name: str) -> str | None:
    """A letter means nothing alone: S is scheduled beside U, a fault (storing) beside P, yes beside N."""
    letters = set(_plain_words(text.unique().drop_null()).to_pylist()) - {""}
    for yes, no in (*_LETTERS.get(name, ()), *_LETTERS[""]):
        if yes in letters and len(letters) > 1 and letters - {yes} <= no:
            return yes
    return None


def says_planned(text: pa.Array) -> Bools:
    """Which texts hold a word for planned work that is not negated."""
    return tidy.matches(tidy.per_distinct(text, _plain_words), rf"\b{_PLANNED}\b") & ~says_unplanned(text)


def says_unplanned(text: pa.Array) -> Bools:
    return tidy.matches(tidy.per_distinct(text, _plain_words), _UNPLANNED)


def _plain_words(text: pa.Array) -> pa.Array:
    """In lower case, without accents, and with single spaces for all punctuation."""
    bare = pc.utf8_lower(pc.utf8_normalize(text, "NFKD"))
    bare = bare if tidy.is_ascii(bare) else tidy.replaced(bare, r"\pM+")
    return pc.utf8_trim_whitespace(tidy.replaced(bare, r"[^\pL\pN]+", " "))
