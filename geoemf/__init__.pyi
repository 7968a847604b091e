from ._core.run.notices import Notice as Notice
from .antenna.api import inspect_antenna as inspect_antenna
from .antenna.api import inspect_pattern as inspect_pattern
from .coverage.api.profile import study_path as study_path
from .coverage.api.raster import compute_coverage as compute_coverage
from .download.api import fetch_site_terrain as fetch_site_terrain
from .download.api import fetch_terrain as fetch_terrain
from .errors import Cancelled as Cancelled
from .errors import GeoemfError as GeoemfError
from .errors import GeoemfWarning as GeoemfWarning
from .errors import InputError as InputError
from .errors import MissingTerrainError as MissingTerrainError
from .errors import OutputError as OutputError
from .exposure.api.assessment import assess_exposure as assess_exposure
from .exposure.api.distance import compute_distance as compute_distance
from .exposure.api.limits import judge_readings as judge_readings
from .network.api.coverage import compute_network as compute_network
from .network.api.exposure import assess_network_exposure as assess_network_exposure
from .plan.api.optimise import optimise_plan as optimise_plan
from .plan.api.plan import compute_plan as compute_plan
from .results import write_results as write_results
from .site.model import Site as Site
from .site.site_file import load_site as load_site
from .terrain.api.dtm import build_dtm as build_dtm
from .terrain.api.heff import effective_heights as effective_heights
from .terrain.mosaic import Terrain as Terrain

__version__: str
