"""A titled table of plain text."""

import math
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Block:
    title: str
    rows: Sequence[Sequence[str]] = ()
    note: str = ""
    text_columns: int = 1
    """How many columns, from the first, are set to the left. The others hold numbers."""

    def lines(self) -> list[str]:
        widths = [max(map(len, column)) for column in zip(*self.rows, strict=True)]
        aligned = (
            (
                cell.ljust(width) if position < self.text_columns else cell.rjust(width)
                for position, (cell, width) in enumerate(zip(row, widths, strict=True))
            )
            for row in self.rows
        )
        return [("  " + "  ".join(cells)).rstrip() for cells in aligned]


def figure(value: float | None, form: str = ",.2f") -> str:
    """Return a number as text, or a dash for none."""
    return "-" if value is None or math.isnan(value) else format(value, form)
