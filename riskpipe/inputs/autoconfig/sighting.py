"""One of the user's tables, what it is taken for, and the choice among its columns."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
import pyarrow.compute as pc
import shapely

from riskpipe.arrays import Objects
from riskpipe.config.inputs import Source
from riskpipe.findings import Findings
from riskpipe.inputs.autoconfig.contents import Contents
from riskpipe.inputs.autoconfig.names import AGAINST, OWN, PART, concepts_of, fit
from riskpipe.inputs.formats.raw import ROW_ID, RawTable, Request, folded
from riskpipe.inputs.formats.reader import raw_tables
from riskpipe.inputs.geometry.shapes import from_text
from riskpipe.inputs.parsing import text as tidy
from riskpipe.schema.inputs import DEVICES, INPUT_TABLES

TABLES = {table.name: table for table in (*INPUT_TABLES, DEVICES)}
MOST_ROWS = 200_000
MARGIN = 0.5
"""The lead, in the points of a name's fit, that the best column needs over the next."""

Value = str | bool | float | list[str]


@dataclass(frozen=True)
class Setting:
    """A line of the configuration, other than a column's name."""

    key: tuple[str, ...]
    value: Value
    remark: str
    is_on: bool = True


@dataclass(eq=False)
class Sighting:
    paths: list[Path]
    layer: str | None
    contents: list[Contents]
    shapes: Objects | None
    """Each row's geometry, or None."""
    crs: str | None
    role: str | None = None
    why_unused: str = "was not recognised"
    columns: dict[str, Contents] = field(default_factory=dict)
    """Ours = theirs."""
    clocks: dict[str, Contents] = field(default_factory=dict)
    """The time of day that goes with one of our dates."""
    reasons: dict[str, str] = field(default_factory=dict)
    candidates: dict[str, list[Contents]] = field(default_factory=dict)
    judged: set[str] = field(default_factory=set)
    """Our columns for which the contents have been looked at."""
    settings: list[Setting] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def title(self) -> str:
        if self.layer and self.paths[0].suffix.lower() != ".zip":
            return self.layer
        return (self.layer or self.paths[0].name).split(".")[0]

    @property
    def label(self) -> str:
        """What messages call it."""
        return ", ".join(path.name for path in self.paths) + (f" ({self.layer})" if self.layer else "")

    def is_titled(self, concepts: str) -> bool:
        return bool(concepts_of(self.title.removeprefix("main.")).intersection(concepts.split()))

    @property
    def rows(self) -> int:
        return len(self.contents[0].cells) if self.contents else 0

    @property
    def key(self) -> Contents | None:
        """The column that is taken for its id."""
        return self.columns.get(TABLES[self.role].names[0]) if self.role else None

    @property
    def layout(self) -> set[str]:
        return {folded(column.header) for column in self.contents}

    @cached_property
    def drawn(self) -> Objects | None:
        """The geometries that lie on a map."""
        if self.shapes is None:
            return None
        drawn = self.shapes[(np.abs(shapely.bounds(self.shapes)) < 1e12).all(axis=1)]
        return drawn if len(drawn) else None

    @property
    def dimension(self) -> int:
        """0 for points, 1 for lines, 2 for polygons and -1 for none."""
        return -1 if self.drawn is None else int(np.median(shapely.get_dimensions(self.drawn[:1000])))

    def place_at(self, shapes: Objects) -> None:
        self.shapes = shapes
        self.__dict__.pop("drawn", None)

    def fit(self, column: Contents, ours: str, role: str | None = None) -> int:
        return fit(column.header, role or self.role or "", ours)

    def unused(self) -> list[Contents]:
        taken = [*self.columns.values(), *self.clocks.values()]
        return [column for column in self.contents if column not in taken and column.header != ROW_ID]

    def free(self, ours: str) -> list[Contents]:
        """The columns that could still be this one: not those that bear another of our names."""
        others = {folded(name) for name in TABLES[self.role or "cables"].names if name != ours}
        return [
            column
            for column in self.unused()
            if column.filled and folded(column.header) not in others and self.fit(column, ours) != AGAINST
        ]

    def take(self, ours: str, column: Contents, reason: str = "") -> Contents:
        self.columns[ours], self.reasons[ours] = column, reason
        self.candidates.pop(ours, None)
        return column

    def take_own_names(self) -> None:
        """Any other column that has one of our names is what it says, as it is to the reader."""
        for ours in TABLES[self.role or ""].names:
            for column in self.free(ours):
                if ours not in {*self.judged, *self.columns} and self.fit(column, ours) == OWN:
                    self.take(ours, column)

    def doubt(self, ours: str, columns: Iterable[Contents]) -> None:
        self.judged.add(ours)
        if ours not in self.columns and (listed := [*self.candidates.get(ours, []), *columns]):
            self.candidates[ours] = list(dict.fromkeys(listed))

    def choose(
        self,
        ours: str,
        suits: Callable[[Contents], bool],
        evidence: Callable[[Contents], float] = lambda _: 0,
        reason: str = "",
    ) -> Contents | None:
        """Take the suitable column with most points for its name and `evidence`, or else list candidates.

        It needs the points of a name that says so, and a lead over the next. `reason` words the evidence.
        """
        self.judged.add(ours)
        if ours in self.columns:
            return self.columns[ours]
        points = {}
        for column in self.free(ours):
            named = self.fit(column, ours)
            if named == OWN and suits(column):
                return self.take(ours, column)
            if (named or reason) and suits(column) and (total := named + evidence(column)) > 0:
                points[column] = total
        ranked = sorted(points, key=lambda column: -points[column])
        first, second, *_ = [*(points[column] for column in ranked), 0, 0]
        if first >= PART and first - second >= MARGIN:
            return self.take(ours, ranked[0], reason if evidence(ranked[0]) > 0 else "")
        self.doubt(ours, ranked)
        return None

    def write(self, key: str | tuple[str, ...], value: Value, remark: str, is_on: bool = True) -> None:
        self.settings.append(
            Setting(tuple(key.split(".")) if isinstance(key, str) else key, value, remark, is_on)
        )

    def setting(self, *key: str) -> Value | None:
        return next((line.value for line in self.settings if line.key == key and line.is_on), None)


def look_at(path: Path, layer: str | None) -> Iterator[Sighting]:
    source = Source.model_construct(path=path, layer=layer, columns={"id": ROW_ID})
    for table in raw_tables(Request(source, "the configuration", Findings(), max_rows=MOST_ROWS)):
        contents = {table.header[place]: _contents(table, place) for place in table.columns}
        shapes = None if table.geometry is None else table.geometry[:MOST_ROWS]
        one = Sighting([path], layer, list(contents.values()), shapes, table.crs)
        if one.drawn is None and (written := [column for column in one.contents if column.is_wkt]):
            longest = max(written, key=lambda column: column.matching("(?i)line|curve"))
            shapes, _, one.crs = from_text(one.take("wkt", longest, "it holds geometry").cells)
            one.place_at(shapes)
        yield one


def _contents(table: RawTable, place: int) -> Contents:
    """Codes with a domain are judged by their labels, unless other tables may refer to them."""
    header, cells = table.header[place], tidy.as_text(table.columns[place][:MOST_ROWS])
    if place in table.labels and not concepts_of(header) & {"feeder", "network", "node", "size", "year"}:
        cells = pc.coalesce(tidy.as_text(table.labels[place][:MOST_ROWS]), cells)
    return Contents(header, cells, table.decimal)


def with_role(tables: Iterable[Sighting], role: str) -> list[Sighting]:
    return [one for one in tables if one.role == role]
