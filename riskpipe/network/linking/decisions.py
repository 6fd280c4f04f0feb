"""The link of each outage as the tiers decide it, and what the user is told about those without one."""

from typing import Any

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats
from riskpipe.findings import Findings
from riskpipe.indexing import Array, places, take
from riskpipe.schema.base import TEXT

METHODS = ("recorded", "trace", "spatial", "nearest", "unlinked")
_DOUBTFUL = 0.5
_MANY = 0.1
"""From this share of the ageing outages on, those that are missing or doubtful are a warning."""


class LinkDecisions:
    """The first tier to decide an outage keeps it."""

    def __init__(self, count: int) -> None:
        self.open = np.ones(count, bool)
        self.cable = np.full(count, -1)
        self.confidence = np.zeros(count)
        self.gone = np.zeros(count, bool)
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
        }


def report_links(outages: pd.DataFrame, findings: Findings) -> float:
    """List the unlinked outages, and return the factor that makes up for those that could not be placed."""
    linked, gone = outages["cable"].to_numpy() >= 0, outages["asset_gone"].to_numpy()
    counted = outages["counted"].to_numpy()
    for rows, problem, handling in (
        (counted & gone, "the asset that failed is gone", "not linked, and not blamed on a neighbour"),
        (
            counted & ~linked & ~gone,
            "the outage could not be placed",
            "not linked; rates allow for it if ageing",
        ),
    ):
        findings.add(
            "outages",
            problem,
            handling,
            **places(outages, "outage_id", rows),
            value=outages["link_note"][rows],
        )

    ageing = counted & outages["is_ageing"].to_numpy()
    placed, unplaced = int((ageing & linked).sum()), int((ageing & ~linked & ~gone).sum())
    scale = 1 + unplaced / placed if placed else 1.0
    doubtful = ageing & linked & (outages["link_confidence"].to_numpy() < _DOUBTFUL)
    for number, problem, handling in (
        (
            unplaced,
            "some ageing outages could not be placed",
            f"failure rates are multiplied by {scale:.3f}"
            if placed
            else "none is linked; check the log's asset ids, addresses and coordinates",
        ),
        (
            (ageing & gone).sum(),
            "some ageing outages were on assets that are gone",
            "they do not count; check that asset_id holds the register's ids, and add removed cables to it",
        ),
        (
            doubtful.sum(),
            "some ageing outages are linked with a confidence under 0.5",
            "they count for the cable chosen, so single cables' histories are less sure than the totals",
        ),
    ):
        if number:
            share = number / ageing.sum()
            value = f"{number:,} of {ageing.sum():,} ({share:.1%})"
            findings.add(
                "outages", problem, handling, value=value, severity="warning" if share >= _MANY else "note"
            )
    return scale
