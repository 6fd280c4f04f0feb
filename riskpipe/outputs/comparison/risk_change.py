"""The change in risk between two runs, split by cause."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.config.inputs import CABLE_INPUTS
from riskpipe.forecast.curves import FailureCurves
from riskpipe.indexing import at, sums
from riskpipe.outputs.comparison.differences import changed_inputs, changed_settings, versions_differ
from riskpipe.outputs.comparison.failures import LoggedFailures
from riskpipe.outputs.comparison.following.records import codes, same_length
from riskpipe.outputs.comparison.following.result import Following
from riskpipe.outputs.comparison.impact_steps import ImpactSteps
from riskpipe.period import decimal_year
from riskpipe.results import Results

PARTS = (
    "Ageing",
    "Replacements",
    "New failures",
    "Data corrections",
    "Changed settings",
    "Refit or new version",
    "Cables not followed",
)
AGEING, REPLACEMENTS, FAILURES, CORRECTIONS, SETTINGS, REFITTING, NOT_FOLLOWED = PARTS
_CAUSES = {
    FAILURES: "the longer log",
    CORRECTIONS: "the corrected data",
    SETTINGS: "the changed settings",
    REFITTING: "another version of riskpipe",
}
_INPUTS = tuple(f"inputs.{name}" for name in CABLE_INPUTS)
_LAYERS = "covariate_layers."
_READS = {"read": _INPUTS[0], "layers": _LAYERS}
"""What a stage's read from a database stands for."""
_FIT_SETTINGS = ("inputs.", _LAYERS, "network.", "linking.", "model.")
_OTHER_ASSETS = ("inputs.circuit", "inputs.inspections", "inputs.masts")
_NOISE = 1e-9


@dataclass(frozen=True)
class RiskChange:
    old: float
    new: float
    lines: pd.DataFrame
    """`part`, `what`, `cables` and `amount`, in the order of `PARTS`. The amounts add up to new - old."""
    by_cable: pd.DataFrame
    """Rows `old` and `new`, `part` and `amount`, of the cables that failed or whose record changed."""
    refit_causes: list[str]
    """What changed for the fit, in words. If it is one thing, the refit is counted under that."""
    obstacle: str

    @property
    def parts(self) -> pd.Series:
        return self.lines.groupby("part")["amount"].sum().reindex(PARTS, fill_value=0.0)


def split_risk_change(old: Results, new: Results, following: Following) -> RiskChange:
    """Risk is Σ expected failures × impact. The failures change first, at the old impact; then the impact.

    With E a cable's old expected failures, A the same from the new first year on, N its new ones over the old
    horizon, and I its old impact: ageing is (A - E) I. If like cables with no news have N / A = r, then the
    refit is (r - 1) A I, and a cable's own failures or corrected record give (N - r A) I.
    """
    expected, new_expected = (run.tables["cables"]["expected_failures"].to_numpy(float) for run in (old, new))
    horizon = old.config.risk.horizon_years
    aged = expected * _over(old, new.period.first_plan_year - old.period.first_plan_year, horizon)
    renewed, impact = new_expected * _over(new, 0, horizon), ImpactSteps.of(old, new)
    news = _News(old, new, following)

    pairs = following.kept_pairs
    first, second = pairs["old"].to_numpy(), pairs["new"].to_numpy()
    before, after = (
        aged[first] * pairs["old_share"].to_numpy(),
        renewed[second] * pairs["new_share"].to_numpy(),
    )
    is_quiet = ~(news.failed | news.corrected | news.shortened)
    refitted = np.where(is_quiet, after, before * _ratio_of_like_cables(old, first, before, after, is_quiet))
    own = (after - refitted) * impact.old[first]
    out, into = -aged * impact.old, renewed * impact.new_records
    repriced = after * (impact.new_records[second] - impact.old_repriced[first])

    was, has = following.old, following.new
    # A register may delete what was replaced. That is believed if enough new cable has no other explanation.
    unexplained = has.renewed * (np.bincount(following.pairs["new"], minlength=len(into)) == 0)
    lost_m = following.old_records.length_m @ was.unmatched
    lost_as = REPLACEMENTS if following.new_records.length_m @ unexplained >= lost_m / 2 else CORRECTIONS
    is_corrected = news.corrected.any() or has.unmatched.any() or (lost_m > 0 and lost_as == CORRECTIONS)
    causes = news.causes(bool(is_corrected))
    refit_as = causes[0] if len(causes) == 1 else REFITTING
    if not causes:
        refit_as = (
            REPLACEMENTS if was.renewed.any() or lost_m else CORRECTIONS if news.other_data else SETTINGS
        )
    # The same files hold no correction, whatever another setting or version has made of them.
    corrections = CORRECTIONS if news.other_data else refit_as

    by_version = sums(second, after * (impact.old_repriced - impact.old)[first], len(into))
    by_version += renewed * (impact.new - impact.new_settings)
    repriced_as = (corrections, "Other customers, cost classes or earlier outages behind the impact")
    if impact.obstacle:
        repriced_as = (SETTINGS, "Every change in the impact, that of the data included")
    lines = [
        (AGEING, "Every cable is older", (aged - expected) * impact.old),
        (REPLACEMENTS, "Cables replaced or removed", out * was.renewed),
        (REPLACEMENTS, "What is left of cables that were partly replaced", own * news.shortened),
        (REPLACEMENTS, "Cables laid since", into * has.renewed),
        (lost_as, "Cables that are gone from the register, with no record of removal", out * was.unmatched),
        (FAILURES, "Cables that failed since, against like cables that did not", own * news.failed),
        (
            FAILURES,
            "The new outages' durations and customers",
            renewed * (impact.new_log - impact.new_records),
        ),
        (corrections, "Another year, material, length or failure history", own * news.corrected),
        (corrections, "Older cables that are new to the register", into * has.unmatched),
        (*repriced_as, repriced),
        (SETTINGS, "Prices and restoration times", renewed * (impact.new_settings - impact.new_log)),
        (SETTINGS, "The risk horizon", (new_expected - renewed) * impact.new),
        (refit_as, "The model was fitted again", (refitted - before) * impact.old[first]),
        (REFITTING, "This version of riskpipe works out the impact differently", by_version),
        (NOT_FOLLOWED, "Old cables in doubt", out * was.doubtful),
        (NOT_FOLLOWED, "New cables in doubt", into * has.doubtful),
    ]
    total, new_total = float(expected @ impact.old), float(new_expected @ impact.new)
    noise = _NOISE * total / len(expected)
    rows = [
        (part, what, count, amounts.sum())
        for part, what, amounts in sorted(lines, key=lambda line: PARTS.index(line[0]))
        if (count := int((np.abs(amounts) > noise).sum()))
    ]
    movers = pd.DataFrame(
        {"old": first, "new": second, "part": np.where(news.failed, FAILURES, corrections), "amount": own}
    )
    return RiskChange(
        total,
        new_total,
        pd.DataFrame(rows, columns=["part", "what", "cables", "amount"]).astype({"amount": float}),
        movers[news.failed | news.corrected],
        [_CAUSES[cause] for cause in causes],
        impact.obstacle,
    )


class _News:
    """What is new for the model: of each kept pair, which has one kind of news at most, and of the runs."""

    def __init__(self, old: Results, new: Results, following: Following) -> None:
        inputs = changed_inputs(old, new)
        settings = [key for key in changed_settings(old, new) if not key.startswith(_OTHER_ASSETS)]
        self._other_settings = old.period.start != new.period.start or any(
            key.startswith(_FIT_SETTINGS) for key in settings
        )
        reads, new_reads = old.run["database_reads"], new.run["database_reads"]
        inputs += [_READS[stage] for stage in _READS if reads.get(stage) != new_reads.get(stage)]
        # To add a layer or take one away changes a setting, and no data.
        in_inputs, in_settings = (any(key.startswith(_LAYERS) for key in keys) for keys in (inputs, settings))
        self._other_layers = in_inputs and not in_settings
        self.other_data = self._other_layers or any(key.startswith(_INPUTS) for key in inputs)
        self._other_version = versions_differ(old, new)

        before, after = LoggedFailures.of(old), LoggedFailures.of(new)
        common = max(old.period.start_year, new.period.start_year), old.period.end_year
        logged = pd.Series(after.time).isin(decimal_year(old.tables["outages"]["started"])).to_numpy()
        # A cable that is added to the register brings its history with it, which is no news.
        is_added = at(following.new.unmatched, after.cable, following.new.unmatched.any())
        is_new = (after.time >= common[1]) | (after.between(*common) & ~logged & ~is_added & self.other_data)
        self._longer_log = new.period.end > old.period.end or bool(is_new.any())

        pairs, was, has = following.kept_pairs, following.old_records, following.new_records
        first, second = pairs["old"].to_numpy(), pairs["new"].to_numpy()
        differs = (was.year[first] != has.year[second]) | (was.kind[first] != has.kind[second])
        differs |= ~same_length(was.length_m[first], has.length_m[second])
        if not (self._other_settings or self._other_version):  # else those may have moved the failures
            history = before.by_cable(before.between(*common))[first]
            differs |= history != after.by_cable(after.between(*common) & ~is_new)[second]
        self.shortened = following.old.renewed[first] > 0
        self.corrected = differs & ~self.shortened
        self.failed = (after.by_cable(is_new)[second] > 0) & ~differs & ~self.shortened

    def causes(self, is_corrected: bool) -> list[str]:
        """The parts that may have moved the fit."""
        changed = {
            FAILURES: self._longer_log,
            CORRECTIONS: self.other_data and (is_corrected or self._other_layers),
            SETTINGS: self._other_settings,
            REFITTING: self._other_version,
        }
        return [part for part, has_changed in changed.items() if has_changed]


def _over(results: Results, wait_years: int, years: int) -> Floats:
    """By cable: its failures in other years, as a multiple of those over the run's own horizon."""
    curves = FailureCurves.from_tables(results.tables["cable_curves"], results.tables["age_curves"])
    other, own = (
        sum(curves.baseline(curves.curve, curves.age + year) for year in ahead)
        for ahead in (range(wait_years, wait_years + years), range(results.config.risk.horizon_years))
    )
    return np.divide(other, own, out=np.ones(len(curves)), where=np.asarray(own) > 0)


def _ratio_of_like_cables(old: Results, rows: Ints, before: Floats, after: Floats, is_quiet: Bools) -> Floats:
    """New over old forecast of the quiet cables on the same curve with 0, 1 or more failures; else of all."""
    failures = old.tables["cables"]["failures_observed"].to_numpy(float, na_value=0)
    group = codes(old.tables["cable_curves"]["curve"].to_numpy(np.int64)[rows], np.minimum(failures[rows], 2))
    was, has = (sums(group, values * is_quiet, group.max(initial=0) + 1) for values in (before, after))
    overall = has.sum() / was.sum() if was.sum() > 0 else 1.0
    return np.divide(has, was, out=np.full(len(was), overall), where=was > 0)[group]
