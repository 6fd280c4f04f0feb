"""What `compare` prints: the two plans, what differs between the runs, and the planned cables by id."""

import math
from typing import Any

import pandas as pd

from riskpipe.errors import InputError
from riskpipe.outputs.comparison.differences import changed_inputs, changed_settings, versions_differ
from riskpipe.outputs.text.wording import clipped, counted, listed, number, span
from riskpipe.results import Results

_FIGURES = {
    "failures_observed": "failures observed",
    "expected_failures": "expected failures",
    "customers": "customers",
    "impact": "impact",
    "replacement_cost": "cost",
    "benefit": "benefit",
    "rank": "rank",
}
_NOTICEABLE = 0.01
"""A figure that changed by less than this share is not mentioned."""


def compare_runs(old: Results, new: Results, most: int | None = None) -> list[str]:
    """Return paragraphs that list at most `most` cables of each kind of change, the costliest first."""
    for name, results in (("first", old), ("second", new)):
        if "cables" not in results.tables:
            raise InputError(f"The {name} run has no cables, so there is no plan to compare.")
    cables = plan_changes(old, new)
    paragraphs = [_totals(old.run["plan"], new.run["plan"]), _causes(old, new)]
    count = cables["change"].value_counts()
    stay = f"{counted(count.get('same', 0), 'cable')} planned for the same year in both"
    if count.get("same", 0) == len(cables):
        return [*paragraphs, f"The two plans are the same, with {stay}."]
    entered, left, moved = (number(count.get(kind, 0)) for kind in ("entered", "left", "moved"))
    paragraphs.append(
        f"{entered} entered the plan, {left} left it and {moved} moved to another year, with {stay}."
    )
    for kind, title in (("entered", "Entered"), ("left", "Left"), ("moved", "Moved")):
        rows = cables[cables["change"] == kind]
        if len(rows):
            lines = [_line(row, new.run["plan"]["first_year"]) for row in rows[:most].to_dict("records")]
            more = [f"  ... and {len(rows) - len(lines):,} more (--most 0 lists all)"] * (
                len(rows) > len(lines)
            )
            paragraphs.append("\n".join([f"{title}:", *lines, *more]))
    return paragraphs


def plan_changes(old: Results, new: Results) -> pd.DataFrame:
    """One row per cable in either plan: its `change`, and its figures with the endings `_old` and `_new`."""
    planned = [run.tables["replacements"].set_index("cable_id")[["year", "cost"]] for run in (old, new)]
    cables = planned[0].join(planned[1], how="outer", lsuffix="_old", rsuffix="_new")
    for ending, run in (("_old", old), ("_new", new)):
        figures = run.tables["cables"][["cable_id", "plan_status", *_FIGURES]]
        cables = cables.join(
            figures[figures["cable_id"].isin(cables.index)].set_index("cable_id").add_suffix(ending)
        )
    change = pd.Series("moved", cables.index).mask(
        (cables["year_old"] == cables["year_new"]).fillna(False), "same"
    )
    change = change.mask(cables["year_old"].isna(), "entered").mask(cables["year_new"].isna(), "left")
    cables = cables.assign(change=change, cost=cables["cost_new"].fillna(cables["cost_old"]))
    return cables.sort_values("cost", ascending=False, kind="stable").reset_index()


def _totals(old: dict[str, Any], new: dict[str, Any]) -> str:
    rows = [("", "Old", "New"), *plan_totals(old, new)]
    return "\n".join(f"{label:<28}{before:>16}{after:>16}" for label, before, after in rows)


def plan_totals(old: dict[str, Any], new: dict[str, Any]) -> list[tuple[str, ...]]:
    """Rows of a label and each plan's figure."""
    rows: list[tuple[str, ...]] = [
        ("Years", *(span(plan["first_year"], plan["last_year"]) for plan in (old, new))),
    ]
    labels = {"cables": "Cables", "projects": "Projects", "length_km": "Length (km)", "cost": "Cost"}
    labels |= {
        "risk_avoided": "Risk avoided",
        "risk_after": "Risk left in the plan years",
        "deferred": "Deferred",
    }
    if old["benefit_measure"] == new["benefit_measure"] != "risk":
        labels["benefit"] = f"Benefit ({old['benefit_measure'].replace('_', ' ')})"
    rows += [(label, number(old[key]), number(new[key])) for key, label in labels.items()]
    return rows


def _causes(old: Results, new: Results) -> str:
    lines = [f"  - {line}" for line in what_differs(old, new)]
    return (
        "\n".join(["What differs between the runs:", *lines]) if lines else "Their settings and inputs agree."
    )


def what_differs(old: Results, new: Results) -> list[str]:
    """The settings, inputs, version and model that differ."""
    lines = [
        f"{key}: {_shown(was)} -> {_shown(has)}" for key, (was, has) in changed_settings(old, new).items()
    ]
    if inputs := changed_inputs(old, new):
        lines.append(f"the data of {listed(inputs, 10)}")
    if versions_differ(old, new):
        lines.append("the version of riskpipe")
    if old.run["database_reads"] != new.run["database_reads"]:
        lines.append("the data read from the database")
    for key, label in (("observation", "the observation period"), ("model", "the failure model")):
        if old.run.get(key) != new.run.get(key):
            lines.append(f"{label}: {_shown(old.run.get(key))} -> {_shown(new.run.get(key))}")
    return lines


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return " to ".join(map(_shown, value.values()))
    if isinstance(value, list):
        return listed([_shown(each) for each in value], 6) or "none"
    if isinstance(value, float):
        return number(value, 6)
    return (
        "not set"
        if value is None
        else clipped(str(value).lower() if isinstance(value, bool) else str(value), 80)
    )


def _line(row: dict[str, Any], new_first_year: int) -> str:
    years = " -> ".join(str(row[key]) for key in ("year_old", "year_new") if pd.notna(row[key]))
    words = []
    if pd.isna(row["plan_status_old"]):
        words.append("not a cable in service in the old run")
    elif pd.isna(row["plan_status_new"]):
        words.append("no longer a cable in service")
    else:
        if row["change"] == "left" and row["year_old"] < new_first_year:
            words.append("its year has passed, but the register still has it in service")
        if {"required", "excluded"} & {row["plan_status_old"], row["plan_status_new"]}:
            words.append(f"{row['plan_status_old']} -> {row['plan_status_new']}".replace("_", " "))
        for name, label in _FIGURES.items():
            before, after = (
                math.nan if pd.isna(row[name + end]) else row[name + end] for end in ("_old", "_new")
            )
            if number(before) != number(after) and not math.isclose(before, after, rel_tol=_NOTICEABLE):
                words.append(f"{label} {number(before)} -> {number(after)}")
    reason = "; ".join(words) or f"rank {number(row['rank_new'])}, its own figures unchanged"
    return f"  - {clipped(row['cable_id'])} ({years}, cost {number(row['cost'])}): {reason}"
