"""Which of a file's columns is which of ours, and which of its rows are kept."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from riskpipe.arrays import Bools
from riskpipe.errors import InputError, suggestion
from riskpipe.inputs.formats.raw import SHAPEFILE_NAME_LENGTH, Origin, RawTable, Request, folded
from riskpipe.inputs.parsing import text as tidy
from riskpipe.inputs.parsing.yes_no import truth
from riskpipe.schema.base import Column
from riskpipe.schema.inputs import DISPENSABLE, GEOMETRY_COLUMNS

Places = dict[str, int]
"""Where in a file's header each of our columns stands."""


def check_names(columns: Sequence[Column], request: Request) -> None:
    """Refuse settings for a column that we do not have."""
    source, ours = request.source, [column.name for column in columns]
    numeric = [column.name for column in columns if column.kind in {"number", "integer"}]
    for setting, given, known in (
        ("columns", source.columns, ours),
        ("constants", source.constants, ours),
        ("factors", source.factors, numeric),
    ):
        for name in given:
            if name not in known:
                hint = suggestion(name, known)
                if setting == "columns" and source.columns[name] in ours:
                    hint = f' Our name comes first: {source.columns[name]} = "{name}".'
                raise InputError(
                    f"`{setting}` in {request.section} names '{name}', which it does not take.{hint} "
                    f"It takes: {', '.join(known) or 'none'}."
                )


def find_column(table: RawTable, name: str) -> int | None:
    """The place of a column, whatever its case and spacing. An exact match goes first."""
    read = {place: table.header[place] for place in table.columns}
    found = [place for place, header in read.items() if header == name]
    found = found or [place for place, header in read.items() if folded(header) == folded(name)]
    if not found and table.short_names and len(name) > SHAPEFILE_NAME_LENGTH:
        cut = name[:SHAPEFILE_NAME_LENGTH].casefold()
        found = [place for place, header in read.items() if header.casefold() == cut]
    if any(not table.columns[place].equals(table.columns[found[0]]) for place in found[1:]):
        names = " and ".join(f"'{read[place]}' (column {place + 1})" for place in found)
        raise InputError(f"{table.file} has '{name}' more than once: {names}. Rename or remove all but one.")
    return found[0] if found else None


def time_of(name: str) -> str:
    """The key, among a file's places, of the column that holds the time of day for one of our dates."""
    return f"{name} (time of day)"


def map_files(tables: Sequence[RawTable], columns: Sequence[Column], request: Request) -> list[Places]:
    """For each file of one part, the place of each of our columns that it has.

    An optional column may be missing from some files, but one that a setting names must be in at least one.
    """
    source, ours = request.source, [column.name for column in columns]
    named = [(f"`columns.{name}`", header) for name in source.columns for header in source.headers(name)]
    named += [("`values`", name) for name in source.values if name not in ours]
    for setting, name in named:
        if all(find_column(table, name) is None for table in tables):
            raise _no_column(tables[0], name, f"{setting} in {request.section}")
    mappings = [_map_columns(table, columns, request) for table in tables]
    expected = set().union(*mappings) - ({column.name for column in GEOMETRY_COLUMNS} - set(source.columns))
    for table, places in zip(tables, mappings, strict=True):
        for missing in sorted(expected - set(places)):
            request.findings.add(
                request.name,
                "One file lacks a column that the others have",
                "Taken as empty. If it has another name there, give that file a part of its own",
                file=table.file,
                column=missing,
            )
    return mappings


def _map_columns(table: RawTable, columns: Sequence[Column], request: Request) -> Places:
    """A column that is mapped to one of ours is not also taken for another whose name it happens to have."""
    source = request.source
    places: Places = {}
    for column in columns:
        places |= _named_places(table, column, source.headers(column.name))
    taken = {find_column(table, header) for name in source.columns for header in source.headers(name)}
    for column in columns:
        if column.name not in source.columns:
            with passed_over_if_unreadable(column.name, table, request):
                place = find_column(table, column.name)
                if place is not None and (place not in taken or column.required or column.name == "node"):
                    places[column.name] = place
        if column.required and column.name not in places and column.name not in source.constants:
            for header in source.headers(column.name):
                if find_column(table, header) is None:
                    setting = f"`columns.{column.name}` in {request.section}"
                    raise _no_column(table, header, setting, in_others=True)
            constant = "" if column.name.endswith("_id") else ", or give all rows one value under `constants`"
            raise InputError(
                f"{table.file} has no column '{column.name}'.{suggestion(column.name, table.header)} "
                "Name yours in "
                f'{request.section} with columns = {{ {column.name} = "..." }}{constant}. {_listing(table)}'
            )
    return places


def _named_places(table: RawTable, column: Column, headers: list[str]) -> Places:
    """Several columns are joined into a new one. A time of day, after a date or its parts, stays apart."""
    found = [find_column(table, header) for header in headers]
    is_date = column.kind in {"date", "datetime"}
    time = found.pop() if is_date and len(found) in (2, 4) and column.kind == "datetime" else None
    present = [place for place in found if place is not None]
    if not present or len(present) < len(found):
        return {}
    if len(present) > 1:
        texts = [tidy.without_decimal_zeros(tidy.as_text(table.columns[place])) for place in present]
        mark = pa.scalar("-" if is_date else " ", tidy.STRING)
        joined = pc.binary_join_element_wise(*texts, mark, null_handling="replace")
        table.columns[len(table.header)] = pc.utf8_trim(joined, mark.as_py())
        table.header.append(f"{' + '.join(table.header[place] for place in present)} (joined)")
        present = [len(table.header) - 1]
    return {column.name: present[0]} | ({} if time is None else {time_of(column.name): time})


@contextmanager
def passed_over_if_unreadable(name: str, table: RawTable, request: Request) -> Iterator[None]:
    """Turn an error into a warning, for a dispensable column that no setting mentions."""
    source = request.source
    try:
        yield
    except InputError:
        is_asked_for = name in {*source.columns, *source.constants, *source.values, *source.factors}
        if is_asked_for or name not in DISPENSABLE.get(request.name, ()):
            raise
        problem = "An optional column cannot be read"
        handling = 'The run goes on without it. Name it under `columns` to see why, or as "" to ignore it'
        request.findings.add(request.name, problem, handling, file=table.file, column=name)


def rows_to_keep(table: RawTable, places: Places, origin: Origin) -> Bools:
    """Apply `keep`, whatever the case, spacing and number format of the values."""
    request = origin.request
    keep = np.ones(len(table.rows), dtype=bool)
    for name, accepted in request.source.keep.items():
        is_ours = name in places and find_column(table, name) is None
        place = places[name] if is_ours else _named(table, name, f"`keep` in {request.section}")
        text = pc.fill_null(tidy.as_text(table.columns[place]), "")
        passes = np.zeros(len(text), dtype=bool)
        readings = [
            pc.fill_null(each, text).dictionary_encode()
            for each in (text, table.labels.get(place))
            if each is not None
        ]
        for value in accepted:
            is_flag = isinstance(value, bool) or (table.columns[place].type == "bool" and value in (0, 1))
            hits = np.logical_or.reduce(
                [
                    _holds(each.dictionary, bool(value) if is_flag else str(value))[each.indices.to_numpy()]
                    for each in readings
                ]
            )
            if not hits.any():
                origin.notice(
                    "No row has a value that `keep` lists",
                    "Check its spelling",
                    column=name,
                    value=str(value),
                )
            passes |= hits
        dropped = keep & ~passes
        origin.report(
            dropped, "The row is not among those to keep", "Left out, as `keep` asks", name, text, "note"
        )
        keep &= ~dropped
        if (
            len(keep)
            and not keep.any()
            and len(request.source.paths) <= 1
            and "*" not in f"{request.source.path}{request.source.layer}"
            and not isinstance(request.source.layer, list)
        ):
            examples = ", ".join(f"'{value}'" for value in sorted(readings[-1].dictionary.to_pylist())[:12])
            raise origin.error(f"`keep` in {{section}} leaves no rows. The column holds: {examples}.", name)
    return keep


def _holds(distinct: pa.Array, value: str | bool) -> Bools:
    if isinstance(value, bool):
        return truth(distinct)[0 if value else 1]
    key = tidy.id_key(pc.fill_null(tidy.as_text(tidy.arrow([value])), ""))[0]
    return tidy.flags(pc.equal(tidy.id_key(distinct), key))


def _named(table: RawTable, name: str, setting: str) -> int:
    place = find_column(table, name)
    if place is None:
        raise _no_column(table, name, setting)
    return place


def _no_column(table: RawTable, name: str, setting: str, in_others: bool = False) -> InputError:
    advice = " A file with other names for its columns needs a part of its own." if in_others else ""
    return InputError(
        f"{table.file} has no column '{name}', which {setting} names.{suggestion(name, table.header)} "
        f"{_listing(table)}{advice}"
    )


def _listing(table: RawTable) -> str:
    names = [name[:60] for name in table.header if name]
    advice = " If these are not its column names, set `delimiter` or `header_row`." if len(names) < 2 else ""
    return f"The file's columns are: {', '.join(names[:80])}.{advice}"
