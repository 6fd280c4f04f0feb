"""A run's logged failures, as arrays."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.indexing import at, find, sums
from riskpipe.period import decimal_year
from riskpipe.results import Results
from riskpipe.spelling import class_key


@dataclass(frozen=True)
class LoggedFailures:
    """The outages that a forecast is about: counted, of an ageing cause, and no repeat of another."""

    time: Floats
    cable_id: pd.Series
    """It may be that of a removed cable."""
    cable: Ints
    """The row among the cables in service, or -1."""
    is_gone: Bools
    """On an asset that the register does not hold."""
    cable_count: int

    @classmethod
    def of(cls, results: Results, causes_as_in: Results | None = None) -> Self:
        """With `causes_as_in`, the ageing causes are those of that run."""
        outages, ids = results.tables["outages"], results.tables["cables"]["cable_id"]
        is_ageing = outages["is_ageing"].to_numpy(bool, na_value=False)
        if causes_as_in is not None:
            is_ageing = _as_in(causes_as_in, results, is_ageing)
        counted = outages["counted"].to_numpy(bool, na_value=False)
        rows = outages[counted & is_ageing & outages["repeat_of"].isna().to_numpy()]
        is_gone = rows["link_note"].str.contains("asset gone", case=False).to_numpy(bool, na_value=False)
        time, cable_id = decimal_year(rows["started"]), rows["cable_id"]
        return cls(time, cable_id, find(cable_id, ids), is_gone & cable_id.isna().to_numpy(), len(ids))

    @property
    def is_unplaced(self) -> Bools:
        """On no single cable, though on one of the register's."""
        return self.cable_id.isna().to_numpy() & ~self.is_gone

    def between(self, start: float, stop: float) -> Bools:
        return (self.time >= start) & (self.time < stop)

    def by_cable(self, rows: Bools) -> Floats:
        return sums(self.cable[rows & (self.cable >= 0)], None, self.cable_count)


def _as_in(earlier: Results, results: Results, is_ageing: Bools) -> Bools:
    """Whether `earlier` took each outage's cause for ageing or, if it never met the cause, would have."""
    listed, outages = earlier.config.model.ageing_causes, earlier.tables["outages"]
    if listed == results.config.model.ageing_causes:
        return is_ageing
    code, causes = results.tables["outages"]["cause"].fillna("").factorize()
    keys = {class_key(cause) for cause in listed or causes}
    outages = outages[outages["counted"].to_numpy(bool, na_value=False)]
    row = find(pd.Series(causes), outages["cause"].fillna(""))
    was_ageing = at(outages["is_ageing"].to_numpy(bool, na_value=False), row, False)
    return np.asarray(
        np.where(row >= 0, was_ageing, [class_key(cause) in keys for cause in causes])[code], bool
    )
