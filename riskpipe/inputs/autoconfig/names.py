"""What a name says: its words as concepts, and how well they fit one of our columns."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from riskpipe.inputs.autoconfig.vocabulary import CONCEPTS
from riskpipe.inputs.formats.raw import SHAPEFILE_NAME_LENGTH, folded

AGAINST, SILENT, HINT, PART, WHOLE, OWN = -1, 0, 1, 2, 3, 4
"""How a name fits: it means something else; says nothing; allows it; says it among other words; says just
that; or is our own name."""

Word = frozenset[str]
"""The concepts for which one word may stand. An unknown word has none."""

_WORDS: dict[str, Word] = {}
for _concept, _words in CONCEPTS.items():
    for _word in _words.split():
        _WORDS[_word] = _WORDS.get(_word, frozenset()) | {_concept}

_NEUTRAL = {"filler", "name"}
_SHORT = 3
"""A word this short is seen inside a longer one only beside other known words."""


def unaccented(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


@lru_cache(maxsize=4096)
def words_of(name: str) -> tuple[Word, ...]:
    """Split at punctuation, capitals and digits, and then within compounds such as `WATMAINID`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", unaccented(name))
    spaced = re.sub(r"\bk ([VW][Ah]?)\b", r"k\1", spaced.replace("_", " "))
    tokens = re.findall(r"[a-z]+|\d+", spaced.casefold())
    is_cut = len(name) == SHAPEFILE_NAME_LENGTH
    split = [(token, _split(token, is_cut and token is tokens[-1])) for token in tokens]
    if not any(word for token, words in split for word in words if not token.isdigit()):
        return (Word(),)  # the 1 of `PAC_1` is the first node, but that of `col1` is nothing
    return tuple(word for _, words in split for word in words)


def concepts_of(name: str) -> Word:
    return frozenset().union(*words_of(name))


def _split(token: str, is_cut: bool) -> list[Word]:
    """The split that explains most letters with fewest words."""
    if token in _WORDS:
        return [_WORDS[token]]
    best: list[tuple[float, list[tuple[str, Word]]]] = [(0, [])]
    for end in range(1, len(token) + 1):
        points, pieces = best[-1]
        letter = token[end - 1]
        if pieces and not pieces[-1][1]:
            options = [(points, [*pieces[:-1], (pieces[-1][0] + letter, Word())])]
        else:
            options = [(points, [*pieces, (letter, Word())])]
        for start in range(max(0, end - 24), end - 1):
            piece = token[start:end]
            word = _WORDS.get(piece, Word())
            if not word and is_cut and end == len(token) and len(piece) >= _SHORT:
                word = Word().union(*(known for whole, known in _WORDS.items() if whole.startswith(piece)))
            if word:
                options.append((best[start][0] + len(piece) - 1.5, [*best[start][1], (piece, word)]))
        best.append(max(options, key=lambda option: option[0]))
    pieces = [(text, word) for text, word in best[-1][1] if word or text != "s"]  # as in storing-s-nummer
    if all(word for _, word in pieces):
        return [word for _, word in pieces]
    return [word if len(text) > _SHORT + 1 or _is_tail(text, token) else Word() for text, word in pieces]


def _is_tail(text: str, token: str) -> bool:
    """Short words that end many compounds, as in `WTRID` and `PLRYEAR`."""
    return token.endswith(text) and (len(text) > _SHORT or text == "id")


@dataclass(frozen=True)
class Naming:
    """The names of one column. `a|b c` is a name with a word for `a` or `b`, and one for `c`."""

    says: str
    """Such names, with commas between them."""
    hints: str = ""
    beside: str = ""
    """Concepts that may stand beside those without changing the meaning."""
    against: str = ""
    """Concepts that show another meaning."""

    def fit(self, name: str) -> int:
        words = words_of(name)
        allowed, against = _NEUTRAL | set(self.beside.split()), set(self.against.split())
        found = SILENT
        for patterns, is_hint in ((self.says, False), (self.hints, True)):
            for pattern in filter(None, patterns.split(",")):
                if (rest := _without(words, pattern)) is None:
                    continue
                others = [word for word in rest if not word & allowed]
                if not any(word & against for word in others):
                    found = max(found, HINT if is_hint else PART if others else WHOLE)
        return found or (AGAINST if any(word & against and not word & allowed for word in words) else SILENT)


def _without(words: tuple[Word, ...], pattern: str) -> list[Word] | None:
    """The words left once each term of the pattern has taken one; None if a term finds none."""
    rest = list(words)
    for term in pattern.split():
        if (word := next((word for word in rest if word & set(term.split("|"))), None)) is None:
            return None
        rest.remove(word)
    return rest


_ID = "id|number"
_WHEN = "date time year"
_MEASURES = "length size voltage rating date time year duration count x y lon lat type material state"
_UNITS = "minutes hours seconds days"
_PLACE = {
    "node": Naming("node", beside="id number connection start", against="type voltage count"),
    "postcode": Naming("postcode", beside="id number"),
    "house_number": Naming("house number, street number"),
    "x": Naming("x, lon", beside="place", against="first second end"),
    "y": Naming("y, lat", beside="place", against="first second end"),
    "wkt": Naming("shape", "place, lat lon"),
}
_ENDS = {
    "from_node": Naming("node first|start", "first", "id number", "voltage"),
    "to_node": Naming("node second|end", "second", "id number", "voltage"),
}
_NETWORK = Naming(
    "feeder|transformer|network",
    "source",
    "id number low medium source",
    "type voltage rating count length state customer level",
)
_VOLTAGE = Naming("voltage, kv", beside="kv level number type network id", against="rating")
_REGION = Naming("region", beside="id")
_CUSTOMERS = Naming(
    "customer, connection|meter count|affected, count|number affected",
    "affected",
    "count number affected off restored fault connection",
    f"id type served cml duration date {_UNITS}",
)


def _key(things: str, against: str) -> Naming:
    return Naming(
        f"{things} {_ID}, {things}, id", f"{_ID}|name|row", f"{things.replace('|', ' ')} id number", against
    )


NAMINGS: dict[str, dict[str, Naming]] = {
    "cables": {
        "segment_id": _key(
            "segment|line|cable|asset",
            f"{_MEASURES} node foreign street feeder transformer region ticket first",
        ),
        "installed": Naming(
            "installed, service date|year",
            "year, date",
            f"{_WHEN} line cable asset service",
            "removed edited fault outcome reported end length",
        ),
        "length_m": Naming("length", beside="m km feet miles line cable segment shape", against="outcome"),
        "material": Naming(
            "material, cable type", beside="type line cable asset id", against="outcome foreign size"
        ),
        "cable_id": Naming(f"cable {_ID}, cable", against=_MEASURES),
        "phase": Naming("phase", beside="id type", against="count number"),
        "removed": Naming("removed", beside=_WHEN),
        "customers": _CUSTOMERS,
        "network_id": _NETWORK,
        **_ENDS,
        "normally_open": Naming("open, switch open", beside="normal place"),
        "region": _REGION,
        "voltage_kv": _VOLTAGE,
    },
    "outages": {
        "outage_id": Naming(
            f"fault {_ID}, fault, ticket {_ID}, ticket",
            f"{_ID}|row",
            "ticket id number",
            f"{_MEASURES} cause reason customer connection asset cable line segment feeder foreign street "
            f"house postcode region source start end place {_UNITS}",
        ),
        "started": Naming(
            "start, fault date|time|year, off",
            "reported, date, time, year",
            f"{_WHEN} fault off start",
            "end restored finished installed removed edited estimated planned asset",
        ),
        "restored": Naming(
            "restored, end, on",
            "finished",
            f"{_WHEN} fault end restored present",
            "estimated start installed edited planned reported",
        ),
        "duration_min": Naming(
            "duration, fault|off minutes|hours|seconds|length",
            "minutes|hours|seconds",
            f"{_UNITS} fault time count number",
            "customer cml estimated start end",
        ),
        "customer_minutes": Naming("cml, customer minutes|hours", beside=f"affected fault count {_UNITS}"),
        "cause": Naming("cause", "reason", "fault type id"),
        "customers": _CUSTOMERS,
        "planned": Naming("planned|unplanned", "type", "fault type", "date time"),
        "asset_id": Naming(
            f"asset|cable|line|segment|element {_ID}, asset|cable|line|segment|element",
            beside="fault",
            against=f"{_MEASURES} foreign street installed",
        ),
        "connection_id": Naming(f"connection|meter|customer {_ID}, connection", against="count affected"),
        "network_id": _NETWORK,
        "voltage_kv": _VOLTAGE,
        "region": _REGION,
        **{name: naming for name, naming in _PLACE.items() if name != "node"},
    },
    "connections": {
        "connection_id": _key("connection|customer|meter", f"{_MEASURES} node house street postcode source"),
        "customers": Naming(
            "customer|connection count, customer number, customer", beside="served", against="id type"
        ),
        "customer_group": Naming("customer|connection type", "type", against="meter"),
        "annual_kwh": Naming("kwh|mwh, use annual", "use", "annual use", "month"),
        **_PLACE,
    },
    "sources": {"source_id": _key("source|transformer|feeder", f"{_MEASURES} node"), **_PLACE},
    "devices": {
        "device_id": _key("device|switch|fuse|breaker|transformer|asset", f"{_MEASURES} node segment line"),
        "kind": Naming("type", beside="device switch asset", against="element installed"),
        "normally_open": Naming(
            "open|closed, normal state", "state", "normal state switch first second", "date time"
        ),
        "remote": Naming("remote"),
        "segment_id": Naming("segment|line|cable|element", beside="id number", against="type"),
        **_ENDS,
        **_PLACE,
    },
}


def fit(header: str, table: str, column: str) -> int:
    """How well a header fits our column, from `AGAINST` to `OWN`.

    >>> [fit(name, "cables", "installed") for name in ("AnoInstalacao", "PIPE_PLR_Y", "last_edited_date")]
    [3, 0, -1]
    """
    if folded(header) == folded(column):
        return OWN
    naming = NAMINGS.get(table, {}).get(column)
    return naming.fit(header) if naming else SILENT
