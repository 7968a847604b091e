import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
import shapely
from affine import Affine
from pyproj import CRS

from geoemf._core.geo.geodesy import WGS84, LocalFrame, transformer
from geoemf._core.geo.grid import Grid
from geoemf.antenna.two_cuts import listed_pattern
from geoemf.coverage.raster import sweep
from geoemf.coverage.settings import PropagationData, Settings
from geoemf.errors import InputError, MissingTerrainError
from geoemf.propagation import p1546, p1812
from geoemf.propagation.inputs.p1546_curves import read_curves
from geoemf.terrain.mosaic import Terrain
from geoemf.terrain.visibility import viewshed
from tests.coverage.reference import (
    SUMMIT,
    VALLEY,
    Painted,
    hills,
    mast,
    p1546_field,
    p1812_field,
    some_cells,
)
from tests.support import shared, write_raster, write_terrain

SMALL = Settings(radius_km=10, resolution_m=200)
REFERENCES = {"p1812": p1812_field, "p1546": p1546_field}


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return PropagationData(Terrain.open(write_terrain(tmp_path_factory.mktemp("plain") / "dtm.tif", 0)))


def offsets_m(raster):
    return np.meshgrid(raster.grid.x_m, raster.grid.y_m)


def errors_db(raster, count, reference):
    return np.array(
        [value - reference(lat, lon) for value, lat, lon in zip(*some_cells(raster, count), strict=True)]
    )


@pytest.mark.parametrize("place", [VALLEY, SUMMIT])
@pytest.mark.parametrize(
    ("model", "frequency_mhz", "time_percent"), [("p1812", 95.1, 50), ("p1812", 600, 1), ("p1546", 600, 10)]
)
def test_cells_match_their_own_profiles_on_real_terrain(place, model, frequency_mhz, time_percent):
    antenna = mast(*place, frequency_mhz=frequency_mhz)
    settings = Settings(
        model=model, radius_km=50, resolution_m=500, profile_step_m=50, time_percent=time_percent
    )
    raster = sweep(PropagationData(hills()), antenna, settings)
    errors = errors_db(
        raster, 200, lambda *at: REFERENCES[model](hills(), antenna, *at, 50, time_percent=time_percent)
    )
    assert np.mean(np.abs(errors) < 1) >= 0.99
    assert np.abs(errors).mean() < 0.05


@pytest.mark.parametrize("model", ["p1812", "p1546"])
def test_exact_mode_is_the_model_itself(model):
    antenna = mast(*SUMMIT, polarization="V")
    settings = Settings(
        model=model, radius_km=20, resolution_m=733, exact=True, time_percent=5, rx_height_m=3
    )
    path = {"rx_height_m": 3} if model == "p1812" else {"receiver": p1546.Receiver(height_m=3)}
    raster = sweep(PropagationData(hills()), antenna, settings)
    errors = errors_db(
        raster, 60, lambda *at: REFERENCES[model](hills(), antenna, *at, 100, time_percent=5, **path)
    )
    assert np.abs(errors).max() < 0.002


@pytest.mark.parametrize("model", ["p1812", "p1546", "los"])
def test_threads_change_no_byte(model):
    settings = Settings(model=model, radius_km=12)
    surroundings = pickle.loads(pickle.dumps(PropagationData(hills())))
    results = {sweep(surroundings, mast(*SUMMIT), settings, threads=n).values.tobytes() for n in (1, 2, 5)}
    assert len(results) == 1


@pytest.mark.parametrize("model", ["p1812", "p1546"])
def test_flat_terrain_gives_a_circle_whose_field_falls_outward(plain, model):
    raster = sweep(plain, mast(47, 19), Settings(model=model, radius_km=30, resolution_m=250))
    range_m = np.hypot(*offsets_m(raster))
    assert np.array_equal(np.isfinite(raster.values), range_m <= 30_000)
    is_compared = (range_m > 0) & (range_m <= 30_000)
    outward = raster.values[is_compared][np.argsort(range_m[is_compared])]
    assert np.diff(outward).max() < 0.02


def test_twice_the_power_is_3_db_and_more_locations_cost_their_deviate(plain):
    base = sweep(plain, mast(47, 19), SMALL).values
    doubled = sweep(plain, mast(47, 19, erp_w=2000), SMALL).values
    assert np.nanmax(np.abs(doubled - base - 3.0103)) < 1e-3
    for model in ("p1812", "p1546"):
        half, most = (
            sweep(plain, mast(47, 19), replace(SMALL, model=model, location_percent=q)) for q in (50, 95)
        )
        assert half.values[50, 90] - most.values[50, 90] == pytest.approx(1.645 * 5.5, abs=0.01)


def test_lifting_all_terrain_changes_nothing(tmp_path):
    def field(lift_m):
        path = write_terrain(
            tmp_path / f"{lift_m}.tif", lambda lat, lon: lift_m + np.round(80 * np.sin(90 * lat * lon / 19))
        )
        return sweep(PropagationData(Terrain.open(path)), mast(47, 19), SMALL).values

    assert np.nanpercentile(np.abs(field(1500) - field(100)), 99.9) < 0.01


def test_turning_the_antenna_turns_the_field_clockwise(plain):
    beam = listed_pattern(
        tuple(min(abs(azimuth), abs(azimuth - 360)) / 6 for azimuth in range(0, 360, 10)), 0
    )
    omni = sweep(plain, mast(47, 19), SMALL).values
    north, east = (
        omni - sweep(plain, mast(47, 19, pattern=beam, azimuth_deg=a), SMALL).values for a in (0, 90)
    )
    assert [north[10, 50], north[50, 90], north[90, 50]] == pytest.approx([0, 15, 30], abs=0.01)
    east[50, 50] = north[50, 50]  # the mast's own cell has no bearing
    np.testing.assert_allclose(east, np.rot90(north, -1), atol=0.01)


@pytest.mark.parametrize("crs", ["EPSG:23700", "EPSG:3035"])
def test_any_projected_grid_gets_the_field_at_its_own_centres(crs):
    antenna = mast(*SUMMIT)
    x, y = transformer(WGS84, crs).transform(antenna.lon, antenna.lat)
    corner = Grid.covering(CRS(crs), (x - 3000, y + 1000, x + 90_000, y + 30_000), 250)
    raster = sweep(PropagationData(hills()), antenna, Settings(radius_km=20, resolution_m=250), grid=corner)
    assert np.abs(errors_db(raster, 60, lambda *at: p1812_field(hills(), antenna, *at, 100))).mean() < 0.05
    lon, lat = transformer(crs, WGS84).transform(*offsets_m(raster))
    assert np.array_equal(
        np.isfinite(raster.values), np.hypot(*LocalFrame(*SUMMIT).to_local(lat, lon)) <= 20_000
    )


def test_a_grid_out_of_reach_stays_empty(plain):
    far = Grid(CRS("EPSG:23700"), 900_000, 300_000, 100, 20, 20)
    assert np.isnan(sweep(plain, mast(47, 19), SMALL, grid=far).values).all()


@pytest.mark.parametrize(("lat", "lon"), [(-33.5, -70.7), (-16.8, 179.98), (78.2, 15.6)])
def test_works_anywhere(tmp_path, lat, lon):
    def ridges_m(lats, lons):
        return 300 + 150 * np.sin(150 * (lats - lat)) * np.cos(70 * (lons - lon))

    terrain = Terrain.open(write_terrain(tmp_path / "dtm.tif", ridges_m, lat, lon))
    raster = sweep(PropagationData(terrain), mast(lat, lon), SMALL)
    assert np.isfinite(raster.values).sum() == (np.hypot(*offsets_m(raster)) <= 10_000).sum()
    assert (
        np.abs(errors_db(raster, 40, lambda *at: p1812_field(terrain, mast(lat, lon), *at, 100))).mean()
        < 0.05
    )


def test_a_mosaic_of_unlike_rasters_is_resampled(tmp_path):
    def dome_m(lat, lon):
        return 400 * np.exp(-(((lat - 47.03) / 0.02) ** 2 + ((lon - 19.05) / 0.03) ** 2))

    write_terrain(tmp_path / "coarse.tif", dome_m)
    write_terrain(tmp_path / "fine.tif", dome_m, 47.03, 19.05, half_size_deg=0.03, cells=90)
    terrain = Terrain.open(tmp_path)
    raster = sweep(PropagationData(terrain), mast(47, 19), SMALL)
    assert (
        np.abs(errors_db(raster, 60, lambda *at: p1812_field(terrain, mast(47, 19), *at, 100))).mean() < 0.05
    )


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("model", ["p1812", "p1546", "los"])
def test_missing_terrain_leaves_no_result_there_or_behind(tmp_path, model, exact):
    heights_m = np.full((601, 601), 100, np.float32)
    heights_m[260:341, 380:440] = np.nan  # 2 km to either side, from 4 to 7 km east
    transform = Affine(50, 0, -15_025, 0, -50, 15_025)
    terrain = Terrain.open(
        write_raster(tmp_path / "dtm.tif", heights_m, transform, LocalFrame(47, 19).crs, nodata=np.nan)
    )
    raster = sweep(PropagationData(terrain), mast(47, 19), replace(SMALL, model=model, exact=exact))
    east_m, north_m = offsets_m(raster)
    assert np.isnan(raster.values[(east_m >= 4000) & (np.abs(north_m) < 0.49 * east_m)]).all()
    is_clear = (np.hypot(east_m, north_m) <= 10_000) & ((east_m < 3700) | (np.abs(north_m) > 0.57 * east_m))
    assert np.isfinite(raster.values[is_clear]).all()


def test_a_mast_off_the_terrain_is_refused(plain):
    with pytest.raises(MissingTerrainError, match="N45E019"):
        sweep(plain, mast(45.5, 19.5), SMALL)


def test_sight_ends_at_the_radio_horizon(plain):
    settings = Settings(model="los", radius_km=36, resolution_m=200, rx_height_m=9)
    raster = sweep(plain, mast(47, 19, height_agl_m=25), settings)
    share = np.hypot(*offsets_m(raster)) / (4122 * (5 + 3))
    assert (raster.values[share < 0.995] == 1).all()
    assert (raster.values[(share > 1.005) & (share < 1.08)] == 0).all()


def test_sight_agrees_with_the_viewshed():
    raster = sweep(PropagationData(hills()), mast(*SUMMIT), Settings(model="los", radius_km=20))
    ground = hills().on_grid(raster.grid)
    seen = viewshed(ground, tx_asl_m=ground.values[400, 400] + 60).values
    assert np.mean((raster.values == seen)[np.isfinite(raster.values)]) > 0.99


@pytest.mark.parametrize("exact", [False, True])
def test_a_belt_of_trees_is_an_obstacle_of_its_height(plain, exact):
    trees = replace(plain, clutter=Painted(lambda east, north: 15 * (np.abs(east - 5000) <= 200)))
    antenna, settings = mast(47, 19, frequency_mhz=600), replace(SMALL, exact=exact, rx_height_m=2)
    field = sweep(trees, antenna, settings).values
    for column in (60, 76, 77, 80, 100):
        east_m = (column - 50) * 200
        clutter_m = 15 * (np.abs(np.arange(0, east_m + 1, 100) - 5000) <= 200)
        at = LocalFrame(47, 19).to_lat_lon(east_m, 0)
        expected = p1812_field(plain.terrain, antenna, *at, 100, clutter_m=clutter_m, rx_height_m=2)
        assert field[50, column] == pytest.approx(expected, abs=0.002 if exact else 0.1)
    assert list(sweep(trees, antenna, replace(settings, model="los")).values[50, [73, 77, 99]]) == [1, 0, 1]


def test_p1546_takes_a_receiver_in_clutter_as_built_up(plain):
    town = replace(plain, clutter=Painted(lambda east, north: 20 * (east > 3000)))
    field = sweep(town, mast(47, 19), replace(SMALL, model="p1546")).values
    receiver = p1546.Receiver(area="dense-urban")
    at = LocalFrame(47, 19).to_lat_lon(8000, 0)
    assert field[50, 90] == pytest.approx(
        p1546_field(plain.terrain, mast(47, 19), *at, 100, receiver=receiver), abs=0.01
    )


def test_missing_clutter_leaves_no_result(plain):
    patchy = replace(
        plain, clutter=Painted(lambda east, north: np.where(np.abs(east - 5000) < 300, np.nan, 0))
    )
    field = sweep(patchy, mast(47, 19), SMALL).values
    assert np.isfinite(field[50, :73]).all()
    assert np.isnan(field[50, 74:]).all()


def shores(plain):
    """Sea from 1.05 to 29.05 km east, as a mask and as an area."""
    frame = LocalFrame(47, 19)
    strait = shapely.segmentize(shapely.box(1050, -40_000, 29_050, 40_000), 500)
    area = shapely.transform(strait, lambda x, y: frame.to_lat_lon(x, y)[::-1], interleaved=False)
    masked = replace(plain, sea=Painted(lambda east, north: (east > 1050) & (east < 29_050)))
    return masked, PropagationData(replace(plain.terrain, sea_area=area))


@pytest.mark.parametrize("east_m", [20_000, 30_000])
def test_sea_sets_the_zones_and_coasts_of_p1812(plain, east_m):
    antenna = mast(47, 19, frequency_mhz=2000, height_agl_m=10, polarization="V")
    settings = Settings(radius_km=30, resolution_m=1000, time_percent=1, location_percent=90)
    along_m = np.arange(0, east_m + 1, 100)
    zone = np.where((along_m > 1050) & (along_m < 29_050), p1812.SEA, p1812.COASTAL_LAND)
    path = {"zone": zone, "tx_coast_km": 1.05, "rx_coast_km": 0.95, "time_percent": 1, "location_percent": 90}
    expected = p1812_field(plain.terrain, antenna, *LocalFrame(47, 19).to_lat_lon(east_m, 0), 100, **path)
    for surroundings in shores(plain):
        assert sweep(surroundings, antenna, settings).values[30, 30 + east_m // 1000] == pytest.approx(
            expected, abs=0.05
        )


def test_p1546_crosses_the_sea_with_the_tables_and_without(plain):
    curves, settings = (
        read_curves(shared("p1546/curves.csv")),
        Settings(model="p1546", radius_km=30, resolution_m=1000),
    )
    field = sweep(replace(shores(plain)[0], curves=curves), mast(47, 19), settings).values[30, 50]
    path = {"is_sea": np.arange(201) > 10.5, "receiver": p1546.Receiver(area="sea"), "curves": curves}
    at = LocalFrame(47, 19).to_lat_lon(20_000, 0)
    assert field == pytest.approx(p1546_field(plain.terrain, mast(47, 19), *at, 100, **path), abs=0.01)
    assert sweep(shores(plain)[0], mast(47, 19), settings).values[30, 50] == pytest.approx(field, abs=0.5)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"time_percent": 0.5}, "time_percent = 0.5 .* 1 to 50"),
        ({"radius_km": 50_000}, "radius_km = 50000 .* 0.01 to 1000"),
        ({"resolution_m": math.nan}, "resolution_m = nan"),
        ({"radius_km": 0.04}, "more than radius_km"),
        ({"model": "p1821"}, "Did you mean 'p1812'"),
        ({"radius_km": 1000, "resolution_m": 1}, "above the limit"),
        ({"rx_height_m": 0}, "P.1812 takes 1 to 3000"),
    ],
)
def test_settings_out_of_range_are_refused(plain, change, message):
    with pytest.raises(InputError, match=message):
        sweep(plain, mast(47, 19), replace(SMALL, **change))
