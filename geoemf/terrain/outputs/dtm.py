"""A resampled terrain model as a file."""

import math
from pathlib import Path

from geoemf._core.geo.grid import Raster
from geoemf.terrain.mosaic import Terrain
from geoemf.terrain.sources import ATTRIBUTION_TAG, SURFACE_TAG
from geoemf.writers.gis.geotiff import BandInfo, write_geotiff
from geoemf.writers.staging import staged_file


def write_dtm(path: Path, raster: Raster, source: Terrain) -> None:
    """Write a cloud-optimised GeoTIFF that keeps its source's credit, and the mark of a surface model."""
    tags = {ATTRIBUTION_TAG: " ".join(source.attributions), SURFACE_TAG: "yes" * source.is_surface_model}
    band = BandInfo(raster.values.dtype, math.nan, "m", {name: text for name, text in tags.items() if text})
    with staged_file(path) as temporary:
        write_geotiff(temporary, raster, band)
