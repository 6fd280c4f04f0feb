"""What a run writes."""

from riskpipe.config.base import Section


class OutputSettings(Section):
    """What a run writes, beside the standard files."""

    title: str = "Cable replacement plan"
    """The title of the report, the workbook and the QGIS project."""
    currency: str = ""
    """The currency's symbol or code, for labels only."""
