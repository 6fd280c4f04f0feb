"""Taking one written date apart. What only its column can settle is left open."""

import re
import unicodedata
from dataclasses import dataclass

_MONTH_NAMES = (
    "january januari januar jänner",
    "february februari februar",
    "march maart märz maerz mrt mrz",
    "april",
    "may mei mai",
    "june juni",
    "july juli",
    "august augustus",
    "september sept",
    "october oktober",
    "november",
    "december dezember",
)
_MONTHS = {
    spelling: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for spelling in (name, name[:3])
}
_FILLERS = re.compile(
    r"\b(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?|[a-z]+(?:dag|tag)|mittwoch"
    r"|at|of|om|um|uur|uhr)\b\.?|(?<=\d)(?:st|nd|rd|th)\b"
)
_ZONE_HOURS = {
    **{"z": 0, "utc": 0, "gmt": 0, "wet": 0, "bst": 1, "west": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2},
    **{"eet": 2, "eest": 3, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13},
    **{"edt": -4, "est": -5, "cdt": -5, "cst": -6, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8},
}
_CLOCK = re.compile(
    r"(?:(?<=\d)t|(?<![\d:]))(?P<hour>\d{1,2})"
    r"(?:[:h](?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?|(?= ?[ap]\.?m\b))"
    r" ?(?:(?P<half>[ap])\.?m\b\.?)?"
    r" ?(?P<zone>(?:"
    + "|".join(_ZONE_HOURS)
    + r")\b)?(?:(?P<sign>[-+])(?P<hours>[01]\d):?(?P<minutes>[0-5]\d)?(?![\d/.-]))?"
)
_NUMERIC = re.compile(r"(\d{1,4})([-/. ]) ?(\d{1,2})\2 ?(\d{1,4})\.?")


@dataclass(frozen=True)
class Spelled:
    fields: tuple[int, int, int]
    """Year, month and day; or, with a `separator`, the three numbers as they stand."""
    seconds: int = 0
    offset_min: int | None = None
    separator: str | None = None
    """Set where the order of the fields is open."""
    short_year: bool = False
    twelve_hour: bool = False


def take_apart(text: str) -> Spelled | None:
    """None if the text is not wholly a date, with or without a time."""
    text = " ".join(_FILLERS.sub(" ", unicodedata.normalize("NFKC", text).casefold()).split())
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)t?(\d\d)(\d\d)(\d\d)?(?!\d)", r"\1-\2-\3 \4:\5:\6", text).rstrip(":")
    text = re.sub(r"^(\S+[-/.]\S+ \d{1,2})\.(\d\d)(?:\.(\d\d)(?:\.\d+)?)?(?= ?[ap]m|$)", _with_colons, text)
    seconds, offset, twelve_hour = 0, None, False
    if clock := _CLOCK.search(text):
        hour, minute, second = (int(clock[part] or 0) for part in ("hour", "minute", "second"))
        if twelve_hour := bool(clock["half"]):
            if hour > 12:
                return None
            hour = hour % 12 + 12 * (clock["half"] == "p")
        seconds = 3600 * hour + 60 * minute + second
        if minute > 59 or second > 59 or seconds > 86400:
            return None
        if clock["sign"]:
            offset = int(clock["sign"] + "1") * (60 * int(clock["hours"]) + int(clock["minutes"] or 0))
        elif clock["zone"]:
            offset = 60 * _ZONE_HOURS[clock["zone"]]
        text = f"{text[: clock.start()]} {text[clock.end() :]}"
    day = _day(" ".join(text.replace(",", " ").split()))
    return day and Spelled(day.fields, seconds, offset, day.separator, day.short_year, twelve_hour)


def _with_colons(match: re.Match[str]) -> str:
    return ":".join(part for part in match.groups() if part)


def _day(text: str) -> Spelled | None:
    if numeric := _NUMERIC.fullmatch(text):
        first, separator, second, third = numeric.groups()
        fields = int(first), int(second), int(third)
        if len(first) == 4 and len(third) <= 2:
            return Spelled(fields)
        if len(first) <= 2 and len(third) in (2, 4):
            return Spelled(fields, separator=separator, short_year=len(third) == 2)
        return None
    if compact := re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text):
        return Spelled((int(compact[1]), int(compact[2]), int(compact[3])))
    if month := re.fullmatch(r"(?P<y>\d{4})[-/](?P<m>\d\d?)", text) or re.fullmatch(
        r"(?P<m>\d\d?)[-/.](?P<y>\d{4})", text
    ):
        return Spelled((int(month["y"]), int(month["m"]), 1))

    words, numbers = re.findall(r"[^-\d\s./]+", text), re.findall(r"\d+", text)
    if len(words) != 1 or words[0] not in _MONTHS or not 1 <= len(numbers) <= 2:
        return None
    if len(numbers[0]) == 4:
        numbers.reverse()
    year, day = numbers[-1], numbers[0] if len(numbers) == 2 else "1"
    if len(day) > 2 or not (len(year) == 4 or len(year) == len(numbers) == 2):
        return None  # `Mar-05` is a month or a day
    return Spelled((int(year), _MONTHS[words[0]], int(day)), short_year=len(year) == 2)
