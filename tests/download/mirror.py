"""The invented world as each publisher lays out its data, traps included. Paths are /<host>/<path>.

`python -m tests.download.mirror` serves it, for trying the commands by hand.
"""

import functools
import hashlib
import io
import json
import re
import tempfile
import threading
import zipfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import osmium
import pyarrow as pa
import pyarrow.parquet as pq
import shapely
from affine import Affine
from rasterio.io import MemoryFile
from rasterio.windows import Window

from tests.download import world
from tests.loopback import serving

RELEASE = "2031-04-16.0"
OVERTURE = "overturemaps-us-west-2.s3.us-west-2.amazonaws.com"
WITHHELD = (40, 44)
_GHS = "GHS_POP_E2025_GLOBE_R2023A_4326_3ss"
_PEOPLED = (world.INLAND, world.COAST, (47.5, 19.99), (40.2, 44.5), (-16.5, 179.98), (-16.5, -180.02))
_ROUTES = []


class Mirror(dict):
    """Makes each file when it is first asked for. What a test puts in prevails, and None is "not found"."""

    def get(self, path):
        if path in self:
            return self[path]
        hidden = [prefix for prefix in self if prefix.endswith("*") and path.startswith(prefix[:-1])]
        return self[hidden[0]] if hidden else published(path)


_making = threading.Lock()


def published(path):
    with _making:
        return _made(path)


@functools.cache
def _made(path):
    return next((make(*found.groups()) for route, make in _ROUTES if (found := route.fullmatch(path))), None)


def _at(pattern):
    return lambda make: _ROUTES.append((re.compile(pattern), make)) or make


def geotiff(transform, shape, value_at, dtype, near=None, reach_deg=0.7, scale=1, **profile):
    """With `near`, only the cells around those places are stored, so that a file of real size is quick to make."""
    profile = {
        "driver": "GTiff",
        "tiled": True,
        "compress": "deflate",
        "zlevel": 1,
        "sparse_ok": bool(near),
    } | profile
    whole = Window(0, 0, shape[1], shape[0])
    windows = [] if near else [whole]
    for lat, lon in near or ():
        (left, right), (top, bottom) = np.round(
            ~transform @ (lon + np.array([-1.4, 1.4]) * reach_deg, lat + np.array([1, -1]) * reach_deg)
        ).astype(int)
        if left < shape[1] and right > 0 and top < shape[0] and bottom > 0:
            windows.append(Window(left, top, right - left, bottom - top).intersection(whole))
    with MemoryFile() as memory:
        size = {"width": shape[1], "height": shape[0], "count": 1}
        with memory.open(**size, dtype=dtype, crs="EPSG:4326", transform=transform, **profile) as file:
            file.scales = [scale]
            for window in windows:
                rows, columns = (np.arange(*span) + 0.5 for span in window.toranges())
                lat, lon = transform.f + transform.e * rows[:, None], transform.c + transform.a * columns
                file.write(value_at(lat, lon).astype(dtype), 1, window=window)
        return memory.read()


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name, (2031, 5, 2, 3, 0, 0)), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def _has_land(west, south, size_deg):
    return shapely.box(west, south, west + size_deg, south + size_deg).intersection(world.LAND).area > 0


def _corner(lat, lon):
    return int(lat[1:]) * (1 if lat[0] == "N" else -1), int(lon[1:]) * (1 if lon[0] == "E" else -1)


def _name(south, west, between=""):
    return f"{'NS'[south < 0]}{abs(south):02}{between}{'EW'[west < 0]}{abs(west):03}"


def stem(south, west, arcseconds=1):
    return f"Copernicus_DSM_COG_{arcseconds}0_{_name(south, west, '_00_')}_00_DEM"


def copernicus_path(south, west, arcseconds=1):
    name = stem(south, west, arcseconds)
    return f"/copernicus-dem-{arcseconds * 30}m.s3.amazonaws.com/{name}/{name}.tif"


def copernicus_tile(south, west, height_at, cells=360):
    """Samples lie on whole degrees, and the south row and the east column are left to the neighbours."""
    transform = Affine(1 / cells, 0, west - 0.5 / cells, 0, -1 / cells, south + 1 + 0.5 / cells)
    return geotiff(
        transform, (cells, cells), lambda lat, lon: height_at(lat, lon) + 0 * (lat + lon), "float32"
    )


def flat_tiles(heights_m):
    """GLO-30 tiles by their paths within the bucket. `heights_m` is keyed by the south-west corner."""
    return {
        f"/{stem(*corner)}/{stem(*corner)}.tif": copernicus_tile(*corner, lambda *_, m=height_m: m, 120)
        for corner, height_m in heights_m.items()
    }


@_at(r"/copernicus-dem-(30|90)m\.s3\.amazonaws\.com/tileList\.txt")
def _copernicus_list(metres):
    land = [(s, w) for s in (-17, *range(38, 50)) for w in (-180, *range(3, 47), 179) if _has_land(w, s, 1)]
    polar = [(south, west) for south in (*range(-90, -40), *range(60, 84)) for west in range(-180, 180)]
    listed = [tile for tile in land + polar if (tile, metres) != (WITHHELD, "30")]
    return "".join(f"{stem(*tile, int(metres) // 30)}\r\n" for tile in listed).encode()


@_at(
    r"/copernicus-dem-(30|90)m\.s3\.amazonaws\.com/(Copernicus_DSM_COG_(\d)0_(\w{3})_00_(\w{4})_00_DEM)/\2\.tif"
)
def _copernicus(metres, _, arcseconds, lat, lon):
    south, west = _corner(lat, lon)
    if (
        int(metres) == 30 * int(arcseconds)
        and _has_land(west, south, 1)
        and ((south, west), metres) != (WITHHELD, "30")
    ):
        return copernicus_tile(south, west, world.ground_m, 360 // int(arcseconds))
    return None


@_at(
    r"/s3\.opengeohub\.org/global/dtm/v1\.2/gedtm_rf_m_30m_s_20060101_20151231_go_epsg\.4326\.3855_v1\.2\.tif"
)
def gedtm(unit_m=1):
    """Metres under a scale tag of 0.1, and 5 m below the surface model."""
    return geotiff(
        Affine(1 / 3600, 0, -180, 0, -1 / 3600, 85),
        (540_000, 1_296_000),
        lambda lat, lon: (world.ground_m(lat, lon).round() - 5) / unit_m,
        "float32",
        [world.INLAND],
        0.1,
        scale=0.1,
        **{"nodata": -9999, "blockxsize": 2048, "blockysize": 2048, "bigtiff": "yes"},
    )


def _people(lat, lon):
    return world.PEOPLE_PER_CELL * world.is_land(lat, lon)


def ghs_path(row, column):
    return (
        f"/jeodpp.jrc.ec.europa.eu/ftp/jrc-opendata/GHSL/GHS_POP_GLOBE_R2023A/{_GHS}/V1-0/tiles/"
        f"{_GHS}_V1_0_R{row}_C{column}.zip"
    )


@_at(ghs_path(r"([1-9]\d*)", r"([1-9]\d*)"))
def _ghs_pop(row, column):
    north, west = 89.099583 - 10 * (int(row) - 1), -180.007917 + 10 * (int(column) - 1)
    if not _has_land(west, north - 10, 10):
        return None
    tile = geotiff(
        Affine(1 / 1200, 0, west, 0, -1 / 1200, north), (12_000, 12_000), _people, "float64", _PEOPLED, 0.5
    )
    return zipped({"GHSL_Data_Package_2023.pdf": b"%PDF", f"{_GHS}_V1_0_R{row}_C{column}.tif": tile})


def _country(code):
    return next(
        ((key, shapes) for key, shapes in world.COUNTRIES.items() if code in key), (None, (None, None))
    )


@_at(
    r"/data\.worldpop\.org/GIS/Population/Global_2015_2030/R2025A/2025/([A-Z]{3})/v1/100m/constrained/"
    r"([a-z]{3})_pop_2025_CN_100m_R2025A_v1\.tif"
)
def _worldpop(code, _):
    """The file reaches beyond its country, with no value there."""
    if (land := _country(code)[1][0]) is None:
        return None
    west, south, east, north = np.add(land.bounds, (-0.1, -0.1, 0.1, 0.1))
    shape = round((north - south) * 1200), round((east - west) * 1200)

    def people(lat, lon):
        return np.where(shapely.contains_xy(land, lon, lat), world.PEOPLE_PER_CELL, -99999)

    transform = Affine(1 / 1200, 0, west, 0, -1 / 1200, north)
    return geotiff(transform, shape, people, "float32", _PEOPLED, 0.5, nodata=-99999)


_WORLDCOVER = r"/esa-worldcover\.s3\.eu-central-1\.amazonaws\.com"


@_at(rf"{_WORLDCOVER}/v200/2021/map/ESA_WorldCover_10m_2021_v200_(\w{{3}})(\w{{4}})_Map\.tif")
def _worldcover(lat, lon):
    """Trees north of the inland site, grass elsewhere, and no class at sea."""
    south, west = _corner(lat, lon)
    if south % 3 or west % 3 or not _has_land(west, south, 3):
        return None

    def classes(lat, lon):
        return world.is_land(lat, lon) * np.where(lat > world.INLAND[0], 10, 30)

    return geotiff(Affine(1 / 300, 0, west, 0, -1 / 300, south + 3), (900, 900), classes, "uint8", nodata=0)


@_at(rf"{_WORLDCOVER}/v100/2020/esa_worldcover_2020_grid\.geojson")
def _worldcover_grid():
    corners = [
        (s, w) for s in range(-90, 90, 3) for w in range(-180, 180, 3) if abs(s) > 55 or _has_land(w, s, 3)
    ]
    return _geojson([({"ll_tile": _name(s, w)}, shapely.box(w, s, w + 3, s + 3)) for s, w in corners])


def _geojson(rows):
    features = [
        {"type": "Feature", "properties": p, "geometry": shapely.geometry.mapping(g)} for p, g in rows
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def _overture_buildings(buildings, site):
    for name, *place, use, height_m, floors, origin in buildings:
        sources = [{"property": "", "dataset": "OpenStreetMap"}]
        sources += [{"property": "/properties/height", "dataset": origin}] * (origin != "OpenStreetMap")
        facts = {"id": name, "names": {"primary": name.title()}, "height": height_m, "num_floors": floors}
        yield facts | {"class": use, "sources": sources, "geometry": world.footprint(site, *place)}


def _division_areas():
    for (code, _, name), (land, territory) in world.COUNTRIES.items():
        row = {"country": code, "names": {"primary": name}, "subtype": "country"}
        yield row | {"class": "land", "is_land": True, "is_territorial": territory is None, "geometry": land}
        if territory:
            yield row | {"class": "maritime", "is_land": False, "is_territorial": True, "geometry": territory}
    region = {"country": "SI", "names": {"primary": "Regija"}, "subtype": "region", "class": "land"}
    yield region | {"is_land": True, "is_territorial": True, "geometry": shapely.box(14.4, 46, 14.6, 46.1)}


@functools.cache
def overture_files():
    """The rows of each file, by its key. The first file of buildings also holds a distant city."""
    city = [
        (f"c{n}", n % 80 * 30, n // 80 * 30, 5, "house", 6.0, None, "OpenStreetMap") for n in range(20_000)
    ]
    divisions = [
        {"names": {"primary": name}, "subtype": "neighborhood" if code == "PPLX" else "locality"}
        | {"population": people or None, "geometry": shapely.Point(lon, lat)}
        for name, lat, lon, kind, code, _, people in world.PLACES
        if kind == "P"
    ]
    types = {
        "buildings/type=building": [
            [*_overture_buildings(world.BUILDINGS, world.INLAND), *_overture_buildings(city, (48, 16))],
            [*_overture_buildings(world.BUILDINGS, world.COAST)],
        ],
        "buildings/type=building_part": [[*_overture_buildings([world.SPIRE], world.INLAND)]],
        "divisions/type=division_area": [[*_division_areas()]],
        "divisions/type=division": [divisions],
    }
    return {
        f"release/{RELEASE}/theme={folder}/part-{number:05}-c000.zstd.parquet": rows
        for folder, files in types.items()
        for number, rows in enumerate(files)
    }


def _box(shapes):
    return dict(zip(("xmin", "ymin", "xmax", "ymax"), map(float, shapely.total_bounds(shapes)), strict=True))


def parquet(rows):
    buffer = io.BytesIO()
    pq.write_table(pa.Table.from_pylist(rows), buffer, row_group_size=500, compression="zstd")
    return buffer.getvalue()


@_at(r"/stac\.overturemaps\.org/catalog\.json")
def _overture_catalogue():
    return json.dumps({"type": "Catalog", "id": "Overture Releases", "latest": RELEASE}).encode()


def overture_index(collection_of, assets_of):
    return parquet(
        [
            {"type": "Feature", "collection": collection_of(key), "assets": assets_of(key)}
            | {"bbox": _box([row["geometry"] for row in rows])}
            for key, rows in overture_files().items()
        ]
    )


@_at(rf"/stac\.overturemaps\.org/{RELEASE}/collections\.parquet")
def _overture_index():
    def assets(key):
        alternate = {"s3": {"href": f"s3://overturemaps-us-west-2/{key}"}}
        return {"aws": {"href": f"https://{OVERTURE}/{key}", "alternate": alternate}}

    return overture_index(lambda key: re.search(r"type=(\w+)", key)[1], assets)


@_at(rf"/{OVERTURE}/(.*)")
def _overture_file(key):
    rows = overture_files().get(key)
    return rows and geoparquet(rows)


def geoparquet(rows):
    return parquet([row | {"geometry": row["geometry"].wkb, "bbox": _box(row["geometry"])} for row in rows])


@_at(r"/download\.geonames\.org/export/dump/([A-Z]{2}|cities500)\.zip")
def _geonames(name):
    lines = [
        [
            number,
            place,
            place,
            "",
            lat,
            lon,
            kind,
            code,
            country,
            *[""] * 5,
            people,
            "",
            300,
            "Europe/Paris",
            "2030-01-01",
        ]
        for number, (place, lat, lon, kind, code, country, people) in enumerate(world.PLACES)
        if name == country or (name == "cities500" and people > 500)
    ]
    text = "".join("\t".join(map(str, line)) + "\n" for line in lines)
    return zipped({"readme.txt": "The format", f"{name}.txt": text}) if lines else None


@_at(r"/naciscdn\.org/naturalearth/10m/cultural/ne_10m_admin_0_countries\.zip")
def _natural_earth():
    """France has -99 for its plain ISO codes."""
    rows = [
        {"NAME": name, "ISO_A2": "-99" if two == "FR" else two, "ISO_A3": "-99" if two == "FR" else three}
        | {"ISO_A2_EH": two, "ISO_A3_EH": three, "ADM0_A3": three, "geometry": land}
        for (two, three, name), (land, _) in world.COUNTRIES.items()
    ]
    with tempfile.TemporaryDirectory() as folder:
        gpd.GeoDataFrame(rows, crs=4326).to_file(Path(folder, "ne_10m_admin_0_countries.shp"))
        files = {path.name: path.read_bytes() for path in Path(folder).iterdir()}
    return zipped(files | {"ne_10m_admin_0_countries.VERSION.txt": "5.1.1\r\n"})


_GITHUB = "github.com/wmgeolab/geoBoundaries/raw/9469f09/releaseData/gbOpen"


@_at(r"/www\.geoboundaries\.org/api/current/gbOpen/([A-Z]{3})/ADM0/")
def _geoboundaries(code):
    about = {"boundaryID": f"{code}-ADM0-1", "boundarySource": "A survey office", "buildDate": "Dec 12, 2030"}
    return json.dumps(
        about | {"gjDownloadURL": f"https://{_GITHUB}/{code}/ADM0/geoBoundaries-{code}-ADM0.geojson"}
    ).encode()


@_at(rf"/{_GITHUB}/(.*)")
def _github(path):
    return f"https://media.githubusercontent.com/media/{path}"


@_at(r"/media\.githubusercontent\.com/media/([A-Z]{3})/ADM0/.*")
def _geoboundaries_outline(code):
    return _geojson([({"shapeGroup": code}, _country(code)[1][0])])


@_at(r"/download\.geofabrik\.de/index-v1\.json")
def _geofabrik_index():
    """Outlines are buffers: Austria's reaches over the border, but not to the site."""
    outlines = {
        f"europe/{name.lower()}": land.buffer(0.1) for (_, _, name), (land, _) in world.COUNTRIES.items()
    }
    return _geojson(
        ({"id": path, "urls": {"pbf": f"https://download.geofabrik.de/{path}-latest.osm.pbf"}}, outline)
        for path, outline in {"europe": shapely.box(-20, 30, 50, 75), **outlines}.items()
    )


@_at(r"/download\.geofabrik\.de/europe/slovenia-latest\.osm\.pbf")
def _geofabrik_extract():
    with tempfile.TemporaryDirectory() as folder:
        header = osmium.io.Header()
        header.set("osmosis_replication_timestamp", "2031-05-01T20:21:02Z")
        with osmium.SimpleWriter(f"{folder}/a.osm.pbf", header=header) as writer:
            for number, (_, *place, _, _, _, _) in enumerate(world.BUILDINGS, 1):
                for corner, point in enumerate(world.footprint(world.INLAND, *place).exterior.coords[:4]):
                    writer.add_node(osmium.osm.mutable.Node(id=4 * number + corner, location=point))
            for number, (name, *_, use, height_m, floors, _) in enumerate(world.BUILDINGS, 1):
                tags = {"name": name, "building": use or "yes", "height": height_m, "building:levels": floors}
                nodes = [4 * number + corner for corner in (0, 1, 2, 3, 0)]
                tags = {key: str(value) for key, value in tags.items() if value}
                writer.add_way(osmium.osm.mutable.Way(id=number, nodes=nodes, tags=tags))
        return Path(folder, "a.osm.pbf").read_bytes()


@_at(r"(/download\.geofabrik\.de/.*/(.*))\.md5")
def _geofabrik_checksum(path, name):
    return _made(path) and f"{hashlib.md5(_made(path)).hexdigest()}  {name}\n".encode()


if __name__ == "__main__":
    with serving(Mirror()) as server:
        print(f"GEOEMF_MIRROR={server.url}", flush=True)
        threading.Event().wait()
