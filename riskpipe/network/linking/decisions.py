"""The link of each outage as the tiers decide it."""

from typing import Any

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.indexing import Array, take
from riskpipe.schema.base import TEXT

METHODS = ("recorded", "trace", "spatial", "nearest", "coarse", "unlinked")


class LinkDecisions:
    """The first tier to decide an outage keeps it."""

    def __init__(self, count: int) -> None:
        self.open = np.ones(count, bool)
        self.cable = np.full(count, -1)
        self.confidence = np.zeros(count)
        self.gone = np.zeros(count, bool)
        self.outside = np.zeros(count, bool)
        self.coarse = np.zeros(count, bool)
        self._method = np.full(count, METHODS.index("unlinked"))
        self._note = np.full(count, -1)
        self._notes: list[str] = []

    def link(self, rows: Bools, method: str, cable: Array, confidence: Floats, note: str) -> None:
        rows = self._close(rows, note)
        self.cable[rows], self.confidence[rows] = cable[rows], confidence[rows]
        self._method[rows] = METHODS.index(method)

    def leave(self, rows: Bools, reason: str) -> None:
        self._close(rows, reason)

    def leave_as_gone(self, rows: Bools, reason: str) -> None:
        self.gone |= self._close(rows, f"asset gone: {reason}")

    def leave_as_outside(self, rows: Bools, reason: str) -> None:
        self.outside |= self._close(rows, f"outside the register: {reason}")

    def link_to_set(self, rows: Bools, note: str) -> None:
        rows = self._close(rows, note)
        self.coarse |= rows
        self._method[rows] = METHODS.index("coarse")

    def follow(self, other: Ints, note: str) -> None:
        """Give outages the link of another outage, in place of their own."""
        rows = other >= 0
        self.open |= rows
        self._close(rows, note)
        for values in (self.cable, self.confidence, self.coarse, self._method):
            values[rows] = values[other[rows]]

    def by(self, *methods: str) -> Bools:
        return np.isin(self._method, [METHODS.index(method) for method in methods])

    def _close(self, rows: Bools, note: str) -> Bools:
        rows = rows & self.open
        self.open &= ~rows
        self._note[rows] = len(self._notes)
        self._notes.append(note)
        return rows

    def columns(self) -> dict[str, Any]:
        return {
            "cable": self.cable,
            "link_method": take(pd.Series(METHODS, dtype=TEXT), self._method),
            "link_confidence": np.clip(self.confidence, 0, 1).round(3),
            "link_note": take(pd.Series(self._notes, dtype=TEXT), self._note),
            "asset_gone": self.gone,
            "outside": self.outside,
        }
