"""The section on what was assumed: the terms, the settings and the inputs."""

from collections.abc import Sequence
from pathlib import PureWindowsPath

import pandas as pd

from riskpipe.outputs.report.blocks import ReportSection, TableBlock, section
from riskpipe.outputs.text.assumptions import Assumption, assumptions
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.wording import clipped, counted

_MOST_ROWS = 300


def settings_section(facts: Facts) -> ReportSection:
    rows = [row for row in assumptions(facts.results) if not (row.is_default and row.key.count(".") > 1)]
    headings = ["Setting", "Value", "Meaning"]
    changed, defaults = (_cells([row for row in rows if row.is_default == flag]) for flag in (False, True))
    files = [
        (key, PureWindowsPath(file).name, sha256[:16])
        for key, hashes in (facts.results.run.get("inputs") or {}).items()
        for file, sha256 in hashes.items()
    ]
    return section(
        "assumptions",
        "Assumptions",
        ["The file run.json holds every setting in full, and the hash of every input."],
        [
            _listing("What the terms mean", ["Term", "Meaning"], _terms(facts), is_folded=False),
            _listing(
                "Settings that differ from the defaults", headings, changed, is_folded=facts.has("cables")
            ),
            _listing("Settings at their defaults", headings, defaults, is_folded=True),
            _listing("Input files", ["Input", "File", "SHA-256 begins with"], files, is_folded=True),
        ],
    )


def _terms(facts: Facts) -> list[tuple[str, str]]:
    if not facts.has("cables"):
        return []
    risk, costs, causes = facts.config.risk, facts.config.costs, facts.config.model.ageing_causes
    cables = facts.published("cables")
    per_m = cables["replacement_cost"].sum() / max(cables["length_m"].sum(), 1e-9)
    by_group = ", or by the prices of their group" if costs.customer_groups else ""
    if causes:
        ageing = f"An outage with the cause {' or '.join(causes)}. A new cable is taken to prevent no others."
    else:
        ageing = (
            "An outage of any cause, since model.ageing_causes names none. Set it if the log holds digging "
            "damage, which a new cable suffers too."
        )
    return [
        ("Ageing failure", ageing),
        (
            "Impact",
            f"What one failure costs, on average {facts.money(cables['impact'].mean())}: the repair, on "
            f"average {facts.money(cables['repair_cost'].mean())}, and the customers' loss, at "
            f"{facts.money(costs.customer_hour)} for each customer-hour{by_group}.",
        ),
        (
            "Risk",
            f"Expected failures times impact, over {counted(risk.horizon_years, 'year')} unless stated.",
        ),
        (
            "Risk removed",
            "The old cable's forecast risk less the new one's, from the year of replacement to the end of "
            f"{facts.benefit_end_year}, discounted at {100 * risk.discount_rate:g}% a year. The workbook "
            "and the GeoPackages call it risk avoided.",
        ),
        ("Cost", f"What is paid, not discounted. Replacing costs {facts.money(per_m)} a metre on average."),
        ("Oldest first", "The plan's money spent on cables in order of age, judged by the same forecast."),
        ("Frailty", "What sets a cable apart from others like it, as estimated from its own failures."),
    ]


def _cells(rows: list[Assumption]) -> list[tuple[str, str, str]]:
    """A meaning is given once, not for each input, class or component."""
    explained = {row.meaning: row.key for row in reversed(rows)}
    return [
        (row.key, _value(row), row.meaning.replace("`", "") if explained[row.meaning] == row.key else "")
        for row in rows
    ]


def _value(row: Assumption) -> str:
    if isinstance(row.value, int | float):
        return format(row.value, ",.12g" if abs(row.value) >= 10_000 else ".12g")  # no comma in a year
    return str(row.value)


def _listing(
    title: str, headings: list[str], rows: Sequence[Sequence[str]], *, is_folded: bool
) -> TableBlock | None:
    if not rows:
        return None
    cells = pd.DataFrame([[clipped(cell) for cell in row] for row in rows[:_MOST_ROWS]], columns=headings)
    more = f"{_MOST_ROWS} of {len(rows):,} rows. See run.json for the rest." if len(rows) > _MOST_ROWS else ""
    return TableBlock(title, "", cells, [False] * len(headings), more, is_folded)
