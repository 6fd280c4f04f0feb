"""How far a run's results can be trusted: a few checks, each with a stated threshold."""

import math
from dataclasses import dataclass

from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.wording import counted, listed, number, percent, sentence, span

ENOUGH_FAILURES = 100
"""A Poisson count of 100 fixes a rate to within 20%, at 95% confidence."""
ENOUGH_TEST_FAILURES = 30
TOTALS_WITHIN = 0.15
SMALL_GAP = 0.01
"""Far below the forecast's own error, however the search ended."""
ENOUGH_LINKED = 0.8
ENOUGH_CONFIDENCE = 0.7
ENOUGH_CUSTOMERS_KNOWN = 0.8
LEVEL, Z_95 = 0.05, 1.96
"""The significance level of every test, and its two-sided normal deviate."""
_WORST_BANDS = 2
_REMEDIES = {"time_limit": "Raise plan.time_limit_s", "work_limit": "Raise plan.effort"}
_PLACEHOLDERS = "Not all prices are set"


@dataclass(frozen=True)
class Check:
    topic: str
    text: str
    weakness: str = ""
    """A few words on what is wrong; empty if the check is passed."""


def checks(facts: Facts) -> list[Check]:
    """Return every check that applies to a run with cables."""
    return [*forecast_checks(facts), *other_checks(facts)]


def other_checks(facts: Facts) -> list[Check]:
    return [check for check in (linking(facts), prices(facts), customers(facts), optimality(facts)) if check]


def weaknesses(checks: list[Check]) -> str:
    return listed(list(dict.fromkeys(check.weakness for check in checks if check.weakness)), len(checks))


def forecast_checks(facts: Facts) -> list[Check]:
    found = (failures(facts), ranking(facts), totals(facts), worst_cables(facts))
    return [check for check in found if check]


def failures(facts: Facts) -> Check:
    count, period = facts.linking.ageing_failures, facts.results.period
    if facts.model == "life_curves":
        text = "The forecast follows the configured life curves, not your failures."
        return Check("Failures", text, "the life curves are assumed")
    years = span(period.start.year, period.end.year)
    text = f"The forecast rests on {counted(count, 'ageing failure')} in {years}"
    if count >= ENOUGH_FAILURES:
        return Check("Failures", f"{text}.")
    weakness = f"the log links only {counted(count, 'failure')}"
    return Check("Failures", f"{text}: too few to fix the rate well.", weakness)


def ranking(facts: Facts) -> Check:
    """The lead must exceed its 95% sampling margin, taken as if the two captures were independent."""
    ours, oldest = facts.backtest(), facts.backtest("oldest_first")
    if ours is None or oldest is None:
        text = "The forecast has not been tested on years that it had not seen."
        return Check("Ranking", text, "there is no backtest")
    text = (
        f"In the backtest, the 10% of length ranked worst had {percent(ours['capture_10'])} of the later "
        f"failures; the oldest 10% had {percent(oldest['capture_10'])}."
    )
    lead = ours["capture_10"] - oldest["capture_10"]
    if not lead > 0:
        return Check("Ranking", f"{text} The model is no better.", "the model does not beat oldest first")
    if ours["observed"] < ENOUGH_TEST_FAILURES:
        text += f" With only {counted(ours['observed'], 'later failure')}, that proves little."
        return Check("Ranking", text, "the backtest has few failures")
    if not lead > Z_95 * math.hypot(ours["capture_10_sd"], oldest["capture_10_sd"]):
        return Check(
            "Ranking", f"{text} That lead could be chance.", "the lead on oldest first may be chance"
        )
    return Check("Ranking", text)


def totals(facts: Facts) -> Check | None:
    ours = facts.backtest()
    if ours is None:
        return None
    forecast, observed = ours["forecast"], ours["observed"]
    text = f"The backtest forecast {number(forecast, 2)} failures, and {number(observed)} happened."
    error = forecast / observed - 1
    if abs(error) <= TOTALS_WITHIN:
        if observed >= ENOUGH_TEST_FAILURES:
            return Check("Totals", text)
        return Check("Totals", f"{text} So few prove little.", "the backtest has few failures")
    miss = f"{percent(abs(error))} too {'high' if error > 0 else 'low'}"
    by_chance = (forecast - observed) ** 2 <= Z_95**2 * forecast
    cause = "though chance could explain it" if by_chance else "and the sums of money may be as far out"
    return Check("Totals", f"{text} That is {miss}, {cause}.", f"the backtest's total was {miss}")


def worst_cables(facts: Facts) -> Check | None:
    """The plan's benefit rests on the top of the ranking, which a right total does not vouch for."""
    forecast, observed = facts.calibration.tail(_WORST_BANDS)[["forecast", "observed"]].sum()
    if not forecast >= ENOUGH_TEST_FAILURES:
        return None
    text = f"For the cables ranked worst it forecast {number(forecast, 2)}, and {number(observed)} happened"
    if abs(forecast - observed) <= max(TOTALS_WITHIN * observed, Z_95 * math.sqrt(forecast)):
        return Check("Worst cables", f"{text}.")
    way = "overstated" if forecast > observed else "understated"
    weakness = f"the backtest {way} the worst cables' failures"
    return Check("Worst cables", f"{text}: the risk removed may be {way}.", weakness)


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


def prices(facts: Facts) -> Check | None:
    found = facts.finding_kinds.query("problem == @_PLACEHOLDERS")
    if found.empty:
        return None
    text = f"Every sum of money is only an illustration. {sentence(found['handling'].iloc[0])}"
    return Check("Prices", text, "prices are placeholders")


def customers(facts: Facts) -> Check | None:
    known = facts.published("cables")["customers"].notna().mean()
    if not known < ENOUGH_CUSTOMERS_KNOWN:
        return None
    text = f"The customers of {percent(1 - known)} of the cables are unknown, so their risk is repairs alone."
    return Check("Customers", text, "customers are unknown")


def optimality(facts: Facts) -> Check | None:
    status, gap = facts.plan.get("status"), facts.plan.get("gap")
    if status is None:
        return None
    if status == "optimal":
        return Check("Optimiser", "No better plan exists for this forecast, these prices and these limits.")
    distance = "an unknown distance" if gap is None else percent(max(gap, 0.0001))
    if gap is not None and gap <= SMALL_GAP:
        return Check("Optimiser", f"The plan is proven to be within {distance} of the best possible.")
    remedy = _REMEDIES.get(status, "Lower plan.gap")
    text = f"The search stopped early, and the best plan may be up to {distance} away. {remedy}."
    return Check("Optimiser", text, "the search stopped early")
