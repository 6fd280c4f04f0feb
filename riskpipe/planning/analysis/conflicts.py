"""Why no plan exists: a set of constraints that conflict, none of which can be left out."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from scipy import sparse

from riskpipe.inputs.decisions.rows import place_of, subject_of
from riskpipe.planning.model.constraints import MUST_PAY, Constraint, Limit, ProjectRule
from riskpipe.planning.model.formulation import formulate
from riskpipe.planning.model.rules import DECISION_RULES, Rule, barred_options
from riskpipe.planning.model.terms import Terms
from riskpipe.planning.solver.search import Effort
from riskpipe.planning.solver.selection import select

Part = TypeVar("Part")
MOST_NAMED = 12
"""A rule that takes more cables than this to conflict is named with their number."""


def describe_conflict(
    terms: Terms, constraints: Sequence[Constraint], joints: sparse.csr_array | None, effort: Effort
) -> str:
    """Narrow constraints that cannot all be met down to settings, then to years and cables, and name those.

    A constraint is dropped only where the rest is proven to conflict without it.
    """

    def conflict(kept: Sequence[Constraint]) -> bool:
        if barred_options(kept, terms.fleet).all(axis=1).any():
            return True
        if all(isinstance(each, Rule) for each in kept):
            return False
        any_plan = replace(effort, gap=1, any_plan=True, is_thorough=False)
        return select(formulate(terms, kept, joints), any_plan).status == "infeasible"

    names = list(dict.fromkeys(each.setting for each in constraints))
    names = _needed(names, lambda kept: conflict([each for each in constraints if each.setting in kept]))
    needed = _needed([each for each in constraints if each.setting in names], conflict)
    for index, rule in enumerate(needed):
        if isinstance(rule, Rule):
            needed[index] = _narrowed(rule, [*needed[:index], *needed[index + 1 :]], conflict)
    described = "; ".join(_described(each, terms) for each in needed)
    if len(needed) == 1:
        return f"This constraint cannot be met, whatever is replaced: {described}. Ease or remove it."
    return f"These constraints cannot all be met: {described}. Ease or remove one of them."


def _needed(parts: list[Part], conflict: Callable[[list[Part]], bool], most: int | None = None) -> list[Part]:
    """Find each needed part as the end of the shortest leading run that conflicts.

    Gives up, returning what still conflicts, once `most` parts are needed.
    """
    needed: list[Part] = []
    while parts and len(needed) != most and not conflict(needed):
        fine, conflicting = 0, len(parts)
        while conflicting - fine > 1:
            middle = (fine + conflicting) // 2
            if conflict(needed + parts[:middle]):
                conflicting = middle
            else:
                fine = middle
        needed, parts = [parts[conflicting - 1], *needed], parts[: conflicting - 1]
    return parts + needed if len(needed) == most and not conflict(needed) else needed


def _narrowed(rule: Rule, others: list[Constraint], conflict: Callable[[list[Constraint]], bool]) -> Rule:
    def only(rows: list[int]) -> Rule:
        return replace(rule, cables=rule.cables[rows], barred=rule.barred[rows])

    most = MOST_NAMED if len(rule.cables) <= 5 * MOST_NAMED else 1
    return only(_needed(list(range(len(rule.cables))), lambda rows: conflict([*others, only(rows)]), most))


def _described(constraint: Constraint, terms: Terms) -> str:
    fleet = terms.fleet
    if constraint is MUST_PAY and terms.losing_cables == "links":
        return f'{constraint.setting} (with losing_cables = "links")'
    if isinstance(constraint, Limit):
        amount = f"{constraint.amount:,.2f}".removesuffix(".00")
        if constraint.measure == "risk":
            amount = (
                f"a risk of {constraint.amount:,.0f}, from {constraint.untouched:,.0f} if nothing is done"
            )
        return f"{constraint.name} ({amount})"
    if isinstance(constraint, ProjectRule):
        return constraint.setting + (f" ({constraint.amount:,.10g})" if constraint.amount else "")
    if constraint.setting in DECISION_RULES and (rows := fleet.decisions) is not None:
        rows = rows[rows["cable_id"].isin(fleet.ids.take(constraint.cables))].drop_duplicates(
            "decision_number"
        )
        shown = rows.assign(place=place_of(rows)).head(MOST_NAMED).itertuples()
        words = [f"'{row.decision}' in {row.place}, for {subject_of(row)}" for row in shown]
        words += [f"{len(rows) - MOST_NAMED:,} more"] * (len(rows) > MOST_NAMED)
        return f"the decision{'s' * (len(rows) > 1)} {', and '.join(words)}"
    if len(constraint.cables) > MOST_NAMED:
        return f"{constraint.setting} (for {len(constraint.cables):,} cables)"
    ids = ", ".join(f"'{each}'" for each in fleet.ids.take(constraint.cables))
    return f"{constraint.setting} (for cable{'s' * (len(constraint.cables) > 1)} {ids})"
