"""Styles and a project for QGIS 3.22 and later, written without QGIS."""

from riskpipe.outputs.qgis.project import write_qgis_project
from riskpipe.outputs.qgis.styles import embed_styles
from riskpipe.outputs.qgis.templates import load_qgis_templates

__all__ = ["embed_styles", "load_qgis_templates", "write_qgis_project"]
