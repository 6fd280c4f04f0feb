"""Which tables the investment plan holds, in their order."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from riskpipe.findings import FINDINGS
from riskpipe.outputs.tables.listings import Listing, listing_of
from riskpipe.outputs.text.assumptions import assumptions
from riskpipe.outputs.text.decisions import measure
from riskpipe.outputs.text.facts import Facts, some_of
from riskpipe.results import Results
from riskpipe.schema.base import MONEY, TEXT, Column, Table
from riskpipe.schema.cable_lists import NEXT_CABLES, PLANNED_CABLES
from riskpipe.schema.planning import REPLACEMENTS

_AS_PUBLISHED = (
    ("voltage_levels", "Voltage levels", "The fleet, its risk and the plan, by voltage level.", True),
    ("maintenance_plan", "Maintenance", "Preventive work on cables. It is paid outside the budget.", True),
    ("circuit_schedule", "Circuit inspections", "When each component of each HV circuit is next due.", False),
    (
        "inspection_intervals",
        "Inspection intervals",
        "Today's and the advised intervals for HV circuits.",
        True,
    ),
    ("masts", "Masts", "What to renew on each mast, and when to inspect it next.", True),
    (
        "mast_lookup",
        "Mast look-up",
        "For the crew: what to renew and when to return, by what is found.",
        False,
    ),
    ("scenarios", "Scenarios", "The plan beside its alternatives, over all plan years.", False),
    (
        "scenario_years",
        "Scenarios by year",
        "What each alternative spends, and the failures that remain.",
        False,
    ),
    ("budget_curve", "Budget curve", "What smaller and larger budgets buy, over all plan years.", False),
    (
        "renewal_outlook",
        "Renewal outlook",
        "The whole fleet under five strategies, at today's prices.",
        False,
    ),
    ("outlook_by_class", "Outlook by class", "The renewal outlook by material, and by voltage level.", False),
    ("sensitivity", "Sensitivity", "The plan with one assumption changed at a time.", False),
    ("plan_limits", "Constraints", "Each limit on the plan, and how much of it the plan uses.", False),
    ("system_years", "Reliability", "The indices of IEEE 1366 so far, for outages of every cause.", False),
    ("major_event_days", "Major event days", "Days above the threshold of IEEE 1366.", False),
)
_ORDER = {
    "circuit_schedule": ["next_inspection", "circuit_id"],
    "maintenance_plan": ["year"],
    "masts": ["action_year"],
}


def plan_listings(results: Results) -> list[Listing]:
    listings = list(_replacing(results)) if "replacements" in results.tables else []
    for table, title, note, summed in _AS_PUBLISHED:
        if table in results.tables and len(frame := results.tables[table]):
            rows = frame.sort_values(_ORDER[table], kind="stable") if table in _ORDER else frame
            listings.append(listing_of(results, table, title, note, frame=rows, summed=summed))
    if results.config.outputs.whole_register and "cables" in results.tables:
        listings.append(listing_of(results, "cables", "All cables", "Every cable in service."))
    return [*listings, _assumptions(results), _data_quality(results)]


def _replacing(results: Results) -> Iterator[Listing]:
    cables, planned = results.tables["cables"], results.tables["replacements"]
    yield listing_of(results, "plan_years", "Spend by year", "What the plan costs and gives in each year.")
    yield _by_region(planned, results.tables["plan_years"]["year"].dropna().unique())
    yield listing_of(results, "projects", "Projects", "Adjoining cables that are replaced in one year.")

    is_planned = np.asarray(pc.is_in(pa.array(cables["cable_id"]), pa.array(planned["cable_id"].dropna())))
    lacking = [name for name in PLANNED_CABLES if name not in planned]
    joined = planned.merge(some_of(cables, ["cable_id", *lacking], is_planned), on="cable_id", how="left")
    note = "Every cable that the plan replaces. Expected failures and risk are those if it is left."
    yield listing_of(results, "replacements", "Planned cables", note, names=PLANNED_CABLES, frame=joined)

    ranks = cables["rank"].to_numpy(float, na_value=np.inf)
    others = np.flatnonzero(~is_planned)
    best = others[np.argsort(ranks[others], kind="stable")[: results.config.outputs.next_cables]]
    if len(best):
        note = f"The {len(best):,} best-ranked of the {len(others):,} cables that are not in the plan."
        yield listing_of(results, "cables", "Next cables", note, names=NEXT_CABLES, frame=cables.iloc[best])
    if "decisions" in results.tables:
        note = f"What each decision alone costs in {measure(Facts(results))}. Empty one to take it back."
        yield listing_of(results, "decisions", "Decisions", note, summed=False)
        yield listing_of(
            results, "decided_cables", "Decided cables", "The cables that each decision holds for."
        )


def _by_region(planned: pd.DataFrame, years: list[int]) -> Listing:
    regions = planned["region"].fillna("(no region)")
    spend = planned["cost"].groupby([regions, planned["year"]]).sum().unstack(fill_value=0.0)
    names = tuple(f"cost_{year}" for year in years)
    spend = spend.reindex(columns=years, fill_value=0.0).set_axis(names, axis="columns")
    spend["cost"] = spend.sum(axis="columns")
    columns = (
        REPLACEMENTS["region"],
        *(Column(name, "number", str(year), "", MONEY) for name, year in zip(names, years, strict=True)),
        Column("cost", "number", "All years", "", MONEY),
    )
    rows = spend.sort_values("cost", ascending=False, kind="stable").reset_index()
    note = "What the plan costs in each region and year, mobilisation included."
    frame = Table("", "", columns).conform(rows)
    return Listing("Spend by region", note, columns, frame, frozenset({*names, "cost"}), names)


def _assumptions(results: Results) -> Listing:
    rows = assumptions(results)
    columns = (
        Column("setting", "text", "Setting", "As it is written in the configuration."),
        Column("value", "text", "Value", "What the run used."),
        Column("origin", "text", "Origin", "`configured`, or `default` if the configuration leaves it out."),
        Column("meaning", "text", "Meaning", "What the setting does."),
    )
    frame = pd.DataFrame(
        {
            "setting": pd.Series([row.key for row in rows], dtype=TEXT),
            "value": pd.Series([row.value for row in rows], dtype=object),
            "origin": pd.Series(["default" if row.is_default else "configured" for row in rows], dtype=TEXT),
            "meaning": pd.Series([row.meaning.replace("`", "") for row in rows], dtype=TEXT),
        }
    )
    return Listing("Assumptions", "Every setting behind these figures.", columns, frame)


def _data_quality(results: Results) -> Listing:
    columns = (
        *(FINDINGS[name] for name in ("severity", "input", "column", "problem", "handling")),
        Column("count", "integer", "Count", "How often it was found."),
        Column("record_id", "text", "First record", "The id in the first case."),
        Column("value", "text", "First value", "The value in the first case."),
    )
    note = "Each kind of input problem, warnings first. The table findings in risk.gpkg has every case."
    frame = Table("", "", columns).conform(Facts.of(results).finding_kinds.replace("", None))
    return Listing("Data quality", note, columns, frame, frozenset({"count"}))
