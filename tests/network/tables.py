"""Small inputs for the tests of many stations. Places are kilometres east and north of one origin."""

import geopandas as gpd
import pandas as pd
import shapely

from geoemf._core.geo.geodesy import LocalFrame

ORIGIN = LocalFrame(47.0, 19.0)
PANEL = {"model": "3gpp", "horizontal_beamwidth_deg": 65, "vertical_beamwidth_deg": 7, "frequency_mhz": 1800}


def at(east_km, north_km=0.0, origin=ORIGIN):
    lat, lon = origin.to_lat_lon(east_km * 1000, north_km * 1000)
    return {"lat": round(float(lat), 9), "lon": round(float(lon), 9)}


def station(name, east_km, north_km=0.0, **changes):
    return {
        "name": name,
        **at(east_km, north_km),
        "frequency_mhz": 95.0,
        "erp_dbw": 30,
        "height_agl_m": 60,
    } | changes


def antenna(site, east_km, north_km=0.0, **changes):
    """Isotropic, and with a quotient of 1 at 19.95 m: 10 kW against 2 W/m²."""
    return {
        "site": site,
        **at(east_km, north_km),
        "frequency_mhz": 100,
        "eirp_w": 10_000,
        "height_agl_m": 20,
    } | changes


def square(east_km, north_km, side_m):
    return shapely.box(*(1000 * km + sign * side_m / 2 for sign in (-1, 1) for km in (east_km, north_km)))


def write_table(path, rows):
    pd.DataFrame(rows).to_csv(path, index=False)
    return path


def write_layer(path, shapes, origin=ORIGIN, **columns):
    gpd.GeoDataFrame(columns, geometry=shapes, crs=origin.crs).to_crs("EPSG:4326").to_file(path)
    return path
