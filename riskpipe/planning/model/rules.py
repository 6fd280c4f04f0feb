"""The years in which single cables must or may not be replaced, whatever that costs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Ints
from riskpipe.config.plan import PlanSettings
from riskpipe.errors import InputError
from riskpipe.inputs.decisions.rows import years_of
from riskpipe.planning.model.fleet import PlanFleet, positions
from riskpipe.schema.decisions import NEVER

END_OF_LIFE = "policy.end_of_life"
DECIDED_AGAINST, DECIDED_FOR = DECISION_RULES = "the decision never", "the decision to replace"


@dataclass(frozen=True)
class Rule:
    setting: str
    cables: Ints
    barred: Bools
    """For each of `cables`: whether it may not be left alone, and not be replaced in each plan year."""


def cable_rules(fleet: PlanFleet, settings: PlanSettings, is_closed: Bools) -> list[Rule]:
    """`is_closed` says, by cable and plan year, where digging is not allowed."""
    options, done = np.arange(fleet.years + 1), np.flatnonzero(fleet.replaced_in)
    must = np.setdiff1d(_present(fleet, settings.must_replace), done)
    spared = _present(fleet, settings.must_not_replace)
    rules = [
        _committed(fleet, settings),
        Rule("committed before first_year", done, np.tile(options > 0, (len(done), 1))),
        Rule("must_replace", must, np.tile(options == 0, (len(must), 1))),
        Rule("must_not_replace", spared, np.tile(options > 0, (len(spared), 1))),
        *_decided(fleet),
        by_year("closed_areas", is_closed),
    ]
    return [*rules, _end_of_life(fleet, barred_options(rules, fleet))]


def barred_options(constraints: Iterable[object], fleet: PlanFleet) -> Bools:
    """What the rules among `constraints` bar, by cable and option. Option 0 leaves the cable alone."""
    barred = np.zeros((len(fleet), fleet.years + 1), bool)
    for rule in constraints:
        if isinstance(rule, Rule):
            barred[rule.cables] |= rule.barred
    return barred


def rule_of(barred: Bools, setting: str = "") -> Rule:
    """The rule that bars these options of a whole fleet."""
    cables = np.unique(np.flatnonzero(barred) // barred.shape[1])
    return Rule(setting, cables, barred[cables])


def by_year(setting: str, barred: Bools) -> Rule:
    return rule_of(np.hstack([np.zeros((len(barred), 1), bool), barred]), setting)


def deadline_rule(cables: Ints, last_option: Ints, years: int) -> Rule:
    """Each of `cables` is replaced in its `last_option` or sooner."""
    options = np.arange(years + 1)
    return Rule(END_OF_LIFE, cables, (options == 0) | (options > last_option[:, None]))


def decided_options(decisions: pd.DataFrame, fleet: PlanFleet) -> Bools:
    """The options that each row of the planner's decisions bars."""
    options = np.arange(fleet.years + 1)
    option = np.where(decisions["decision"] == NEVER, 0, years_of(decisions) - fleet.first_year + 1)[:, None]
    return np.where(np.isnan(option), options == 0, options != option)


def _decided(fleet: PlanFleet) -> list[Rule]:
    """Work before the plan has its own rule. Several decisions on one cable all hold."""
    if (rows := fleet.decisions) is None:
        return []
    cable = positions(fleet.ids, rows["cable_id"])
    is_open = (cable >= 0) & (fleet.replaced_in[cable] == 0)
    cables, place = np.unique(cable[is_open], return_inverse=True)
    barred = np.zeros((len(cables), fleet.years + 1), bool)
    np.logical_or.at(barred, place, decided_options(rows[is_open], fleet))
    is_work = barred[:, 0]
    return [
        Rule(DECIDED_AGAINST, cables[~is_work], barred[~is_work]),
        Rule(DECIDED_FOR, cables[is_work], barred[is_work]),
    ]


def _present(fleet: PlanFleet, ids: Sequence[str]) -> Ints:
    """A part of the fleet lacks some of the ids."""
    found = positions(fleet.ids, ids)
    return found[found >= 0]


def _committed(fleet: PlanFleet, settings: PlanSettings) -> Rule:
    cables, years = positions(fleet.ids, [*settings.committed]), np.array([*settings.committed.values()], int)
    is_open = (cables >= 0) & (fleet.replaced_in[cables] != years)
    cables, years = cables[is_open], years[is_open]
    if len(outside := np.flatnonzero(~np.isin(years, fleet.calendar))):
        raise InputError(
            f"committed: cable '{fleet.ids.iloc[cables[outside[0]]]}' is due in {years[outside[0]]}, but the "
            f"plan covers {fleet.first_year} to {fleet.calendar[-1]}. Correct the year, or move the cable to "
            "must_not_replace. Work between the observation period and first_year belongs in [plan]."
        )
    return Rule("committed", cables, np.arange(fleet.years + 1) != (years - fleet.first_year + 1)[:, None])


def _end_of_life(fleet: PlanFleet, barred: Bools) -> Rule:
    """A cable goes by its end of life, or in the first year after it that the other rules leave open."""
    cables = np.flatnonzero(fleet.end_of_life_year <= fleet.calendar[-1])
    cables = cables[~barred[cables, 1:].all(axis=1)]
    due = (fleet.end_of_life_year[cables] - fleet.first_year + 1).astype(np.int64)
    return deadline_rule(cables, np.maximum(due, 1 + barred[cables, 1:].argmin(axis=1)), fleet.years)
