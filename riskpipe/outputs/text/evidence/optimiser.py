"""The check that no much better plan exists."""

from riskpipe.outputs.text.evidence.check import Check
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.wording import percent

SMALL_GAP = 0.01
"""Far below the forecast's own error, however the search ended."""
_REMEDIES = {"time_limit": "Raise plan.time_limit_s", "work_limit": "Raise plan.effort"}
_ONLY_LINKS = " Cables that lose money by themselves were considered only as links between others."


def optimality(facts: Facts) -> Check | None:
    status, gap = facts.plan.get("status"), facts.plan.get("gap")
    if status is None:
        return None
    if status == "kept":  # what was given up to keep an earlier plan is no weakness of the search
        own, best = (percent(max(each, 0.0001)) for each in (gap or 0, facts.plan["best_gap"]))
        text = (
            f"The plan keeps close to an earlier one, and is proven to be within {own} of the best possible."
        )
        if facts.plan["best_gap"] <= SMALL_GAP:
            return Check("Optimiser", text)
        return Check("Optimiser", f"{text} The search accounts for {best}.", "the search stopped early")
    rule = _ONLY_LINKS * (facts.plan.get("losing_cables") == "links")
    if status == "optimal":
        text = "No better plan exists for this forecast, these prices and these limits."
        return Check("Optimiser", text + rule)
    distance = "an unknown distance" if gap is None else percent(max(gap, 0.0001))
    if gap is not None and gap <= SMALL_GAP:
        return Check("Optimiser", f"The plan is proven to be within {distance} of the best possible.{rule}")
    remedy = _REMEDIES.get(status, "Lower plan.gap")
    text = f"The search stopped early, and the best plan may be up to {distance} away. {remedy}."
    return Check("Optimiser", text, "the search stopped early")
