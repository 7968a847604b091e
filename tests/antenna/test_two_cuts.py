import csv

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from geoemf.antenna.cut import Cut
from geoemf.antenna.two_cuts import CutPattern
from geoemf.errors import GeoemfWarning, InputError
from tests.antenna.builders import (
    DEGREES,
    antenna,
    horizontal_db,
    lobe_db,
    msi,
    random_directions,
    saved,
    vertical_db,
)
from tests.support import shared

ELEVATIONS = np.arange(-90.0, 91)
cuts = st.lists(st.tuples(st.floats(0, 29.99), st.floats(0, 50)), min_size=12, max_size=12).map(
    lambda knots: Cut.from_samples(
        np.arange(12) * 30 + np.array(knots)[:, 0], np.array(knots)[:, 1]
    ).normalised()
)


def swiss_rows(site, kind):
    (path,) = shared("exposure/swiss").glob(f"{site}_{kind}*.csv")
    return list(csv.reader(path.read_text(encoding="utf-8").splitlines()[1:], delimiter=";"))


def test_sum_gives_the_fields_of_swiss_site_data_sheets():
    pattern, ratios = shared("patterns/msi/80010664_0821_x_co_m45_02t.msi"), []
    for site in ("GE_0002A", "GE_0014C", "TG_3150D"):
        points = np.array([row[1:5] for row in swiss_rows(site, "Omens")], float)
        squared = 0
        for row in swiss_rows(site, "Antenn"):
            azimuth, frequency, erp, *position = map(float, row[4:10])
            source = antenna(pattern=pattern, frequency_mhz=frequency, erp_w=erp, azimuth_deg=azimuth)
            east, north, up = (points[:, :3] - position).T
            angles = np.degrees([np.arctan2(east, north), np.arctan2(up, np.hypot(east, north))])
            loss_db = source.attenuation_db(*angles, "sum", max_attenuation_db=15)
            squared += 30 * source.eirp_w * 10 ** (-loss_db / 10) / (east**2 + north**2 + up**2)
        ratios += list(np.sqrt(squared) / points[:, 3])
    *in_the_open, under_a_roof = sorted(ratios)
    assert in_the_open == pytest.approx([1] * 17, rel=0.005)
    assert 20 * np.log10(under_a_roof) == pytest.approx(15, abs=0.2)


def test_sum_adds_the_cuts_each_below_its_own_peak(tmp_path):
    text = msi(horizontal=lambda a: horizontal_db(a) + 1.5, vertical=lambda a: vertical_db(a) + 2)
    found = antenna(pattern=saved(tmp_path, text)).attenuation_db(DEGREES, ELEVATIONS[1:-1, None])
    assert found == pytest.approx(horizontal_db(DEGREES) + vertical_db(-ELEVATIONS[1:-1, None]), abs=1e-5)


def test_the_stated_gain_is_reached_when_the_back_is_a_little_stronger(tmp_path):
    text = msi(vertical=lambda a: np.minimum(lobe_db(a, 0, 20) + 1, lobe_db(a, 180, 20)))
    assert antenna(pattern=saved(tmp_path, text)).attenuation_db(30, 0) == pytest.approx(0, abs=1e-9)


def test_the_envelope_honours_a_back_lobe_that_the_sum_misses(tmp_path):
    text = msi(
        horizontal=lambda a: lobe_db(a, 0, 60),
        vertical=lambda a: np.minimum(vertical_db(a), 8 + lobe_db(a, 140, 10)),
    )
    panel = antenna(pattern=saved(tmp_path, text))
    assert panel.attenuation_db(180, -40, "sum") == pytest.approx(50)
    assert panel.attenuation_db(180, -40, "envelope") == pytest.approx(8)
    assert panel.attenuation_db(0, -ELEVATIONS, "envelope") == pytest.approx(
        vertical_db(ELEVATIONS), abs=1e-5
    )
    front = np.arange(-90, 91)
    assert panel.attenuation_db(front, 0, "envelope") == pytest.approx(panel.attenuation_db(front, 0, "sum"))


def most_db(cut, angles_deg):
    """An open cut keeps its last values, and falls from them to 0 dB within a degree."""
    most = cut.at(angles_deg)
    for end, outward in () if cut.is_closed else ((0, -1), (-1, 1)):
        beyond_deg = outward * (angles_deg - cut.angles_deg[end]) % 360
        most = np.where((beyond_deg > 0) & (beyond_deg < 1), np.maximum(most, cut.attenuation_db[end]), most)
    return most


@settings(derandomize=True, deadline=None, max_examples=8)
@given(cuts, cuts)
@example(*[Cut.from_samples(np.arange(12) * 10 - 14, [20, *[0] * 10, 30])] * 2)  # open at both ends
def test_tables_of_cuts_at_any_angles_never_attenuate_more_than_the_cuts(horizontal, vertical):
    pattern = CutPattern(name="random", horizontal=horizontal, vertical=vertical)
    azimuths, elevations = random_directions()
    azimuths[:12], elevations[12:24] = (
        horizontal.angles_deg,
        np.clip(180 - (vertical.angles_deg + 180) % 360, -90, 90),
    )
    summed, envelope = (pattern.table(method).toward(azimuths, elevations) for method in ("sum", "envelope"))
    assert np.all(summed <= most_db(horizontal, azimuths) + most_db(vertical, -elevations) + 1e-4)
    assert np.all((envelope >= 0) & (envelope <= summed + 1e-9))
    assert np.ptp(pattern.table("envelope").attenuation_db[[0, -1]], axis=1) == pytest.approx([0, 0])


def test_a_lobe_a_tenth_of_a_degree_wide_is_kept(tmp_path):
    angles = np.arange(3600) / 10
    text = msi(vertical=lambda a: np.where(np.isclose(a, 33.3), 5, vertical_db(a)), angles=angles)
    panel = antenna(pattern=saved(tmp_path, text))
    assert panel.attenuation_db(30, [-33.2, -33.3, -33.35]) == pytest.approx([25, 5, 15])


def test_the_cap_applies_after_interpolation():
    listed = antenna(attenuation_db=[0] + [40] * 35)
    assert listed.attenuation_db([2.5, 5, 10], 0, max_attenuation_db=15) == pytest.approx([10, 15, 15])


def test_a_missing_angle_gives_no_number():
    assert np.isnan(
        antenna().attenuation_db([np.nan, 0, np.inf], [0, np.nan, 0], max_attenuation_db=30)
    ).all()


def test_an_unknown_method_is_refused():
    with pytest.raises(InputError, match="Did you mean 'envelope'"):
        antenna().table("envelop")


@pytest.mark.parametrize("downtilt_deg", [0, 3])
def test_listed_attenuations_are_from_true_north_and_come_back_as_typed(downtilt_deg):
    values = [round(0.37 * index, 2) for index in range(36)]
    with pytest.warns(GeoemfWarning, match="true north"):
        listed = antenna(attenuation_db=values, azimuth_deg=73, downtilt_deg=downtilt_deg)
    assert listed.horizontal_attenuation_db(np.arange(36) * 10).tolist() == values
    assert listed.horizontal_attenuation_db(355) == pytest.approx(values[-1] / 2)


def test_a_list_that_never_reaches_its_erp_is_doubted_and_exposure_still_gets_the_erp():
    with pytest.warns(GeoemfWarning, match="every radial"):
        listed = antenna(attenuation_db=[3] * 36)
    assert listed.horizontal_attenuation_db(0) == 3
    assert listed.attenuation_db(0, 0, "envelope") == 0
