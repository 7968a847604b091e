"""Hills cut by their own rivers, above a plain.

Where uplift and erosion balance, a river's slope falls with the area that it drains. Heights follow from
that law along the rivers, and the rivers from the heights, on ever finer grids.
"""

from dataclasses import dataclass

import numpy as np
import rasterio
from pyproj import CRS
from scipy import ndimage

from geoemf._core.geo.grid import Grid
from scripts.sample_maker import drainage

# In mid-Atlantic, so that the sample can never pass for the terrain of a real site.
CRS_CODE = "EPSG:32625"
CENTRE_M = np.array([500_000.0, 5_205_000.0])
HALF_WIDTH_M = 40_000.0
GRID = Grid(CRS(CRS_CODE), CENTRE_M[0] - HALF_WIDTH_M, CENTRE_M[1] + HALF_WIDTH_M, 50.0, 1600, 1600)

_PASSES = {100: 30, 200: 16, 400: 12, 800: 8, 1600: 4}
_OUTLET_M = 96.0
_STEP_M = 0.25
# East and north of the centre, length and width, all in km; bearing of the long axis; steepness.
_MASSIFS = (
    (-6, 4, 11, 6, 55, 0.75),
    (-25, 23, 17, 10, 60, 1.05),
    (17, 28, 16, 8, 100, 0.95),
    (-29, -13, 10, 6, 20, 0.55),
    (24, 7, 6, 4, 140, 0.4),
)


@dataclass(frozen=True)
class Relief:
    """Heights, and the area that drains through each cell."""

    height_m: np.ndarray
    drained_km2: np.ndarray


def noise(random, size, wavelength_cells):
    """Smooth noise with a standard deviation of 1."""
    knots = random.normal(size=(max(round(2 * size / wavelength_cells), 3),) * 2)
    field = ndimage.zoom(knots, size / len(knots), order=3, mode="reflect", grid_mode=True)
    return field / field.std()


def _resized(field, size):
    return ndimage.zoom(field, size / len(field), order=1, mode="nearest", grid_mode=True)


def _steepness(random, size=400):
    east, north = np.meshgrid(np.linspace(-40, 40, size), np.linspace(40, -40, size))
    east, north = (
        axis + 1.8 * noise(random, size, 110) + 0.6 * noise(random, size, 35) for axis in (east, north)
    )
    steepness = 0.03 + 0.27 / (1 + np.exp(-(north - 0.55 * east + 9) / 4))
    for at_east, at_north, length, width, bearing_deg, strength in _MASSIFS:
        turned = ((north - at_north) + 1j * (east - at_east)) * np.exp(-1j * np.radians(bearing_deg))
        steepness += strength * np.exp(-(((turned.real / length) ** 2 + (turned.imag / width) ** 2) ** 1.3))
    return steepness * np.exp(0.16 * noise(random, size, 30))


def _balanced(random, heights, steepness):
    """The heights at which the present rivers would neither cut nor fill."""
    size = len(heights)
    cell_m = 2 * HALF_WIDTH_M / size
    is_outlet = np.zeros(heights.shape, dtype=bool)
    is_outlet[-1, size // 3 :] = is_outlet[size * 3 // 5 :, -1] = True
    receiver, order = drainage.route(heights, is_outlet, random.uniform(0.4, 1.6, size * size))
    drained_km2 = drainage.upstream_cells(receiver, order) * cell_m**2 / 1e6
    step = np.abs(receiver - np.arange(receiver.size))
    run_m = np.where((step == 1) | (step == size), cell_m, cell_m * np.sqrt(2))
    slope = 0.105 * steepness.ravel() * (drained_km2 + 0.03) ** -0.5 / (1 + drained_km2 / 60) ** 0.25
    rise_m = np.minimum(slope, 0.42) * run_m
    height_m = _OUTLET_M + drainage.summed_upstream(receiver, order, rise_m)

    return Relief(*(field.reshape(size, size) for field in (height_m, drained_km2)))


def make_relief(random):
    steepness = _steepness(random)
    heights = _OUTLET_M + 300 * _resized(steepness, 100) + 25 * noise(random, 100, 14)
    for size, passes in _PASSES.items():
        local = _resized(steepness, size)
        heights = _resized(heights, size) + local * (2400 / size) * noise(random, size, 5)
        for _ in range(passes):
            relief = _balanced(random, heights, local)
            heights = ndimage.gaussian_filter(0.6 * heights + 0.4 * relief.height_m, 0.45)
    heights = ndimage.gaussian_filter(_with_flood_plains(heights, relief.drained_km2), 0.8)
    return Relief(heights, relief.drained_km2)


def _with_flood_plains(heights, drained_km2):
    """Silt levels the floor of a valley, the more widely the larger its river."""
    for least_km2, half_width_cells in ((8, 2.5), (40, 6), (150, 13), (600, 22)):
        distance, nearest = ndimage.distance_transform_edt(drained_km2 < least_km2, return_indices=True)
        floor_m = ndimage.gaussian_filter(heights[tuple(nearest)], half_width_cells / 2)
        kept = 1 - 0.93 * np.exp(-((ndimage.gaussian_filter(distance, 2) / (1.4 * half_width_cells)) ** 3))
        heights = floor_m + (heights - floor_m) * kept
    return heights


def write_dtm(relief, path):
    """Quarter metres in 16 bits keep the plain smooth and the file small."""
    layout = {"width": GRID.columns, "height": GRID.rows, "crs": CRS_CODE, "transform": GRID.transform}
    packing = {"compress": "deflate", "level": 9, "predictor": 2, "blocksize": 256, "resampling": "average"}
    with rasterio.open(path, "w", "COG", count=1, dtype="int16", nodata=-32768, **layout, **packing) as file:
        file.write(np.round(relief.height_m / _STEP_M).astype("int16"), 1)
        file.scales, file.units = (_STEP_M,), ("m",)
        file.update_tags(TIFFTAG_IMAGEDESCRIPTION="Invented terrain: the geoemf sample")
