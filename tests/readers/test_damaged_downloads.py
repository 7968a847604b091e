"""Each published format, cut short, spoilt, of the wrong type, or an error page: a clear error and no result."""

import bz2
import gzip
import io
import json
import lzma
import random
import zipfile

import numpy as np
import pytest
import shapely
from affine import Affine

from geoemf import Terrain
from geoemf._core.geo.geodesy import WGS84, transformer
from geoemf.errors import InputError
from geoemf.population.inputs.population_grid import read_population_grid
from geoemf.population.inputs.settlements import read_settlements
from geoemf.readers.buildings.layer import read_buildings
from tests.city_models import HALL, TOWER, block, citygml, cityjson, cityjson_sequence, part
from tests.support import write_raster

ERROR_PAGES = (
    b"<!DOCTYPE html>\n<html><head><title>404 Not Found</title></head><body>Not found</body></html>\n",
    b'<?xml version="1.0" encoding="UTF-8"?>\n<Error><Code>NoSuchKey</Code></Error>',
    b'{"error": "rate limit exceeded"}',
)
OTHER_TYPES = (b"", b"\x89PNG\r\n\x1a\n" + bytes(range(256)), b"%PDF-1.7\n%%EOF\n")
OBJECTS = {
    "a": {"type": "Building", "boxes": [HALL]},
    "b": {"type": "BuildingPart", "parents": ["a"], "boxes": [TOWER]},
}
GML = citygml({"a": block(HALL) + part("b", block(TOWER))}).encode()
SQUARES = [
    {
        "type": "Feature",
        "properties": {"height": 8, "population": 9},
        "geometry": shapely.box(n, 47, n + 0.1, 47.1).__geo_interface__,
    }
    for n in range(17, 22)
]
LINES = "".join(json.dumps(each) + "\n" for each in SQUARES).encode()
HEIGHTS = np.random.default_rng(0).integers(100, 200, (40, 40)).astype("int16")
POINTS = "".join(
    f"{400_000 + 25 * x} {5_700_000 + 25 * y} {z}\n" for (x, y), z in np.ndenumerate(HEIGHTS)
).encode()


def zipped(name, content):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def raster(folder, driver="GTiff"):
    transform = Affine(25, 0, 400_000, 0, -25, 5_701_000)
    return write_raster(folder / "raster", HEIGHTS, transform, "EPSG:25832", driver=driver).read_bytes()


def buildings(path):
    return read_buildings(path)["height_m"].tolist()


def terrain(path):
    lon, lat = transformer("EPSG:25832", WGS84).transform([400_100, 400_900], [5_700_100, 5_700_900])
    return Terrain.open(path, crs="EPSG:25832").heights_m(lat, lon).tolist()


def people(path):
    return (
        read_population_grid(path, (0, 40, 30, 60))
        .sums(np.array([shapely.box(0, 40, 30, 60)]), WGS84)
        .people.tolist()
    )


def settlements(path):
    return read_settlements(path)["population"].tolist()


PLAIN = {
    "a.gml": (lambda _: GML, buildings),
    "a.city.json": (lambda _: json.dumps(cityjson(OBJECTS)).encode(), buildings),
    "a.city.jsonl": (lambda _: cityjson_sequence(OBJECTS, OBJECTS).encode(), buildings),
    "a.geojsonl": (lambda _: LINES, buildings),
    "a.xyz": (lambda _: POINTS, terrain),
    "people.geojson": (
        lambda _: json.dumps({"type": "FeatureCollection", "features": SQUARES}).encode(),
        people,
    ),
}
PACKED = {
    "a.gml.zip": (lambda _: zipped("a.gml", GML), buildings),
    "a.gml.xz": (lambda _: lzma.compress(GML), buildings),
    "a.csv.gz": (lambda _: gzip.compress(LINES, mtime=0), buildings),
    "a.asc.gz": (lambda folder: gzip.compress(raster(folder, "AAIGrid"), mtime=0), terrain),
    "a.tif.gz": (lambda folder: gzip.compress(raster(folder), mtime=0), terrain),
    "a.tif.bz2": (lambda folder: bz2.compress(raster(folder)), terrain),
    "points.zip": (lambda _: zipped("a.txt", POINTS), terrain),
    "people.zip": (lambda folder: zipped("a.tif", raster(folder)), people),
    "places.csv.gz": (lambda _: gzip.compress(b"name,lat,lon,population\nA,47,19,5\n", mtime=0), settlements),
}


@pytest.fixture
def sample(tmp_path, name):
    """The sound content, and a function that reads any content under the format's name."""
    make, read = (PLAIN | PACKED)[name]
    numbers = iter(range(1000))

    def read_content(content):
        (folder := tmp_path / str(next(numbers))).mkdir()
        (folder / name).write_bytes(content)
        return read(folder / name)

    return make(tmp_path), read_content


@pytest.mark.parametrize("name", PLAIN | PACKED)
def test_a_page_or_a_file_of_another_type_is_refused_by_name(sample, name):
    sound, read = sample
    assert np.isfinite(read(sound)).all()
    for content in (*ERROR_PAGES, *OTHER_TYPES):
        with pytest.raises(InputError, match=name):
            read(content)


@pytest.mark.parametrize("name", PLAIN | PACKED)
def test_a_file_that_is_cut_short_is_refused(sample, name):
    sound, read = sample
    for size in random.Random(name).sample(range(1, len(sound) - 12), 10):
        # A list that is cut at the end of a line is a shorter list, which nothing can tell.
        if name in PACKED or b"\n" not in sound[size - 1 : size + 1]:
            with pytest.raises(InputError, match=name):
                read(sound[:size])


@pytest.mark.parametrize("name", PACKED)
def test_spoilt_bytes_in_an_archive_never_change_the_result(sample, name):
    sound, read = sample
    expected, seeded, refused = read(sound), random.Random(name), 0
    for _ in range(12):
        content = bytearray(sound)
        content[seeded.randrange(len(sound))] ^= 1 << seeded.randrange(8)
        try:
            assert read(content) == expected
        except InputError:
            refused += 1
    assert refused >= 4


@pytest.mark.parametrize("name", PLAIN)
def test_spoilt_text_gives_no_traceback(sample, name):
    sound, read = sample
    seeded, refused = random.Random(name), 0
    for _ in range(25):
        at = seeded.randrange(len(sound))
        patch = seeded.choice(
            [b"", b"-", b"e999", b"nan", b'"', b"[", b"]", b"<", b" ", b"\xff", b"null", b"99999"]
        )
        try:
            read(sound[:at] + patch + sound[at + seeded.randrange(4) :])
        except InputError:
            refused += 1
    assert refused >= 4


def test_empty_rows_in_a_list_of_points_are_passed_over(tmp_path):
    lines = POINTS.replace(b" ", b",").splitlines()
    (tmp_path / "plain.xyz").write_bytes(POINTS)
    (tmp_path / "gaps.xyz").write_bytes(b"\r\n".join([*lines[:900], b",,", b"  ", *lines[900:], b",,", b""]))
    assert terrain(tmp_path / "gaps.xyz") == terrain(tmp_path / "plain.xyz")
