"""What a run writes."""

from typing import Literal

from pydantic import Field

from riskpipe.config.base import Section


class OutputSettings(Section):
    """What a run writes, beside the standard files."""

    title: str = Field("Cable replacement plan", min_length=1, max_length=120)
    """The title of the report, the workbook and the QGIS project."""
    currency: str = Field("", max_length=12)
    """The currency's symbol or code, for labels only."""
    next_cables: int = Field(500, ge=0)
    """How many of the best cables outside the plan the workbook lists."""
    whole_register: bool = False
    """Add every cable to the workbook. This is slow for a large register; `risk.gpkg` always has them all."""
    csv: bool = False
    """Also write the workbook's tables as CSV files, in the folder `csv`."""
    csv_separator: Literal[",", ";"] = ","
    """With `;`, numbers get a decimal comma, as Excel expects in most of Europe."""
    geodatabase: bool = False
    """Also write every table to the File Geodatabase `riskpipe.gdb`, for ArcGIS."""
