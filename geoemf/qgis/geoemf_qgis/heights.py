"""Effective heights, as a layer of radials."""

from __future__ import annotations

import math
from typing import Any

from geoemf_qgis.inputs import WGS84, Algorithm, number_parameter
from geoemf_qgis.runner import run_job
from qgis.core import (
    QgsClassificationPrettyBreaks,
    QgsCoordinateReferenceSystem,
    QgsDistanceArea,
    QgsFeature,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsGradientColorRamp,
    QgsGraduatedSymbolRenderer,
    QgsLineSymbol,
    QgsPalLayerSettings,
    QgsPointXY,
    QgsProcessing,
    QgsProcessingException,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterPoint,
    QgsProcessingParameterRasterLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QVariant
from qgis.PyQt.QtGui import QColor

_AVERAGED_KM = range(3, 16)  # the stretch over which heff15 takes the mean ground
_COLUMNS = ("azimuth_deg", "heff15_m", "heffd_m")
_CLASSES = 5


class _RadialStyle(QgsProcessingLayerPostProcessorInterface):
    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        renderer = QgsGraduatedSymbolRenderer("heff15_m")
        renderer.setSourceSymbol(QgsLineSymbol.createSimple({"width": "0.9"}))
        renderer.setClassificationMethod(QgsClassificationPrettyBreaks())
        renderer.updateClasses(layer, _CLASSES)
        renderer.updateColorRamp(QgsGradientColorRamp(QColor("#e69f00"), QColor("#0072b2")))
        if renderer.ranges():  # level ground has none
            layer.setRenderer(renderer)
        labels = QgsPalLayerSettings()
        labels.fieldName, labels.isExpression = "round(heff15_m) || ' m'", True
        labels.placement = QgsPalLayerSettings.Line
        layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
        layer.setLabelsEnabled(True)


_styles: list[_RadialStyle] = []  # QGIS takes each over, but leaves keeping its Python half alive to us


class EffectiveHeights(Algorithm):
    """The antenna's height above the mean ground on 36 radials. heff15 averages from 3 to 15 km, the stretch that
    each line shows. With a target distance d, heffd averages from 0.2 d to d.
    """

    command, title = "heff", "Effective heights"

    def initAlgorithm(self, config: Any = None) -> None:
        self.addParameter(QgsProcessingParameterRasterLayer("DTM", "Terrain"))
        self.addParameter(QgsProcessingParameterPoint("MAST", "Mast"))
        self.addParameter(number_parameter("HEIGHT_AGL_M", "Antenna height above the ground, m", 30))
        self.addParameter(number_parameter("TARGET_KM", "Distance of the target area, km"))
        self.addParameter(
            QgsProcessingParameterFeatureSink("OUTPUT", self.title, QgsProcessing.TypeVectorLine)
        )

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        position = self.position(parameters, context)
        arguments = position | self.numbers(parameters, context, "height_agl_m", "target_km")
        found = run_job(
            {"command": "heff", "arguments": arguments, **self.terrain(parameters, context)}, feedback
        )
        if found is None:
            return {}
        fields, crs = QgsFields(), QgsCoordinateReferenceSystem(WGS84)
        for name in _COLUMNS:
            fields.append(QgsField(name, QVariant.Double))
        sink, output = self.parameterAsSink(
            parameters, "OUTPUT", context, fields, QgsWkbTypes.LineString, crs
        )
        if sink is None:
            raise QgsProcessingException(self.invalidSinkError(parameters, "OUTPUT"))
        for values in found["radials"]:
            feature = QgsFeature(fields)
            feature.setAttributes(values)
            feature.setGeometry(_radial(QgsPointXY(position["lon"], position["lat"]), values[0]))
            sink.addFeature(feature)
        if context.willLoadLayerOnCompletion(output):
            _styles.append(_RadialStyle())
            context.layerToLoadOnCompletionDetails(output).setPostProcessor(_styles[-1])
        return {"OUTPUT": output}


def _radial(mast: Any, azimuth_deg: float) -> Any:
    earth = QgsDistanceArea()
    earth.setEllipsoid("WGS84")
    points = [earth.computeSpheroidProject(mast, 1000 * km, math.radians(azimuth_deg)) for km in _AVERAGED_KM]
    return QgsGeometry.fromPolylineXY(points)
