"""Uses a folder's QGIS project as `qgis_probe.py` does, prints its atlas, and says what it found as JSON.

It leaves `briefs.pdf` in the folder. Last, it switches on the background map, but only one on this computer.
The tile server is asked for /next before that, so that it can tell what was requested when.
"""

import json
import sys
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

from qgis.core import (
    QgsApplication,
    QgsExpressionContextUtils,
    QgsLayerTreeModel,
    QgsLayoutExporter,
    QgsProject,
    QgsRenderContext,
)
from qgis_probe import draw


def colours(layer):
    renderer, context, found = layer.renderer().clone(), QgsRenderContext(), {}
    context.expressionContext().appendScope(QgsExpressionContextUtils.layerScope(layer))
    renderer.startRender(context, layer.fields())
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        found[feature["cable_id"]] = renderer.symbolForFeature(feature, context).color().name()
    renderer.stopRender(context)
    return found


def probe(folder):
    project = QgsProject.instance()
    project.read(str(folder / "riskpipe.qgz"))
    server = urlsplit(parse_qs(project.mapLayer("background_map").source())["url"][0])
    assert server.hostname == "127.0.0.1"
    tree = project.layerTreeRoot()
    panel = QgsLayerTreeModel(tree)
    panel.layerLegendNodes(tree.findLayer("background_map"))
    draw(project, folder)
    atlas, settings = (
        project.layoutManager().layoutByName("Project briefs").atlas(),
        QgsLayoutExporter.PdfExportSettings(),
    )
    settings.textRenderFormat, settings.dpi = QgsRenderContext.TextFormatAlwaysText, 96
    QgsLayoutExporter.exportToPdf(atlas, str(folder / "briefs.pdf"), settings)
    themes = project.mapThemeCollection()
    found = {
        "colours": colours(project.mapLayer("cables_risk")),
        "themes_with_background": [
            name for name in themes.mapThemes() if "background_map" in themes.mapThemeVisibleLayerIds(name)
        ],
    }
    marker = HTTPConnection(server.hostname, server.port)
    marker.request("GET", "/next")
    marker.getresponse()
    tree.findLayer("background_map").setItemVisibilityChecked(True)
    draw(project)
    panel = None
    project.clear()
    return found


if __name__ == "__main__":
    application = QgsApplication([], False)
    application.initQgis()
    print(json.dumps({folder: probe(Path(folder)) for folder in sys.argv[1:]}))
    application.exitQgis()
