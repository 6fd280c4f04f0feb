"""Styles and a project for QGIS 3.22 and later, written without QGIS."""

from riskpipe.outputs.qgis.project import write_qgis_project
from riskpipe.outputs.qgis.styles import embed_styles

__all__ = ["embed_styles", "write_qgis_project"]
