"""Putting the report together.

Users' text reaches the page only through Jinja's autoescaping, or as JSON that the script shows with
`textContent`. As a second guard, the page's content security policy allows no request and no script but ours.
"""

import base64
import hashlib
from pathlib import Path

from riskpipe.outputs.gis.layers import not_written
from riskpipe.outputs.report.blocks import ReportSection
from riskpipe.outputs.report.map.data import map_data
from riskpipe.outputs.report.rendering import render, template
from riskpipe.outputs.report.sections.budget import budget_section
from riskpipe.outputs.report.sections.decisions import decisions_section
from riskpipe.outputs.report.sections.evidence.backtest import backtest_section
from riskpipe.outputs.report.sections.evidence.checks import evidence_section
from riskpipe.outputs.report.sections.evidence.data_quality import data_section
from riskpipe.outputs.report.sections.evidence.failures import failures_section
from riskpipe.outputs.report.sections.evidence.impact import impact_section
from riskpipe.outputs.report.sections.evidence.survival import survival_section
from riskpipe.outputs.report.sections.maintenance import upkeep_section
from riskpipe.outputs.report.sections.opening import opening
from riskpipe.outputs.report.sections.outlook import outlook_section
from riskpipe.outputs.report.sections.settings import settings_section
from riskpipe.outputs.report.sections.value import value_section
from riskpipe.outputs.report.sections.work import work_section
from riskpipe.outputs.text import wording
from riskpipe.outputs.text.facts import Facts
from riskpipe.results import Results

_OF_CABLES = (
    decisions_section,
    budget_section,
    outlook_section,
    work_section,
    impact_section,
    value_section,
    evidence_section,
    backtest_section,
    failures_section,
    survival_section,
)
_OF_EVERY_RUN = (upkeep_section, data_section, settings_section)
_SCRIPTS = ("assets.js", "elements.js", "canvas.js", "briefs.js", "slider.js", "controls.js")


def write_report(results: Results, folder: Path) -> None:
    """Write `report.html` into `folder`."""
    page, path = _render(Facts.of(results)), folder / "report.html"
    try:
        path.write_text(page, encoding="utf-8", newline="\n")
    except OSError as error:
        raise not_written(path, error) from error


def _render(facts: Facts) -> str:
    script = "\n".join(map(template, _SCRIPTS))
    return render(
        "page.html",
        title=_title(facts),
        period=facts.results.period if facts.has("cables") else None,
        created=str(facts.results.run.get("created", ""))[:10],
        opening=opening(facts),
        map=map_data(facts),
        sections=_sections(facts),
        style=template("page.css") + template("briefs.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _sections(facts: Facts) -> list[ReportSection]:
    makers = (*_OF_CABLES, *_OF_EVERY_RUN) if facts.has("cables") else _OF_EVERY_RUN
    sections = (make(facts) for make in makers)
    return [section for section in sections if section.lead or section.blocks]


def _title(facts: Facts) -> str:
    outputs = facts.config.outputs
    if not facts.has("cables") and outputs.title == type(outputs).model_fields["title"].default:
        return "Inspection and renewal plan"
    return wording.clipped(outputs.title)
