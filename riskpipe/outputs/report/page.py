"""Putting the report together."""

from html import escape
from pathlib import Path

from riskpipe.outputs.digest import summary_lines
from riskpipe.results import Results


def write_report(results: Results, folder: Path) -> None:
    body = "".join(f"<p>{escape(line)}</p>" for line in summary_lines(results))
    (folder / "report.html").write_text(f'<!doctype html><meta charset="utf-8">{body}', encoding="utf-8")
