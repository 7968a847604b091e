import io
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from geoemf._core.geo.geodesy import bearing_and_distance
from tests.support import shared, write_terrain


@pytest.fixture
def heff(cli):
    def run(dtm, *more, lat=47, lon=19, height=30):
        return cli("heff", "--dtm", dtm, "--lat", lat, "--lon", lon, "--height-agl-m", height, "--csv", *more)

    return run


def table(run):
    assert run.status == 0, run.err
    return pd.read_csv(io.StringIO(run.out))


def cone_m(slope):
    return lambda lat, lon: 2000 + slope * bearing_and_distance(47, 19, lat, lon)[1]


def test_ozd_matches_an_independent_implementation(heff):
    expected = pd.read_csv(shared("stations/ozd_expected.csv"))
    found = table(heff(shared("terrain/hungary-north"), "--target-km", 8, lat="48N1451", lon="20,29"))
    assert list(found) == ["azimuth_deg", "heff15_m", "target_km", "heffd_m"]
    assert list(found.azimuth_deg) == list(expected.azimuth_deg)
    assert list(found.heff15_m) == pytest.approx(list(expected.heff15_m), abs=1)
    assert list(found.heffd_m) == pytest.approx(list(expected.heffd_8km_m), abs=1)


@pytest.mark.parametrize(
    ("slope", "target_km", "heff15_m", "heffd_m"),
    [(-0.01, 10, 30 + 90, 30 + 60), (-0.01, 2.9, 30 + 90, 30), (0.01, 10, 30 - 90, 30)],
    ids=["on a hill", "a near target", "in a bowl"],
)
def test_on_a_cone_the_mean_ground_is_that_of_the_middle(heff, tmp_path, slope, target_km, heff15_m, heffd_m):
    found = table(
        heff(write_terrain(tmp_path / "t.tif", cone_m(slope)), "--target-km", target_km, "--radials", 72)
    )
    assert list(found.heff15_m) == pytest.approx([heff15_m] * 72, abs=0.15)
    assert list(found.heffd_m) == pytest.approx([heffd_m] * 72, abs=0.15)


def test_without_a_target_heffd_is_empty(heff, tmp_path):
    assert heff(write_terrain(tmp_path / "t.tif", 100)).out.splitlines()[1] == "0,30.0,,"


def test_radials_that_leave_the_tiles_are_named_with_the_tile_and_the_command(heff):
    run = heff(shared("terrain/hungary-north"), lat=48.099167, lon=20.775556)
    assert (run.status, run.out) == (2, "")
    assert "170°, 180°, 190°" in run.err
    assert " 90°" not in run.err
    assert "geoemf dtm fetch --tiles N47E020" in run.err


def test_a_coast_works_once_the_sea_is_declared(heff):
    coast = {"lat": -28.9, "lon": -71.5}
    assert "S30W072" in heff(shared("terrain/coasts"), **coast).err
    assert table(heff(shared("terrain/coasts"), "--sea-tiles", "S30W072", **coast)).heff15_m.notna().all()


@pytest.mark.parametrize(
    ("lat", "lon", "slip"), [(19, 47, "swapped"), (47, -19, "west negative"), (-47, 19, "south negative")]
)
def test_a_misplaced_site_gets_the_fix(heff, tmp_path, lat, lon, slip):
    run = heff(write_terrain(tmp_path / "t.tif", 100), lat=lat, lon=lon)
    assert run.status == 2
    assert slip in run.err
    assert "lat = 47, lon = 19" in run.err


def test_doubtful_heights_are_echoed(heff, tmp_path):
    flat = write_terrain(tmp_path / "t.tif", 527)
    assert "Warning" not in heff(flat).err
    assert "560 m on ground at 527 m" in heff(flat, height=560).err
    declared = heff(flat, "--ground-asl-m", 567)
    assert "ground_asl_m is 567 m, but the DTM has 527 m" in declared.err
    assert table(declared).heff15_m[0] == 70


def test_a_site_beside_a_summit_is_told_of_it_and_one_on_a_slope_is_not(heff, tmp_path):
    def peak_m(lat, lon):
        return np.maximum(100, cone_m(-0.3)(lat, lon))

    dtm = [
        write_terrain(tmp_path / "wide.tif", 100),
        "--dtm",
        write_terrain(tmp_path / "peak.tif", peak_m, half_size_deg=0.02),
    ]
    assert (
        "1982 m at the site, but a summit of 2000 m lies 60 m away" in heff(*dtm, lat=47 + 60 / 111_171).err
    )
    assert "summit" not in heff(*dtm, lat=47.01).err


@pytest.mark.parametrize("option", [("--target-km", "nan"), ("--radials", 10**6), ("--ground-asl-m", "inf")])
def test_values_beyond_the_limits_are_refused(heff, tmp_path, option):
    run = heff(tmp_path.joinpath(write_terrain(tmp_path / "t.tif", 100)), *option)
    assert run.status == 2
    assert option[0][2:].replace("-", "_") in run.err


def test_a_stale_proj_lib_does_no_harm_to_the_command_and_is_named_in_the_library(tmp_path):
    dtm = write_terrain(tmp_path / "t.tif", 100)
    (tmp_path / "proj.db").write_bytes(b"")
    options = {"env": {**os.environ, "PROJ_LIB": str(tmp_path)}, "capture_output": True, "encoding": "utf-8"}
    arguments = ["heff", "--dtm", dtm, "--lat", "47", "--lon", "19", "--height-agl-m", "30", "--csv"]
    assert "350,30.0,," in subprocess.run([sys.executable, "-m", "geoemf", *arguments], **options).stdout
    script = (
        "import sys; from geoemf.terrain.sources import find_sources; find_sources(sys.argv[1], None, None)"
    )
    run = subprocess.run([sys.executable, "-c", script, dtm], **options)
    assert run.returncode == 0 or "PROJ_LIB" in run.stderr.splitlines()[-1]
