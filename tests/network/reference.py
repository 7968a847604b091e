"""Cells of a network's rasters, and their values by the models called alone."""

import numpy as np

from geoemf._core.geo.geodesy import WGS84, LocalFrame, transformer
from geoemf.propagation import p1546, p1812

EMIN, STEADY_DB, TROPOSPHERIC_DB = 54, 45, 37  # FM stereo on one channel, ITU-R BS.412
BY_CURVES = {"height_agl_m": None, "heff_m": 150}


def cell(result, name, place):
    """The value of the cell at a place, and the latitude and longitude of its centre."""
    raster = result.rasters[name].read()
    x, y = transformer(WGS84, raster.grid.crs).transform(place["lon"], place["lat"])
    column, row = abs(raster.grid.x_m - x).argmin(), abs(raster.grid.y_m - y).argmin()
    lon, lat = transformer(raster.grid.crs, WGS84).transform(raster.grid.x_m[column], raster.grid.y_m[row])
    return raster.values[row, column], (lat, lon)


def km_from(row, centre):
    return float(np.hypot(*LocalFrame(row["lat"], row["lon"]).to_local(*centre))) / 1000


def flat_p1812(row, centre, time_percent=50):
    """dB(µV/m) for 1 kW, by the model for one path."""
    along_km = np.linspace(0, km_from(row, centre), 100)
    ends = {"tx_lat": row["lat"], "tx_lon": row["lon"], "rx_lat": centre[0], "rx_lon": centre[1]}
    loss_db = p1812.basic_loss(
        along_km,
        np.full(100, 100),
        frequency_mhz=95,
        time_percent=time_percent,
        tx_height_m=60,
        rx_height_m=10,
        **ends,
    )
    return 199.36 + 20 * np.log10(0.095) - loss_db


def power_sum(*levels_db):
    return 10 * np.log10(sum(10 ** (level / 10) for level in levels_db))


def curve_nuisance(distance_km, h1_m=150):
    return max(p1546.curve_field(95, [50, 1], h1_m, distance_km) + np.array([STEADY_DB, TROPOSPHERIC_DB]))
