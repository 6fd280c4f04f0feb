"""What an outage log spreads over several columns, or keeps in a column that the settings do not name."""

import re
from typing import Any

import numpy as np
import pandas as pd

from riskpipe.inputs.column_mapping import Places, time_of
from riskpipe.inputs.formats.raw import Origin, RawTable, Request, folded
from riskpipe.inputs.parsing import text as tidy
from riskpipe.inputs.parsing.clock import local_offsets, parse_times
from riskpipe.inputs.parsing.yes_no import says_planned, says_unplanned, truth

_TIME_WORDS = {
    "date": ("time",),
    "day": ("time",),
    "datum": ("tijd", "tijdstip", "zeit", "uhrzeit"),
    "data": ("hora",),
    "fecha": ("hora",),
    "dat": ("hor", "hora"),
    "dt": ("tm", "time", "hr"),
}
_TYPE = re.compile(r"typ|tipo|kind|soort|art$|categ|class|natur|plan|program|sched|status")
_OF_THE_REPAIR = re.compile(r"repair|repara|herstel|work|crew|priorit|status")
SPARE_COLUMNS = re.compile(rf"{_TYPE.pattern}|time|tijd|zeit|hor|heure|tm|hr")
"""The folded names of the columns in which a log's times of day and its planned work are looked for."""
_ZONES = ("Europe/London", "Europe/Amsterdam", "America/New_York")


def add_time_columns(table: RawTable, places: Places, request: Request) -> None:
    """Beside a `Start date` that has no times, take `Start time`, unless `columns` gives a list."""
    for name, word in (("started", "start"), ("restored", "end")):
        if name not in places or isinstance(request.source.columns.get(name), list):
            continue
        header = folded(table.header[places[name]])
        names = {
            f"{header[: found.start()]}{time}{header[found.end() :]}"
            for day, times in (*_TIME_WORDS.items(), ("date", ("heure",)))
            for found in re.finditer(day, header)
            for time in times
        } | {f"{header}time", f"{word}time"}
        free = [p for p in table.columns if folded(table.header[p]) in names and p not in places.values()]
        free = [place for place in free if _holds_times(table, place)]
        if len(free) != 1:
            continue
        has_times = tidy.matches(
            tidy.as_text(table.columns[places[name]]), r"[T ]0?[1-9]\d?:|:0?[1-9]\d?(?::|$)"
        )
        if not has_times.any():
            places[time_of(name)] = free[0]
            both = f'["{table.header[places[name]]}", "{table.header[free[0]]}"]'
            request.findings.add(
                request.name,
                "The time of day stands in a column of its own",
                "Read with its date. Confirm it by listing both under `columns`",
                file=table.file,
                column=name,
                value=both,
            )


def _holds_times(table: RawTable, place: int) -> bool:
    text = tidy.as_text(table.columns[place]).drop_null()[:1000]
    return bool(
        2 * np.isfinite(parse_times(text)[0]).sum() > len(text) and tidy.matches(text, r"\d.?\d\d").any()
    )


def planned_by_type(table: RawTable, places: Places, origin: Origin) -> pd.arrays.BooleanArray | None:
    """The rows that a column of the outage's type marks as planned, where the log has no `planned` column.

    The others stay empty, so that their cause decides. Such a column must also have a word for the unplanned.
    """
    doubtful = None
    for place, raw in table.columns.items():
        header = table.header[place]
        if place in places.values() or not _TYPE.search(folded(header)):
            continue
        text = table.labels.get(place, tidy.as_text(raw))
        if len(text.unique()) > 30 or not (planned := says_planned(text)).any():
            continue
        others = ~planned & tidy.flags(text.is_valid())
        are_faults = others.any() and truth(text, "planned")[1][others].mean() > 0.8
        if says_unplanned(text).any() or (are_faults and not _OF_THE_REPAIR.search(folded(header))):
            problem = "A column that the configuration does not name marks planned work"
            handling = 'Read as `planned`. Confirm it under `columns`, or set planned = "" there'
            origin.notice(problem, handling, column="planned", value=header)
            return pd.arrays.BooleanArray(planned, ~planned)
        doubtful = doubtful or header
    if doubtful:
        problem = "A column that is not read may mark planned work"
        handling = "Those rows count as failures. If it does, name it as `planned` under `columns`"
        origin.notice(problem, handling, column="planned", value=doubtful)
    return None


def settle_times(data: dict[str, Any], places: Places, origin: Origin) -> None:
    """Make `restored` less `started`, with their offsets from UTC, the time that really passed."""
    started, restored = (np.array(data[name], "datetime64[s]") for name in ("started", "restored"))
    untimed = [data.pop(time_of(name), False) for name in ("started", "restored")]
    unknown = (untimed[0] | untimed[1]) & ~np.isnat(restored)
    problem = "The start or the restoration lacks its time of day"
    origin.report(unknown, problem, "The time of restoration is not used", "restored", severity="note")
    restored[unknown] = np.datetime64("NaT")
    if time_of("restored") in places and places["restored"] == places.get("started"):
        restored[restored < started] += np.timedelta64(1, "D")  # one date for both, and midnight between
    data["restored"] = restored

    names = "started_offset_min", "restored_offset_min"
    written = [data.get(name, np.full(len(started), np.nan)) for name in names]
    is_local = (np.isnan(written[0]) | np.isnan(written[1])) & ~np.isnat(started) & ~np.isnat(restored)
    if not is_local.any():
        return
    if not (zone := origin.request.source.time_zone):
        is_local &= np.isnan(np.asarray(data["duration_min"])) & (restored - started < np.timedelta64(2, "D"))
        is_local &= restored.astype("datetime64[D]") != restored
        changed, ends = np.zeros(len(started), dtype=bool), np.append(started[is_local], restored[is_local])
        for likely in _ZONES if is_local.any() else ():
            earlier, later = (offset.reshape(2, -1) for offset in local_offsets(ends, likely))
            changed[is_local] |= earlier[0] != later[1]
        problem = "The outage spans an hour in which clocks change in Europe or North America"
        handling = "Its duration is read from the clock. If your clocks changed, set `time_zone`"
        origin.report(changed, problem, handling, "restored", severity="note")
        return
    (first, second), (end_first, end_second) = (
        [np.where(np.isnan(given), offset, given) for offset in local_offsets(times, zone)]
        for times, given in zip((started, restored), written, strict=True)
    )
    clock_min = (restored - started) / np.timedelta64(1, "m")
    readings = np.array([(second, end_first), (first, end_first), (second, end_second), (first, end_second)])
    elapsed = clock_min + readings[:, 0] - readings[:, 1]
    shortest = np.where(elapsed >= 0, elapsed, np.inf).argmin(axis=0)
    data |= dict(zip(names, readings[shortest, :, np.arange(len(started))].T, strict=True))
    problem, handling = "The time falls in the hour that repeats", "The shortest possible duration is used"
    origin.report(
        is_local & ((first != second) | (end_first != end_second)), problem, handling, severity="note"
    )
