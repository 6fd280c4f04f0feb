"""Opens output folders in headless QGIS, and prints what it finds as JSON.

Run it with the Python that QGIS was built for: `python3 qgis_probe.py [--pictures] FOLDER...`. The option
leaves `canvas.png` and `page.png` in each folder that has a map.
"""

import json
import sys
from collections import Counter
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsCoordinateTransform,
    QgsFeatureRequest,
    QgsLayoutExporter,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProject,
    QgsProviderRegistry,
    QgsRenderContext,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize


def describe(layer):
    renderer = layer.renderer() if layer.isSpatial() else None
    colours = renderer and drawn_as(layer)
    return {
        "valid": layer.isValid(),
        "title": layer.name(),
        "rows": colours.total() if renderer else sum(1 for _ in features(layer, [])),
        "aliases": layer.attributeAliases(),
        "numeric": [field.name() for field in layer.fields() if field.isNumeric()],
        "field": renderer and hasattr(renderer, "classAttribute") and renderer.classAttribute(),
        "legend": renderer and [item.label() for item in renderer.legendSymbolItems()],
        "colours": colours,
        "undrawn": renderer and colours[""],
        "first_row": first_row(layer),
    }


def features(layer, names):
    request = QgsFeatureRequest().setFlags(QgsFeatureRequest.NoGeometry)
    return layer.getFeatures(request.setSubsetOfAttributes(list(names), layer.fields()))


def first_row(layer):
    """Return the first feature's numbers as the attribute table shows them."""
    feature, shown = next(layer.getFeatures(), None), {}
    for index, field in enumerate(layer.fields()):
        if feature is not None and field.isNumeric():
            widget = layer.editorWidgetSetup(index)
            formatter = QgsApplication.fieldFormatterRegistry().fieldFormatter(widget.type())
            shown[field.name()] = formatter.representValue(
                layer, index, widget.config(), None, feature[index]
            )
    return shown


def drawn_as(layer):
    """Count the features by the colour of their symbol. Those to which the style gives none are under ""."""
    renderer, context, colours = layer.renderer().clone(), QgsRenderContext(), Counter()
    context.setExpressionContext(layer.createExpressionContext())
    renderer.startRender(context, layer.fields())
    for feature in features(layer, renderer.usedAttributes(context)):
        context.expressionContext().setFeature(feature)
        symbol = renderer.originalSymbolForFeature(feature, context)
        colours[symbol.color().name() if symbol else ""] += 1
    renderer.stopRender(context)
    return colours


def draw(project, folder=None):
    """Draw the map. Given a folder, save it there with the page for printing."""
    settings = QgsMapSettings()
    tree = project.layerTreeRoot()
    settings.setLayers([layer for layer in tree.layerOrder() if tree.findLayer(layer).isVisible()])
    settings.setDestinationCrs(project.crs())
    settings.setOutputSize(QSize(900, 700))
    settings.setExtent(project.viewSettings().defaultViewExtent())
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    layout = project.layoutManager().layoutByName("Map for printing")
    page = QgsLayoutExporter(layout).renderPageToImage(0, dpi=130 if folder else 20)
    assert not page.isNull()
    if folder:
        job.renderedImage().save(str(folder / "canvas.png"))
        page.save(str(folder / "page.png"))
    extents = [
        QgsCoordinateTransform(layer.crs(), project.crs(), project).transformBoundingBox(layer.extent())
        for layer in settings.layers()
        if not layer.extent().isEmpty()
    ]
    return {
        "visible": [layer.id() for layer in settings.layers()],
        "shows_all": all(settings.extent().contains(extent) for extent in extents),
        "errors": [error.message for error in job.errors()],
    }


def probe(folder, pictures):
    project = QgsProject.instance()
    found = {"opened": project.read(str(folder / "riskpipe.qgz")), "title": project.title()}
    found["crs"] = project.crs().authid()
    found["themes"] = project.mapThemeCollection().mapThemes()
    in_theme = project.mapThemeCollection().mapThemeVisibleLayerIds
    found["theme_layers"] = {name: in_theme(name) for name in found["themes"]}
    found["layers"] = {
        key: describe(layer) for key, layer in project.mapLayers().items() if key != "background_map"
    }
    found["background"] = project.mapLayer("background_map") is not None
    found["layouts"] = [layout.name() for layout in project.layoutManager().printLayouts()]
    found["map"] = draw(project, folder if pictures else None) if found["layouts"] else None
    project.clear()
    found["alone"] = {
        part.name(): describe(QgsVectorLayer(part.uri(), part.name(), "ogr"))
        for path in folder.glob("*.gpkg")
        for part in QgsProviderRegistry.instance().querySublayers(str(path))
        if part.name() in ("cables", "replacements", "outages", "masts", "findings") or "_by_" in part.name()
    }
    return found


if __name__ == "__main__":
    application = QgsApplication([], False)
    application.initQgis()
    folders = [word for word in sys.argv[1:] if word != "--pictures"]
    print(json.dumps({folder: probe(Path(folder), "--pictures" in sys.argv) for folder in folders}))
    application.exitQgis()
