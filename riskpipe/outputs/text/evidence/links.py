"""The check that the outages are placed on the right cables."""

from riskpipe.outputs.text.evidence.check import Check
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.wording import counted, percent

ENOUGH_LINKED = 0.8
ENOUGH_CONFIDENCE = 0.7
LARGE_SCALE = 1.25
_FEW = 0.005


def large_scale(facts: Facts) -> str:
    """Say so if much of the forecast stands for outages that could not be placed."""
    figures = facts.results.run.get("linking") or {}
    scale, highest = figures.get("unplaced_scale", 1), figures.get("highest_region_scale", 1)
    if max(scale, highest) <= LARGE_SCALE or facts.model == "life_curves":
        return ""
    text = f"Every failure rate is multiplied by {scale:.2f}"
    if highest > 1.05 * scale:
        text = f"Failure rates are multiplied by {scale:.2f} on the whole, and by {highest:.2f} in one region"
    return (
        f"{text}, since {percent(1 - 1 / scale)} of the ageing outages could not be placed. "
        "That is right only if they were on these cables."
    )


def linking(facts: Facts) -> Check | None:
    links = facts.linking
    if not links.outages:
        return None
    text = (
        f"{percent(links.linked / links.outages)} of {counted(links.outages, 'outage')} are linked to a cable"
    )
    if links.linked:
        text += f", with a mean confidence of {percent(links.mean_confidence)}"
    if links.asset_gone:
        text += f"; {percent(links.asset_gone / links.outages)} name an asset that is gone"
    if links.coarse >= _FEW * links.outages:
        text += f"; {percent(links.coarse / links.outages)} are placed only by network, postcode or region"
    remark, weakness = _weakness(facts)
    left_out = f"Left out: {counted(links.outside, 'outage')} outside the register." if links.outside else ""
    return Check("Linking", " ".join(filter(None, [f"{text}.", remark, left_out])), weakness)


def _weakness(facts: Facts) -> tuple[str, str]:
    """A sentence to add, and the weakness in a few words. Either may be empty."""
    links = facts.linking
    if links.linked < ENOUGH_LINKED * links.outages:
        if 2 * links.coarse > links.outages - links.linked:
            return _what_sets_tell(facts), "the log does not tell which cables failed"
        mostly_gone = 2 * links.asset_gone > links.outages - links.linked
        return "The models learn only from the cables that remain." * mostly_gone, "many outages are unlinked"
    if links.mean_confidence < ENOUGH_CONFIDENCE:
        return "Many may blame the wrong cable.", "the links are unsure"
    return "", "rates are scaled up for many unplaced outages" if large_scale(facts) else ""


def _what_sets_tell(facts: Facts) -> str:
    size = (facts.results.run.get("linking") or {}).get("cables_per_set", 0)
    return (
        f"Such an outage could typically be on any of {counted(size, 'cable')}. The log shows which groups "
        "fail most, but within one the ranking rests on age, length and the covariates, and cannot find a "
        "cable that is worse than its like."
    )
