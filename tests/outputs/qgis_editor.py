"""Fills in the form of some features in headless QGIS, and saves the edits.

Run it with the Python that QGIS was built for: `python3 qgis_editor.py FOLDER EDITS`. EDITS is JSON: for each
layer's id, a filter, a decision and a reason. It prints each layer's drop-down and its fields that are open.
"""

import json
import sys
from pathlib import Path

from qgis.core import QgsApplication, QgsProject
from qgis.gui import QgsAttributeForm, QgsGui
from qgis.PyQt.QtWidgets import QComboBox, QLineEdit


def fill_in(layer, condition, decision, reason):
    assert layer.startEditing(), "the layer is read-only"
    form = QgsAttributeForm(layer, next(layer.getFeatures(condition)))
    choices = form.findChild(QComboBox, "decision")
    choices.setCurrentIndex(choices.findText(decision))
    if reason is not None:
        form.findChild(QLineEdit, "reason").setText(reason)
    assert form.save()
    assert layer.commitChanges()
    settings = layer.editFormConfig()
    return {
        "choices": [choices.itemText(index) for index in range(choices.count())],
        "open": [field.name() for index, field in enumerate(layer.fields()) if not settings.readOnly(index)],
    }


if __name__ == "__main__":
    application = QgsApplication([], True)
    application.initQgis()
    QgsGui.editorWidgetRegistry().initEditors()
    project = QgsProject.instance()
    assert project.read(str(Path(sys.argv[1]) / "riskpipe.qgz"))
    edits = json.loads(sys.argv[2])
    print(json.dumps({name: fill_in(project.mapLayer(name), *edit) for name, edit in edits.items()}))
    project.clear()
    application.exitQgis()
