"""Radio coverage and RF exclusion zones.

The public interface is the names below and the models in `geoemf.propagation`. Every other module is
internal. Names load on first use, which keeps the command line quick to start.
"""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

_MODULES = {
    "errors": ("GeoemfError", "GeoemfWarning", "InputError", "MissingTerrainError", "OutputError"),
    "site.site_file": ("load_site",),
    "coverage.api.raster": ("compute_coverage",),
    "exposure.api.distance": ("compute_distance",),
    "terrain.api.dtm": ("build_dtm",),
    "download.api": ("fetch_site_terrain", "fetch_terrain"),
    "exposure.api.assessment": ("assess_exposure",),
    "terrain.api.heff": ("effective_heights",),
    "exposure.api.limits": ("judge_readings",),
    "network.api.coverage": ("compute_network",),
    "network.api.exposure": ("assess_network_exposure",),
    "plan.api.optimise": ("optimise_plan",),
    "antenna.api": ("inspect_antenna", "inspect_pattern"),
    "plan.api.plan": ("compute_plan",),
    "coverage.api.profile": ("study_path",),
    "results": ("write_results",),
    "terrain.mosaic": ("Terrain",),
}


def __dir__() -> list[str]:
    return [name for names in _MODULES.values() for name in names]


if TYPE_CHECKING:
    from geoemf.antenna.api import inspect_antenna as inspect_antenna
    from geoemf.antenna.api import inspect_pattern as inspect_pattern
    from geoemf.coverage.api.profile import study_path as study_path
    from geoemf.coverage.api.raster import compute_coverage as compute_coverage
    from geoemf.download.api import fetch_site_terrain as fetch_site_terrain
    from geoemf.download.api import fetch_terrain as fetch_terrain
    from geoemf.errors import GeoemfError as GeoemfError
    from geoemf.errors import GeoemfWarning as GeoemfWarning
    from geoemf.errors import InputError as InputError
    from geoemf.errors import MissingTerrainError as MissingTerrainError
    from geoemf.errors import OutputError as OutputError
    from geoemf.exposure.api.assessment import assess_exposure as assess_exposure
    from geoemf.exposure.api.distance import compute_distance as compute_distance
    from geoemf.exposure.api.limits import judge_readings as judge_readings
    from geoemf.network.api.coverage import compute_network as compute_network
    from geoemf.network.api.exposure import assess_network_exposure as assess_network_exposure
    from geoemf.plan.api.optimise import optimise_plan as optimise_plan
    from geoemf.plan.api.plan import compute_plan as compute_plan
    from geoemf.results import write_results as write_results
    from geoemf.site.site_file import load_site as load_site
    from geoemf.terrain.api.dtm import build_dtm as build_dtm
    from geoemf.terrain.api.heff import effective_heights as effective_heights
    from geoemf.terrain.mosaic import Terrain as Terrain
else:

    def __getattr__(name: str) -> Any:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(importlib.import_module(f"geoemf.{module}"), name)
        raise AttributeError(f"module 'geoemf' has no attribute '{name}'")
