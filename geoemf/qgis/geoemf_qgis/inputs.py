"""From a dialog's values to the site file's."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsField,
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingParameterNumber,
    QgsProcessingUtils,
    QgsVectorFileWriter,
)
from qgis.PyQt.QtCore import QVariant

WGS84 = "EPSG:4326"

_NUMBER_COLUMN = "number_in_qgis"


def number_parameter(name: str, label: str, default: float | None = None) -> Any:
    """Optional unless it has a default."""
    return QgsProcessingParameterNumber(
        name, label, QgsProcessingParameterNumber.Double, default, default is None
    )


def _crs_text(crs: Any) -> str | None:
    if not crs.isValid():
        return None
    return crs.authid() if crs.authid().startswith("EPSG:") else crs.toWkt(crs.WKT_PREFERRED)


class Algorithm(QgsProcessingAlgorithm):
    """What the four have in common."""

    command: str
    title: str

    def name(self) -> str:
        return self.command

    def displayName(self) -> str:
        return self.title

    def shortHelpString(self) -> str:
        return " ".join((self.__doc__ or "").split())

    def createInstance(self) -> Algorithm:
        return type(self)()

    def numbers(self, parameters: dict[str, Any], context: Any, *keys: str) -> dict[str, float]:
        """Those that are given. A parameter's name is its key in capitals."""
        values = {
            key: parameters.get(key.upper(), self.parameterDefinition(key).defaultValue()) for key in keys
        }
        given = (key for key, value in values.items() if value or value == 0)
        return {key: self.parameterAsDouble(parameters, key.upper(), context) for key in given}

    def position(self, parameters: dict[str, Any], context: Any) -> dict[str, float]:
        if not parameters.get("MAST"):
            return {}
        point = self.parameterAsPoint(parameters, "MAST", context, QgsCoordinateReferenceSystem(WGS84))
        return {"lat": round(point.y(), 8), "lon": round(point.x(), 8)}

    def terrain(self, parameters: dict[str, Any], context: Any) -> dict[str, Any]:
        if not parameters.get("DTM"):
            return {}
        layer = self.parameterAsRasterLayer(parameters, "DTM", context)
        if layer is None or layer.providerType() != "gdal" or not Path(layer.source()).exists():
            raise QgsProcessingException(
                "The terrain must be a raster file. Export the layer as a GeoTIFF first."
            )
        own_crs = layer.dataProvider().crs()
        if own_crs.isValid() and own_crs != layer.crs():
            raise QgsProcessingException(
                f"{layer.name()} has another coordinate system in QGIS than in its file. Export it as a GeoTIFF first."
            )
        return {
            "dtm": str(Path(layer.source()).absolute()),
            "dtm_crs": None if own_crs.isValid() else _crs_text(layer.crs()),
        }

    def layer(self, parameters: dict[str, Any], context: Any, key: str) -> dict[str, Any] | None:
        """A copy of the features as QGIS shows them: with its filter, selection, joins and unsaved edits."""
        if not parameters.get(key.upper()):
            return None
        source = self.parameterAsSource(parameters, key.upper(), context)
        if source is None:
            raise QgsProcessingException(self.invalidSourceError(parameters, key.upper()))
        path = QgsProcessingUtils.generateTempFilename(f"{key}.gpkg")
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName = "GPKG"
        # Features keep their numbers, which are the ids of buildings that have no others.
        options.layerOptions, fields = [f"FID={_NUMBER_COLUMN}"], source.fields()
        fields.append(QgsField(_NUMBER_COLUMN, QVariant.LongLong))
        writer = QgsVectorFileWriter.create(
            path, fields, source.wkbType(), source.sourceCrs(), context.transformContext(), options
        )
        # A building with a broken outline must still reach geoemf, which mends it or leaves it unknown.
        features = source.getFeatures(QgsFeatureRequest(), source.FlagSkipGeometryValidityChecks)
        is_whole = (
            not writer.hasError()
            and all(map(writer.addFeature, map(_numbered, features)))
            and writer.flushBuffer()
        )
        message = writer.errorMessage()
        del writer  # which closes the file
        if not is_whole:
            raise QgsProcessingException(f"{source.sourceName()} could not be copied: {message}")
        return {"path": path, "crs": _crs_text(source.sourceCrs())}


def _numbered(feature: Any) -> Any:
    feature.setAttributes([*feature.attributes(), feature.id()])
    return feature
