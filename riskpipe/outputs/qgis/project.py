"""`riskpipe.qgz`: the layers in groups, map themes, a page for printing and the atlas of briefs."""

import zipfile
from dataclasses import dataclass, replace
from pathlib import Path

import geopandas as gpd

from riskpipe.outputs.gis.layers import GEOMETRY_TYPES, not_written
from riskpipe.outputs.gis.views import views_of
from riskpipe.outputs.qgis.atlas import BRIEF_THEME, atlas_of
from riskpipe.outputs.qgis.background import background_for
from riskpipe.outputs.qgis.network import UNREACHED_CONNECTIONS, network_themes
from riskpipe.outputs.qgis.styles import Style, styles_of
from riskpipe.outputs.qgis.templates import render
from riskpipe.outputs.qgis.viewport import viewport
from riskpipe.outputs.text import digest
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.labels import sentence_case
from riskpipe.results import Results
from riskpipe.schema.published import PUBLISHED

_GROUPS = {
    "Plan": ("project_failures", "replacements", "projects"),
    "Outages": ("outages",),
    "HV circuits and masts": ("masts", "circuits"),
    "Sources and devices": ("sources", "devices"),
    "Cables": ("networks", "cables"),
    "Tables": (
        "decisions",
        *("plan_years", "spend_by_region", "spend_by_material", "scenarios", "maintenance_plan"),
        *("circuit_schedule", "inspection_intervals", "risk_matrix", "segments", "connections", "findings"),
    ),
}
"""From the top of the map down."""
_BACKDROP = "cables_plain"
_THEMES = {
    "Plan and risk": ("replacements_year", "cables_risk"),
    "Risk": ("cables_risk",),
    "Projects": ("projects_year", _BACKDROP),
    BRIEF_THEME: ("project_failures_brief", "replacements_brief", _BACKDROP),
    "Funded and deferred": ("cables_status",),
    "Health": ("cables_health",),
    "Network quality": ("networks_quality",),
    "Outages": ("outages_link", _BACKDROP),
    "Inspections": ("masts_action", "circuits_action", _BACKDROP),
}
"""The layers that each map theme shows. The project opens with the first that has any."""


@dataclass(frozen=True)
class Layer:
    style: Style
    frame: gpd.GeoDataFrame | None
    """None for a plain table."""

    @property
    def id(self) -> str:
        return f"{self.style.table.name}_{self.style.name}"

    @property
    def title(self) -> str:
        return self.style.legend.title if self.style.legend else sentence_case(self.style.table.name)

    @property
    def source(self) -> str:
        subset = (
            f"|subset={self.style.legend.subset}" if self.style.legend and self.style.legend.subset else ""
        )
        return f"./{self.style.table.file}.gpkg|layername={self.style.table.name}{subset}"

    @property
    def geometry_type(self) -> str:
        shape = self.style.table.shape
        return GEOMETRY_TYPES[shape] if shape and self.frame is not None else "NoGeometry"


def write_qgis_project(results: Results, folder: Path) -> None:
    """Write the project beside the GeoPackages, which it names by relative paths."""
    groups = _groups(results)
    layers = [layer for members in groups.values() for layer in members]
    mapped = {layer.id: layer for layer in layers if layer.frame is not None}
    wanted = _THEMES | network_themes({key: layer.title for key, layer in mapped.items()})
    themes = {name: [key for key in keys if key in mapped] for name, keys in wanted.items()}
    themes = {name: keys for name, keys in themes.items() if set(keys) - {_BACKDROP}}
    visible = next(iter(themes.values()), [])
    view = viewport([mapped[key].frame for key in visible])
    project = render(
        "project",
        title=results.config.outputs.title,
        subtitle=_subtitle(results),
        groups=groups,
        layers=layers,
        themes=themes,
        visible=visible,
        view=view,
        background=background_for(view),
        atlas=atlas_of(Facts.of(results)) if "projects_year" in mapped else None,
    )
    path = folder / "riskpipe.qgz"
    entry = zipfile.ZipInfo("riskpipe.qgs")  # with no date, so equal results give equal files
    entry.external_attr = 0o100644 << 16
    try:
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr(entry, project, zipfile.ZIP_DEFLATED)
    except OSError as error:
        raise not_written(path, error) from error


def _groups(results: Results) -> dict[str, list[Layer]]:
    config, plan_years = results.config, Facts(results).plan_years
    tables = {name: PUBLISHED[name] for name in results.tables}
    tables |= {view.name: view for view in views_of(results.tables)}
    groups: dict[str, list[Layer]] = {}
    for group, names in _GROUPS.items():
        for name in filter(tables.__contains__, names):
            frame = results.tables.get(name)
            for style in styles_of(tables[name], frame, config, plan_years):
                groups.setdefault(group, []).append(Layer(style, frame if style.legend else None))
                if name == "connections" and results.tables[name]["source_id"].hasnans:
                    groups[group].append(
                        Layer(replace(style, name="unreached", legend=UNREACHED_CONNECTIONS), None)
                    )
    return groups


def _subtitle(results: Results) -> str:
    facts = Facts.of(results)
    return digest.decision(facts) if facts.has("cables") else digest.masts(facts) or "Next inspections"
