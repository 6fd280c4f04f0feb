"""`investment_plan.xlsx`."""

from riskpipe.outputs.workbook.writing import write_workbook

__all__ = ["write_workbook"]
