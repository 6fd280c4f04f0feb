"""The years of a register, and the start, restoration and duration of an outage."""

from datetime import date

import numpy as np

from riskpipe.arrays import Bools, Floats
from riskpipe.inputs.autoconfig.contents import DAY_S, Contents, share
from riskpipe.inputs.autoconfig.names import AGAINST, HINT, OWN, PART
from riskpipe.inputs.autoconfig.sighting import Sighting
from riskpipe.inputs.parsing.clock import parse_times

_YEAR_S = 365.25 * DAY_S
_MINUTES_IN = {"minutes": 1.0, "hours": 60.0, "seconds": 1 / 60, "days": 1440.0}


def is_dated(column: Contents) -> bool:
    return column.dated > 0


def could_be_installed(one: Sighting, column: Contents) -> bool:
    """Dates that reach far back, or years. The times at which records were edited do neither."""
    if one.fit(column, "installed", "cables") == AGAINST or column.seconds is None or column.dated < 0.3:
        return False
    age_years = date.today().year - 1970 - np.nanquantile(column.seconds, 0.1) / _YEAR_S
    return bool((column.is_years and column.distinct > 1) or (age_years > 20 and not column.has_times))


def find_years(one: Sighting) -> None:
    one.choose("removed", is_dated)
    plausible = [column for column in one.free("installed") if could_be_installed(one, column)]
    named = [c for c in one.free("installed") if is_dated(c) and one.fit(c, "installed") >= PART]
    if len(named) == 1:
        one.take("installed", named[0])
    elif named and (best := max(named, key=lambda c: (one.fit(c, "installed"), c.dated))).dated > 0.5:
        one.take("installed", best, "the fullest and best named of " + ", ".join(c.header for c in named))
    elif len(plausible) == 1 and not named:
        one.take("installed", plausible[0], "the only column of plausible years or dates")
    else:
        one.doubt("installed", filter(is_dated, one.free("installed")))


def could_be_start(one: Sighting, column: Contents) -> bool:
    """Dates that vary, unlike the date of an export."""
    is_varied = column.distinct > 1 or one.rows < 4
    return one.fit(column, "started", "outages") != AGAINST and is_dated(column) and is_varied


def find_times(one: Sighting, faults: Bools) -> None:
    """`faults` are the sampled rows that are not planned work."""
    if not (start := _start(one, faults)):
        return
    started = _with_clock(one, "started", start)

    def minutes_after(column: Contents) -> Floats:
        return _differences(column.seconds, start.seconds) / 60

    def follows(column: Contents) -> bool:
        return one.fit(column, "restored") == OWN or (
            is_dated(column) and not column.is_years and share(minutes_after(column) >= -1440) > 0.9
        )

    def is_hours_later(column: Contents) -> float:
        gaps = minutes_after(column)
        if not one.fit(column, "restored") and column.concepts - {"date", "time"}:
            return 0  # it is named as something else
        after = one.contents[one.contents.index(column) + 1 :][:1]
        is_timed = column.has_times and start.has_times and np.median(gaps) > 0
        has_clocks = "started" in one.clocks and any(c.is_clock and c in one.unused() for c in after)
        is_close = share(gaps >= 0) > 0.95 and np.median(gaps) < 1440 and column.dated > 0.5
        return 2 * bool(is_close and (is_timed or has_clocks))

    elapsed = None
    if end := one.choose("restored", follows, is_hours_later, "it follows the start by hours"):
        restored = _with_clock(one, "restored", end)
        is_timed = [c.has_times or name in one.clocks for name, c in (("started", start), ("restored", end))]
        elapsed = (restored - started) / 60 if all(is_timed) else None
    _find_duration(one, elapsed)


def _start(one: Sighting, faults: Bools) -> Contents | None:
    dated = [column for column in one.free("started") if could_be_start(one, column)]
    if own := [column for column in one.free("started") if one.fit(column, "started") == OWN]:
        return one.take("started", own[0])
    filled = {column: share(~np.isnan(_seconds(column)[faults])) for column in dated}
    full = [column for column in dated if filled[column] >= 0.8 * max(filled.values())]
    full = [column for column in full if not column.is_years] or full
    if full and (best := max(one.fit(column, "started") for column in full)) >= PART:
        full = [column for column in full if one.fit(column, "started") == best]
        if len(full) == 1:
            return one.take("started", full[0])
    else:
        most = max((column.distinct for column in full), default=0)
        full = [column for column in full if column.distinct >= 0.05 * most]
        if len(full) == 1 and (not full[0].is_years or one.is_titled("fault") or best == HINT):
            return one.take("started", full[0], "the only varied date that the faults have")
    for column in full if len(full) > 1 else []:
        gaps = [_differences(other.seconds, column.seconds) for other in full if other is not column]
        if all(share(gap >= 0) > 0.9 and np.median(gap) < 14 * DAY_S for gap in gaps):
            return one.take("started", column, "the other dates follow it closely")
    one.doubt("started", [*full, *dated, *filter(is_dated, one.unused())])
    return None


def _seconds(column: Contents) -> Floats:
    return np.full(len(column.text), np.nan) if column.seconds is None else column.seconds


def _differences(later: Floats | None, earlier: Floats | None) -> Floats:
    if later is None or earlier is None:
        return np.empty(0)
    gaps = later - earlier
    return gaps[~np.isnan(gaps)]


def _holds_times(column: Contents) -> bool:
    """Times such as `0610` are plain numbers too, so those need the name."""
    if column.says("duration minutes") or not column.filled:
        return False
    is_named = column.says("time") and column.is_numeric and not column.has_decimals
    return column.is_clock or (is_named and column.are_most(parse_times(column.text)[0]))


def _with_clock(one: Sighting, ours: str, day: Contents) -> Floats:
    """Find the time of day that goes with a date, by its name or as its neighbour, and add the two."""
    clocks = [column for column in one.unused() if _holds_times(column)]
    if day.has_times or day.is_years or not clocks:
        return _seconds(day)

    def points(clock: Contents) -> float:
        alike = clock.concepts - {"time", "hours"} == day.concepts - {"date"} and bool(clock.concepts)
        is_next = one.contents.index(clock) == one.contents.index(day) + 1
        named = one.fit(clock, ours)
        return 0 if named == AGAINST else 2 * alike + is_next + (named >= PART) + (named > 0) / 2

    if points(clock := max(clocks, key=points)) < 1:
        return _seconds(day)
    one.clocks[ours] = clock
    return _seconds(day) + np.nan_to_num(parse_times(clock.text)[0])


def _find_duration(one: Sighting, elapsed: Floats | None) -> None:
    """The unit comes from the two times, else from the name, else from how long outages usually last."""

    def stated(column: Contents) -> Floats:
        return column.read_numbers(unit="min")

    def measured_unit(column: Contents) -> str | None:
        if elapsed is None or not (both := (elapsed > 0) & (stated(column) > 0)).any():
            return None
        ratio = elapsed[both] / stated(column)[both]
        return next(
            (u for u, size in _MINUTES_IN.items() if share(np.abs(ratio / size - 1) < 0.1) > 0.6), None
        )

    column = one.choose(
        "duration_min",
        lambda column: column.are_most(stated(column)) and bool(np.nanmax(stated(column)) > 0),
        lambda column: 2 * bool(measured_unit(column)),
        "it agrees with the two times",
    )
    if not column:
        return
    named = next((unit for unit in _MINUTES_IN if column.says(unit)), None)
    low, high = np.nanquantile(stated(column), [0.5, 0.9])
    if unit := measured_unit(column):
        why = "as the two times show"
    elif not column.is_numeric:
        return  # written as 1:30 or 90 min
    elif unit := named:
        why = "as its name says"
    elif elapsed is not None:
        del one.columns["duration_min"]
        one.doubt("duration_min", [column])
        return
    elif high < 24 and column.has_decimals:
        unit, why = "hours", f"as half of the outages would else be over in {low:.2g} minutes"
    else:
        if high < 24 or low > 1440:
            unit = "hours" if high < 24 else "seconds"
            remark = f"TODO: switch on if {column.header} is in {unit}; its median is {low:.4g}"
            one.write("factors.duration_min", _MINUTES_IN[unit], remark, is_on=False)
        one.reasons["duration_min"] = "in minutes?"
        return
    if unit != "minutes":
        one.write("factors.duration_min", _MINUTES_IN[unit], f"GUESS: {column.header} is in {unit}, {why}")


def minutes_off(one: Sighting) -> Floats | None:
    """The sampled outages' durations, where the log gives them in one or two columns."""
    if column := one.columns.get("duration_min"):
        factor = one.setting("factors", "duration_min")
        return column.read_numbers(unit="min") * (factor if isinstance(factor, float) else 1)
    if "restored" in one.columns and not one.clocks:
        return (_seconds(one.columns["restored"]) - _seconds(one.columns["started"])) / 60
    return None
