"""Time pycraf's P.452 map. Run by the Python of its own environment: TILES LAT LON RADIUS_KM.

Prints the cells, the seconds for their terrain profiles, and the seconds for the model.
"""

import sys
import time

from astropy import units
from pycraf import pathprof

tiles, lat, lon, radius_km = sys.argv[1], *map(float, sys.argv[2:])
side = 2 * radius_km / 111.2 * units.deg
with pathprof.SrtmConf.set(srtm_dir=tiles, download="never"):
    start = time.perf_counter()
    profiles = pathprof.height_map_data(
        lon * units.deg, lat * units.deg, side, side, map_resolution=3 * units.arcsec
    )
    middle = time.perf_counter()
    weather = 290 * units.K, 1013 * units.hPa
    # Its range begins at 100 MHz.
    losses = pathprof.atten_map_fast(
        0.1 * units.GHz, *weather, 60 * units.m, 10 * units.m, 50 * units.percent, profiles
    )
print(losses["L_b"].size, middle - start, time.perf_counter() - middle)
