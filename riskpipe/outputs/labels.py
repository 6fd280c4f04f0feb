"""What people read in place of a column's or a table's name."""

import re

from riskpipe.schema.base import MONEY, SHARE, YEAR, Column

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def unit_of(column: Column, currency: str) -> str:
    """Return the unit to print, or "" where the label or the number's format says enough."""
    unit = column.unit
    if unit in (SHARE, YEAR) or unit.casefold() in column.label.casefold().split():
        return ""
    if MONEY in unit:
        return unit.replace(MONEY, currency).strip()
    return unit


def heading(column: Column, currency: str) -> str:
    """Return the label with its unit: "Length (m)"."""
    unit = unit_of(column, currency)
    return printable(f"{column.label} ({unit})" if unit else column.label)


def headings(columns: tuple[Column, ...], currency: str) -> dict[str, str]:
    """Return each column's heading, by name. No two are alike, as GeoPackage and Excel both demand."""
    found: dict[str, str] = {}
    for column in columns:
        text = heading(column, currency)
        taken = text.casefold() in map(str.casefold, found.values())
        found[column.name] = f"{text}, {column.name}" if taken else text
    return found


def sentence_case(name: str) -> str:
    """Turn `plan_years` into "Plan years"."""
    return name[:1].upper() + name[1:].replace("_", " ")


def printable(text: str) -> str:
    """Replace the control characters that XML cannot hold."""
    return _NOT_IN_XML.sub("\ufffd", text)
