"""Writing a first configuration from what was recognised. Each guess is marked for the user to confirm."""

import json
import os
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import shapely

from riskpipe.config.risk import Costs
from riskpipe.inputs.autoconfig.recognise import Sighting
from riskpipe.inputs.formats.raw import folded
from riskpipe.inputs.geometry.crs import LOCAL, parse_crs
from riskpipe.inputs.parsing import text as tidy
from riskpipe.inputs.parsing.dates import parse_dates
from riskpipe.inputs.parsing.numbers import AmbiguousError
from riskpipe.period import Period
from riskpipe.schema.base import Table
from riskpipe.schema.inputs import INPUT_TABLES

_FACTORS: dict[str, dict[str, float]] = {
    "length_m": {"km$": 1000, "(ft|feet)$": 0.3048},
    "duration_min": {"(_h|hours|uur|uren|stunden)$": 60},
}
_SELECTING = r"status|state|type|soort|art$|voltage|spanning|spannung"
_MOST_CLASSES = 12


def draft_configuration(sightings: list[Sighting], folder: Path, period: Period | None = None) -> str:
    """The text of a configuration that will stand in `folder`."""
    roles = {one.role: one for one in sightings if one.role}
    lines = [
        "# Confirm the lines marked GUESS and complete those marked TODO. A line that starts with # is off.",
        "# Paths are relative to this file. `riskpipe check` shows how the files are read.",
        "",
        "[observation]  # the period in which the outage log is complete",
    ]
    if period:
        lines += [
            f"start = {period.start}  # GUESS: from the outages by year",
            f"end = {period.end}  # GUESS",
        ]
    else:
        lines += ["# start = 2005-01-01  # by default, both are taken from the log", "# end = 2024-12-31"]
    for table in INPUT_TABLES:
        if table.name in roles:
            lines += ["", *_input(roles[table.name], table, sightings, folder)]
        elif table.name in {"cables", "outages"}:
            lines += [
                "",
                f"# [inputs.{table.name}]  # TODO: not recognised, and a run needs it",
                '# path = ""',
            ]
    for one in sightings:
        if not one.role:
            lines += ["", *_unused(one, folder)]
    costs = Costs()
    lines += [
        "",
        "[linking]",
        "# repair_piece_max_m = 0  # switch on if repairs do not show as short, younger segments",
        "",
        *_model(roles),
        "",
        "[costs]  # TODO: these are placeholders. Runs warn until you switch on your own prices",
        f"# replacement_per_m = {costs.replacement_per_m:g}",
        f"# repair = {costs.repair:g}  # per failure",
        f"# customer_hour = {costs.customer_hour:g}  # society's cost of one customer off supply for an hour",
        "",
        "[plan]  # starts in the year after the observation period",
        "years = 5",
        "# budget_per_year = 1_000_000  # TODO: without a budget, the plan holds every cable that pays",
    ]
    return "\n".join(lines) + "\n"


def _input(one: Sighting, table: Table, sightings: list[Sighting], folder: Path) -> Iterator[str]:
    yield f"[inputs.{table.name}]"
    yield from _place(one, folder)
    yield from _crs(one, sightings)
    if table.name == "cables" and "installed" not in one.columns:
        yield "# constants = { installed = 1975 }  # TODO: only if the register has no install years"
    for ours, patterns in _FACTORS.items():
        for pattern, factor in patterns.items():
            if re.search(pattern, one.columns.get(ours, "").casefold().strip(" )]")):
                yield f"factors = {{ {ours} = {factor} }}  # GUESS: the unit in the column's name"
    for column in table.columns:
        if column.kind.startswith("date") and column.name in one.columns:
            try:
                parse_dates(one.cells[one.columns[column.name]])
            except AmbiguousError:
                yield '# date_order = "day_first"  # TODO: or "month_first"; the dates do not show which'
                break
    for header in one.cells:
        is_selector = re.search(_SELECTING, folded(header)) and header not in one.columns.values()
        if is_selector and 1 < len(values := _classes(one, header)) <= _MOST_CLASSES:
            setting = f"keep.{_key(header)} = [{_quoted(next(iter(values)))}]"
            yield f"# {setting}  # to use only these rows, of: {_counts(values)}"

    yield ""
    yield f"[inputs.{table.name}.columns]  # our name = the file's"
    for ours in [*table.names, "wkt", "x", "y"]:
        if theirs := one.columns.get(ours):
            unit = ": in metres?" if ours == "length_m" else ": in minutes?" if ours == "duration_min" else ""
            yield f"{ours} = {_quoted(theirs)}" + (
                "" if folded(theirs) == folded(ours) else f"  # GUESS{unit}"
            )
        elif ours in table.names and table[ours].required:
            yield f'# {ours} = ""  # TODO: {table[ours].meaning}'
    if table.name == "cables" and one.geometry is None and "length_m" not in one.columns:
        yield '# length_m = ""  # TODO: a register without lines needs their lengths'
    yield from _wrapped("Not found:", [name for name in table.names if name not in one.columns])
    yield from _wrapped(
        "The file also has:", [name for name in one.cells if name not in one.columns.values()]
    )


def _place(one: Sighting, folder: Path) -> Iterator[str]:
    paths = []
    for path in one.paths:
        try:
            relative = Path(os.path.relpath(path, folder))
        except ValueError:  # on another drive
            relative = path
        paths.append(_quoted((path if relative.parts[:3] == ("..",) * 3 else relative).as_posix()))
    yield (
        f"path = {paths[0]}"
        if len(paths) == 1
        else f"path = [{', '.join(paths)}]  # GUESS: parts of one table"
    )
    if one.layer:
        yield f"layer = {_quoted(one.layer)}"


def _crs(one: Sighting, sightings: list[Sighting]) -> Iterator[str]:
    if one.geometry is None:
        return
    if one.crs:
        yield f"# The file names its CRS: {_crs_name(one.crs)}"
        return
    corners = shapely.bounds(one.geometry)[:, :2]
    middle, spread = (
        np.median(corners, axis=0),
        np.ptp(np.quantile(corners, [0.1, 0.9], axis=0), axis=0).max(),
    )
    mapped = [
        other for other in sightings if other.crs and other.geometry is not None and parse_crs(other.crs)
    ]
    for other in mapped:
        low, high = np.reshape(shapely.total_bounds(other.geometry), (2, 2))
        if (np.abs(middle - (low + high) / 2) <= (high - low).max()).all():
            name = _quoted(_crs_name(str(other.crs)))
            yield f"crs = {name}  # GUESS: its coordinates lie among those of {_plain(other.title)}"
            return
    around = f"({middle[0]:.7g}, {middle[1]:.7g})"
    is_short = np.median(shapely.length(one.geometry)) < 0.02
    if (np.abs(middle) <= 180).all() and spread < 15 and is_short and (middle % 1).any():
        yield f'crs = "EPSG:4326"  # GUESS: {around} looks like longitude and latitude'
    elif mapped:
        yield f'# crs = "EPSG:"  # TODO: the file names none; its coordinates lie around {around}'
    else:
        yield f'crs = "{LOCAL}"  # GUESS: metres, around {around}. An EPSG code puts the results on a map'


def _crs_name(text: str) -> str:
    crs = parse_crs(text)
    return LOCAL if crs is None else ":".join(crs.to_authority() or [crs.to_wkt()])


def _unused(one: Sighting, folder: Path) -> Iterator[str]:
    if one.geometry is None:
        yield f"# {_plain(one.title)} was not recognised."
    else:
        yield f"# {_plain(one.title)} was not recognised. If it shows the surroundings, switch this on:"
        yield "# [[covariate_layers]]"
        yield f"# name = {_quoted(one.title)}"
        yield from (f"# {line}" for line in _place(one, folder))
        classes = [header for header in one.cells if 1 < len(_classes(one, header)) <= _MOST_CLASSES]
        if one.dimension == 2 and classes:
            yield f"# column = {_quoted(classes[0])}"
    yield from _wrapped("Its columns:", list(one.cells))


def _model(roles: dict[str, Sighting]) -> Iterator[str]:
    yield "[model]"
    yield '# covariates = ["material"]  # add register columns and layers, but none that failures changed'
    if (
        (log := roles.get("outages"))
        and "cause" in log.columns
        and (causes := _classes(log, log.columns["cause"]))
    ):
        commonest = dict(list(causes.items())[:_MOST_CLASSES])
        yield f"# ageing_causes = [{', '.join(map(_quoted, commonest))}]"
        yield "# TODO: switch that on with the causes that a new cable would prevent. By default all count."
        yield f"# The log has: {_counts(commonest)}"


def _classes(one: Sighting, header: str) -> dict[str, int]:
    """A column's values with their counts, commonest first."""
    return dict(tidy.series(one.cells[header]).value_counts().head(100).items())


def _counts(values: dict[str, int]) -> str:
    return ", ".join(f"{_plain(value)} ({count:,})" for value, count in values.items())


def _wrapped(lead: str, names: list[str]) -> Iterator[str]:
    line = f"# {lead}"
    for place, name in enumerate(names, 1):
        if len(line) + len(name) > 105:
            yield line
            line = "#  "
        line += f" {_plain(name)}{',' if place < len(names) else ''}"
    if names:
        yield line


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _key(name: str) -> str:
    return name if re.fullmatch(r"[\w-]+", name, re.ASCII) else _quoted(name)


def _plain(text: str) -> str:
    """A user's text, fit for a comment."""
    return "".join(character if character.isprintable() else " " for character in text)[:60]
