"""What a section of the report is made of. All text is plain; the templates escape it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import ClassVar

import pandas as pd

from riskpipe.outputs.report.charts import Bars, ForestPlot, Plot
from riskpipe.outputs.text.evidence import Check
from riskpipe.outputs.text.facts import Facts, is_filled
from riskpipe.outputs.text.readable import declarations, readable
from riskpipe.schema.base import Column
from riskpipe.schema.published import PUBLISHED

MOST_ROWS = 60


@dataclass(frozen=True)
class Figure:
    kind: ClassVar[str] = "figure"
    title: str
    caption: str
    """What the chart shows, worked out from its data."""
    chart: Plot | Bars | ForestPlot
    is_weak: bool = False


@dataclass(frozen=True)
class TableBlock:
    kind: ClassVar[str] = "listing"
    title: str
    caption: str
    cells: pd.DataFrame
    """Text under its headings."""
    is_number: Sequence[bool]
    more: str = ""
    """Where the rows that were left out are."""
    is_folded: bool = False
    is_searchable: bool = False
    """The first column holds ids that the map can find."""
    strong_rows: Sequence[int] = ()


@dataclass(frozen=True)
class Matrix:
    kind: ClassVar[str] = "matrix"
    title: str
    caption: str
    counts: pd.DataFrame
    shades: pd.DataFrame
    """From 0 to 1, like `counts` in shape."""


@dataclass(frozen=True)
class Checks:
    kind: ClassVar[str] = "checks"
    checks: list[Check]


Block = Figure | TableBlock | Matrix | Checks


@dataclass(frozen=True)
class ReportSection:
    anchor: str
    title: str
    lead: str
    blocks: list[Block]


def section(anchor: str, title: str, lead: Iterable[str], blocks: Iterable[Block | None]) -> ReportSection:
    """Leave out the sentences and blocks that do not apply to the run."""
    return ReportSection(anchor, title, " ".join(filter(None, lead)), [block for block in blocks if block])


def listing(
    facts: Facts,
    table: str,
    columns: Sequence[str | Column],
    title: str,
    caption: str = "",
    *,
    rows: pd.DataFrame | None = None,
    most: int = MOST_ROWS,
    strong: str | None = None,
    is_folded: bool = False,
    is_searchable: bool = False,
) -> TableBlock | None:
    """List the first `rows` of a published table, by default from all. `strong` names a column of flags."""
    rows = facts.published(table) if rows is None else rows
    if not len(rows):
        return None
    shown, declared = pd.DataFrame(rows, copy=False).head(most), declarations(table, columns)
    filled = [column for column in declared if is_filled(shown[column.name])] or declared
    more = f"{len(shown):,} of {len(rows):,} rows. The rest are in {table}, in {PUBLISHED[table].file}.gpkg."
    return TableBlock(
        title,
        caption,
        readable(shown, table, filled, facts.currency),
        [column.is_amount for column in filled],
        more if len(rows) > most else "",
        is_folded,
        is_searchable,
        shown[strong].to_numpy(bool, na_value=False).nonzero()[0].tolist() if strong else (),
    )


def in_money(title: str, facts: Facts) -> str:
    return f"{title} ({facts.currency})" if facts.currency else title
