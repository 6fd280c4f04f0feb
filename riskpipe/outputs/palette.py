"""The colours of the maps, the workbook and the report.

All can be told apart with the common colour-vision deficiencies: classes use Okabe and Ito's set, and
ordered scales get steadily darker or lighter, so that they also survive printing in grey.
"""

from collections.abc import Sequence

import numpy as np

BLUE, SKY, GREEN, YELLOW = "#0072b2", "#56b4e9", "#009e73", "#f0e442"
ORANGE, VERMILION, PURPLE = "#e69f00", "#d55e00", "#cc79a7"
INK, MUTED, GREY, RULE, PAPER = "#1b2a38", "#5f6b76", "#a9b1b8", "#d9dee3", "#f4f6f8"
"""Text, secondary text, things that need no attention, lines, and panels."""
NAVY = "#17405f"
"""Titles and table headers."""
TO_FILL_IN = "#fff8dc"
"""The cells that the planner types into."""

SERIES = (BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION, INK, YELLOW)
"""For classes with no order."""
RISK = ("#cfd4d9", "#f6c667", "#ee8a3a", "#cc3d2f", "#6e0f2c")
"""From low to high."""
YEARS = ("#14105e", "#2a45c0", "#1684d8", "#2bb3e6", "#6fdcf2")
"""From the first plan year to the last; see `ramp`. No hue is shared with `RISK`."""

PLAN, OLDEST_FIRST, PAST_FAILURES_FIRST, DO_NOTHING = BLUE, ORANGE, GREEN, MUTED
STRATEGIES = {
    "do nothing": DO_NOTHING,
    "this budget": PLAN,
    "replace at age": OLDEST_FIRST,
    "hold today's level": GREEN,
    "economic optimum": PURPLE,
}
ACTIONS = {"replace": VERMILION, "renew": VERMILION, "maintain": ORANGE, "inspect": BLUE, "keep": GREY}
QUALITY = {"low": VERMILION, "average": "#f0c560", "high": BLUE}
LINK_METHODS = {
    "recorded": GREEN,
    "trace": BLUE,
    "spatial": SKY,
    "nearest": ORANGE,
    "coarse": PURPLE,
    "unlinked": VERMILION,
}


def channels(colour: str) -> tuple[int, ...]:
    """Return red, green and blue, each from 0 to 255."""
    return tuple(bytes.fromhex(colour.removeprefix("#")))


def ramp(stops: Sequence[str], count: int) -> list[str]:
    """Return `count` colours, evenly spaced from the first stop to the last."""
    places = np.linspace(0, len(stops) - 1, count)
    by_channel = np.array([channels(stop) for stop in stops]).T
    mixed = np.array([np.interp(places, range(len(stops)), channel) for channel in by_channel]).T
    return ["#" + row.tobytes().hex() for row in mixed.round().astype(np.uint8)]
