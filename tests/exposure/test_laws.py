"""Two laws of verdicts, on seeded random sites."""

import numpy as np
import pandas as pd
import pytest

import geoemf
from tests.exposure.support import house, write_site

SEEDS = range(12)


def random_antenna(rng):
    frequency_mhz, beam_deg = rng.choice([100, 700, 900, 1800, 3500]).item(), rng.uniform(5, 25)
    return {
        "frequency_mhz": frequency_mhz,
        "height_agl_m": rng.uniform(12, 30),
        "eirp_w": 10 ** rng.uniform(2.5, 4.2),
        "east_m": rng.uniform(-2, 2),
        "model": rng.choice(["f1336", "3gpp"]).item(),
        "horizontal_beamwidth_deg": rng.uniform(40, 110),
        "vertical_beamwidth_deg": beam_deg,
        "azimuth_deg": rng.uniform(0, 360),
        "downtilt_deg": rng.uniform(0, 8),
        "length_m": rng.uniform(0.9, 1.5) * 51 / beam_deg * 300 / frequency_mhz,
    }


def random_site(seed):
    """Each building has a height, and levels that agree with it."""
    rng = np.random.default_rng(seed)
    buildings = []
    for number, (west_m, south_m) in enumerate(rng.uniform(-45, 35, (25, 2))):
        levels = int(rng.integers(1, 8))
        tags = {"building:levels": levels, "building": rng.choice(["house", "warehouse", "school"]).item()}
        buildings.append(house(str(number), west_m, levels * rng.uniform(2.6, 4) + 1, south_m, **tags))
    places_m = rng.uniform((-20, -20, 5), (20, 20, 32), (40, 3))
    points = pd.DataFrame(places_m, columns=["east_m", "north_m", "height_m"])
    points = points.assign(
        name=[f"p{row}" for row in points.index], use=rng.choice(["house", "warehouse"], 40)
    )
    limits = rng.choice(["hu-63-2004", "si-draft", "ch-onir", "icnirp-2020-public"]).item()
    return [random_antenna(rng) for _ in range(rng.integers(1, 3))], buildings, points, limits


def checked(folder, antennas, buildings, points, limits):
    site = write_site(
        folder, *antennas, buildings=buildings, points=points.to_csv(index=False), limits=limits
    )
    result = geoemf.assess_exposure(site, zones=False)
    return pd.concat([result.points.set_index("name"), result.buildings.set_index("id")]).sort_index()


def without(rows, *keys):
    return [{key: value for key, value in row.items() if key not in keys} for row in rows]


@pytest.mark.parametrize("seed", SEEDS)
def test_removing_a_fact_never_turns_a_verdict_to_clear(tmp_path, seed):
    antennas, buildings, points, limits = random_site(seed)
    pattern_keys = ("model", "horizontal_beamwidth_deg", "vertical_beamwidth_deg")
    poorer = {
        "length": (without(antennas, "length_m"), buildings, points),
        "azimuth": (without(antennas, "azimuth_deg"), buildings, points),
        "pattern": (without(antennas, *pattern_keys), buildings, points),
        "height": (antennas, without(buildings, "height"), points),
        "height and levels": (antennas, without(buildings, "height", "building:levels"), points),
        "use": (antennas, without(buildings, "building"), points.drop(columns="use")),
    }
    was_clear = checked(tmp_path, antennas, buildings, points, limits)["verdict"] == "clear"
    assert was_clear.any()
    for fact, inputs in poorer.items():
        is_clear = checked(tmp_path, *inputs, limits)["verdict"] == "clear"
        assert list(is_clear.index[is_clear & ~was_clear]) == [], fact


@pytest.mark.parametrize("seed", SEEDS)
def test_adding_a_source_never_lowers_a_quotient(tmp_path, seed):
    antennas, buildings, points, limits = random_site(seed)
    # More mobile bands do raise the Swiss limit, by that ordinance's own rule.
    band = {"frequency_mhz": antennas[0]["frequency_mhz"]} if limits == "ch-onir" else {}
    link = {"frequency_mhz": 23_000, "height_agl_m": 18, "power_w": 0.01, "model": "dish", "diameter_m": 0.3}
    before = checked(tmp_path, antennas, buildings, points, limits)
    for added in (random_antenna(np.random.default_rng(seed + 100)) | band, link | {"azimuth_deg": 0}):
        after = checked(tmp_path, [*antennas, added], buildings, points, limits)
        is_point = before.index.str.startswith("p")
        assert (after["quotient"] >= before["quotient"])[is_point].all()
        assert (after["quotient_bound"] >= before["quotient"]).all()
        assert (before["verdict"] == "clear")[after["verdict"] == "clear"].all()
