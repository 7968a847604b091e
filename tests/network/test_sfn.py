"""Single-frequency networks against Monte Carlo draws, and against geometry worked by hand."""

import json
import math
import pickle

import numpy as np
import pandas as pd
import pytest
import rasterio

import geoemf
from benchmarks.local_cluster import local_cluster
from geoemf._core.geo.geodesy import WGS84, transformer
from geoemf.network.sfn import kernels
from geoemf.network.sfn.mode import timing_of
from geoemf.network.sfn.networks import location_draws
from geoemf.network.sfn.tiles import SELF_INTERFERED, SERVED
from geoemf.plan.interference.summation_kernels import SummationRule
from geoemf.services.planning import Planning
from geoemf.site.tables.sfn import SfnSection
from tests.network.tables import at, square, station, write_layer, write_table
from tests.support import write_terrain

DAB_US = (1000.0, 246.0, math.inf)
SIGMA_DB, PROTECTION_DB = 5.5, 15.0
PORTABLE = '[plan]\nservice = "dvb-t"\nreception = "portable"\n'
SHORT_GUARD = PORTABLE + '[sfn]\nfft_size = "2K"\nguard_interval = "1/8"\n'  # 28 µs, or 8.394 km


def member(name, east_km, **changes):
    usual = {"frequency_mhz": 610, "erp_dbw": 50, "height_agl_m": 300, "sfn": "North"}
    return station(name, east_km, **usual | changes)


def value_at(raster, east_km, north_km=0.0):
    place, whole = at(east_km, north_km), raster.read()
    column, row = ~whole.grid.transform @ transformer(WGS84, whole.grid.crs).transform(
        place["lon"], place["lat"]
    )
    return whole.values[int(row), int(column)]


def summed(fields_db, delays_us, noise_db, share):
    """One cell, with every transmitter right above it."""
    count, fields = len(fields_db), np.array([fields_db], np.float32)
    zeros = np.zeros(count)
    members = kernels.Members(
        zeros, zeros, np.array(delays_us, float), zeros, np.zeros((count, 2, 37), np.float32)
    )
    antenna, draws = SummationRule(0.0, 0.0, 0.0, 90.0, 0.0, 0.0, 1.0), location_draws(count, SIGMA_DB, 0.0)
    reception = kernels.Reception(
        DAB_US, antenna, 10 ** (noise_db / 10), 10 ** (PROTECTION_DB / 10), share, draws
    )
    cells = kernels.Cells(np.zeros(1), np.zeros(1), np.zeros(1), np.arange(count), fields, fields)
    return kernels.sum_cells(members, reception, cells, True)[0]


def drawn_powers(fields_db):
    return 10 ** ((fields_db + np.random.default_rng(7).normal(0, SIGMA_DB, (200_000, len(fields_db)))) / 10)


@pytest.mark.parametrize("share", [0.5, 0.7, 0.95, 0.99])
@pytest.mark.parametrize(
    "fields_db", [[60], [60, 60, 60], [60, 57, 50], [60, 35], [60] + [45] * 10, [55] * 20], ids=len
)
def test_the_sum_is_within_half_a_db_of_monte_carlo(fields_db, share):
    powers = drawn_powers(np.array(fields_db))
    total_db, alone_db = 10 * np.log10(np.quantile([powers.sum(axis=1), powers[:, 0]], 1 - share, axis=1))
    below, above = (summed(fields_db, np.zeros(len(fields_db)), total_db + off, share) for off in (-0.5, 0.5))
    assert above[kernels.PROBABILITY] < share <= below[kernels.PROBABILITY]
    assert below[kernels.GAIN] == pytest.approx(total_db - alone_db, abs=0.5)


def test_a_late_signal_adds_in_part_and_interferes_in_part():
    fields_db, useful = np.array([70, 66, 52]), np.array([1, 1, 0.716])  # DAB's weight at 400 µs
    powers = drawn_powers(fields_db)
    rest = powers @ (useful - (1 - useful) * 10 ** (PROTECTION_DB / 10))
    noise_db = 10 * np.log10(np.quantile(rest, 0.1))
    below, above = (summed(fields_db, [0, 0, 400], noise_db + off, 0.9) for off in (-1, 1))
    assert above[kernels.PROBABILITY] < 0.9 <= below[kernels.PROBABILITY] < below[kernels.WITHOUT_ECHOES]


@pytest.mark.parametrize(
    ("after_us", "timing_us", "weight"),
    [
        (246, DAB_US, 1),
        (400, DAB_US, 0.716),
        (-500, DAB_US, 0.25),
        (1300, DAB_US, 0),
        (260, (896.0, 224.0, 261.3), (860 / 896) ** 2),
        (262, (896.0, 224.0, 261.3), 0),
        (-38, (896.0, 224.0, 261.3), 0),
    ],
)
def test_weights(after_us, timing_us, weight):
    assert kernels.useful_share(float(after_us), timing_us) == pytest.approx(weight, abs=1e-3)


@pytest.mark.parametrize(
    ("service", "frequency_mhz", "mode", "expected_us"),
    [
        ("dab", 227.36, {}, (1000, 246.09, math.inf)),
        ("dvb-t", 610, {}, (896, 224, 261.33)),
        ("dvb-t", 198.5, {"fft_size": "2k"}, (256, 64, 74.67)),
        ("dvb-t2", 610, {"guard_interval": "19/256"}, (3584, 266, 266)),
        ("dvb-t2", 610, {"pilot_pattern": "PP2"}, (3584, 224, 532)),
    ],
)
def test_modes_have_the_standards_times(service, frequency_mhz, mode, expected_us):
    planning = Planning()
    timing = timing_of(planning.service(service, frequency_mhz), SfnSection(**mode), planning.values)
    assert timing == pytest.approx(expected_us, abs=0.01)


@pytest.mark.parametrize("delay_us", [0, 10])
def test_self_interference_begins_where_the_paths_differ_by_the_guard_interval(run, delay_us):
    rows = [member("West", -8), member("East", 8, delay_us=delay_us)]
    sfn = run(rows, SHORT_GUARD, radius_km=20, resolution_m=100).sfns[0]
    service = sfn.given.rasters["service"].read()
    paths_km = []
    for place in (at(-8), at(8)):
        x_m, y_m = transformer(WGS84, service.grid.crs).transform(place["lon"], place["lat"])
        paths_km.append(np.hypot(service.grid.x_m - x_m, service.grid.y_m[:, None] - y_m) / 1000)
    late_us = (paths_km[1] - paths_km[0]) * 3.3356 + delay_us
    assert np.abs(late_us[service.values == SELF_INTERFERED]).min() == pytest.approx(28, abs=0.7)
    # On the axis, the guard interval ends 4.2 km from the middle.
    shift_km = delay_us * 0.15
    assert value_at(sfn.given.rasters["service"], shift_km - 4) == SERVED
    assert value_at(sfn.given.rasters["service"], shift_km + 4) == SERVED
    assert value_at(sfn.given.rasters["service"], -14) == SELF_INTERFERED
    # Two equal fields with sigma 5.5 dB, by the same Monte Carlo draws.
    powers = drawn_powers(np.zeros(2))
    gain_db = 10 * np.log10(np.quantile(powers.sum(axis=1), 0.05) / np.quantile(powers[:, 0], 0.05))
    assert value_at(sfn.given.rasters["gain"], 0) == pytest.approx(gain_db, abs=0.5)


@pytest.mark.parametrize(
    ("service", "frequency_mhz", "reception"),
    [("dvb-t", 610, "fixed"), ("dvb-t2", 610, "indoor"), ("dab", 227.36, "mobile")],
)
def test_a_lone_signal_serves_as_it_does_outside_a_network(run, service, frequency_mhz, reception):
    rows = [member("Main", 0, erp_dbw=25, height_agl_m=60), member("Whisper", 1, erp_dbw=-60)]
    rows = [row | {"frequency_mhz": frequency_mhz} for row in rows]
    result = run(rows, f'[plan]\nservice = "{service}"\nreception = "{reception}"\n')
    assert result.sfns[0].given.totals["served_km2"] == pytest.approx(result.totals["served_km2"], rel=0.05)


def test_a_station_outside_the_network_interferes_as_in_the_margin(run):
    rows = [
        member("Main", 0, erp_dbw=40),
        member("Whisper", 1, erp_dbw=-60),
        member("Rival", 15, sfn="", erp_dbw=35),
    ]
    result = run(rows, PORTABLE)
    main = result.stations.iloc[0]
    assert main["protected_km2"] < 0.5 * main["served_km2"]
    assert result.sfns[0].given.totals["served_km2"] == pytest.approx(main["protected_km2"], rel=0.1)


def test_a_member_interferes_beyond_its_radius_and_off_the_terrain(run):
    far = member("Abroad", 70, erp_dbw=60, height_agl_m=None, heff_m=600)
    for other in (far, far | {"height_agl_m": 100}):
        totals = run([member("Home", 0, erp_dbw=35), other], SHORT_GUARD).sfns[0].given.totals
        assert totals["self_interference_km2"] > 50


def test_proposed_delays_serve_more_people_and_do_so_when_given(tmp_path, cli, run):
    towns = write_layer(tmp_path / "towns.gpkg", [square(-14, 0, 2000)], name=["Behind"], population=[5000])
    rows, options = [member("West", -8), member("East", 8)], {"radius_km": 24, "resolution_m": 400}
    result = run(rows, SHORT_GUARD, settlements=towns, propose_delays=True, **options)
    geoemf.write_results(pickle.loads(pickle.dumps(result)), tmp_path / "out", language="hu")
    figures = json.loads((tmp_path / "out/summary.json").read_bytes())["sfns"][0]
    assert (figures["self_interference_people"], figures["proposed_served_people"]) == (5000, 5000)
    delays_us = pd.read_csv(tmp_path / "out/sfn_delays.csv")["proposed_delay_us"]
    assert 53.4 - 28 - 1 <= delays_us[0] - delays_us[1] <= 53.4 + 28 + 1  # the town hears East 16 km late
    with rasterio.open(tmp_path / "out/sfn_1_probability.tif") as file:
        assert np.nanmax(file.read(1)) == 100
    delayed = [row | {"Delay (µs)": delay_us} for row, delay_us in zip(rows, delays_us, strict=True)]
    again = run(delayed, SHORT_GUARD, settlements=towns, **options)
    assert again.sfns[0].given.totals["served_people"] == pytest.approx(5000)
    assert again.parts.calculated == 0


def test_missing_terrain_gives_no_result(tmp_path, run):
    write_terrain(tmp_path / "small.tif", 100, half_size_deg=0.12)
    result = run([member("A", -2), member("B", 2)], SHORT_GUARD, dtm=tmp_path / "small.tif")
    sfn = result.sfns[0].given
    assert np.isnan(value_at(sfn.rasters["probability"], 11))
    assert sfn.totals["unknown_km2"] > 10
    assert any("'North'" in fault.message for fault in result.faults)


def test_a_cluster_gives_the_same_cells(tmp_path, run):
    rows = [member("West", -8), member("East", 8)]
    local = run(rows, SHORT_GUARD)
    with local_cluster(1) as (address, _):
        remote = geoemf.compute_network(
            tmp_path / "stations.csv",
            parts=tmp_path / "other",
            settings=tmp_path / "settings.toml",
            dtm=tmp_path / "flat.tif",
            scheduler=address,
            radius_km=12,
            resolution_m=200,
        )
    np.testing.assert_array_equal(
        *(r.sfns[0].given.rasters["probability"].read().values for r in (local, remote))
    )


@pytest.mark.parametrize(
    ("changes", "settings", "words"),
    [
        ({}, '[sfn]\nfft_size = "32K"', "no mode of DVB-T,"),
        ({}, '[sfn]\nguard_interval = "1/5"', "guard_interval = '1/5'"),
        ({}, '[plan]\nservice = "dvb-t2"\n[sfn]\npilot_pattern = "PP7"', "manages 133 µs"),
        ({"service": "dvb-t2"}, "", "differ in service"),
        ({"sfn": "north"}, "", "no single-frequency network"),
    ],
)
def test_bad_input_is_named(tmp_path, cli, changes, settings, words):
    table = write_table(tmp_path / "stations.csv", [member("A", -2), member("B", 2, **changes)])
    (tmp_path / "settings.toml").write_text(settings, encoding="utf-8")
    options = ["--dtm", write_terrain(tmp_path / "flat.tif", 100), "--settings", tmp_path / "settings.toml"]
    run = cli("network", table, *options, "--propose-delays", "--out", tmp_path / "out")
    assert (run.status, words in run.err) == (2, True), run.err
