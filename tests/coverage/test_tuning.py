"""Tuning finds a known error, is judged on places that it did not see, and marks every result."""

import json

import numpy as np
import pandas as pd
import pytest
import rasterio

import geoemf
from benchmarks.bench_measurements import karst_tunings
from geoemf._core.geo.geodesy import destination
from tests.plan.sites import BEAM_DB, write_site
from tests.support import shared, write_terrain

SWEEP = {"radius_km": 12, "resolution_m": 200}
OPTIONS = ["--radius-km", 12, "--resolution-m", 200]


@pytest.fixture
def site(tmp_path):
    write_terrain(tmp_path / "hills.tif", lambda lat, lon: 300 + 60 * np.sin(150 * lat) * np.cos(110 * lon))
    return write_site(tmp_path, data={"dtm": "hills.tif"}, antenna={"attenuation_db": BEAM_DB})


@pytest.fixture
def drive(site, tmp_path):
    """300 places with the model's own field, and the field that 1 kW would give there in free space."""
    random = np.random.default_rng(3)
    azimuth_deg, distance_km = random.uniform(0, 360, 300), random.uniform(1, 11, 300)
    lat, lon = destination(47, 19, azimuth_deg, 1000 * distance_km)
    table = pd.DataFrame({"lat": lat.round(6), "lon": lon.round(6), "field_dbuvm": 50.0})
    table["field_dbuvm"] = compared(site, table).comparison.predicted_dbuvm.round(2)
    pattern_db = np.interp(azimuth_deg, np.arange(0, 360, 10), BEAM_DB, period=360)
    return table.assign(km=distance_km, free=106.92 - 20 * np.log10(distance_km) - pattern_db)


def compared(site, table, **options):
    table.to_csv(site.with_name("drive.csv"), index=False)
    return geoemf.compute_coverage(site, measurements=site.with_name("drive.csv"), **SWEEP | options)


def codes(result):
    return {notice.code for notice in result.notices}


def test_the_karst_drive_test_on_held_out_areas():
    shared("measurements/karst_869mhz.csv")
    tunings = karst_tunings()
    before, after = (
        np.concatenate([getattr(t, kind).error_db for t in tunings]) for kind in ("untuned", "held_out")
    )
    assert np.isfinite(after).sum() == 1177
    assert (before.mean(), before.std()) == pytest.approx((12.2, 18.9), abs=0.5)
    assert abs(after.mean()) <= 2
    assert after.std(ddof=1) <= 15


def test_a_known_error_is_found_and_the_pattern_is_left_alone(site, drive):
    loss_db = drive["free"] - drive["field_dbuvm"]
    drive["field_dbuvm"] += -7 - 10 * np.log10(drive["km"]) + 0.4 * loss_db
    result = compared(site, drive, tune=True)
    correction = result.tuning.correction
    assert (correction.offset_db, correction.slope_db) == pytest.approx((-7, -10), abs=0.1)
    assert correction.loss_share == pytest.approx(0.4, abs=0.01)
    assert result.tuning.held_out.rms_error_db < 0.5


def test_an_area_does_not_help_to_predict_itself(site, drive):
    first = compared(site, drive, tune=True).tuning
    assert first.square_km == 5
    east_m, north_m = geoemf.compute_coverage(site, **SWEEP).frame.to_local(drive["lat"], drive["lon"])
    is_inside = (east_m // 5000 == 0) & (north_m // 5000 == 0)
    drive.loc[is_inside, "field_dbuvm"] += 30
    second = compared(site, drive, tune=True)
    assert second.tuning.held_out.error_db[is_inside] == pytest.approx(-30, abs=0.05)
    assert "tuning-does-not-help" in codes(second)


def test_a_saved_correction_gives_the_same_field_and_every_result_says_so(site, drive, tmp_path, cli):
    drive.assign(field_dbuvm=drive["field_dbuvm"] - 9).to_csv(tmp_path / "drive.csv", index=False)
    saved = tmp_path / "tuned/correction.toml"
    runs = {
        "plain": [],
        "tuned": ["--measurements", tmp_path / "drive.csv", "--tune"],
        "reused": ["--correction", saved],
    }
    fields = {}
    for name, options in runs.items():
        run = cli("coverage", site, *OPTIONS, "--out", tmp_path / name, *options)
        summary = json.loads((tmp_path / name / "summary.json").read_bytes())
        with rasterio.open(tmp_path / name / "field.tif") as file:
            fields[name], tag = file.read(1), file.tags()["MODEL"]
        page = (tmp_path / name / "map.html").read_text(encoding="utf-8")
        marks = [
            "tuned" in tag,
            "tuned" in summary["models"][0],
            "-8, tuned" in page,
            "has a correction" in run.err,
        ]
        assert marks == [name != "plain"] * 4
    np.testing.assert_array_equal(fields["reused"], fields["tuned"])
    np.testing.assert_allclose(fields["tuned"], fields["plain"] - 9, atol=0.05)
    place = {"lat": drive["lat"][0], "lon": drive["lon"][0]}
    plain, tuned = (geoemf.study_path(site, **place, correction=path) for path in (None, saved))
    change_db = {model: field - plain.fields_dbuvm[model] for model, field in tuned.fields_dbuvm.items()}
    assert change_db == pytest.approx({"free_space": 0, "p1812": -9, "p1546": 0}, abs=0.05)
    assert "correction-for-another-case" not in codes(tuned)
    assert "correction-for-another-case" in codes(
        geoemf.study_path(site, **place, correction=saved, rx_height_m=2)
    )
    for options, words in (
        (["--model", "p1546"], "fitted to the model p1812"),
        (["--time-percent", 10], "medians"),
    ):
        run = cli("coverage", site, *OPTIONS, "--out", tmp_path / "out", "--correction", saved, *options)
        assert (run.status, words in run.err) == (2, True)


def test_a_log_as_people_save_it_gives_the_same_correction(site, drive, tmp_path):
    # 1 V/m at 100 MHz gives an isotropic antenna 1.897 mW, so dBm is dB(µV/m) less 117.22.
    level_dbm = (drive["field_dbuvm"] - 6 - 117.22 + 3 - 1).round(2)
    clean = compared(site, drive.assign(field_dbuvm=drive["field_dbuvm"] - 6), tune=True).tuning
    rows = [
        f"12:00;{lat};{lon};{dbm};47;19"
        for lat, lon, dbm in zip(drive["lat"], drive["lon"], level_dbm, strict=True)
    ]
    rows[7:7] = ["", "12:01;47.02;19.01;;47;19", "12:02;47.02;19.01;-60;47.1;19"]
    lines = ["Mérés, Ózd", "", "Idő;Szélesség;Hosszúság;RSSI (dBm);Site lat;Site lon", *rows, ";;;;;"]
    (tmp_path / "log.csv").write_bytes("\r\n".join(lines).replace(".", ",").encode("utf-8-sig"))
    receiver = {"rx_gain_dbi": 3, "rx_loss_db": 1}
    result = geoemf.compute_coverage(site, measurements=tmp_path / "log.csv", tune=True, **SWEEP, **receiver)
    assert result.tuning.correction.terms == pytest.approx(clean.correction.terms, abs=0.011)
    assert {"measurements-without-reading", "measurements-of-other-sites"} <= codes(result)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("lat,lon,level_dbm\n47.01,19,-70", [], "rx_gain_dbi"),
        ("lat,lon,field_dbuvm\n47.01,19,70", ["--tune"], "there are 1 in 1"),
        ("lat,lon,field_dbuvm,site_lat,site_lon\n47.01,19,70,47.1,19", [], "no row is of this site"),
        ("lat,lon,field_dbuvm\n47.01,19,70", ["--tune", "--location-percent", 95], "medians"),
        ("lat,lon,field_dbuvm\n47.01,19,70", ["--correction", "absent.toml"], "absent.toml"),
        (None, ["--tune"], "--measurements"),
    ],
)
def test_bad_input_is_named(site, tmp_path, cli, text, options, words):
    if text:
        (tmp_path / "drive.csv").write_text(text, encoding="utf-8")
        options = [*options, "--measurements", tmp_path / "drive.csv"]
    run = cli("coverage", site, *OPTIONS, "--out", tmp_path / "out", *options)
    assert (run.status, words in run.err) == (2, True), run.err
