"""Files for a stand-in of the Copernicus bucket, laid out as its documentation says."""

import numpy as np
from affine import Affine

from tests.support import write_raster


def stem(south, west):
    lat, lon = f"{'S' if south < 0 else 'N'}{abs(south):02}", f"{'W' if west < 0 else 'E'}{abs(west):03}"
    return f"Copernicus_DSM_COG_10_{lat}_00_{lon}_00_DEM"


def flat_tiles(scratch, heights_m):
    """By their paths on the server. `heights_m` is keyed by the south-west corner."""
    files = {}
    for (south, west), height_m in heights_m.items():
        transform = Affine(1 / 120, 0, west - 1 / 240, 0, -1 / 120, south + 1 + 1 / 240)
        write_raster(scratch, np.full((120, 120), height_m, "float32"), transform)
        files[f"/{stem(south, west)}/{stem(south, west)}.tif"] = scratch.read_bytes()
    return files
