import json

import numpy as np
import pytest

from geoemf.antenna.api import inspect_antenna, inspect_pattern
from geoemf.antenna.cut import Cut
from geoemf.antenna.outputs.polar import PolarChart, polar_figure
from tests.antenna.builders import DEGREES, horizontal_db, lobe_db, msi, saved, vertical_db
from tests.antenna.patterns import samples
from tests.support import ROOT

EXAMPLE = ROOT / "examples" / "fm-panels" / "site.toml"


@pytest.fixture(autouse=True)
def _in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_json_holds_the_facts_and_nothing_is_written(cli, tmp_path):
    facts = json.loads(cli("pattern", saved(tmp_path, msi()), "--json").out)
    assert (facts["gain_dbi"], facts["gain_dbd"], facts["front_to_back_db"]) == (16, 13.85, 25)
    assert (facts["peak_azimuth_deg"], facts["peak_downtilt_deg"]) == (30, 4)
    assert (facts["horizontal_beamwidth_deg"], facts["vertical_beamwidth_deg"]) == pytest.approx(
        (60, 12), abs=0.03
    )
    assert facts["attenuation_db"] == pytest.approx(horizontal_db(DEGREES[::10]), abs=0.005)
    assert [path.name for path in tmp_path.iterdir()] == ["panel.msi"]


def test_what_a_file_does_not_say_is_null(cli, tmp_path):
    facts = json.loads(cli("pattern", saved(tmp_path, samples.radio_mobile(360)), "--json").out)
    assert (facts["gain_dbi"], facts["peak_downtilt_deg"], len(facts["warnings"])) == (None, None, 1)


def test_the_facts_are_printed_and_the_cuts_drawn(cli, tmp_path):
    run = cli("pattern", saved(tmp_path, msi("NAME $\\broken{$ <b>\nGAIN 16 dBi\n")))
    assert "$\\broken{$ <b>" in run.out
    assert "13.85 dBd" in run.out
    assert (tmp_path / "panel-pattern.png").read_bytes().startswith(b"\x89PNG")


def test_a_users_file_is_not_drawn_over(cli, tmp_path):
    path, mine = saved(tmp_path, msi()), saved(tmp_path, "mine", "panel-pattern.png")
    assert "No chart was drawn" in cli("pattern", path).err
    assert (
        cli("pattern", path, "--chart", mine).status
        == cli("pattern", path, "--json", "--msi", path).status
        == 2
    )
    assert mine.read_bytes() == b"mine"


def test_charts_run_clockwise_from_the_top_and_downward_from_the_right():
    cut = Cut(DEGREES, lobe_db(DEGREES, 30, 20))
    figure = polar_figure(PolarChart("horizontal", "", {"": cut}), PolarChart("vertical", "", {"": cut}))
    figure.draw_without_rendering()
    for axes, expected_deg in zip(figure.axes, (60, -30), strict=True):  # anticlockwise from the right
        points = axes.lines[0].get_xydata()
        tip, centre = axes.transData.transform([points[np.argmax(points[:, 1])], (0, axes.get_rmin())])
        assert np.degrees(np.arctan2(*(tip - centre)[::-1])) == pytest.approx(expected_deg, abs=0.1)


def test_a_sideways_file_is_refused_and_can_be_rewritten_upright(cli, tmp_path):
    path = saved(tmp_path, msi(vertical=lambda a: vertical_db(a - 90)))
    refused = cli("pattern", path, "--json")
    assert (refused.status, refused.out) == (2, "")
    assert "--vertical-convention zenith" in refused.err
    assert (
        cli("pattern", path, "--json", "--vertical-convention", "zenith", "--msi", "upright.msi").status == 0
    )
    facts = inspect_pattern("upright.msi")
    assert (facts.name, facts.frequency_mhz, facts.gain_dbi) == ("Panel", 300, 16)
    for cut, expected_db in ((facts.horizontal, horizontal_db), (facts.vertical, vertical_db)):
        assert cut.attenuation_db == pytest.approx(expected_db(DEGREES) - 0.005, abs=0.0051)


def test_an_array_written_as_msi_keeps_its_gain_and_pattern(cli):
    facts = json.loads(cli("pattern", EXAMPLE, "--json", "--msi", "system.msi").out)
    again = json.loads(cli("pattern", "system.msi", "--json").out)
    assert again["gain_dbd"] == facts["gain_dbd"]
    assert again["attenuation_db"] == pytest.approx(facts["attenuation_db"], abs=0.1)
    assert (facts["peak_azimuth_deg"], facts["feeder_loss_db"]) == (150, 0.94)
    assert facts["transmitter_power_w"] == pytest.approx(
        250 * 10 ** ((0.94 - facts["gain_dbd"]) / 10), rel=2e-3
    )


def test_a_sites_antenna_is_shown_as_mounted(tmp_path):
    saved(tmp_path, msi(horizontal=lambda a: lobe_db(a, 0, 60)))
    keys = "[[antenna]]\nfrequency_mhz = 300\nheight_agl_m = 9\nerp_w = 1\npattern = 'panel.msi'\n"
    text = f"[site]\nlat = 1\nlon = 1\n{keys}{keys}name = 'B'\nazimuth_deg = 200\ndowntilt_deg = 3\n"
    facts = inspect_antenna(saved(tmp_path, text, "site.toml"), "B")
    assert (facts.peak_azimuth_deg, facts.peak_downtilt_deg) == (200, 7)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["panle.msi"], "Did you mean 'panel.msi'"),
        (["panel.msi", "--vertical-convention", "zenit"], "Did you mean 'zenith'"),
        (["panel.msi", "--frequency-mhz", "nan"], "above 0"),
        (["panel.msi", "--chart", "chart.doc"], ".png"),
        (["panel.msi", "--antenna", "A"], "is for a site file"),
        ([EXAMPLE, "--antenna", "AM"], "has no antenna 'AM'"),
        ([EXAMPLE, "--vertical-convention", "zenith"], "is for a pattern file"),
    ],
)
def test_bad_arguments_are_refused(cli, tmp_path, arguments, message):
    saved(tmp_path, msi())
    run = cli("pattern", *arguments)
    assert run.status == 2
    assert message in run.err
