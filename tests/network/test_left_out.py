"""A station whose own raster cannot be calculated is still on the air."""

import numpy as np
import pytest

from tests.network.reference import BY_CURVES, EMIN, cell, curve_nuisance, km_from, power_sum
from tests.network.tables import at, station

OMNI = '[plan]\nreceiving_antenna = "omni"\n'


def codes(result):
    return {notice.code for notice in result.notices}


@pytest.mark.parametrize(
    ("heights", "more", "h1_m", "is_assumed"),
    [
        ({"height_agl_m": 100}, "", 100, True),
        ({"height_agl_m": 100, "ground_asl_m": 100}, "", 100, True),
        ({"height_agl_m": 30, "heff_m": 400}, "", 400, False),
        (BY_CURVES, "[coverage]\nrx_height_m = 2", 150, False),  # the curves give no raster at that height
    ],
)
@pytest.mark.parametrize(("home_km", "other_km"), [(0, 90), (22, 43)])  # the terrain ends 38 km east
def test_a_station_off_the_terrain_interferes_by_the_curves(
    run, heights, more, h1_m, is_assumed, home_km, other_km
):
    other = station("Off", other_km, **heights)
    result = run([station("Home", home_km), other], OMNI + more)
    for east_km in (home_km - 8, home_km + 11):
        (field, centre), (margin, _) = (cell(result, name, at(east_km)) for name in ("field", "margin"))
        nuisance = curve_nuisance(km_from(other, centre), h1_m)
        assert field - margin == pytest.approx(power_sum(EMIN, nuisance), abs=0.1)
    home = result.stations[["name", "interferers", "complete"]].to_numpy().tolist()
    assert home == [["Home", 1, not is_assumed]]
    assert [fault.kind for fault in result.faults] == ["left-out", *["partial"] * is_assumed]
    assert ("interferer-heights-assumed" if is_assumed else "interferer-by-curves") in codes(result)
    assert np.unique(result.rasters["best_server"].read().values).tolist() == [0, 1]


def test_it_costs_as_much_area_as_with_its_mast_for_an_effective_height(run):
    alone, off, listed = (
        run([station("Home", 0), *others]).stations["protected_km2"][0]
        for others in ([], [station("Off", 60, height_agl_m=150)], [station("Off", 60, **BY_CURVES)])
    )
    assert off == listed < alone


def test_one_on_another_frequency_leaves_the_others_complete(run):
    result = run([station("Home", 0), station("Off", 60, frequency_mhz=101)])
    assert result.stations[["interferers", "complete"]].to_numpy().tolist() == [[0, True]]
    assert not any(code.startswith("interferer") for code in codes(result))
