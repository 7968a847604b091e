"""Terrain that is packed, a list of points, padded, under water, or on two datums."""

import bz2
import gzip
import io
import lzma
import pickle
import random
import zipfile

import numpy as np
import pytest
import shapely
from affine import Affine

from geoemf import Terrain, build_dtm, effective_heights
from geoemf._core.geo.geodesy import WGS84, transformer
from geoemf.errors import InputError, MissingTerrainError
from tests.support import shared, write_raster

STEP_DEG = 0.002
EAST_KM = np.broadcast_to((np.arange(300) - 149.5) * STEP_DEG * 74.6, (200, 300))  # of 48° N 20° E
UTM = "EPSG:25832"


def write(path, heights_m, crs=WGS84, first_column=0, **profile):
    transform = Affine(STEP_DEG, 0, 19.7 + first_column * STEP_DEG, 0, -STEP_DEG, 48.2)
    return write_raster(path, heights_m.astype("float32"), transform, crs, **profile)


def heff(terrain):
    """The effective heights of a 30 m mast by azimuth, and the codes of the notices."""
    result = effective_heights(terrain, lat=48, lon=20, height_agl_m=30)
    return dict(zip(result.azimuth_deg, result.heff15_m, strict=True)), {each.code for each in result.notices}


def zipped(content, name):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
        archive.writestr("readme.txt", "Heights in metres.\n")
    return packed.getvalue()


@pytest.mark.parametrize("suffix", ["tif", "asc"])
@pytest.mark.parametrize(
    ("packing", "pack"), [("gz", gzip.compress), ("bz2", bz2.compress), ("xz", lzma.compress)]
)
def test_a_compressed_raster_alone_or_in_a_folder(tmp_path, suffix, packing, pack):
    plain = write(
        tmp_path / f"a.{suffix}",
        np.where(EAST_KM > 1, 150, 200),
        driver={"asc": "AAIGrid"}.get(suffix, "GTiff"),
    )
    (tmp_path / f"a.{suffix}.{packing}").write_bytes(pack(plain.read_bytes()))
    plain.unlink()
    before = set(tmp_path.iterdir())
    for place in (tmp_path / f"a.{suffix}.{packing}", tmp_path):
        heights_m, _ = heff(pickle.loads(pickle.dumps(Terrain.open(place))))
        assert (heights_m[90], heights_m[270]) == pytest.approx((80, 30))
    assert set(tmp_path.iterdir()) == before


def point_rows():
    """A tilted plane on a 25 m grid, cut to a circle, sorted by x."""
    offsets = [(east, north) for east in range(-500, 501, 25) for north in range(-500, 501, 25)]
    return [(400_000 + e, 5_700_000 + n, 200 + e / 100 - n / 50) for e, n in offsets if e**2 + n**2 <= 500**2]


def as_text(rows, layout="{0} {1} {2}", header=""):
    return (header + "".join(layout.format(*row) + "\n" for row in rows)).encode()


POINT_LISTS = {
    "a.xyz": lambda rows: as_text(rows),
    "shuffled.xyz": lambda rows: as_text(random.Random(1).sample(rows, len(rows)), "  {0}\t{1}  {2}\r"),
    "named.csv": lambda rows: as_text(rows, "{2},{1},{0}", "\ufeffElevation,Northing,Easting\n"),
    "commas.txt": lambda rows: as_text(rows, "{0};{1};{2}", "X;Y;Z\n").replace(b".", b","),
    "a.xyz.gz": lambda rows: gzip.compress(as_text(rows, "{0}, {1}, {2}")),
    "a.zip": lambda rows: zipped(as_text(rows), "tiles/a.txt"),
}


@pytest.mark.parametrize("name", POINT_LISTS)
def test_points_on_a_grid_in_any_order(tmp_path, name):
    (tmp_path / name).write_bytes(POINT_LISTS[name](point_rows()))
    lon, lat = transformer(UTM, WGS84).transform([400_110, 400_480], [5_700_040, 5_700_480])
    for place in (tmp_path / name, tmp_path):
        heights_m = Terrain.open(place, crs=UTM).heights_m(lat, lon, 10)
        assert heights_m == pytest.approx([200 + 1.1 - 0.8, np.nan], abs=1e-3, nan_ok=True)


def test_points_that_are_no_grid(tmp_path):
    scattered = as_text(
        np.random.default_rng(1).uniform(0, 1000, (200, 3)).round(2) + np.array([4e5, 57e5, 0])
    )
    (tmp_path / "measured.csv").write_bytes(scattered)
    write(tmp_path / "a.tif", EAST_KM + 100)
    assert len(Terrain.open(tmp_path).sources) == 1
    with pytest.raises(InputError, match="do not lie on a regular grid"):
        Terrain.open(tmp_path / "measured.csv", crs=UTM)
    (tmp_path / "b.xyz").write_bytes(as_text([*point_rows(), (400_000, 5_700_000, 20)]))
    with pytest.raises(InputError, match="two heights for the point 400000, 5700000"):
        Terrain.open(tmp_path / "b.xyz", crs=UTM)


HILLS_M = 230 + 40 * np.sin(EAST_KM) * np.cos(np.arange(200) / 9)[:, None]
RADIUS_KM = np.hypot(EAST_KM, (np.arange(200)[:, None] - 99.5) * STEP_DEG * 111.2)


@pytest.mark.parametrize(
    "heights_m",
    [HILLS_M * (EAST_KM < 6), HILLS_M * (RADIUS_KM < 9), HILLS_M * np.clip((6 - EAST_KM) / 0.15, 0, 1)],
    ids=["straight", "round", "blurred"],
)
def test_zeros_that_cut_the_land_off_are_missing_terrain(tmp_path, heights_m):
    path = write(tmp_path / "a.tif", heights_m)
    with pytest.raises(MissingTerrainError, match=r"90°.*a\.tif drops sheer to a field of exact zeros"):
        heff(path)
    built = build_dtm(path, resolution_m=500).values
    assert np.isnan(built).mean() > 0.3
    assert (built == 0).sum() == 0


def test_a_coarser_raster_serves_under_the_padding(tmp_path):
    write(tmp_path / "a.tif", 230 * (EAST_KM < 6))
    write_raster(tmp_path / "b.tif", np.full((9, 9), 230, "int16"), Affine(0.1, 0, 19.5, 0, -0.1, 48.5))
    assert heff(tmp_path)[0][90] == pytest.approx(30)


def test_zeros_that_may_be_a_sea_under_cliffs_are_told_of_until_the_sea_is_declared(tmp_path):
    write(tmp_path / "a.tif", np.full((200, 190), 230))
    write(tmp_path / "b.tif", np.zeros((200, 110)), first_column=190)
    assert heff(tmp_path)[1] == {"terrain-drops-to-zeros"}
    assert heff(Terrain.open(tmp_path, sea_area=shapely.box(20.08, 47, 21, 49)))[1] == set()
    one_file = write(tmp_path / "c.tif", 230 * (EAST_KM < 6))
    heights_m, codes = heff(Terrain.open(one_file, sea_area=shapely.box(20.079, 47, 21, 49)))
    assert heights_m[90] == pytest.approx(30 + 230 * 9 / 12, abs=2)
    assert not codes


@pytest.mark.parametrize("slope", [0.04, 0.5])
def test_a_shore_that_runs_down_to_zeros_is_terrain(tmp_path, slope):
    heights_m, codes = heff(write(tmp_path / "a.tif", np.clip((6 - EAST_KM) * 1000 * slope, 0, 230)))
    assert heights_m[90] > 200
    assert not codes


@pytest.mark.parametrize("name", ["N43E007", "N55W003", "S29W072"])
def test_real_coasts_are_not_taken_for_padding(name):
    from geoemf._core.run.provenance import recording

    with recording() as log:
        heights_m = build_dtm(shared(f"terrain/coasts/{name}.hgt.zip"), resolution_m=180).values
    assert (heights_m == 0).mean() > 0.03
    assert not [text for text in log.warnings if "zeros" in text or "below sea" in text]


@pytest.mark.parametrize("floor_m", [-200, -3000])
def test_waves_travel_over_the_water(tmp_path, floor_m):
    path = write(tmp_path / "a.tif", np.select([EAST_KM > 2.98, EAST_KM < -2.98], [floor_m, -40], 5))
    heights_m, codes = heff(Terrain.open(path, sea_area=shapely.box(20.0399, 47, 21, 49)))
    assert heights_m[90] == pytest.approx(35, abs=0.05)
    assert 30 < heights_m[20] < 35  # a radial that crosses the shore at a slant
    assert heights_m[270] == pytest.approx(75, abs=0.2)  # dry land keeps its depth
    assert "terrain-below-sea-level" in codes
    built = build_dtm(Terrain.open(path, sea_area=shapely.box(20.0399, 47, 21, 49)), resolution_m=500)
    assert np.nanmin(built.values) == -40


def test_tiles_over_the_ellipsoid_and_over_the_geoid(tmp_path):
    west = write(tmp_path / "west.tif", np.full((200, 160), 243), "EPSG:4979")
    east = write(tmp_path / "east.tif", np.full((200, 140), 200), "EPSG:9518", first_column=160)
    with pytest.raises(InputError, match=r"different vertical datums: west\.tif.*east\.tif.*dtm_geoid_m"):
        Terrain.open(tmp_path)
    heights_m, codes = heff(Terrain.open(tmp_path, geoid_m=43))
    assert (heights_m[90], codes) == (pytest.approx(30), set())
    write(east, np.full((200, 140), 200), first_column=160)
    assert heff(tmp_path)[1] == {"terrain-above-ellipsoid"}
    write(west, np.full((200, 160), 200), "EPSG:9707")
    write(east, np.full((200, 140), 200), "EPSG:9518", first_column=160)
    assert heff(tmp_path)[1] == {"terrain-of-several-datums"}
