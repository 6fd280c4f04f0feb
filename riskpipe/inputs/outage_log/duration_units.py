"""Whether the durations that a log states can be minutes."""

import pandas as pd

from riskpipe.config.inputs import Input, parts_of
from riskpipe.findings import Findings

_FACTORS = {"days": 1440, "hours": 60, "seconds": 0.0166667}
"""Minutes in each."""
_USUAL_MIN = 90


def question_duration_units(outages: pd.DataFrame, source: Input, findings: Findings) -> None:
    """Compare each file's durations with its times of restoration or, lacking those, with what is usual.

    Typical outages last from 10 minutes to a day. A factor in the configuration settles the second test.
    """
    if outages["duration_min"].isna().all():
        return
    stated = outages["duration_min"].where(outages["duration_min"] > 0)
    elapsed = (outages["restored"] - outages["started"]).dt.total_seconds() / 60
    ratio = (elapsed.where((elapsed > 0) & (elapsed % 1440 != 0)) / stated).dropna()
    for (part, file), minutes in stated.dropna().groupby([outages["part"], outages["file"]], observed=True):
        typical = minutes.median()
        if len(known := ratio.reindex(minutes.index).dropna()):
            factor = known.median()
            is_odd = not 1 / 20 < factor < 20
        else:
            factor = _USUAL_MIN / typical
            is_odd = (typical < 10 and minutes.quantile(0.9) < 30) or typical > 1440
            is_odd &= "duration_min" not in parts_of(source)[part - 1].factors
        if is_odd:
            unit = "seconds" if factor < 1 else "hours" if factor < 300 else "days"
            findings.add(
                "outages",
                f"The durations look like {unit}, not minutes",
                f"Used as minutes. If they are {unit}, set factors = {{ duration_min = {_FACTORS[unit]} }}",
                file=file,
                column="duration_min",
                value=f"typically {typical:.4g}",
            )
