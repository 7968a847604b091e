"""The plan, the coverage raster and the exposure check. Each writes its command's folder, and loads its layers."""

from __future__ import annotations

from pathlib import Path
from typing import Any, ClassVar

from geoemf_qgis.inputs import Algorithm, number_parameter
from geoemf_qgis.runner import run_job
from qgis.core import (
    QgsProcessing,
    QgsProcessingException,
    QgsProcessingOutputString,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterPoint,
    QgsProcessingParameterRasterLayer,
    QgsProject,
)

_ANTENNA_NUMBERS = {
    "frequency_mhz": "Frequency, MHz",
    "height_agl_m": "Antenna height above the ground, m",
    "erp_w": "ERP, W",
    "azimuth_deg": "Azimuth of the pattern, degrees from true north",
    "downtilt_deg": "Mechanical downtilt, degrees",
}
_AS_THE_SITE = "As the site file says, or the default"
_LANGUAGES = ("en", "hu")


class _SiteAlgorithm(Algorithm):
    layers: ClassVar[dict[str, str]]  # keys of [data], with their labels
    table_numbers: ClassVar[dict[str, str]] = {}  # keys of the table that has the command's name
    choices: ClassVar[dict[str, tuple[str, ...]]]  # the same, for keys that take one of some words
    has_report = True

    def initAlgorithm(self, config: Any = None) -> None:
        add = self.addParameter
        add(QgsProcessingParameterFile("SITE", "Site file", extension="toml", optional=True))
        add(QgsProcessingParameterPoint("MAST", "Mast", optional=True))
        add(QgsProcessingParameterRasterLayer("DTM", "Terrain", optional=True))
        for key, label in self.layers.items():
            add(
                QgsProcessingParameterFeatureSource(
                    key.upper(), label, [QgsProcessing.TypeVectorAnyGeometry], optional=True
                )
            )
        for key, label in (_ANTENNA_NUMBERS | self.table_numbers).items():
            add(number_parameter(key.upper(), label))
        add(QgsProcessingParameterFile("PATTERN", "Antenna pattern", optional=True))
        for key, words in (self.choices | {"language": _LANGUAGES}).items():
            add(
                QgsProcessingParameterEnum(
                    key.upper(), key.capitalize(), [_AS_THE_SITE, *words], defaultValue=0
                )
            )
        if self.has_report:
            add(QgsProcessingParameterBoolean("REPORT", "Write report.pdf", True))
        add(QgsProcessingParameterBoolean("LOAD", "Add the layers to the project", True))
        add(QgsProcessingParameterFolderDestination("OUTPUT", "Folder for the results"))
        if self.has_report:
            self.addOutput(QgsProcessingOutputString("VERDICT", "Verdict"))

    def _chosen(
        self, parameters: dict[str, Any], context: Any, key: str, words: tuple[str, ...]
    ) -> str | None:
        return (None, *words)[self.parameterAsEnum(parameters, key.upper(), context)]

    def _tables(self, parameters: dict[str, Any], context: Any) -> dict[str, Any]:
        pattern = self.parameterAsFile(parameters, "PATTERN", context)
        tables: dict[str, dict[str, Any]] = {
            "site": self.position(parameters, context),
            "data": self.terrain(parameters, context)
            | {key: self.layer(parameters, context, key) for key in self.layers},
            "antenna": {
                **self.numbers(parameters, context, *_ANTENNA_NUMBERS),
                "pattern": str(Path(pattern).absolute()) if pattern else None,
            },
            self.command: {
                **self.numbers(parameters, context, *self.table_numbers),
                **{key: self._chosen(parameters, context, key, words) for key, words in self.choices.items()},
            },
        }
        return {
            name: {key: value for key, value in table.items() if value is not None}
            for name, table in tables.items()
        }

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        self._to_load: tuple[str, Path] | None = None
        site_file = self.parameterAsFile(parameters, "SITE", context)
        if not site_file and not parameters.get("MAST"):
            raise QgsProcessingException(
                "Give a site file, or click the mast's place and fill in the antenna."
            )
        out = self.parameterAsFileOutput(parameters, "OUTPUT", context)
        job = {
            "command": self.command,
            "site_file": site_file,
            "tables": self._tables(parameters, context),
            "language": self._chosen(parameters, context, "language", _LANGUAGES),
            "report": self.has_report and self.parameterAsBoolean(parameters, "REPORT", context),
            "out": out,
        }
        if (found := run_job(job, feedback)) is None:
            return {}
        verdict = (
            " ".join([found["verdict"]["headline"], *found["verdict"]["details"]]) if found["verdict"] else ""
        )
        for line in filter(None, [verdict, *(f"{label}: {text}" for label, text in found["facts"])]):
            feedback.pushInfo(line)
        if self.parameterAsBoolean(parameters, "LOAD", context):
            self._to_load = (f"{found['title']}: {self.title}", Path(out, "project.qgs"))
        return {"OUTPUT": out, **({"VERDICT": verdict} if verdict else {})}

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        """In QGIS's main thread. The layers come from the result's own project, with its order and styles."""
        if self._to_load and (project := context.project()):
            title, path = self._to_load
            written = QgsProject()
            if not written.read(str(path)):
                raise QgsProcessingException(f"{path} could not be read: {written.error()}")
            group = project.layerTreeRoot().insertGroup(0, title)
            for node in written.layerTreeRoot().findLayers():
                added = group.addLayer(project.addMapLayer(node.layer().clone(), False))
                added.setItemVisibilityChecked(node.itemVisibilityChecked())
                added.setExpanded(node.isExpanded())
        return {}


class Plan(_SiteAlgorithm):
    """Contours, people served, interference and the authority's check. Give a site file, or the mast, the terrain
    and the antenna's frequency, height and ERP. Whatever you fill in prevails over the site file.
    """

    command, title = "plan", "Broadcast plan"
    layers: ClassVar = {
        "settlements": "Settlements",
        "border": "Border",
        "target_area": "Target area",
        "buildings": "Buildings",
    }
    choices: ClassVar = {"service": ("fm-stereo", "fm-mono", "tv-analogue", "dvb-t", "dvb-t2", "dab")}


class Coverage(_SiteAlgorithm):
    """A raster of field strength or line of sight. Give a site file, or the mast, the terrain and the antenna's
    frequency, height and ERP. Whatever you fill in prevails over the site file.
    """

    command, title = "coverage", "Coverage raster"
    layers: ClassVar = {"settlements": "Settlements"}
    table_numbers: ClassVar = {
        "radius_km": "Radius, km",
        "resolution_m": "Side of a cell, m",
        "rx_height_m": "Receiver height above the ground, m",
    }
    choices: ClassVar = {"model": ("p1812", "p1546", "los")}
    has_report = False


class Exposure(_SiteAlgorithm):
    """The exclusion zones, and a verdict for every building. Give a site file, or the mast and one antenna's
    frequency, height and ERP. Whatever you fill in prevails over the site file.
    """

    command, title = "exposure", "Exposure check"
    layers: ClassVar = {"buildings": "Buildings"}
    table_numbers: ClassVar = {"reflection_factor": "Reflection factor, on power"}
    choices: ClassVar = {
        "limits": (
            *("hu-63-2004", "icnirp-2020-public", "icnirp-1998-public", "fcc-public", "ca-sc6-public"),
            *("ch-onir", "it-dpcm-2003", "si-draft"),
        )
    }
