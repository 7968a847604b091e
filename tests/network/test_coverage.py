"""Networks against the models called alone, geometry, and sums worked by hand."""

import json
import os

import numpy as np
import pandas as pd
import pytest
import rasterio
from pyproj import CRS

from geoemf._core.geo.geodesy import LocalFrame
from geoemf.network.coverage.tiling import common_crs
from geoemf.network.outputs.coverage import network_bundle
from geoemf.propagation import p1546
from tests.network.reference import (
    BY_CURVES,
    EMIN,
    STEADY_DB,
    TROPOSPHERIC_DB,
    cell,
    curve_nuisance,
    flat_p1812,
    km_from,
    power_sum,
)
from tests.network.tables import at, square, station, write_layer, write_table
from tests.support import write_terrain


def test_strongest_field_best_server_and_count(run):
    west, east = station("West", -5), station("East", 5, frequency_mhz=95.5)
    result = run([west, east])
    for east_km, number, servers in ((-14, 1, 1), (-1, 1, 2), (1, 2, 2), (14, 2, 1)):
        field, centre = cell(result, "field", at(east_km, 2))
        assert field == pytest.approx(flat_p1812((west, east)[number - 1], centre), abs=0.15)
        assert cell(result, "best_server", at(east_km, 2))[0] == number
        assert cell(result, "servers", at(east_km, 2))[0] == servers
        assert cell(result, "margin", at(east_km, 2))[0] == pytest.approx(field - EMIN, abs=1e-4)
    corner = at(-16, 11)
    assert np.isnan(cell(result, "field", corner)[0])
    assert [cell(result, name, corner)[0] for name in ("best_server", "servers")] == [0, 65535]
    # Two circles of 12 km whose centres are 10 km apart.
    lens_km2 = 2 * 144 * np.arccos(5 / 12) - 10 * np.sqrt(144 - 25)
    assert result.stations["served_km2"].tolist() == pytest.approx([np.pi * 144] * 2, rel=0.003)
    assert result.stations["alone_km2"].tolist() == pytest.approx([np.pi * 144 - lens_km2] * 2, rel=0.005)
    assert result.totals["served_km2"] == pytest.approx(2 * np.pi * 144 - lens_km2, rel=0.003)
    assert result.stations["cut_off"].all()
    assert any("cut off" in warning for warning in result.provenance.warnings)
    assert result.is_complete


def test_a_station_too_weak_to_serve_is_not_the_best_server(run):
    result = run([station("Weak", 0, erp_dbw=0)])
    assert cell(result, "field", at(10))[0] < EMIN
    assert [cell(result, name, at(10))[0] for name in ("best_server", "servers")] == [0, 0]
    cells = np.count_nonzero(result.rasters["best_server"].read().values == 1)
    assert 0 < cells * 0.2**2 == pytest.approx(result.stations["best_km2"][0])


def test_attenuations_follow_true_bearings(run):
    notch = {f"attenuation_{azimuth:03}": 20 * (70 <= azimuth <= 110) for azimuth in range(0, 360, 10)}
    for row in (station("A", 0, **notch), station("A", 0, **notch, **BY_CURVES)):
        result = run([row], resolution_m=100)
        east, west = (cell(result, "field", at(side * 10))[0] for side in (1, -1))
        assert west - east == pytest.approx(20, abs=0.3)


@pytest.mark.parametrize(
    ("antenna", "polarization", "east_km", "relief_db"),
    [
        ("omni", "H", -7, 0),
        ("directional", "H", -7, 12),
        ("directional", "H", -11, 0),
        ("directional", "V", -11, 10),
    ],
)
def test_margin_beside_a_co_channel_station(run, antenna, polarization, east_km, relief_db):
    """Between the two a rooftop antenna has the interferer behind it; beyond, straight ahead."""
    wanted, other = station("W", -9, polarization="H"), station("I", 0, polarization=polarization)
    result = run([wanted, other], f'[plan]\nreceiving_antenna = "{antenna}"')
    margin, centre = cell(result, "margin", at(east_km))
    nuisance = max(flat_p1812(other, centre) + STEADY_DB, flat_p1812(other, centre, 1) + TROPOSPHERIC_DB)
    assert margin == pytest.approx(
        flat_p1812(wanted, centre) - power_sum(EMIN, nuisance - relief_db), abs=0.2
    )


@pytest.mark.parametrize("key", ["location_percent = 95", "time_percent = 1"])
def test_the_shares_asked_of_the_wanted_field_leave_the_nuisance_alone(run, key):
    wanted, other = station("W", -9), station("I", 0)
    result = run([wanted, other], f'[plan]\nreceiving_antenna = "omni"\n[coverage]\n{key}')
    (field, centre), (margin, _) = (cell(result, name, at(-11)) for name in ("field", "margin"))
    nuisance = max(flat_p1812(other, centre) + STEADY_DB, flat_p1812(other, centre, 1) + TROPOSPHERIC_DB)
    assert field - margin == pytest.approx(power_sum(EMIN, nuisance), abs=0.2)


def test_fm_stations_are_mono_if_the_settings_say_so(run):
    rows = [station("A", 0), station("B", 1, frequency_mhz=99, service="stereo")]
    result = run(rows, '[plan]\nservice = "fm-mono"', radius_km=2)
    assert result.stations["threshold_dbuvm"].tolist() == [48, 54]  # ITU-R BS.412, rural


@pytest.mark.parametrize(
    ("second", "settings", "words"),
    [
        (station("B", 0), "", "disturb each other: A + B"),
        (station("B", 1), "[coverage]\nthresholds_dbuvm = 66", "thresholds_dbuvm plays no part"),
        (station("B", 1), "[data]\nstations = 'abroad.csv'", "stations plays no part"),
        (station("B", 1), "[coverage]\nrx_height_m = 30", "margins there come out too high"),
        (station("B", 1, frequency_mhz=610), "[coverage]\nlocation_percent = 95", "counts twice"),
    ],
)
def test_what_would_mislead_is_warned_of(run, second, settings, words):
    assert words in " ".join(run([station("A", 0), second], settings, radius_km=2).provenance.warnings)


def test_sea_without_a_mask_is_warned_of(run, tmp_path):
    result = run([station("A", 0)], dtm=write_terrain(tmp_path / "sea.tif", 0), radius_km=2)
    assert "row 2 (A): Ground at exactly 0 m is taken as land" in " ".join(result.provenance.warnings)


def test_stations_with_effective_heights_reach_and_interfere_over_sea(run, tmp_path):
    write_layer(tmp_path / "sea.gpkg", [square(0, 0, 900_000)])
    rows = [station("W", 0, **BY_CURVES), station("Far", 0, 200, **BY_CURVES)]
    settings = "[data]\nsea = 'sea.gpkg'\n[plan]\nreceiving_antenna = 'omni'"
    over_land, over_sea = run(rows, "[plan]\nreceiving_antenna = 'omni'"), run(rows, settings)
    for result, share in ((over_land, 0), (over_sea, 1)):
        heff_m, place = BY_CURVES["heff_m"], at(0, 10)
        field = p1546.curve_field(95, 50, heff_m, 10, sea_share=share)
        nuisance = p1546.curve_field(95, 1, heff_m, 190, sea_share=share) + 37
        assert cell(result, "field", place)[0] == pytest.approx(field, abs=0.3)
        usable = 10 * np.log10(10**5.4 + 10 ** (nuisance / 10))
        assert cell(result, "margin", place)[0] == pytest.approx(field - usable, abs=0.3)


def test_sectors_of_one_network_are_no_repeats(run):
    result = run([station(name, 0, frequency_mhz=610, sfn="one") for name in "AB"], radius_km=2)
    assert "disturb" not in " ".join(result.provenance.warnings)
    assert result.stations["interferers"].tolist() == [0, 0]


def test_interferers_count_beyond_their_radius(run):
    wanted, near = station("W", 0, **BY_CURVES), station("Near", 20, erp_dbw=0)
    far = [station("Far", 0, side * 150, **BY_CURVES) for side in (-1, 1)]
    result = run([wanted, near, *far], '[plan]\nreceiving_antenna = "omni"')
    for place in (at(-10, 3), at(1, -9), at(-0.3, 11)):
        margin, centre = cell(result, "margin", place)
        nuisances = [
            curve_nuisance(km_from(near, centre), 60) - 30,
            *(curve_nuisance(km_from(r, centre)) for r in far),
        ]
        expected = p1546.curve_field(95, 50, 150, km_from(wanted, centre)) - power_sum(EMIN, *nuisances)
        assert margin == pytest.approx(expected, abs=0.1)
    assert result.stations["model"].tolist() == ["p1546-curves", "p1812", "p1546-curves", "p1546-curves"]


def test_a_single_frequency_network_does_not_disturb_itself(run):
    rows = [station(name, east_km, frequency_mhz=610, **BY_CURVES) for name, east_km in (("A", -3), ("B", 3))]
    apart, together = run(rows), run([row | {"sfn": "north"} for row in rows])
    assert (apart.stations["interferers"].tolist(), together.stations["interferers"].tolist()) == (
        [1, 1],
        [0, 0],
    )
    assert apart.totals["protected_km2"] < 0.5 * together.totals["protected_km2"]
    assert any("DVB-T is assumed" in warning for warning in apart.provenance.warnings)


def test_overlapping_services_with_no_ratio_are_named(run):
    television = station("TV", 3, frequency_mhz=93.25, service="tv-analogue", **BY_CURVES)
    result = run([station("FM", -3, frequency_mhz=95.1, **BY_CURVES), television])
    unrated = [notice.values for notice in result.notices if notice.code == "no-protection-ratio"]
    assert [(each["wanted"], each["unwanted"]) for each in unrated] == [(["FM"], ["TV"]), (["TV"], ["FM"])]
    assert result.stations["interferers"].tolist() == [0, 0]


def test_people_by_station_alone_and_by_none(run, tmp_path):
    towns = [square(-12, 0, 2000), square(0, 0, 2000), square(5, 12, 1000), square(-15, 10.5, 1000)]
    layer = write_layer(
        tmp_path / "towns.gpkg", towns, name=["Own", "Shared", "Rim", "Out"], population=[100, 2000, 400, 30]
    )
    result = run(
        [station("West", -5), station("East", 5, frequency_mhz=99)], settlements=layer, resolution_m=50
    )
    by_name = result.settlements.set_index("name")[["served", "alone", "unserved"]]
    expected = {"Own": [100, 100, 0], "Shared": [2000, 0, 0], "Rim": [200, 200, 200], "Out": [0, 0, 30]}
    for name, people in expected.items():
        assert by_name.loc[name].tolist() == pytest.approx(people, abs=12 if name == "Rim" else 1e-6)
    assert result.stations["served_people"].tolist() == pytest.approx([2100, 2200], abs=12)
    assert result.stations["alone_people"].tolist() == pytest.approx([100, 200], abs=12)
    assert result.stations["best_people"].sum() == pytest.approx(result.totals["served_people"])
    assert result.totals["served_people"] + result.totals["unserved_people"] == pytest.approx(2530)
    pairs = result.station_settlements[["station", "name"]].to_numpy().tolist()
    assert pairs == [["West", "Shared"], ["West", "Own"], ["East", "Shared"], ["East", "Rim"]]


def test_settlements_off_the_map_do_not_count_as_unserved(run, tmp_path):
    towns = [square(*place, 10).centroid for place in ((20, 0), (1, 0), (3.8, 3.8))]
    layer = write_layer(tmp_path / "towns.gpkg", towns, name=["Off", "In", "Corner"], population=[900, 50, 7])
    result = run([station("A", 0)], settlements=layer, radius_km=4)
    assert result.settlements["name"].tolist() == ["In", "Corner"]
    assert result.station_settlements["name"].tolist() == ["In"]
    assert (result.totals["served_people"], result.totals["unserved_people"]) == (50, 7)


def test_a_station_where_nobody_is_known_has_no_count(run, tmp_path):
    layer = write_layer(tmp_path / "towns.gpkg", [square(-20, 0, 2000)], name=["A"], population=[50])
    people = run([station("In", -20), station("Abroad", 20)], settlements=layer).stations["served_people"]
    assert people[0] == pytest.approx(50)
    assert np.isnan(people[1])


def test_only_what_a_change_touches_is_calculated_again(run, tmp_path):
    rows = [station(f"S{n}", east_km, frequency_mhz=90 + n) for n, east_km in enumerate((-20, 0, 20))]
    first = run(rows)
    assert first.parts.reused == 0
    assert run([rows[0] | {"name": "Renamed"}, *rows[1:]]).parts.calculated == 0
    changed = run([*rows[:2], rows[2] | {"erp_dbw": 33}])
    tiles = sum(2 in tile.indices for tile in changed.rasters["field"].tiles)
    assert changed.parts.calculated == 2 + tiles < first.parts.calculated  # its field and its margin
    assert cell(changed, "field", at(25))[0] - cell(first, "field", at(25))[0] == pytest.approx(3, abs=1e-4)
    os.utime(write_terrain(tmp_path / "flat.tif", 200), (0, 0))
    assert run(rows).parts.reused == 0


def test_a_changed_interferer_renews_the_margins_of_others(run):
    rows = [station("W", 0, **BY_CURVES), station("I", 70, **BY_CURVES)]
    before, after = (
        cell(run([rows[0], rows[1] | {"erp_dbw": erp}]), "margin", at(-5))[0] for erp in (40, 50)
    )
    assert before - after == pytest.approx(10, abs=0.05)


def test_a_damaged_part_is_calculated_again(run, tmp_path):
    field = run([station("A", 0)]).rasters["field"].read().values
    for number, path in enumerate(sorted((tmp_path / "parts").glob("*.npz"))):
        content = path.read_bytes()
        path.write_bytes(b"" if number % 2 else content[:500] + b"damage" + content[506:])
    again = run([station("A", 0)])
    assert again.parts.reused == 0
    np.testing.assert_array_equal(again.rasters["field"].read().values, field)


def test_missing_terrain_leaves_cells_without_a_result(run, tmp_path):
    layer = write_layer(tmp_path / "towns.gpkg", [square(41, 0, 1000)], name=["Beyond"], population=[500])
    result = run([station("Edge", 33)], settlements=layer)  # the terrain ends 38 km east
    assert np.isfinite(cell(result, "field", at(36))[0])
    assert np.isnan(cell(result, "field", at(41))[0])
    assert result.settlements[["served", "unserved", "unknown"]].iloc[0].tolist() == pytest.approx(
        [0, 0, 500]
    )
    assert [fault.kind for fault in result.faults] == ["partial"]
    assert "row 2 (Edge)" in result.faults[0].message
    assert "dtm fetch --tiles N46E019,N47E019" in result.faults[0].message
    shapes = {layer.name: layer.features.geometry.iloc[0] for layer in network_bundle(result).layers}
    assert shapes["edge"].length == pytest.approx(2 * np.pi * 12_000, rel=0.002)
    segment_km2 = 144 * np.arccos(5 / 12) - 5 * np.sqrt(144 - 25)
    assert shapes["no_result"].area / 1e6 == pytest.approx(segment_km2, rel=0.1)


def test_across_180_degrees(run, tmp_path):
    fiji, terrain = LocalFrame(-16.5, 180), write_terrain(tmp_path / "fiji.tif", 100, lat=-16.5, lon=180)
    rows = [station(f"S{side}", 0, frequency_mhz=95 + side) | at(6 * side, 0, fiji) for side in (-1, 1)]
    result = run(rows, dtm=terrain)
    assert result.is_complete
    assert [cell(result, "best_server", at(east_km, 0, fiji))[0] for east_km in (-2, 2)] == [1, 2]


def test_the_projection_is_true_to_scale():
    hungary = np.array([45.8, 47.5, 48.5]), np.array([16.2, 19.0, 22.8])
    assert common_crs(*hungary).to_epsg() == common_crs(*hungary, CRS.from_epsg(3857)).to_epsg() == 32634
    assert common_crs(*hungary, CRS.from_epsg(23700)).to_epsg() == 23700
    assert "laea" in common_crs(np.array([38.7, 50.0, 60.2]), np.array([-9.1, 10.0, 24.9])).srs


def test_the_command_writes_all_and_bad_rows_do_not_stop_it(cli, run, tmp_path):
    swapped = station("Swapped", 0) | {"lat": 19.0, "lon": 47.0}
    rows = [
        station("=A", -5),
        station("Typo", 0, erp_dbw="x"),
        swapped,
        station("GSM", 0, frequency_mhz=1800),
    ]
    rows.append(station("<b>B</b>", 5))
    out, table = tmp_path / "out", write_table(tmp_path / "list.csv", rows)
    command = (
        "network",
        table,
        "--dtm",
        tmp_path / "flat.tif",
        "--radius-km",
        12,
        "--resolution-m",
        200,
        "--out",
        out,
    )
    done = cli(*command)
    assert done.status == 2
    for words in (
        "incomplete",
        "row 3, column 'erp_dbw'",
        "row 4 (Swapped): Latitude and longitude seem swapped",
    ):
        assert words in done.err
    summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
    assert (summary["complete"], summary["stations"], summary["served_people"]) == (False, 2, None)
    assert len(pd.read_csv(out / "faults.csv")) == 3
    assert "INCOMPLETE" in (out / "map.html").read_text(encoding="utf-8")
    with rasterio.open(out / "best_server.tif") as file:
        assert np.unique(file.read()).tolist() == [0, *pd.read_csv(out / "stations.csv")["number"]]
    with rasterio.open(out / "field.tif") as file:
        assert (file.dtypes[0], file.res) == ("float32", (200, 200))
        np.testing.assert_array_equal(file.read(1), run([rows[0], rows[4]]).rasters["field"].read().values)

    write_table(table, [rows[0]])
    mended = cli(*command)
    assert mended.status == 0
    assert not (out / "faults.csv").exists()
    calculated, reused = (int(word) for word in mended.out.split("Parts:")[1].split()[0:3:2])
    assert reused == 1
    assert len(list((out / ".parts").glob("*.npz"))) == calculated + reused


def test_an_overview_holds_the_middle_cells(run):
    raster = run([station("A", 0)], resolution_m=40).rasters["field"]
    whole, thinned = raster.read(), raster.read(7)
    np.testing.assert_array_equal(thinned.values, whole.values[3::7, 3::7])
    np.testing.assert_allclose(thinned.grid.x_m, whole.grid.x_m[3::7])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--radius-km", 50_000), "radius_km = 50000"),
        (("--radius-km", 1000, "--resolution-m", 5), "above the limit"),
        (("--model", "los"), "Use p1812 or p1546"),
        (("--settlements", "absent.gpkg"), "absent.gpkg"),
        (("--scheduler", "", "--threads", 2), "--nthreads"),
    ],
)
def test_bad_options(cli, run, tmp_path, arguments, message):
    table = write_table(tmp_path / "list.csv", [station("A", 0)])
    done = cli("network", table, "--dtm", tmp_path / "flat.tif", "--out", tmp_path / "out", *arguments)
    assert done.status == 2
    assert message in done.err


def test_no_usable_station_is_an_error(cli, run, tmp_path):
    table = write_table(tmp_path / "list.csv", [station("Off", 500)])
    done = cli("network", table, "--dtm", tmp_path / "flat.tif", "--out", tmp_path / "out")
    assert done.status == 2
    assert "no station could be calculated" in done.err
    assert not (tmp_path / "out" / "summary.json").exists()
