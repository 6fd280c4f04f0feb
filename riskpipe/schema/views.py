"""The summary views of the GeoPackages. The query of each is `sql/geopackage/<name>.sql`."""

from riskpipe.findings import FINDINGS
from riskpipe.schema.base import SHARE, Column, Table
from riskpipe.schema.network import OUTAGES
from riskpipe.schema.planning import PLAN_YEARS, REPLACEMENTS
from riskpipe.schema.published import CABLES

_SPEND = tuple(PLAN_YEARS[name] for name in ("cables", "length_km", "cost", "benefit", "risk_avoided"))
_RISK = (
    Column("cables", "integer", "Cables", "How many cables."),
    Column("length_km", "number", "Length", "Their length.", "km"),
    *(CABLES[name] for name in ("failures_observed", "expected_failures", "risk", "replacement_cost")),
)

LINK_SUMMARY = Table(
    "link_summary",
    "One row per way in which outages were linked to cables.",
    (
        OUTAGES["link_method"],
        Column("outages", "integer", "Outages", "All that were read."),
        Column("ageing_outages", "integer", "Ageing, in the period", "Those that count as ageing failures."),
        Column("mean_confidence", "number", "Mean confidence", "The chance that a cable is right.", SHARE),
    ),
)
FINDINGS_SUMMARY = Table(
    "findings_summary",
    "One row per kind of input problem or assumption.",
    (
        *(FINDINGS[name] for name in ("severity", "input", "column", "problem", "handling")),
        Column("findings", "integer", "Count", "The rows of `findings` that are of this kind."),
    ),
)

VIEWS: dict[str, tuple[Table, ...]] = {
    "replacements": (
        Table("plan_totals", "The whole plan in one row.", _SPEND, file="plan"),
        Table(
            "spend_by_year",
            "One row per year in which cables are replaced.",
            (REPLACEMENTS["year"], *_SPEND),
            file="plan",
        ),
        Table(
            "spend_by_region",
            "One row per region and year in which cables are replaced.",
            (REPLACEMENTS["region"], REPLACEMENTS["year"], *_SPEND),
            file="plan",
        ),
        Table(
            "spend_by_material",
            "One row per material that is replaced.",
            (REPLACEMENTS["material"], *_SPEND),
            file="plan",
        ),
    ),
    "cables": (
        Table("risk_by_material", "One row per material in service.", (CABLES["material"], *_RISK)),
        Table("risk_by_status", "One row per status in the plan.", (CABLES["plan_status"], *_RISK)),
    ),
    "outages": (LINK_SUMMARY,),
    "findings": (FINDINGS_SUMMARY,),
}
"""By the table that they sum up."""
