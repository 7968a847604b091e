"""Site files, station lists and areas for the tests of the plan."""

import csv
import itertools
import json

import numpy as np

from geoemf._core.geo.geodesy import destination
from geoemf.plan.api.plan import compute_plan
from tests.support import shared

LAT, LON = 47.0, 19.0
AZIMUTHS = np.arange(0, 360, 10)
BEAM_DB = [round(8 * (1 - np.cos(np.radians(azimuth))), 2) for azimuth in range(0, 360, 10)]  # to the north


def _toml(value):
    if isinstance(value, dict):
        return (
            "{"
            + ", ".join(f"{key} = {_toml(entry)}" for key, entry in value.items() if entry is not None)
            + "}"
        )
    if isinstance(value, list | tuple | np.ndarray):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(
        value.item() if isinstance(value, np.generic) else value, default=str, ensure_ascii=False
    )


def write_site(folder, *, site=(), antenna=(), more_antennas=(), plan=(), data=(), stations=None, **sections):
    """A 1 kW FM station, 150 m high on every radial unless there is a DTM. None removes a key."""
    data = dict(data)
    if stations is not None:
        data["stations"] = write_stations(folder / "stations.csv", stations)
    first = {"name": "FM", "frequency_mhz": 100.0, "height_agl_m": 30, "erp_dbw": 30} | dict(antenna)
    tables = {
        "site": {"name": "Test", "lat": LAT, "lon": LON} | dict(site),
        "antenna": [first, *more_antennas],
        "data": data,
        "plan": ({} if "dtm" in data else {"heff15_m": 150}) | dict(plan),
        **sections,
    }
    path = folder / "site.toml"
    path.write_text("".join(f"{name} = {_toml(table)}\n" for name, table in tables.items()), encoding="utf-8")
    return path


def run(folder, **changes):
    return compute_plan(write_site(folder, **changes), threads=1)


def at(azimuth_deg, distance_km, lat=LAT, lon=LON):
    end_lat, end_lon = destination(lat, lon, azimuth_deg, distance_km * 1000)
    return {"lat": float(end_lat), "lon": float(end_lon)}


def station(name, azimuth_deg, distance_km, /, **columns):
    return {
        "name": name,
        **at(azimuth_deg, distance_km),
        "frequency_mhz": 100.0,
        "erp_dbw": 30,
        "heff_m": 150,
    } | columns


def by_radial(prefix, values):
    return {f"{prefix}_{azimuth:03}": value for azimuth, value in zip(AZIMUTHS, values, strict=True)}


def write_stations(path, rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        writer.writerows(rows)
    return path


def ring(corners_km, lat=LAT, lon=LON):
    """A polygon's coordinates, from km east and north of a point."""
    places = [
        at(np.degrees(np.arctan2(east, north)), np.hypot(east, north), lat, lon) for east, north in corners_km
    ]
    return [[lon + (place["lon"] - lon + 180) % 360 - 180, place["lat"]] for place in [*places, places[0]]]


def box(west, south, east, north):
    """With short edges, so that they are straight in the site's frame too."""
    corners = np.array([(west, south), (east, south), (east, north), (west, north), (west, south)], float)
    return np.concatenate([np.linspace(a, b, 100, endpoint=False) for a, b in itertools.pairwise(corners)])


def write_features(path, *features):
    """Each feature is a geometry type, its coordinates and its properties."""
    entries = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}
        for kind, coordinates, properties in features
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": entries}), encoding="utf-8")
    return path


def write_area(path, corners_km, lat=LAT, lon=LON):
    return write_features(path, ("Polygon", [ring(corners_km, lat, lon)], {}))


def write_towns(path, *towns):
    """Each town is a name, a population, a bearing and a distance in km."""
    places = [(name, people, at(azimuth_deg, km)) for name, people, azimuth_deg, km in towns]
    return write_features(
        path,
        *(
            ("Point", [p["lon"], p["lat"]], {"name": name, "population": people})
            for name, people, p in places
        ),
    )


def findings(result):
    return {finding.rule: finding for finding in result.check.findings}


def notices(result):
    return {notice.code: notice for notice in result.notices}


def case(relative):
    """A file under ../shared/cases, read in place."""
    return shared(f"../cases/{relative}")


def broken(result):
    return {finding.rule for finding in result.check.with_verdict("broken")}


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
