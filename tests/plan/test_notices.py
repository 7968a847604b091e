"""Input that gives a plausible plan for the wrong reason gets a warning."""

import pytest

from tests.plan.sites import run, station, write_towns


def warns(result, words):
    return any(words in warning for warning in result.provenance.warnings)


@pytest.mark.parametrize(
    ("doubtful", "sound", "words"),
    [
        (station("Ours", 0, 2), station("Ours", 0, 90), "own assignment"),
        (station("A", 0, 90, polarization="V"), station("A", 0, 90, polarization="H"), "no polarization"),
        (
            station("A", 0, 90, service="fm", frequency_mhz=1000),
            station("A", 0, 90, service="dvb-t", frequency_mhz=650),
            "band of their own service",
        ),
    ],
)
def test_listed_stations(tmp_path, doubtful, sound, words):
    assert warns(run(tmp_path, stations=[doubtful]), words)
    assert not warns(run(tmp_path, stations=[sound]), words)


def test_settlements_as_points(tmp_path):
    towns = write_towns(tmp_path / "towns.geojson", ("Town", 5000, 0, 3))
    assert warns(run(tmp_path, data={"settlements": towns}), "whole or not at all")


def test_the_main_azimuth_of_listed_attenuations_is_the_middle_of_their_top(tmp_path):
    from_340_to_40_db = [0] * 5 + [10] * 29 + [0] * 2
    assert run(tmp_path, antenna={"attenuation_db": from_340_to_40_db}).form["3/7"][0].value == 10
