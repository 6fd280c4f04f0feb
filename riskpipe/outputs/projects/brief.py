"""What a project's brief holds. The report and the QGIS atlas both follow this."""

from dataclasses import replace

from riskpipe.config.root import Config
from riskpipe.outputs.tables.carried import carried_columns
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.labels import with_benefit_unit
from riskpipe.outputs.text.wording import listed
from riskpipe.schema.base import Column, Table
from riskpipe.schema.planning import PROJECTS, REPLACEMENTS
from riskpipe.schema.projects import PROJECT_FAILURES

MOST_CABLES, MOST_FAILURES, MOST_CARRIED = 15, 5, 3
"""What fits on one page: the dearest cables, the latest failures, and the first carried columns."""
SIGNATURES = ("Approved by", "Date", "Signature")


def caution(facts: Facts) -> str:
    """A brief travels without the report, so it says what its sums rest on."""
    verdicts = facts.results.run.get("evidence", {})
    weak = [name.replace("_", " ") for name, verdict in verdicts.items() if verdict == "weak"]
    basis = f"Values are forecasts up to {facts.benefit_end_year}, discounted."
    return f"{basis} The evidence is weak on {listed(weak, 8)}: see the report." if weak else basis


def figure_columns(config: Config) -> list[Column]:
    benefit = ["benefit"] * (config.plan.benefit != "risk")
    names = ["cost", "risk_avoided", *benefit, "net_present_value", "length_m", "cables", "customers"]
    labels = {"risk_avoided": "Risk removed", "net_present_value": "Gain over waiting"}
    return _columns(with_benefit_unit(PROJECTS, config), [*names, "failures_observed"], labels)


def cable_columns(config: Config) -> list[Column]:
    names = "cable_id material install_year length_m customers failures_observed expected_failures cost"
    labels = {"failures_observed": "Failures", "expected_failures": "Forecast"}
    first, *others = _columns(REPLACEMENTS, names.split(), labels)
    carried = [column for column in carried_columns(config).values() if column.name not in names.split()]
    return [first, *carried[:MOST_CARRIED], *others]


def failure_columns() -> list[Column]:
    names = ["started", "outage_id", "cable_id", "cause", "customers", "duration_min", "link_confidence"]
    return _columns(PROJECT_FAILURES, names, {"started": "Date"})


def _columns(table: Table, names: list[str], labels: dict[str, str]) -> list[Column]:
    return [replace(table[name], label=labels.get(name, table[name].label)) for name in names]
