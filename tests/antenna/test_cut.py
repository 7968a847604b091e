import json

import numpy as np
import pytest

from geoemf.antenna.cut import Cut

ANGLES_DEG = np.arange(0, 360, 30)
# 2 dB at ±120° and 8 dB at ±150°, so 3 dB at ±125°. The peak, at 60°, lies 185° from one of these points.
SLOT_DB = np.array([0.5, 0.3, 0, 1, 2, 8, 11, 8, 2, 1, 0.1, 0.3])


@pytest.mark.parametrize("turn_deg", [0, 100, 215])
@pytest.mark.parametrize("sense", [1, -1])
def test_a_wide_beam_has_its_width_wherever_its_peak_lies(turn_deg, sense):
    cut = Cut.from_samples(sense * ANGLES_DEG + turn_deg, SLOT_DB)
    assert cut.beamwidth_deg(cut.peak_deg) == pytest.approx(250, abs=0.02)


def test_the_command_gives_the_width_of_a_wide_beam(cli, tmp_path):
    rows = "".join(f"{angle},{loss}\n" for angle, loss in zip(ANGLES_DEG, SLOT_DB, strict=True))
    (tmp_path / "slot.csv").write_text("angle,attenuation_db\n" + rows, encoding="utf-8")
    facts = json.loads(cli("pattern", tmp_path / "slot.csv", "--json").out)
    assert facts["horizontal_beamwidth_deg"] == pytest.approx(250, abs=0.02)


def test_a_single_notch_beside_the_peak_leaves_the_rest_of_the_circle():
    cut = Cut.from_samples(ANGLES_DEG, [0, 0.5, 5.5, *[0.5] * 9])  # 3 dB at 45° and at 75°
    assert cut.beamwidth_deg(0) == pytest.approx(330, abs=0.02)


def test_a_cut_that_never_falls_by_3_db_has_no_width():
    assert Cut.from_samples(ANGLES_DEG, SLOT_DB / 4).beamwidth_deg(60) is None


def test_a_width_is_not_measured_through_angles_that_the_cut_lacks():
    assert Cut.from_samples([-10, 0, 10, 20], [1, 0, 3, 20]).beamwidth_deg(0) is None
