"""Run by the system's Python, which has QGIS: open each folder's project, draw it and describe it as JSON."""

import json
import sys
from pathlib import Path

from qgis._3d import Qgs3D, QgsPolygon3DSymbol, QgsRuleBased3DRenderer
from qgis.core import (
    QgsApplication,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProject,
    QgsRasterLayer,
    QgsRenderContext,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QSize


def colours(layer):
    """The colour that QGIS gives each feature."""
    renderer, context = layer.renderer().clone(), QgsRenderContext()
    renderer.startRender(context, layer.fields())
    found = []
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        found.append([symbol.color().name() for symbol in renderer.symbolsForFeature(feature, context)])
    renderer.stopRender(context)
    return found


def cell_colours(layer):
    """Value and colour along the raster's middle row."""
    size = layer.extent(), layer.width(), layer.height()
    values, drawn = layer.dataProvider().block(1, *size), layer.renderer().block(1, *size)
    row = layer.height() // 2
    return [
        [values.value(row, column), f"#{drawn.color(row, column):08x}"]
        for column in range(layer.width())
        if not values.isNoData(row, column)
    ]


def solid_heights(layer):
    renderer = layer.renderer3D()
    if renderer is None:
        return []
    rules = sip.cast(renderer, QgsRuleBased3DRenderer).rootRule().children()
    properties = (rule.symbol().dataDefinedProperties() for rule in rules)
    return [
        each.property(QgsPolygon3DSymbol.PropertyExtrusionHeight).expressionString() for each in properties
    ]


def described(layer):
    facts = {"id": layer.id(), "name": layer.name(), "valid": layer.isValid(), "source": layer.source()}
    facts |= {
        "crs": layer.crs().authid(),
        "has_crs": layer.crs().isValid(),
        "renderer": layer.renderer().type(),
    }
    if isinstance(layer, QgsRasterLayer):
        alone = QgsRasterLayer(layer.source())
        return facts | {"cells": cell_colours(layer), "cells_alone": cell_colours(alone)}
    alone = QgsVectorLayer(layer.source())
    return facts | {
        "colours": colours(layer),
        "colours_alone": colours(alone),
        "solids": solid_heights(layer),
    }


def draw(project, folder):
    """Save the project's first view, and return the labels on it."""
    settings = QgsMapSettings()
    settings.setLayers(project.layerTreeRoot().checkedLayers())
    settings.setDestinationCrs(project.crs())
    settings.setTransformContext(project.transformContext())
    settings.setOutputSize(QSize(1200, 800))
    settings.setExtent(project.viewSettings().defaultViewExtent())
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(str(folder / "qgis.png"))
    labels = job.takeLabelingResults()
    return [label.labelText for label in labels.labelsWithinRect(settings.visibleExtent())]


def opened(folder):
    project = QgsProject.instance()
    assert project.read(str(folder / "project.qgs")), project.error()
    facts = {
        "title": project.title(),
        "crs": project.crs().authid(),
        "layers": [described(layer) for layer in project.layerTreeRoot().layerOrder()],
        "labels": draw(project, folder),
    }
    project.clear()
    return facts


application = QgsApplication([], False)
application.initQgis()
Qgs3D.initialize()
print(json.dumps({name: opened(Path(name)) for name in sys.argv[1:]}))
application.exitQgis()
