"""The section with every check of how far the plan can be trusted."""

from riskpipe.outputs.report.blocks import Checks, ReportSection, section
from riskpipe.outputs.text import evidence
from riskpipe.outputs.text.facts import Facts


def evidence_section(facts: Facts) -> ReportSection:
    lead = 'Each check has a fixed threshold. "Sound" means only that it was passed.'
    return section("evidence", "The checks", [lead], [Checks(evidence.checks(facts))])
