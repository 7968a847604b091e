"""The plug-in, installed and run in real QGIS."""

import csv
import io
import json
import math
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pyogrio
import pytest

import geoemf
from tests.app.browsing import sample_in
from tests.support import ROOT, missing, program
from tests.writers.viewers import SYSTEM_PYTHON

STATION = {"frequency_mhz": 98.4, "height_agl_m": 28, "erp_w": 160}


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("plugin")
    environment = {"PATH": os.defpath, "QT_QPA_PLATFORM": "offscreen", "LANG": "C.UTF-8"}
    environment |= {"HOME": str(scratch), "XDG_RUNTIME_DIR": str(scratch)}
    environment |= {name: value for name, value in os.environ.items() if name.startswith("GEOEMF_")}
    if subprocess.run([program(SYSTEM_PYTHON), "-c", "import qgis"], env=environment).returncode:
        missing("the Debian package python3-qgis")
    subprocess.run(
        [sys.executable, "-m", "geoemf", "qgis-plugin", "--out", scratch / "geoemf.zip"], check=True
    )
    python = scratch / "python"  # so that this checkout runs, whichever one is installed
    python.write_text(
        f'#!/bin/sh\nPYTHONPATH={shlex.quote(str(ROOT))} exec {shlex.quote(sys.executable)} "$@"\n', "utf-8"
    )
    python.chmod(0o755)
    out = scratch / "új hely"
    out.mkdir()
    command = [
        SYSTEM_PYTHON,
        Path(__file__).with_name("in_qgis.py"),
        scratch / "geoemf.zip",
        sample_in(scratch),
        out,
        python,
    ]
    # As on Windows, where QGIS points PROJ to its own data.
    environment["PROJ_LIB"] = "/usr/share/proj"
    done = subprocess.run(command, env=environment, capture_output=True, encoding="utf-8")
    assert done.stdout, done.stderr
    return json.loads(done.stdout) | {"out": out, "sample": scratch / "site"}


def summary(found, name):
    return json.loads((found["out"] / name / "summary.json").read_bytes())


def test_it_needs_none_of_our_packages_and_unloads(found):
    assert found["python"] == sys.executable
    assert not {"geoemf", "numba", "pydantic", "rasterio"} & set(found["modules"])
    assert found["is_unloaded"]


@pytest.mark.parametrize(
    ("name", "layer", "renderer"),
    [
        ("heff", "Effective heights", "graduatedSymbol"),
        ("plan", "Contours", "RuleRenderer"),
        ("coverage", "Field strength", "singlebandpseudocolor"),
        ("exposure", "Buildings", "RuleRenderer"),
    ],
)
def test_each_algorithm_loads_valid_and_styled_layers(found, name, layer, renderer):
    run = found[name]
    assert run["errors"] == []
    assert all(facts["valid"] for facts in run["layers"].values())
    assert run["layers"][layer]["renderer"] == renderer
    assert name == "heff" or "Writing the results" in run["steps"]


def test_the_heights_are_those_of_the_command(found, cli):
    place = ("--lat", 47.04914, "--lon", -33.03324, "--height-agl-m", 28)
    printed = csv.DictReader(
        io.StringIO(cli("heff", "--dtm", found["sample"] / "dtm.tif", *place, "--csv").out)
    )
    expected = [{name: float(row[name]) for name in ("azimuth_deg", "heff15_m")} for row in printed]
    assert found["heff"]["layers"]["Effective heights"]["rows"] == expected


def test_a_plan_from_layers_is_the_plan_from_their_files(found):
    data = {"dtm": "dtm.tif", "settlements": {"path": "places.gpkg", "layer": "settlements"}}
    tables = {"site": {"lat": 47.04914, "lon": -33.03324}, "antenna": STATION, "data": data}
    contours = geoemf.compute_plan(geoemf.Site.from_dict(tables, found["sample"])).plan.contours
    assert summary(found, "plan")["contours"]["service"]["population"] == contours["service"].population > 0
    assert found["plan"]["warnings"] == summary(found, "plan")["warnings"]


def test_a_click_and_a_field_prevail_over_the_site_file(found):
    (antenna,) = summary(found, "coverage")["antennas"]
    radius_m = 6_378_137  # of Web Mercator's sphere
    assert antenna["lon"] == pytest.approx(math.degrees(-3_673_500 / radius_m), abs=1e-7)
    assert antenna["lat"] == pytest.approx(math.degrees(math.atan(math.sinh(5_946_000 / radius_m))), abs=1e-7)
    assert (antenna["erp_w"], antenna["frequency_mhz"]) == (pytest.approx(50), 98.4)


def test_a_selection_and_unsaved_edits_are_what_is_checked(found):
    verdicts = {row["id"]: row["verdict"] for row in found["exposure"]["layers"]["Buildings"]["rows"]}
    assert verdicts == {"B001": "clear", "B002": "clear", "B003": "unknown"}
    assert "1 unknown" in found["exposure"]["results"]["VERDICT"]


def test_features_keep_their_numbers(found):
    original = pyogrio.read_dataframe(
        found["sample"] / "places.gpkg", layer="town_buildings", fid_as_index=True
    )
    assert found["numbers"] == original.index[original["id"] == "B003"].tolist() != [1]


def test_a_cancelled_job_leaves_nothing(found):
    assert found["cancelled"]["steps"]
    assert found["cancelled"]["layers"] == {}
    assert list(found["out"].glob("cancelled/*")) == []


def test_bad_input_gets_the_librarys_message(found):
    assert "erp_w = -1" in found["refused"]["errors"][0]
    assert found["refused"]["layers"] == {}
