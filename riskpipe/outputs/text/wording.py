"""Numbers as people say them. A missing value is a dash, and only money is ever rounded to nothing."""

import math
from collections.abc import Sequence

from riskpipe.outputs.text.labels import printable

MISSING = "–"


def significant(value: float, digits: int = 3) -> float:
    return float(f"{value:.{digits}g}")


def number(value: float, digits: int = 3) -> str:
    """Every whole digit, and decimals only up to `digits` significant ones: 12,346 and 0.0123."""
    if not math.isfinite(value):
        return MISSING
    if value == 0:
        return "0"
    if not 1e-6 <= abs(value) < 1e15:
        return f"{value:.{digits}g}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def rounded(value: float) -> str:
    """Three significant digits, for a sentence: 12,300 and 1.23 million."""
    short = significant(value)
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if math.isfinite(short) and abs(short) >= size:
            return f"{number(short / size)} {word}"
    return number(short)


def money(value: float, currency: str) -> str:
    if not math.isfinite(value):
        return MISSING
    value = round(value, 2)
    space = " " if currency[-1:].isalpha() else ""
    return f"{'-' if value < 0 else ''}{currency}{space}{rounded(abs(value))}"


def percent(share: float) -> str:
    """Whole percents, except near the ends: only none is 0%, and only all is 100%."""
    if not math.isfinite(share):
        return MISSING
    if 0 < abs(share) < 0.0001:
        return "<0.01%"
    if 0.995 <= share < 1 - 1e-9:
        return f"{min(share, 0.999):.1%}"
    return f"{number(100 * share, 2)}%"


def counted(count: float, noun: str, digits: int = 3) -> str:
    """Say "1 cable" and "1,200 cables"."""
    shown = number(count, digits)
    return f"{shown} {noun}{'' if shown == '1' else 's'}"


def year(value: float) -> str:
    return f"{value:.0f}" if math.isfinite(value) else MISSING


def span(first: float, last: float) -> str:
    return year(first) if first == last else f"{year(first)}–{year(last)}"


def ratio(part: float, whole: float) -> float:
    """NaN unless `whole` is positive."""
    return part / whole if whole > 0 else math.nan


def listed(words: Sequence[str], most: int = 4) -> str:
    """Say "a, b and c", or "a, b and 7 more"."""
    shown = [clipped(word, 80) for word in words[:most]]
    if len(words) > most:
        shown.append(f"{len(words) - most:,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def capital(text: str) -> str:
    """Begin with a capital, unless the first word is the name of a setting or column."""
    return text[:1].upper() + text[1:] if text.partition(" ")[0].rstrip(",;:").isalpha() else text


def sentence(text: str) -> str:
    """Make a sentence of a fragment, unless it is empty."""
    text = capital(text)
    return text if not text or text.endswith((".", "?", "!", "…")) else f"{text}."


def clipped(text: str, most: int = 400) -> str:
    """Return a user's text on one line, without control characters, in at most `most` characters."""
    text = printable(" ".join(text.split()))
    return text if len(text) <= most else text[: most - 1] + "…"
