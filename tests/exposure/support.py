"""Sites for the exposure tests, and the far-field formula written out in NumPy to judge the kernels by."""

import json

import geopandas as gpd
import numpy as np
import shapely

from geoemf._core.geo.geodesy import LocalFrame
from geoemf.antenna.inputs.antennas import PatternLibrary, build_antenna
from geoemf.exposure.bounds import prove
from geoemf.exposure.field.sources import FieldOptions, Sources
from geoemf.exposure.limits.catalogue import bundled_limits
from geoemf.exposure.limits.far_field import LimitClass
from geoemf.exposure.limits.installations import antenna_limits
from geoemf.exposure.solids import Solids
from geoemf.site.tables.antenna import AntennaSection
from tests.support import write_terrain

FRAME = LocalFrame(47.0, 19.0)
# At 100 MHz the limit is 2 W/m², so this isotropic source has a zone of radius 10 m.
SPHERE = {"frequency_mhz": 100, "height_agl_m": 20, "eirp_w": 800 * np.pi}
SECTOR = {
    "frequency_mhz": 2100,
    "height_agl_m": 20,
    "eirp_w": 4000 * np.pi * 4,  # 20 m to the limit of 10 W/m²
    "model": "3gpp",
    "horizontal_beamwidth_deg": 65,
    "vertical_beamwidth_deg": 8,
}

_library = PatternLibrary()


def antenna(keys=SPHERE, **changes):
    return build_antenna(AntennaSection.model_validate(keys | changes), FRAME, _library)


def positions_m(antennas):
    return np.array([(a.east_m, a.north_m, a.height_agl_m) for a in antennas])


def field_of(*antennas, limits="hu-63-2004", background=(), allowed=(), **options):
    sources = Sources.place(antennas, positions_m(antennas), FieldOptions(**options), allowed=allowed)
    public = LimitClass("public", (bundled_limits(limits),))
    return sources.under(antenna_limits(public, antennas), public.background_sums(background))


def findings_at(field, points_m):
    return prove(field, Solids.points(points_m))


def density_wm2(field, points_m):
    return findings_at(field, points_m).records["density_wm2"]


def prism(footprint, base_m, top_m):
    return Solids.prisms(np.array([footprint]), base_m, top_m)


def plain_quotient(antennas, points_m, method="envelope", cap_db=30):
    """Decree 63/2004 from 10 MHz up, for point sources."""
    total = 0
    for each, position_m in zip(antennas, positions_m(antennas), strict=True):
        east, north, up = (points_m - position_m).T
        angles_deg = np.degrees(np.arctan2(east, north)), np.degrees(np.arctan2(up, np.hypot(east, north)))
        gain = 10 ** (-each.attenuation_db(*angles_deg, method, cap_db) / 10)
        limit_wm2 = np.clip(each.frequency_mhz / 200, 2, 10)
        total += each.eirp_w * gain / (4 * np.pi * (east**2 + north**2 + up**2)) / limit_wm2
    return total


def _toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value, default=str)


def write_site(folder, *antennas, buildings=None, points=None, site=None, data=None, **exposure):
    """`buildings` are dictionaries of OSM tags and a `geometry` in metres from the site; `points` is CSV text."""
    data = dict(data or {})
    if buildings is not None:
        layer = gpd.GeoDataFrame(buildings, geometry="geometry", crs=FRAME.crs).to_crs("EPSG:4326")
        (folder / "buildings.geojson").write_text(layer.to_json(drop_id=True), encoding="utf-8")
        data["buildings"] = "buildings.geojson"
    if points is not None:
        (folder / "points.csv").write_text(points, encoding="utf-8")
        data["points"] = "points.csv"
    location = {"lat": FRAME.lat, "lon": FRAME.lon} | (site or {})
    tables = [("[site]", location), ("[data]", data), ("[exposure]", exposure)]
    tables += [("[[antenna]]", keys) for keys in antennas or [SPHERE]]
    lines = [
        line for head, keys in tables for line in (head, *(f"{k} = {_toml(v)}" for k, v in keys.items()))
    ]
    (folder / "site.toml").write_text("\n".join(lines), encoding="utf-8")
    return folder / "site.toml"


def house(name, west_m, height=None, south_m=-5, **tags):
    """10 m square."""
    footprint = shapely.box(west_m, south_m, west_m + 10, south_m + 10)
    return {"id": name, "height": height, "building": "house", "geometry": footprint} | tags


def slope(folder, rise=0.0, ends_at_m=np.inf):
    """Ground at 200 m that rises eastward, and may end."""

    def height_m(lats, lons):
        east_m, _ = FRAME.to_local(lats, lons)
        return np.where(east_m < ends_at_m, 200 + rise * east_m, np.nan)

    return {"dtm": write_terrain(folder / "dtm.tif", height_m, half_size_deg=0.002, cells=201)}
