import math

import numpy as np
import pytest

from geoemf.antenna.api import inspect_antenna
from geoemf.exposure.api.assessment import assess_exposure
from tests.support import ROOT

EXAMPLE = ROOT / "examples" / "fm-panels" / "site.toml"


def test_the_panel_system_shapes_the_plan(cli, tmp_path):
    assert cli("plan", EXAMPLE, "--out", tmp_path, "--no-report").status == 0
    radials = np.genfromtxt(tmp_path / "radials.csv", delimiter=",", names=True, encoding="utf-8")
    expected_dbw = 10 * math.log10(250) - inspect_antenna(EXAMPLE).horizontal.at(radials["azimuth_deg"])
    assert radials["erp_dbw"] == pytest.approx(expected_dbw, abs=0.01)
    assert radials["erp_dbw"][15] == pytest.approx(10 * math.log10(250), abs=0.01)
    assert radials["emin_km"][33] < radials["emin_km"][15] / 2  # no panel faces 330°


def test_the_panel_system_drives_the_exposure_check():
    result = assess_exposure(EXAMPLE, zones=False)
    main_beam_m = math.sqrt(2.56 * 1.64 * 250 / (4 * math.pi * 2))
    assert result.distance.approach_distance_m == pytest.approx(main_beam_m)
    assert (result.passed, result.counts["buildings"]["clear"]) == (True, 3)
