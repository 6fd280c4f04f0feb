"""Checks of what turns failures into money."""

from riskpipe.outputs.text.evidence.check import Check
from riskpipe.outputs.text.facts import Facts, rows_with
from riskpipe.outputs.text.wording import percent, sentence

ENOUGH_CUSTOMERS_KNOWN = 0.8
PLACEHOLDERS = "Not all prices are set"


def prices(facts: Facts) -> Check | None:
    found = rows_with(facts.finding_kinds, problem=PLACEHOLDERS)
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
