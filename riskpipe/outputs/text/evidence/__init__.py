"""How far a run's results can be trusted: a few checks, each with a stated threshold.

A check is a function from `Facts` to a `Check`, or to None where it does not apply. To add one, write it in a
module of this package and name it in one of the two lists below. The summary, the report, the workbook and
`run.json` all follow these lists.
"""

from collections.abc import Callable

from riskpipe.outputs.text.evidence.check import LEVEL, Z_95, Check
from riskpipe.outputs.text.evidence.costs import customers, prices
from riskpipe.outputs.text.evidence.forecast import (
    ENOUGH_FAILURES,
    failures,
    ranking,
    replaced_cables,
    totals,
    worst_cables,
)
from riskpipe.outputs.text.evidence.impact import impact
from riskpipe.outputs.text.evidence.limits import level, long_run
from riskpipe.outputs.text.evidence.links import ENOUGH_CONFIDENCE, linking
from riskpipe.outputs.text.evidence.optimiser import optimality
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.wording import listed

__all__ = [
    "ENOUGH_CONFIDENCE",
    "ENOUGH_FAILURES",
    "LEVEL",
    "Z_95",
    "Check",
    "failures",
    "linking",
    "ranking",
    "totals",
    "worst_cables",
]

FORECAST_CHECKS: list[Callable[[Facts], Check | None]] = [
    failures,
    replaced_cables,
    ranking,
    totals,
    worst_cables,
    level,
    long_run,
]
OTHER_CHECKS: list[Callable[[Facts], Check | None]] = [
    linking,
    prices,
    customers,
    impact,
    optimality,
]


def checks(facts: Facts) -> list[Check]:
    """Return every check that applies to a run with cables."""
    return [*forecast_checks(facts), *other_checks(facts)]


def forecast_checks(facts: Facts) -> list[Check]:
    return [found for check in FORECAST_CHECKS if (found := facts.once(check))]


def other_checks(facts: Facts) -> list[Check]:
    return [found for check in OTHER_CHECKS if (found := facts.once(check))]


def verdicts(facts: Facts) -> dict[str, str]:
    """Return "sound" or "weak" by the name of each check, for `run.json`. A run without cables has none."""
    return {check.name: check.verdict for check in checks(facts)} if facts.has("cables") else {}


def weaknesses(checks: list[Check]) -> str:
    return listed(list(dict.fromkeys(check.weakness for check in checks if check.weakness)), len(checks))
