"""An invented world at real coordinates, simple enough that the right answers can be worked out by hand."""

import numpy as np
import shapely

INLAND = (46.05, 14.51)
COAST = (43.10, 5.93)
SHORE_LAT = 43.05  # the sea lies south of it
WATERS_LAT = 42.85
NORTH_BORDER_LAT = 46.2
SOUTH_BORDER_LAT = 45.5
PEOPLE_PER_CELL = 0.5  # in each 3″ cell of land

# ISO codes, land, and land with the territorial sea.
COUNTRIES = {
    ("SI", "SVN", "Slovenia"): (shapely.box(12, SOUTH_BORDER_LAT, 17, NORTH_BORDER_LAT), None),
    ("AT", "AUT", "Austria"): (shapely.box(12, NORTH_BORDER_LAT, 17, 49), None),
    ("HR", "HRV", "Croatia"): (shapely.box(12, 44, 17, SOUTH_BORDER_LAT), None),
    ("FR", "FRA", "France"): (shapely.box(3, SHORE_LAT, 6.2, 46), shapely.box(3, WATERS_LAT, 6.2, 46)),
    ("IT", "ITA", "Italy"): (shapely.box(6.2, SHORE_LAT, 9, 46), shapely.box(6.2, WATERS_LAT, 9, 46)),
    ("HU", "HUN", "Hungary"): (shapely.box(17, 45, 23, 50), None),
    ("AM", "ARM", "Armenia"): (shapely.box(42, 38, 47, 42), None),
    ("FJ", "FJI", "Fiji"): (shapely.box(179, -17, 180, -16) | shapely.box(-180, -17, -179, -16), None),
}
LAND = shapely.union_all([land for land, _ in COUNTRIES.values()])
shapely.prepare(LAND)

# Name, latitude, longitude, GeoNames' class and code, country, population.
PLACES = [
    ("Osrednje", 46.051, 14.506, "P", "PPLC", "SI", 27_000),
    ("Četrt", 46.06, 14.52, "P", "PPLX", "SI", 9000),
    ('"Mala" Vas', 46.09, 14.56, "P", "PPL", "SI", 120),
    ("Nan", 46.0, 14.42, "P", "PPL", "SI", 800),
    ("Samota", 46.0, 14.6, "P", "PPL", "SI", 0),
    ("Kmetija", 46.052, 14.51, "P", "PPL", "SI", 0),
    ("Vrh", 46.07, 14.45, "T", "MT", "SI", 0),
    ("Grenzdorf", 46.21, 14.5, "P", "PPL", "AT", 1500),
    ("Daleko", 45.2, 15.5, "P", "PPL", "HR", 4000),
    ("Port-Sud", 43.11, 5.94, "P", "PPLA", "FR", 16_000),
    ("Confine", 43.12, 6.25, "P", "PPL", "IT", 2000),
    ("Határ", 47.5, 19.99, "P", "PPL", "HU", 3000),
    ("Lerr", 40.2, 44.5, "P", "PPL", "AM", 3000),
    ("Koro", -16.5, -179.98, "P", "PPL", "FJ", 700),
]

# Id, metres east and north of each site, half the side, class, height, floors, and who gave the height.
BUILDINGS = [
    ("tower", 14, 0, 5, "apartments", 40.0, None, "OpenStreetMap"),
    ("low", -30, 0, 5, "house", 7.0, None, "OpenStreetMap"),
    ("guessed", 0, -14, 5, "house", 6.0, None, "Microsoft ML Buildings"),
    ("bare", 0, 14, 5, None, None, None, "OpenStreetMap"),
    ("floors", 120, 90, 8, "school", None, 3, "OpenStreetMap"),
    ("church", -150, -100, 10, "church", 12.0, None, "OpenStreetMap"),
    ("far", 3000, 0, 5, "house", 7.0, None, "OpenStreetMap"),
]
SPIRE = ("spire", -150, -100, 2, None, 45.0, None, "OpenStreetMap")


def is_land(lat, lon):
    return shapely.intersects_xy(LAND, (lon + 180) % 360 - 180, lat)


def ground_m(lat, lon):
    """Gentle hills, which are level at both sites. The sea is at exactly 0 m."""
    inland_m = 300 + 60 * np.cos((lat - INLAND[0]) * 25) * np.cos((lon - INLAND[1]) * 18)
    return np.where(is_land(lat, lon), np.where((lon > 0) & (lon < 10), 30, inland_m), 0)


def footprint(site, east_m, north_m, half_m):
    per_lat, per_lon = 1 / 111_150, 1 / (111_500 * np.cos(np.radians(site[0])))
    lat, lon = site[0] + north_m * per_lat, site[1] + east_m * per_lon
    return shapely.box(
        lon - half_m * per_lon, lat - half_m * per_lat, lon + half_m * per_lon, lat + half_m * per_lat
    )
