"""Guessing what a table is, and which of its columns are ours, from names checked against contents."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from riskpipe.arrays import Floats, Objects
from riskpipe.config.inputs import Source
from riskpipe.findings import Findings
from riskpipe.inputs.autoconfig.synonyms import FILE_WORDS, GENERAL_IDS, SYNONYMS
from riskpipe.inputs.formats.raw import SHAPEFILE_NAME_LENGTH, Request, folded
from riskpipe.inputs.formats.reader import layers_of, raw_tables
from riskpipe.inputs.geometry.shapes import from_text
from riskpipe.inputs.parsing import text as tidy
from riskpipe.inputs.parsing.dates import parse_dates
from riskpipe.inputs.parsing.numbers import AmbiguousError, parse_numbers
from riskpipe.inputs.parsing.values import truth
from riskpipe.schema.base import Column, Table
from riskpipe.schema.inputs import GEOMETRY_COLUMNS, INPUT_TABLES

SAMPLE_ROWS = 5000
_TELLING = {
    "cables": {"installed": 2, "length_m": 2, "from_node": 2, "material": 1},
    "outages": {"started": 3, "cause": 2, "restored": 2, "duration_min": 2},
    "connections": {"connection_id": 3, "annual_kwh": 2, "customer_group": 1, "postcode": 1},
    "sources": {"source_id": 3},
}
"""How strongly a column points to a role."""
_BY_ENDING = {"segment_id", "outage_id", "installed", "started", "cause", "length_m", "material"}
"""Columns that are also recognised at the end of a longer name, as in `APPARENT_CAUSE`."""


@dataclass
class Sighting:
    """One table of the user's, and what it is taken for."""

    paths: list[Path]
    layer: str | None
    cells: dict[str, pa.Array]
    """Its columns as text."""
    geometry: Objects | None
    """A sample of its geometries."""
    crs: str | None
    role: str | None = None
    columns: dict[str, str] = field(default_factory=dict)
    """Ours = theirs."""

    @property
    def title(self) -> str:
        return self.layer or self.paths[0].name.split(".")[0]

    @property
    def dimension(self) -> int:
        """0 for points, 1 for lines, 2 for polygons and -1 for none."""
        return -1 if self.geometry is None else int(np.median(shapely.get_dimensions(self.geometry)))

    def sample(self, header: str) -> pa.Array:
        values = self.cells[header].drop_null()[:SAMPLE_ROWS]
        return values.filter(~tidy.is_among(values, tidy.UNKNOWNS))

    def numbers(self, header: str) -> Floats:
        return parse_numbers(self.cells[header][:SAMPLE_ROWS], hint=".").values


def look_at(path: Path) -> Iterator[Sighting]:
    for layer in layers_of(path):
        source = Source.model_construct(path=path, layer=layer)
        for table in raw_tables(Request(source, "the configuration", Findings(), max_rows=200_000)):
            cells = {table.header[place]: tidy.as_text(column) for place, column in table.columns.items()}
            sighting = Sighting([path], layer, cells, table.geometry, table.crs)
            if table.geometry is None and (
                wkt := next((h for h in cells if _is_wkt(sighting.sample(h))), None)
            ):
                sighting.geometry, _, sighting.crs = from_text(sighting.sample(wkt))
                sighting.columns["wkt"] = wkt
            if sighting.geometry is not None:
                drawn = sighting.geometry[:SAMPLE_ROWS]
                drawn = drawn[(np.abs(shapely.bounds(drawn)) < 1e12).all(axis=1)]
                sighting.geometry = drawn if len(drawn) else None
            yield sighting


def assign_roles(sightings: list[Sighting]) -> list[Sighting]:
    """Give each role to the table that suits it best. Files with the same columns are one table."""
    guesses = [(one, table, _match(one, table)) for one in sightings for table in INPUT_TABLES]
    taken: dict[str, Sighting] = {}
    joined = set()
    for one, table, columns in sorted(guesses, key=lambda guess: -_suitability(*guess)):
        if one.role or id(one) in joined or _suitability(one, table, columns) < 3:
            continue
        if (first := taken.setdefault(table.name, one)) is one:
            one.role, one.columns = table.name, one.columns | columns
            _complete(one, table)
        elif set(first.cells) == set(one.cells) and first.layer == one.layer:
            first.paths += one.paths
            joined.add(id(one))
    if "cables" in taken and "outages" in taken:
        _match_assets(taken["cables"], taken["outages"])
    return [one for one in sightings if id(one) not in joined]


def _suitability(one: Sighting, table: Table, columns: dict[str, str]) -> int:
    if one.dimension == 2 or one.dimension == (0 if table.name == "cables" else 1):
        return 0
    named = [
        role
        for role, words in FILE_WORDS.items()
        if any(word in one.title.casefold() for word in words.split())
    ]
    points = sum(weight for name, weight in _TELLING[table.name].items() if name in columns)
    if table.name == "outages" and "started" not in columns:
        points -= 1
    points += 5 * (named[:1] == [table.name]) + 3 * (one.dimension == 1)
    return 0 if {"circuitid", "mastid"} & {folded(name) for name in list(one.cells)[:1]} else points


def _match(one: Sighting, table: Table) -> dict[str, str]:
    """Our own names go first, then their synonyms, then names that end in one."""
    columns = list(table.columns)
    if one.geometry is None and table.shape == "point":
        columns += GEOMETRY_COLUMNS[1:]
    found: dict[str, str] = {}
    for round_ in ("own", "synonym", "ending"):
        for column in columns:
            names = SYNONYMS[table.name].get(column.name, (column.name,))[: 1 if round_ == "own" else None]
            if column.name in found or (round_ == "ending" and column.name not in _BY_ENDING):
                continue
            free = [header for header in one.cells if header not in found.values()]
            candidates = (
                h for name in names for h in free if _is_named(h, name, by_ending=round_ == "ending")
            )
            is_key = column is table.columns[0]
            if header := next(
                (h for h in candidates if round_ == "own" or _suits(one, h, column, is_key)), None
            ):
                found[column.name] = header
    return found


def _is_named(header: str, name: str, by_ending: bool) -> bool:
    theirs, ours = folded(header), folded(name)
    if by_ending:
        return len(ours) >= 5 and theirs.endswith(ours)
    return theirs == ours or (
        len(header) == SHAPEFILE_NAME_LENGTH and header.casefold() == name[: len(header)]
    )


def _suits(one: Sighting, header: str, column: Column, is_key: bool = False) -> bool:
    values = one.sample(header)
    if not len(values):
        return False
    if is_key:
        return bool(len(values.unique()) >= 0.9 * min(len(one.cells[header]), SAMPLE_ROWS))
    if column.kind in {"date", "datetime"}:
        try:
            return bool(np.mean(~np.isnat(parse_dates(values).values)) > 0.5)
        except AmbiguousError:
            return True
    if column.kind == "boolean":
        return bool(np.mean(np.logical_or(*truth(values, column.name))) > 0.9)
    if column.kind in {"number", "integer"}:
        numbers = parse_numbers(values, hint=".", whole=column.kind == "integer", unit=column.unit).values
        return bool(np.mean(~np.isnan(numbers)) > 0.5)
    return True


def _complete(one: Sighting, table: Table) -> None:
    """Fall back on contents for a required id, and drop what the geometry says better."""
    key = table.columns[0]
    if key.required and key.name not in one.columns:
        unique = [header for header in one.cells if _suits(one, header, key, is_key=True)]
        ranked = [h for name in GENERAL_IDS for h in unique if folded(h) == name]
        ranked[len(ranked) - ("fid" in ranked) : 0] = [
            h for h in unique if re.search(r"(id|nr|nummer)$", folded(h))
        ]
        ranked += [h for h in unique if h == one.columns.get("node") or h not in one.columns.values()]
        if ranked:
            one.columns[key.name] = ranked[0]
    if {"x", "y"} <= set(one.columns):
        xy = np.column_stack([one.numbers(one.columns[axis]) for axis in "xy"])
        xy = xy[(np.abs(xy) < 1e12).all(axis=1) & xy.any(axis=1)]
        one.geometry = shapely.points(xy) if len(xy) else None
    length = one.columns.get("length_m", "")
    if one.dimension == 1 and folded(length).startswith("shape"):  # in the CRS's units, if it is the line's
        ratio = np.nanmedian(one.numbers(length)) / max(np.median(shapely.length(one.geometry)), 1e-12)
        if 0.8 < ratio < 1.25:
            del one.columns["length_m"]


def _match_assets(register: Sighting, log: Sighting) -> None:
    """The register's id is the one that the log refers to."""

    def overlap(asset: str, own: str) -> float:
        named = tidy.id_key(log.sample(asset)).unique()
        return (
            float(tidy.flags(pc.is_in(named, tidy.id_key(register.cells[own]))).mean()) if len(named) else 0
        )

    key, group = register.columns.get("segment_id"), register.columns.get("cable_id")
    if asset := log.columns.get("asset_id"):
        if not any(own and overlap(asset, own) > 0.3 for own in (key, group)):
            unique = [
                h
                for h in register.cells
                if h != "fid" and _suits(register, h, INPUT_TABLES[0].columns[0], True)
            ]
            best = max(unique, key=lambda own: overlap(asset, own), default=None)
            if best and overlap(asset, best) > 0.5:
                register.columns["segment_id"] = best
    elif key:
        for header in (header for header in log.cells if header not in log.columns.values()):
            # Any column of small numbers overlaps with ids that are numbers, so those must share the name.
            is_telling = folded(header) == folded(key) or tidy.matches(log.sample(header), r"\pL").any()
            if is_telling and folded(header) not in GENERAL_IDS and overlap(header, key) > 0.5:
                log.columns["asset_id"] = header
                return


def _is_wkt(values: pa.Array) -> bool:
    pattern = r"(?i)^(?:srid=\d+;)?(?:multi)?(?:point|linestring|polygon|compoundcurve|curve)\s*[zm]*\s*\("
    return bool(len(values) and tidy.matches(values, pattern).mean() > 0.5)
