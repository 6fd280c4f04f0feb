"""What happens when a cable fails, in words: what trips, who is switched back, and who waits."""

from typing import Any

import pandas as pd

from riskpipe.outputs.text.wording import clipped, counted, listed, number


def restoration_story(cable: Any) -> str:
    """Return a paragraph on one row of `cables`, or nothing if no switching was modelled for it."""
    scaled = (
        f"Calibration to the log multiplies its customers by {number(cable.customer_scale, 2)}."
        if pd.notna(cable.customer_scale)
        else ""
    )
    if pd.notna(cable.trips_per_failure):
        scaled += (
            f" A failure trips {number(cable.trips_per_failure, 3)} times on average, and each trip counts."
        )
    scaled = scaled.strip()
    if pd.isna(cable.protection) or pd.isna(cable.customers_back_repaired):
        return scaled
    trips = "trip" if cable.protection.endswith(" more") else "trips"
    text = f"If it fails, {clipped(cable.protection)} {trips}"
    if not cable.customers:
        return f"{text}, and nobody loses supply."
    steps = [
        f"{words} brings back {number(count)} after {_time(hours)}"
        for words, count, hours in (
            ("remote switching", cable.customers_back_remote, cable.remote_hours),
            ("manual switching", cable.customers_back_switched, cable.switching_hours),
        )
        if count > 0
    ]
    text += f", cutting off {counted(cable.customers, 'customer')}. "
    text += (
        f"Then {listed(steps)}, if the other route has the capacity." if steps else "Switching helps none."
    )
    waiting = cable.customers_back_repaired
    text += (
        f" {number(waiting)} wait{'s' * (waiting == 1)} {_time(cable.repair_hours)} for the repair."
        if waiting > 0
        else " Nobody waits for the repair."
    )
    text += f" That is {number(cable.customer_minutes)} customer minutes"
    if pd.notna(cable.energy_not_supplied_kwh):
        text += f" and {number(cable.energy_not_supplied_kwh)} kWh not supplied"
    return f"{text}. {scaled}".rstrip()


def _time(hours: float) -> str:
    return counted(round(hours, 1), "hour") if hours >= 1 else counted(round(60 * hours), "minute")
