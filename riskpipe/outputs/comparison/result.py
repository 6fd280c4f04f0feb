"""Everything that is worked out about two runs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskpipe.errors import InputError
from riskpipe.outputs.comparison.following.result import Following, follow_cables
from riskpipe.outputs.comparison.risk_change import RiskChange, split_risk_change
from riskpipe.outputs.comparison.score import Score, score_forecast
from riskpipe.outputs.comparison.work import planned_years, work_done
from riskpipe.results import Results


@dataclass(frozen=True)
class Comparison:
    old: Results
    new: Results
    following: Following
    score: Score | None
    work: pd.DataFrame
    risk: RiskChange


def compare_cycles(old: Results, new: Results) -> Comparison:
    if new.period.end < old.period.end:
        raise InputError(
            f"The first run's log ends on {old.period.end}, after the second's ({new.period.end}). "
            "Name the earlier run first."
        )
    for name, run in (("first", old), ("second", new)):
        cables = run.tables["cables"]
        is_whole = np.isfinite(cables[["length_m", "expected_failures", "impact"]].to_numpy(float)).all()
        if not (
            is_whole and len(cables) and cables["cable_id"].equals(run.tables["cable_curves"]["cable_id"])
        ):
            raise InputError(
                f"The {name} run's risk.gpkg was edited: its cables are no longer those that were forecast. "
                "Compare a copy that is as riskpipe wrote it."
            )
    following = follow_cables(old, new)
    return Comparison(
        old,
        new,
        following,
        score_forecast(old, new, following, ~np.isnan(planned_years(old))),
        work_done(old, new, following),
        split_risk_change(old, new, following),
    )
