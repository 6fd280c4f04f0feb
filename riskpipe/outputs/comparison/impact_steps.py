"""From the earlier run's impact per failure to the later run's, changing one thing at a time."""

from dataclasses import dataclass
from typing import Self

import pandas as pd

from riskpipe.arrays import Floats
from riskpipe.config.labels import with_labels
from riskpipe.errors import InputError
from riskpipe.outputs.comparison.differences import changed_settings, versions_differ
from riskpipe.results import Results
from riskpipe.risk import assess_risk

_IMPACT_SETTINGS = ("costs.", "restoration.", "risk.outage_hours")
_TABLES = ("outages", "cable_curves", "age_curves", "networks", "supply_loads", "register_values")


@dataclass(frozen=True)
class ImpactSteps:
    """The first two are by old cable, and the rest by new cable. All but the ends are worked out here."""

    old: Floats
    old_repriced: Floats
    """The old data and settings, by this riskpipe."""
    new_records: Floats
    """The new cables and customers, with the log cut at the earlier run's last day."""
    new_log: Floats
    new_settings: Floats
    new: Floats
    obstacle: str = ""
    """Why the steps could not be taken, in which case `new_records` is `new`."""

    @classmethod
    def of(cls, old: Results, new: Results) -> Self:
        first, last = (run.tables["cables"]["impact"].to_numpy(float) for run in (old, new))
        outages = new.tables["outages"]
        is_later = old.period.is_after(outages["started"])
        has_later = (is_later & outages["counted"].to_numpy(bool, na_value=False)).any()
        other_settings = any(key.startswith(_IMPACT_SETTINGS) for key in changed_settings(old, new))
        try:
            if not (other_settings or has_later or versions_differ(old, new)):
                return cls(first, first, last, last, last, last)
            new_settings = _impact(new, new, outages)
            new_log = _impact(new, old, outages) if other_settings else new_settings
            new_records = _impact(new, old, outages[~is_later]) if has_later else new_log
            repriced = _impact(old, old, old.tables["outages"])
        except InputError as error:
            return cls(first, first, last, last, last, last, str(error))
        return cls(first, repriced, new_records, new_log, new_settings, last)


def _impact(data: Results, settings: Results, outages: pd.DataFrame) -> Floats:
    config = with_labels(settings.config, data.tables["findings"])
    tables = {name: data.tables[name] for name in _TABLES if name in data.tables}
    cables, tables = data.tables["cables"], tables | {"outages": outages}
    risk = assess_risk(cables, tables, config.risk, config.costs, None, config.restoration)
    return risk.cables["impact"].to_numpy(float)
