"""`report.html`: one file that works offline and prints."""

from riskpipe.outputs.report.page import write_report

__all__ = ["write_report"]
