import csv
import json
import math

import pytest

from geoemf.jobs.pattern import inspect_antenna
from tests.support import ROOT

EXAMPLE = ROOT / "examples" / "fm-panels" / "site.toml"


def test_the_panel_system_shapes_the_plan(cli, tmp_path):
    assert cli("plan", EXAMPLE, "--out", tmp_path, "--no-report").status == 0
    radials = list(csv.DictReader((tmp_path / "radials.csv").read_text(encoding="utf-8").splitlines()))
    erp_dbw = [float(row["erp_dbw"]) for row in radials]
    expected_dbw = 10 * math.log10(250) - inspect_antenna(EXAMPLE).horizontal.at(range(0, 360, 10))
    assert erp_dbw == pytest.approx(expected_dbw, abs=0.01)
    assert erp_dbw[15] == pytest.approx(10 * math.log10(250), abs=0.01)
    assert float(radials[33]["emin_km"]) < float(radials[15]["emin_km"]) / 2  # no panel faces 330°


def test_the_panel_system_drives_the_exposure_check(cli, tmp_path):
    assert cli("exposure", EXAMPLE, "--out", tmp_path, "--no-report").status == 0
    summary = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))
    assert summary["approach_distance_m"] == pytest.approx(
        math.sqrt(2.56 * 1.64 * 250 / (4 * math.pi * 2)), rel=1e-3
    )
    assert summary["passed"] is True
