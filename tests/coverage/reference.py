"""The field at a point the slow way: a geodesic, the mosaic's own heights and a model's public function."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from geoemf._core.geo.geodesy import WGS84, bearing_and_distance, destination, transformer
from geoemf._core.geo.grid import Raster
from geoemf.antenna.model import Antenna
from geoemf.propagation import p1546, p1812
from geoemf.terrain.mosaic import Terrain
from tests.support import shared

VALLEY, SUMMIT = (49.0, 20.5), (48.783, 20.987)


@functools.cache
def hills():
    return Terrain.open(shared("terrain/hungary-north"))


def mast(lat, lon, **changes):
    given = {"name": "Test", "frequency_mhz": 95.1, "erp_w": 1000, "height_agl_m": 60}
    return Antenna(lat=lat, lon=lon, **given | changes)


@dataclass
class Painted:
    """An overlay from a function of metres east and north."""

    value: object

    def on_grid(self, grid):
        return Raster(grid, np.asarray(self.value(*np.meshgrid(grid.x_m, grid.y_m)), np.float32))


def some_cells(raster, count):
    """Values, latitudes and longitudes of random cells that have a result."""
    cells = np.random.default_rng(1).choice(np.flatnonzero(np.isfinite(raster.values)), count, replace=False)
    rows, columns = np.divmod(cells, raster.grid.columns)
    lon, lat = transformer(raster.grid.crs, WGS84).transform(raster.grid.x_m[columns], raster.grid.y_m[rows])
    return raster.values[rows, columns], lat, lon


def own_profile(terrain, antenna, lat, lon, step_m):
    azimuth_deg, distance_m = bearing_and_distance(antenna.lat, antenna.lon, lat, lon)
    along_m = np.linspace(0, distance_m, max(math.ceil(distance_m / step_m - 1e-6), 2) + 1)
    along_m[:-1] *= (
        1 + 1e-12
    )  # a sample at just a fifth of the path is within P.1546's window, however it rounds
    return along_m / 1000, terrain.heights_m(*destination(antenna.lat, antenna.lon, azimuth_deg, along_m))


def p1812_field(terrain, antenna, lat, lon, step_m, **path):
    ends = {"tx_lat": antenna.lat, "tx_lon": antenna.lon, "rx_lat": lat, "rx_lon": lon}
    radio = {"frequency_mhz": antenna.frequency_mhz, "tx_height_m": antenna.height_agl_m}
    profile = own_profile(terrain, antenna, lat, lon, step_m)
    loss_db = p1812.basic_loss(*profile, polarization=antenna.polarization, **radio, **ends, **path)
    return 199.36 + 20 * math.log10(antenna.frequency_mhz / 1000) - loss_db


def p1546_field(terrain, antenna, lat, lon, step_m, **path):
    radio = {"frequency_mhz": antenna.frequency_mhz, "tx_height_m": antenna.height_agl_m}
    return p1546.predict_from_profile(
        *own_profile(terrain, antenna, lat, lon, step_m), **radio, **path
    ).field_dbuvm
