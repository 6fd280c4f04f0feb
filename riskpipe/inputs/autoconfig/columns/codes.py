"""Columns of classes: materials, causes, planned work, and the kinds and states of devices.

A code is translated only where its words show its meaning. Any other is listed for the user.
"""

import re
from collections.abc import Mapping

import numpy as np
import pyarrow.compute as pc

from riskpipe.arrays import Bools
from riskpipe.inputs.autoconfig.contents import Contents, sampled
from riskpipe.inputs.autoconfig.names import HINT, OWN, PART, concepts_of, unaccented
from riskpipe.inputs.autoconfig.sighting import Sighting
from riskpipe.inputs.autoconfig.vocabulary import (
    CAUSES,
    MATERIALS,
    OPEN_AND_CLOSED,
    WORKS,
)
from riskpipe.inputs.parsing import text as tidy
from riskpipe.inputs.parsing.yes_no import letter_for_yes, says_planned, says_unplanned, truth

KINDS = ("fuse", "breaker", "transformer", "link", "switch")
"""A fuse switch is a fuse, so the earlier kind goes first."""
_MOST_KINDS = 40
_MOST_FILTERED = 6
_ELECTRICITY, _OTHER_UTILITIES = r"^(?:ele[ck]tr|stroom|strom)", r"^(?:gas|water|warmte|heat)\b"


def _share_of(column: Contents, pattern: str) -> float:
    """The share of the rows whose class has such a word."""
    hits = sum(n for value, n in column.classes.items() if re.search(pattern, _plain(value)))
    return hits / max(sum(column.classes.values()), 1)


def _plain(value: str) -> str:
    return unaccented(value).casefold().replace("_", " ")


def find_material(one: Sighting) -> None:
    one.choose(
        "material",
        lambda column: column.is_grouping or one.fit(column, "material") == OWN,
        lambda column: 3 * (_share_of(column, MATERIALS) > 0.5 and column.filled > 0.5) + column.filled - 1,
        "its values are materials",
    )
    if (column := one.columns.get("material")) and one.fit(column, "material") >= PART:
        one.reasons["material"] = ""


def find_cause(one: Sighting) -> None:
    one.choose(
        "cause",
        lambda column: column.seconds is None and not column.has_decimals,
        lambda column: (
            2 * (_share_of(column, CAUSES) > 0.1 and column.distinct <= 200 and column.filled > 0.5)
            + (one.fit(column, "cause") == HINT and not column.is_numeric)
        ),
        "its values read as causes",
    )


def find_phase(one: Sighting) -> None:
    """Only where most lines are a single phase, as one cable may then be drawn three times."""
    one.choose(
        "phase", lambda c: one.fit(c, "phase") == OWN or c.matching(r"(?i)^(?:[abcrst]|l[123])$") > 0.5
    )


def is_planned_work(text: str) -> bool:
    return bool(says_planned(tidy.arrow([text]))[0])


def _as_read(column: Contents, ours: str = "") -> dict[str, bool | None]:
    """Each code as the reader takes it for a column of ours that is yes or no."""
    yes, no = truth(tidy.arrow(list(column.classes)), ours)
    return {code: True if yes[at] else False if no[at] else None for at, code in enumerate(column.classes)}


def _planned_codes(column: Contents) -> dict[str, bool | None]:
    """Yes and no count only under a name that asks it, and letters only under that or a name for a type."""
    codes = tidy.arrow(list(column.classes))
    meanings, answers = _as_read(column, "planned"), _as_read(column)
    if column.says("planned unplanned"):
        is_negated = not column.says("planned") and None not in answers.values()
        return {code: not answer for code, answer in answers.items()} if is_negated else meanings
    if letter_for_yes(codes, "planned"):
        return meanings if column.says("type") and not letter_for_yes(codes, "") else dict.fromkeys(meanings)
    meanings = {code: meaning if answers[code] is None else None for code, meaning in meanings.items()}
    if False in meanings.values() and len(meanings) <= 3:
        meanings |= {code: True for code in meanings if _plain(code) in WORKS}
    return meanings


def find_planned(one: Sighting) -> Bools:
    """Find the column that tells planned work from faults, and return which sampled rows are faults.

    It needs a word for the faults too, since `planned` beside `done` is the status of a repair.
    """
    classes = [c for c in one.free("planned") if c.is_class and one.fit(c, "cause") < PART]
    classes = [c for c in classes if not (c.is_numeric and c.says("customer"))]
    meanings = {column: _planned_codes(column) for column in classes}
    named = [c for c in classes if one.fit(c, "planned") >= PART]
    telling = [
        column
        for column, codes in meanings.items()
        if says_unplanned(tidy.arrow(list(codes))).any()
        or ({True, False} <= set(codes.values()) and not column.says("reason"))
    ]
    if not (found := [c for c in named if c.distinct > 1] or telling or named):
        coded = [c for c in classes if 1 < c.distinct <= 3 and c.matching(r"^\pL{1,2}$") > 0.9]
        one.doubt("planned", (c for c in classes if True in meanings[c].values() and not c.says("reason")))
        one.doubt("planned", (c for c in coded if one.fit(c, "planned") or "P" in c.classes))
        return np.ones(len(sampled(one.rows)), dtype=bool)
    column = min(found, key=lambda c: (-one.fit(c, "planned"), c.distinct))
    one.take("planned", column, "" if column in named else "its values tell planned work from faults")
    translate(one, "planned", meanings[column], "true for planned work, false for a fault")
    planned = tidy.arrow([code for code, answer in meanings[column].items() if answer])
    return ~tidy.flags(pc.is_in(column.text, planned))


def translate(one: Sighting, ours: str, meanings: Mapping[str, str | bool | None], question: str) -> None:
    """Write `values`, unless every code is a word that the reader knows. Unknown codes are left empty."""
    column = one.columns[ours]
    as_read = {code: code.casefold() for code in meanings} if ours == "kind" else _as_read(column, ours)
    is_plain = None not in meanings.values() and not letter_for_yes(tidy.arrow(list(meanings)), ours)
    if is_plain and as_read == meanings:
        return
    for code, meaning in meanings.items():
        rows = f"{column.classes[code]:,} {'row' if column.classes[code] == 1 else 'rows'}"
        if meaning is None:
            one.write(("values", ours, code), "", f"TODO: {rows}. {question}")
        else:
            one.write(("values", ours, code), meaning, f"GUESS: {rows}")


def kind_in(text: str) -> str | None:
    concepts = concepts_of(text)
    if re.search(r"(?i)(?<!medium )(?<!low )(?<!high )(?:current|voltage) transformer", text):
        return None  # it measures
    if "service" in concepts and concepts & {"line", "cable"}:
        return "link"
    return next((kind for kind in KINDS if kind in concepts), None)


def kind_share(column: Contents) -> float:
    """The share of the rows whose class names a kind of device."""
    if (
        not column.is_label
        or column.distinct > _MOST_KINDS
        or (column.is_key and column.matching(r"\d") > 0.5)
    ):
        return 0
    return sum(n for code, n in column.classes.items() if kind_in(code)) / max(len(column.cells), 1)


def find_kind(one: Sighting, titled: str | None) -> None:
    """A table of switches often holds fuses and breakers too, so its classes are looked for."""
    column = one.choose(
        "kind",
        lambda c: (
            kind_share(c) > 0.3
            or (titled in (None, "switch") and c.is_label and c.distinct <= _MOST_KINDS and c.filled > 0.5)
        ),
        lambda c: 4 * kind_share(c),
        "its values are kinds of device",
    )
    if column and titled in (None, "switch", *map(kind_in, column.classes)):
        meanings = {code: kind_in(code) for code in column.classes}
        translate(one, "kind", meanings, "breaker, fuse, switch, transformer or link?")
        return
    one.columns.pop("kind", None)
    if titled:
        one.write("constants.kind", titled, "GUESS: from the table's name")
    elif "normally_open" in one.columns:
        one.write("constants.kind", "switch", "GUESS: the rows are open or closed")
    elif any(column.says("rating") for column in one.contents):
        one.write("constants.kind", "transformer", "GUESS: the rows have a rated power")
    else:
        one.write("constants.kind", "link", "TODO: or breaker, fuse, switch or transformer")


def _open_codes(column: Contents) -> dict[str, bool | None]:
    codes = {_plain(code) for code in column.classes}
    says = column.concepts & {"open", "closed"}
    if len(says) == 1 and None not in (answers := _as_read(column)).values() and codes != {"f"}:
        return {code: answer == ("open" in says) for code, answer in answers.items()}
    if column.says("open closed state"):
        for opened, closed in OPEN_AND_CLOSED:
            if codes in ({opened, closed}, {closed}):
                return {code: _plain(code) == opened for code in column.classes}
    words = {code: concepts_of(code) & {"open", "closed"} for code in column.classes}
    return {code: "open" in found if len(found) == 1 else None for code, found in words.items()}


def is_open_or_closed(column: Contents) -> bool:
    return column.is_class and bool(column.classes) and None not in _open_codes(column).values()


def find_state(one: Sighting) -> None:
    """The normal state goes before the present one."""
    column = one.choose(
        "normally_open",
        lambda c: c.is_class and (one.role == "devices" or one.fit(c, "normally_open") >= PART),
        lambda c: 2 * is_open_or_closed(c) + c.says("normal") - c.says("present") - c.says("second") / 2,
        "its values say open or closed",
    )
    if column:
        translate(one, "normally_open", _open_codes(column), "true if open, false if closed")


def find_remote(one: Sighting) -> None:
    if column := one.choose("remote", lambda column: column.is_class):
        translate(one, "remote", _as_read(column, "remote"), "true if it is switched remotely, else false")


def offer_filters(one: Sighting) -> None:
    """Offer `keep` for a status or type. Any code in a log may mean planned, so none is singled out there."""
    is_log = one.role == "outages"
    by_contents = [one.columns["material"]] if one.reasons.get("material") else []
    for column in [*one.unused(), *by_contents]:
        if column.says("present outcome"):
            continue
        if column.says("state type") and column.is_class and 1 < len(column.classes) <= _MOST_FILTERED:
            kept = [code for code in column.classes if not (is_log and is_planned_work(code))]
            electric = [code for code in kept if re.search(_ELECTRICITY, _plain(code))]
            if is_log and electric and _share_of(column, _OTHER_UTILITIES):
                remark = (
                    f"TODO: switch on if the register is of cables. The log has: {counts(column.classes)}"
                )
                one.write(("keep", column.header), electric, remark, is_on=False)
            elif kept:
                remark = f"to use only some rows, of: {counts(column.classes)}"
                is_one = not is_log and (column.says("state") or column in by_contents)
                one.write(("keep", column.header), kept[:1] if is_one else kept, remark, is_on=False)


def counts(classes: Mapping[str, int]) -> str:
    return ", ".join(f"{value[:60]} ({count:,})" for value, count in classes.items())
