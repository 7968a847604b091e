import pickle
import subprocess
import tracemalloc
import zipfile

import numpy as np
import pytest
import rasterio
import rasterio.shutil
import shapely
from affine import Affine
from pyproj import Transformer

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.geo.grid import Grid
from geoemf._core.run.provenance import recording
from geoemf.errors import InputError
from geoemf.terrain.effective_height import heff15_m
from geoemf.terrain.mosaic import Terrain
from tests.support import program, shared, write_raster, write_terrain

SUMMIT = LocalFrame(47.5, 19.5)
AZIMUTHS = np.arange(0, 360, 10)
EOV_STRING = (
    "+proj=somerc +lat_0=47.1443937222222 +lon_0=19.0485717777778 +k_0=0.99993 +x_0=650000 +y_0=200000 "
    "+ellps=GRS67 +units=m"
)


def hill_m(lat, lon):
    """A steep, lopsided hill: a shift of half a cell or of a datum changes its heights by metres."""
    north_km, east_km = (lat - 47.5) * 111.2, (lon - 19.5) * 75.3
    return 200 + 900 * np.exp(-(((east_km - 1) / 4) ** 2) - (north_km / 6) ** 2)


def degree_tile(folder, name, scale=1.0, dtype="int16", **profile):
    lons, lats = np.meshgrid(np.linspace(19, 20, 1201), np.linspace(48, 47, 1201))
    transform = Affine(1 / 1200, 0, 19 - 1 / 2400, 0, -1 / 1200, 48 + 1 / 2400)
    return write_raster(
        folder / name, np.round(hill_m(lats, lons) / scale).astype(dtype), transform, **profile
    )


def hgt(folder):
    with rasterio.open(degree_tile(folder, "plain.tif")) as raster:
        raster.read(1).astype(">i2").tofile(folder / "N47E019.hgt")
    return folder / "N47E019.hgt"


def zipped(folder):
    with zipfile.ZipFile(folder / "N47E019.hgt.zip", "w") as archive:
        archive.write(hgt(folder), "N47E019.hgt")
    return folder / "N47E019.hgt.zip"


def vrt(folder):
    rasterio.shutil.copy(hgt(folder), folder / "all.vrt", driver="VRT")
    return folder / "all.vrt"


def edited(path, **attributes):
    with rasterio.open(path, "r+") as raster:
        raster.update_tags(**attributes.pop("tags", {}))
        for name, value in attributes.items():
            setattr(raster, name, value)
    return path


def in_eov(folder, crs="EPSG:23700", name="eov.tif", **profile):
    transform = Affine(50, 0, 664_000, 0, -50, 260_000)
    x, y = np.meshgrid(664_025 + 50 * np.arange(800), 259_975 - 50 * np.arange(800))
    lon, lat = Transformer.from_crs(23700, 4326, always_xy=True).transform(x, y)
    return write_raster(folder / name, hill_m(lat, lon).astype("float32"), transform, crs, **profile)


def south_up(folder):
    lons, lats = np.meshgrid(np.linspace(19, 20, 1201), np.linspace(47, 48, 1201))
    transform = Affine(1 / 1200, 0, 19 - 1 / 2400, 0, 1 / 1200, 47 - 1 / 2400)
    return write_raster(folder / "up.tif", hill_m(lats, lons).astype("float32"), transform)


FORMS = {
    "hgt": hgt,
    "hgt.zip": zipped,
    "vrt": vrt,
    "eov": in_eov,
    "eov as a PROJ string": lambda folder: in_eov(folder, EOV_STRING),
    "pixel-is-area": lambda folder: degree_tile(folder, "area.tif"),
    "pixel-is-point": lambda folder: edited(degree_tile(folder, "p.tif"), tags={"AREA_OR_POINT": "Point"}),
    "scaled integers": lambda folder: edited(degree_tile(folder, "dm.tif", 0.1), scales=[0.1]),
    "feet": lambda folder: edited(degree_tile(folder, "ft.tif", 0.3048), units=["ft"]),
    "feet by the vertical CRS": lambda folder: degree_tile(folder, "v.tif", 0.3048, crs="EPSG:4326+8228"),
    "south up": south_up,
}


@pytest.mark.parametrize("form", FORMS)
def test_one_hill_has_the_same_heights_in_every_form(tmp_path, form):
    terrain = Terrain.open(FORMS[form](tmp_path))
    grid = Grid.around(SUMMIT, 8000, 50)
    lat, lon = SUMMIT.to_lat_lon(*np.meshgrid(grid.x_m, grid.y_m))
    assert np.abs(terrain.heights_m(lat, lon) - hill_m(lat, lon)).max() < 0.7
    assert np.abs(terrain.on_grid(grid).values - hill_m(lat, lon)).max() < 0.7


def test_radials_on_an_eov_dtm_follow_true_bearings(tmp_path):
    # At 22.5° E grid north is 2.5° off, which over this slope would move heff15 by 20 m.
    x, y = np.meshgrid(885_050 + 100 * np.arange(450), 319_950 - 100 * np.arange(450))
    lon, lat = Transformer.from_crs(23700, 4326, always_xy=True).transform(x, y)
    east_m, _ = LocalFrame(48, 22.5).to_local(lat, lon)
    path = write_raster(
        tmp_path / "e.tif", 2000 + east_m / 20, Affine(100, 0, 885e3, 0, -100, 320e3), "EPSG:23700"
    )
    expected_m = 100 - 9000 / 20 * np.sin(np.radians(AZIMUTHS))
    assert heff15_m(Terrain.open(path), 48, 22.5, 2100, AZIMUTHS) == pytest.approx(expected_m, abs=0.1)


def plane_m(lat, lon):
    return 500 + 300 * (lat - 50) + 200 * (lon - 15)


def test_tiles_of_different_width_make_one_mosaic(tmp_path):
    # As Copernicus tiles do at 50° N: no shared edge, and fewer columns to the north.
    for south, west, columns in [(49, 14, 600), (49, 15, 600), (50, 14, 400), (50, 15, 400)]:
        lons, lats = np.meshgrid(west + np.arange(columns) / columns, south + 1 - np.arange(600) / 600)
        transform = Affine(1 / columns, 0, west - 0.5 / columns, 0, -1 / 600, south + 1 + 0.5 / 600)
        write_raster(tmp_path / f"{south}_{west}.tif", plane_m(lats, lons).astype("float32"), transform)
    frame = LocalFrame(50, 15)
    grid = Grid.around(frame, 5000, 25)
    expected_m = plane_m(*frame.to_lat_lon(*np.meshgrid(grid.x_m, grid.y_m)))
    assert np.abs(Terrain.open(tmp_path).on_grid(grid).values - expected_m).max() < 0.3


def test_the_finer_raster_prevails_and_the_coarser_serves_around_it(tmp_path):
    write_terrain(tmp_path / "a_coarse.tif", 100)
    write_terrain(tmp_path / "b_fine.tif", 120, half_size_deg=0.01, cells=41)
    assert Terrain.open(tmp_path).heights_m([47, 47.1], 19) == pytest.approx([120, 100])


@pytest.mark.parametrize(("lat", "lon"), [(-16.8, 179.99), (-16.8, -179.99), (-28.5, -71.0)])
def test_sites_near_the_antimeridian_and_in_the_south(tmp_path, lat, lon):
    meridian = round(lon)

    def ramp_m(_, lons):
        return 1000 + 1000 * ((lons - meridian + 180) % 360 - 180)

    for side in (-0.5, 0.5):
        write_terrain(tmp_path / f"{side}.tif", ramp_m, lat, (meridian + side + 180) % 360 - 180)
    terrain, frame = Terrain.open(tmp_path), LocalFrame(lat, lon)
    grid = Grid.around(frame, 10_000, 100)
    points = frame.to_lat_lon(*np.meshgrid(grid.x_m, grid.y_m))
    assert terrain.heights_m(*points) == pytest.approx(ramp_m(*points), abs=0.01)
    # Within half a cell of the meridian a grid may hold the edge cell's own height.
    at_seam = np.abs(np.abs(points[1]) - 180) < 0.0025 / 2
    assert (np.abs(terrain.on_grid(grid).values - ramp_m(*points)) < np.where(at_seam, 1.25, 0.01)).all()


@pytest.mark.parametrize(
    ("marker", "nodata"), [(-32768, -32768), (np.nan, None), (-32768, None), (-9999, None)]
)
def test_small_voids_are_filled_and_counted_but_large_ones_stay_missing(tmp_path, marker, nodata):
    heights_m = np.full((1201, 1201), 300, "float32")
    heights_m[511:513, 600:602] = marker  # across the edge of two blocks
    heights_m[700:730, 700:730] = marker
    transform = Affine(1 / 1200, 0, 19, 0, -1 / 1200, 48)
    terrain = Terrain.open(write_raster(tmp_path / "v.tif", heights_m, transform, nodata=nodata))
    with recording() as record:
        assert terrain.heights_m(48 - 512 / 1200, 19 + 601 / 1200) == pytest.approx(300)
    assert list(record.warnings) == ["4 void cells of the terrain were filled from the neighbours."]
    assert np.isnan(terrain.heights_m(48 - np.array([700.5, 715]) / 1200, 19 + 715 / 1200)).all()


def test_the_real_voids_above_monaco_are_small():
    lons, lats = np.meshgrid(np.linspace(7.05, 7.95, 1081), np.linspace(43.05, 43.95, 1081))
    assert np.isfinite(Terrain.open(shared("terrain/coasts")).heights_m(lats, lons)).all()


def test_sea_is_sea_only_when_declared(tmp_path):
    write_terrain(tmp_path / "land.tif", 80, lat=43.5, lon=7.5)
    lats = [43.5, 42.5, 41.5]
    assert Terrain.open(tmp_path).heights_m(lats, 7.5) == pytest.approx([80, np.nan, np.nan], nan_ok=True)
    by_name = Terrain.open(tmp_path, sea_tiles=["n42e007", "N43E007"])
    by_area = Terrain.open(tmp_path, sea_area=shapely.box(7, 42, 8, 44))
    (tmp_path / "geoemf-terrain.json").write_text('{"format": 1, "sea_tiles": ["N42E007"]}', encoding="utf-8")
    for terrain in (by_name, by_area, Terrain.open(tmp_path)):
        assert terrain.heights_m(lats, 7.5) == pytest.approx([80, 0, np.nan], nan_ok=True)
        assert (terrain.on_grid(Grid.around(LocalFrame(42.5, 7.5), 1000, 100)).values == 0).all()


def test_a_huge_fine_dtm_is_read_only_where_and_as_finely_as_needed(tmp_path):
    profile = {
        "count": 1,
        "dtype": "float32",
        "nodata": -1,
        "tiled": True,
        "sparse_ok": True,
        "bigtiff": "yes",
    }
    transform = Affine(1, 0, 600_000, 0, -1, 300_000)
    with rasterio.open(
        tmp_path / "40GB.tif", "w", "GTiff", 100_000, 100_000, crs=23700, transform=transform, **profile
    ) as raster:
        slope_m = np.tile(100 + (np.arange(2000, dtype="float32") + 0.5) / 10, (2000, 1))
        raster.write(slope_m, 1, window=((50_000, 52_000), (50_000, 52_000)))
    terrain = Terrain.open(tmp_path)
    lon, lat = Transformer.from_crs(23700, 4326, always_xy=True).transform(651_010, 249_000)
    Terrain.open(write_terrain(tmp_path / "warm.tif", 1)).heights_m(47, 19)
    tracemalloc.start()
    height_m = terrain.heights_m(lat, lon)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert height_m == pytest.approx(201, abs=0.01)
    assert peak_bytes < 20e6


def test_fine_tiles_are_averaged_without_a_seam(tmp_path):
    for west in (0, 1013):  # not a whole number of merged cells
        slope_m = np.tile(100 + (west + np.arange(1013, dtype="float32") + 0.5) / 10, (1000, 1))
        write_raster(
            tmp_path / f"{west}.tif", slope_m, Affine(1, 0, 650e3 + west, 0, -1, 250e3), 23700, nodata=-1
        )
    x = np.arange(650_900, 651_100, 7.0)
    lon, lat = Transformer.from_crs(23700, 4326, always_xy=True).transform(x, np.full_like(x, 249_500))
    assert Terrain.open(tmp_path).heights_m(lat, lon) == pytest.approx(100 + (x - 650e3) / 10, abs=0.01)


def test_real_lidar_agrees_with_gdalwarp(tmp_path):
    lidar = shared("terrain/slovenia/TM1_564_146_nodata.tif")
    with rasterio.open(lidar) as raster:
        grid = Grid(
            Terrain.open(lidar).lattices[0].first.crs, raster.bounds.left, raster.bounds.top, 50, 20, 20
        )
    subprocess.run(
        [program("gdalwarp"), "-q", "-r", "average", "-tr", "50", "50", lidar, tmp_path / "o.tif"], check=True
    )
    with rasterio.open(tmp_path / "o.tif") as expected:
        assert Terrain.open(lidar).on_grid(grid).values == pytest.approx(expected.read(1), abs=0.05)


def test_a_grid_is_the_same_for_any_threads_and_after_pickling():
    terrain = Terrain.open(shared("terrain/hungary-north"))
    grid = Grid.around(LocalFrame(49, 20), 40_000, 50)
    alone = terrain.on_grid(grid, threads=1).values
    assert alone.tobytes() == pickle.loads(pickle.dumps(terrain)).on_grid(grid, threads=2).values.tobytes()


def test_a_folder_may_hold_other_files_and_results(tmp_path):
    write_terrain(tmp_path / "land.tif", 100)
    (tmp_path / "notes.docx").write_bytes(b"not terrain")
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "summary.json").touch()
    write_terrain(tmp_path / "out" / "field.tif", 54, half_size_deg=0.1)
    write_terrain(tmp_path / "land_WBM.tif", 1, half_size_deg=0.1)
    assert Terrain.open(tmp_path).heights_m(47, 19) == pytest.approx(100)


def test_a_raster_without_crs_asks_for_it(tmp_path):
    path = in_eov(tmp_path, None, "grid.asc", driver="AAIGrid", decimal_precision=1)
    with pytest.raises(InputError, match=r"grid\.asc has no coordinate system.*dtm_crs"):
        Terrain.open(path)
    assert Terrain.open(path, crs="EPSG:23700").heights_m(47.5, 19.5) == pytest.approx(
        hill_m(47.5, 19.5), abs=0.2
    )


def test_heights_of_a_map_in_feet_need_their_unit(tmp_path):
    transform = Affine(100, 0, 980_000, 0, -100, 200_000)
    path = write_raster(tmp_path / "ny.tif", np.full((200, 200), 1000, "int16"), transform, "EPSG:2263")
    with pytest.raises(InputError, match="dtm_unit"):
        Terrain.open(path)
    assert Terrain.open(path, unit="ft").heights_m(40.69, -73.98) == pytest.approx(304.8)


def test_damaged_and_absent_files_are_named(tmp_path):
    with pytest.raises(InputError, match="holds no terrain"):
        Terrain.open(tmp_path)
    path = write_terrain(tmp_path / "cut.tif", 100)
    with pytest.raises(InputError, match=r"Did you mean 'cut\.tif'"):
        Terrain.open(tmp_path / "cat.tif")
    path.write_bytes(path.read_bytes()[:100_000])
    with pytest.raises(InputError, match=r"cut\.tif cannot be read"):
        Terrain.open(tmp_path).heights_m(47, 19)
    (tmp_path / "N47E019.hgt").write_bytes(b"<html>404</html>")
    with pytest.raises(InputError, match=r"N47E019\.hgt cannot be read"):
        Terrain.open(tmp_path)
