"""The atlas of project briefs: the QGIS expressions that fill its page."""

from dataclasses import dataclass

from riskpipe.outputs.projects import brief
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.labels import heading
from riskpipe.outputs.text.wording import clipped, span
from riskpipe.schema.base import SHARE, YEAR, Column

BRIEF_THEME = "Project briefs"
IS_OWN = "\"project_id\" = attribute(@atlas_feature, 'project_id')"
"""True of the features of the project whose page is being drawn."""
_WIDTH_MM, _MARGINS_MM = 186, 1.6
_TEXT_SHARE = 1.25


@dataclass(frozen=True)
class Cell:
    heading: str
    expression: str
    is_number: bool
    width_mm: float


@dataclass(frozen=True)
class Atlas:
    figures: list[Cell]
    cables: list[Cell]
    failures: list[Cell]
    observed: str
    """The years of the observation period."""
    caution: str


def atlas_of(facts: Facts) -> Atlas | None:
    if not facts.has("projects") or "project_failures" not in facts.results.tables:
        return None
    config, period = facts.config, facts.results.period
    columns = brief.figure_columns(config), brief.cable_columns(config), brief.failure_columns()
    figures, cables, failures = (_cells(each, facts.currency) for each in columns)
    return Atlas(figures, cables, failures, span(period.start.year, period.end.year), brief.caution(facts))


def _cells(columns: list[Column], currency: str) -> list[Cell]:
    """A table's rows keep their height, so text is cut to the width of its column."""
    shares = [_TEXT_SHARE if column.kind == "text" else 1 for column in columns]
    widths_mm = [_WIDTH_MM * share / sum(shares) - _MARGINS_MM for share in shares]
    return [
        Cell(
            # In a label, QGIS would work out what stands between [% and %].
            clipped(heading(column, currency), 40).replace("[%", "[ %"),
            _expression(column, int(width_mm / 1.6)),
            column.is_amount,
            round(width_mm, 1),
        )
        for column, width_mm in zip(columns, widths_mm, strict=True)
    ]


def _expression(column: Column, characters: int) -> str:
    field = '"{}"'.format(column.name.replace('"', '""'))
    if column.kind == "text":
        return f"if(length({field}) > {characters}, left({field}, {characters - 1}) || '…', {field})"
    if column.kind == "datetime":
        return f"format_date({field}, 'yyyy-MM-dd')"
    if column.unit == YEAR:
        return f"to_string({field})"
    if column.unit == SHARE:
        return f"round(100 * {field}) || '%'"
    return f"format_number({field}, {2 if column.name == 'expected_failures' else 0})"
