"""The check that the outages are placed on the right cables."""

from riskpipe.outputs.text.evidence.check import Check
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.wording import counted, percent

ENOUGH_LINKED = 0.8
ENOUGH_CONFIDENCE = 0.7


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
    if links.linked < ENOUGH_LINKED * links.outages:
        if 2 * links.asset_gone > links.outages - links.linked:
            text += ". The models learn only from the cables that remain"
        return Check("Linking", f"{text}.", "many outages are unlinked")
    if links.mean_confidence < ENOUGH_CONFIDENCE:
        return Check("Linking", f"{text}. Many may blame the wrong cable.", "the links are unsure")
    return Check("Linking", f"{text}.")
