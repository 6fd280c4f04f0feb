"""The XML templates beside this module. Every value is escaped."""

from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from pyproj import CRS

from riskpipe.outputs import palette
from riskpipe.outputs.projects import brief
from riskpipe.outputs.qgis.atlas import BRIEF_THEME, IS_OWN
from riskpipe.outputs.text.labels import printable

QGIS_VERSION = "3.22.0"


def render(template: str, **values: Any) -> str:
    return printable(_environment().get_template(f"{template}.xml.j2").render(values))


def load_qgis_templates() -> None:
    """Compile the templates, which a process may do while it waits for the results."""
    for name in _environment().list_templates(["j2"]):
        _environment().get_template(name)


@cache
def _epsg(crs: CRS) -> int | None:
    """Every layer asks, and it takes PROJ long to find that a CRS has no code."""
    return crs.to_epsg(100)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("riskpipe.outputs.qgis", "xml"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        optimized=False,  # folding constants takes longer than it saves
        auto_reload=False,
    )
    environment.filters["rgba"] = lambda colour: ",".join(map(str, (*palette.channels(colour), 255)))
    environment.filters["epsg"] = _epsg
    environment.globals.update(
        palette=palette, version=QGIS_VERSION, brief=brief, brief_theme=BRIEF_THEME, is_own=IS_OWN
    )
    return environment
