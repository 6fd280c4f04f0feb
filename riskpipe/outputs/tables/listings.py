"""The tables that the workbook and the CSV files share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from riskpipe.outputs.tables.carried import CABLE_LAYERS, with_carried
from riskpipe.outputs.text.facts import Facts, is_filled, some_of
from riskpipe.outputs.text.labels import with_benefit_unit
from riskpipe.results import Results
from riskpipe.schema.base import Column
from riskpipe.schema.decisions import choices
from riskpipe.schema.published import PUBLISHED


@dataclass(frozen=True)
class Listing:
    title: str
    note: str
    columns: tuple[Column, ...]
    frame: pd.DataFrame
    totals: frozenset[str] = frozenset()
    """The columns that get a total."""
    row_total_of: tuple[str, ...] = ()
    """If given, the last column is the sum of these adjoining columns."""
    choices: tuple[str, ...] = ()
    """What the drop-down of the column `decision` offers."""

    def __getitem__(self, name: str) -> Column:
        return {column.name: column for column in self.columns}[name]

    @property
    def name(self) -> str:
        return self.title.lower().replace(" ", "_").replace("-", "")

    def without_empty_columns(self) -> "Listing":
        """Leave out what does not apply to this run, such as regions where the register has none."""
        if self.frame.empty:
            return self
        first, *others = self.columns
        filled = {name for name, values in self.frame.items() if is_filled(values)}
        columns = (first, *(column for column in others if column.editable or column.name in filled))
        if len(columns) == len(self.columns):
            return self
        names = [column.name for column in columns]
        frame = some_of(self.frame, names, slice(None))
        return replace(self, columns=columns, frame=frame, totals=self.totals.intersection(names))


def listing_of(
    results: Results,
    table: str,
    title: str,
    note: str,
    *,
    names: Sequence[str] = (),
    frame: pd.DataFrame | None = None,
    summed: bool = True,
) -> Listing:
    """List a published table, or the rows of it in `frame`, with the columns in `names` or else all.

    A name that the table lacks is one of `cables`. The risk avoided is left out where it is the benefit.
    """
    declared = with_benefit_unit(PUBLISHED[table], results.config)
    frame = results.tables[table] if frame is None else frame
    columns = tuple(
        (declared if name in declared.names else PUBLISHED["cables"])[name]
        for name in names or declared.names
        if name != "risk_avoided" or results.config.plan.benefit != "risk"
    )
    if table in CABLE_LAYERS:
        columns, frame = with_carried(results, columns, frame)
    shown = [column.name for column in columns]
    totals = frozenset(column.name for column in columns if summed and column.additive)
    offered = choices(Facts(results).plan_years) if "decision" in shown else ()
    return Listing(title, note, columns, some_of(frame, shown, slice(None)), totals, choices=tuple(offered))
