"""The page's tables, which are in no other file."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from riskpipe.outputs.report.blocks import TableBlock
from riskpipe.outputs.text.readable import readable
from riskpipe.schema.base import Column, Kind


def column(name: str, kind: Kind, label: str, unit: str = "") -> Column:
    return Column(name, kind, label, "", unit)


CABLES, LENGTH_KM = column("cables", "integer", "Cables"), column("length_km", "number", "Length", "km")
OLD_ID, NEW_ID = column("cable_id", "text", "Old id"), column("new_id", "text", "New id")


@dataclass(frozen=True)
class Tables:
    currency: str
    most_rows: int | None

    def of(
        self,
        title: str,
        caption: str,
        rows: pd.DataFrame,
        columns: Sequence[Column],
        *,
        is_folded: bool = False,
    ) -> TableBlock | None:
        """A folded table is a list of cables or projects, and is cut short. Empty columns are left out."""
        if not len(rows):
            return None
        shown = rows[: self.most_rows if is_folded else None]
        filled = [each for each in columns if shown[each.name].notna().any()]
        return TableBlock(
            f"{title} ({len(rows):,})" if is_folded else title,
            caption,
            readable(shown, "", filled, self.currency),
            [each.is_amount for each in filled],
            f"{len(shown):,} of {len(rows):,} rows. --most 0 lists all." if len(shown) < len(rows) else "",
            is_folded,
        )
