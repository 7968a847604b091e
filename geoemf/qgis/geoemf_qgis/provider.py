"""The Processing provider, and its one option."""

from geoemf_qgis.heights import EffectiveHeights
from geoemf_qgis.runner import PYTHON_SETTING, recorded_python
from geoemf_qgis.site_algorithms import Coverage, Exposure, Plan
from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsApplication, QgsProcessingProvider


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "geoemf"

    def name(self) -> str:
        return "geoemf"

    def load(self) -> bool:
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        label = "The Python in which geoemf is installed"
        ProcessingConfig.addSetting(
            Setting(self.name(), PYTHON_SETTING, label, recorded_python(), Setting.FILE)
        )
        ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.removeSetting(PYTHON_SETTING)

    def loadAlgorithms(self) -> None:
        for algorithm in (EffectiveHeights, Plan, Coverage, Exposure):
            self.addAlgorithm(algorithm())


class Plugin:
    def initProcessing(self) -> None:
        if not hasattr(self, "provider"):
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        QgsApplication.processingRegistry().removeProvider(self.provider)
