"""What the user must be told about a plan and its settings."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from riskpipe.config.plan import DO_NOTHING, OLDEST_FIRST, PLAN, PlanChoices, Scenario
from riskpipe.errors import InputError
from riskpipe.findings import Findings, Severity
from riskpipe.planning.backlog import is_overdue
from riskpipe.planning.model.fleet import PlanFleet, nearest_id, positions
from riskpipe.planning.model.terms import Terms
from riskpipe.planning.programme import Solution, wanted_gap


def check_names(scenarios: Sequence[Scenario]) -> None:
    taken = {PLAN, DO_NOTHING, OLDEST_FIRST}
    for scenario in scenarios:
        if scenario.name.casefold() in taken:
            raise InputError(f"scenarios: the name '{scenario.name}' is already in use. Choose another.")
        taken.add(scenario.name.casefold())


def check_ids(settings: PlanChoices, fleet: PlanFleet, tables: Mapping[str, pd.DataFrame]) -> None:
    """Refuse a constraint on a cable that is not in service, which would otherwise bind nothing."""
    for setting in ("must_replace", "must_not_replace", "committed"):
        given = list(getattr(settings, setting))
        unknown = [given[index] for index in np.flatnonzero(positions(fleet.ids, given) < 0)]
        if not unknown:
            continue
        segments, remedy = tables.get("segments"), None
        if segments is not None and len(own := segments["cable_id"][segments["segment_id"] == unknown[0]]):
            in_service = positions(fleet.ids, own)[0] >= 0
            remedy = (
                f" It is a segment of cable '{own.iloc[0]}': name that." if in_service else " It was removed."
            )
        remedy = remedy or nearest_id(unknown[0], fleet.ids) or " Use a cable_id of the `cables` layer."
        others = f" {len(unknown) - 1:,} more of its ids are unknown." if len(unknown) > 1 else ""
        raise InputError(f"{setting}: no cable in service has the id '{unknown[0]}'.{remedy}{others}")


def report_on_search(place: str, terms: Terms, plan: Solution, findings: Findings) -> None:
    """Say how the plan or a scenario came about, where that is not what one would assume."""
    fleet, settings = terms.fleet, terms.settings
    if terms.objective == "most benefit less cost":
        handling = "The plan holds every project that pays for itself. Set budget_per_year to limit it"
        findings.add(place, "No budget is set", handling)
    if settings.mobilisation_cost and not fleet.pairs.size:
        findings.add(
            place, "No cable is known to adjoin another", "Each one pays the mobilisation cost in full"
        )
    if any(limit.region is not None for limit in plan.limits) and (outside := int((fleet.region < 0).sum())):
        findings.add(
            place, "Some cables lie in no region", "No regional limit applies to them", value=outside
        )
    if settings.smallest_project_m and not fleet.pairs.size:
        handling = "Each one is a project by itself, and must reach smallest_project_m alone"
        findings.add(place, "No cable is known to adjoin another", handling)
    if settings.largest_project_m:
        is_long = (terms.with_stubs(fleet.length_m) > settings.largest_project_m) & ~terms.is_required
        if is_long.any():
            problem, handling = "Some cables are longer than largest_project_m", "They cannot be planned"
            findings.add(place, problem, handling, value=f"{is_long.sum():,} cables")
    if (overdue := is_overdue(terms, plan.choice)).any():
        left = overdue & (plan.choice == 0)
        findings.add(
            place,
            "Not every cable can be replaced by its end of life",
            "They come before all other work, as far as the limits, closed areas and named cables allow. "
            f"{left.sum():,} are left after the plan, and would cost {terms.full_cost[left].sum():,.0f}",
            column="policy.end_of_life",
            value=f"{overdue.sum():,} cables",
        )
    proven = f"It meets every constraint, and is within {plan.gap:.3%} of the best possible"
    if plan.status == "time_limit":
        handling = f"{proven}. Another run may give another plan: raise plan.time_limit_s"
        findings.add(place, "The search for a plan ran out of time", handling)
    if plan.status == "work_limit" and plan.gap > wanted_gap(terms, is_scenario=place != PLAN):
        severity: Severity = "warning" if plan.gap > 0.01 or settings.gap is not None else "note"
        handling = f"{proven}. Raise plan.effort to search longer"
        findings.add(
            place, "The search for a plan stopped short of the gap asked for", handling, severity=severity
        )


def report_on_plan(terms: Terms, tables: Mapping[str, pd.DataFrame], findings: Findings) -> None:
    fleet, replacements, projects = terms.fleet, tables["replacements"], pd.DataFrame(tables["projects"])
    if len(below := projects["cost"].to_numpy()[projects["below_cost"].to_numpy(bool)]):
        handling = f"{len(below):,} of {len(projects):,}, costing {below.sum():,.0f}, are flagged"
        if not terms.settings.fund_below_cost:
            handling += ". Each holds a cable that is required"
        elif terms.objective == "most benefit":
            handling += ". Set plan.fund_below_cost = false to fund only what pays"
        findings.add("plan", "Some planned projects lose money against waiting", handling)
    if terms.losing_cables == "links" and terms.settings.losing_cables is None:
        handling = (
            "Such a cable is planned only where it saves more mobilisation than it loses, and the gap is "
            'proven for that rule. plan.losing_cables = "any" gives more benefit for less net present value'
        )
        problem = "There are too many ways to add cables that lose money to projects that pay"
        findings.add("plan", problem, handling, column="losing_cables", severity="note")
    if (is_free := terms.with_stubs(terms.full_cost) == 0).any():
        ids = replacements["cable_id"]
        handling = "It is in the plan at no cost. Check its length and its cost class"
        findings.add(
            "plan",
            "A cable costs nothing to replace",
            handling,
            record_id=ids[is_free[positions(fleet.ids, ids)]],
        )
