"""Run by QGIS's own Python: installs the plug-in, uses it as the dialog does, and prints what it found."""

import json
import sys
import zipfile
from pathlib import Path

import qgis.utils
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEventLoop, QSize

ARCHIVE, SAMPLE, OUT, PYTHON = map(Path, sys.argv[1:])
HILL = "-33.03324,47.04914 [EPSG:4326]"

application = QgsApplication([], True)
application.initQgis()
sys.path.append(str(Path(QgsApplication.pkgDataPath(), "python", "plugins")))
project = QgsProject.instance()


class Feedback(QgsProcessingFeedback):
    def __init__(self, cancels=False):
        super().__init__()
        self.steps, self.errors, self.warnings, self.cancels = [], [], [], cancels

    def setProgressText(self, text):
        self.steps.append(text)
        if self.cancels:
            self.cancel()

    def reportError(self, text, fatalError=False):
        self.errors.append(text)

    def pushWarning(self, text):
        self.warnings.append(text)


def install():
    """As the plug-in manager does: unpack into the profile, find, load and start."""
    from processing.core.Processing import Processing
    from processing.core.ProcessingConfig import ProcessingConfig

    Processing.initialize()
    folder = Path(QgsApplication.qgisSettingsDirPath(), "python", "plugins")
    with zipfile.ZipFile(ARCHIVE) as archive:
        archive.extractall(folder)
    sys.path.insert(0, str(folder))
    qgis.utils.plugin_paths = [str(folder)]
    qgis.utils.updateAvailablePlugins()
    (name,) = qgis.utils.available_plugins
    assert qgis.utils.loadPlugin(name)
    assert qgis.utils.startPlugin(name)
    recorded = ProcessingConfig.getSetting("GEOEMF_PYTHON")
    ProcessingConfig.setSettingValue("GEOEMF_PYTHON", str(PYTHON))
    return name, recorded


def described(layer):
    renderer = layer.renderer()
    facts = {"valid": layer.isValid() and layer.crs().isValid(), "renderer": renderer.type()}
    if isinstance(layer, QgsVectorLayer):
        names = [
            name for name in layer.fields().names() if name in ("id", "verdict", "azimuth_deg", "heff15_m")
        ]
        facts["rows"] = [{name: feature[name] or 0 for name in names} for feature in layer.getFeatures()]
    return facts


def draw(layers, name):
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    settings.setOutputSize(QSize(600, 500))
    framed = next(
        (each for each in layers if each.name() in ("Contours", "Zones", "Field strength")), layers[0]
    )
    settings.setExtent(settings.layerExtentToOutputExtent(framed, framed.extent()).scaled(1.3))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(str(OUT / f"{name}.png"))


def run(name, command, cancels=False, **parameters):
    """In a task of its own, so that the layers are made in one thread and loaded in another."""
    from processing.gui.Postprocessing import handleAlgorithmResults

    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"geoemf:{command}")
    context, feedback, loop = QgsProcessingContext(), Feedback(cancels), QEventLoop()
    context.setProject(project)
    before, outcome = set(project.mapLayers()), {}
    task = QgsProcessingAlgRunnerTask(algorithm, {"OUTPUT": str(OUT / name)} | parameters, context, feedback)
    task.executed.connect(lambda _, results: (outcome.update(results), loop.quit()))
    QgsApplication.taskManager().addTask(task)
    loop.exec_()
    handleAlgorithmResults(algorithm, context, QgsProcessingFeedback())
    nodes = [node for node in project.layerTreeRoot().findLayers() if node.layerId() not in before]
    if nodes:
        draw([node.layer() for node in nodes if node.isVisible()], name)
    layers = {node.name(): described(node.layer()) for node in nodes}
    return {
        "results": outcome,
        "layers": layers,
        **{key: getattr(feedback, key) for key in ("steps", "errors", "warnings")},
    }


def opened(name):
    return project.addMapLayer(QgsVectorLayer(f"{SAMPLE / 'places.gpkg'}|layername={name}", name))


plugin, recorded_python = install()
terrain = project.addMapLayer(QgsRasterLayer(str(SAMPLE / "dtm.tif"), "terrain"))
towns, buildings = opened("settlements"), opened("town_buildings")
buildings.startEditing()  # an edit that is not saved: the tall block becomes a low one
block = next(buildings.getFeatures("id = 'B002'"))
for column, value in (("height", 6), ("building:levels", 2)):
    buildings.changeAttributeValue(block.id(), buildings.fields().lookupField(column), value)
buildings.selectByExpression("id IN ('B001', 'B002', 'B003')")
station = {"DTM": terrain.id(), "MAST": HILL, "FREQUENCY_MHZ": 98.4, "HEIGHT_AGL_M": 28, "ERP_W": 160}
radials = QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", project)
found = {
    "heff": run("heff", "heff", DTM=terrain.id(), MAST=HILL, HEIGHT_AGL_M=28, OUTPUT=radials),
    "plan": run("plan", "plan", SETTLEMENTS=towns.id(), REPORT=False, **station),
    "coverage": run(
        "coverage",
        "coverage",
        SITE=str(SAMPLE / "plan.toml"),
        MAST="-3673500,5946000 [EPSG:3857]",
        ERP_W=50,
        RADIUS_KM=8,
        RESOLUTION_M=100,
    ),
    "exposure": run(
        "exposure",
        "exposure",
        SITE=str(SAMPLE / "exposure.toml"),
        BUILDINGS=QgsProcessingFeatureSourceDefinition(buildings.id(), True),
        REPORT=False,
    ),
    "cancelled": run("cancelled", "coverage", cancels=True, RADIUS_KM=30, RESOLUTION_M=15, **station),
    "refused": run("refused", "plan", **station | {"ERP_W": -1}),
}
buildings.selectByExpression("id = 'B003'")
exposure, context = (
    QgsApplication.processingRegistry().createAlgorithmById("geoemf:exposure"),
    QgsProcessingContext(),
)
context.setProject(project)
copy = exposure.layer(
    {"BUILDINGS": QgsProcessingFeatureSourceDefinition(buildings.id(), True)}, context, "buildings"
)
found["numbers"] = QgsVectorLayer(copy["path"]).allFeatureIds()
qgis.utils.unloadPlugin(plugin)
is_unloaded = QgsApplication.processingRegistry().providerById("geoemf") is None
print(
    json.dumps(found | {"python": recorded_python, "is_unloaded": is_unloaded, "modules": list(sys.modules)}),
    flush=True,
)
buildings.rollBack()
project.clear()
application.exitQgis()
