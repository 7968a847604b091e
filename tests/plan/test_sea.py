"""Sea and mixed paths in contours, test points and interference."""

import numpy as np
import pytest
import shapely

from geoemf import compute_plan, load_site
from geoemf._core.geo.geodesy import destination
from geoemf.plan.contours.field import Propagation
from geoemf.plan.contours.sea import coast_around
from geoemf.propagation import p1546
from geoemf.services.station import Station
from tests.plan.sites import AZIMUTHS, LAT, LON, at, box, case, notices, run, station, write_area
from tests.support import shared, write_terrain

SEA_NOTICES = {"undeclared-sea", "sea-cut-off", "sea-mask-unused"}
ASSIGNED = {"assigned": {"erp_dbw": 30, "heff15_m": 150}, "receiving_antenna": "omni"}


def mixed(frequency_mhz, time_percent, distance_km, share):
    """Eq. (17) of P.1546, from the two pure paths at 150 m."""
    land, sea = (
        p1546.curve_field(frequency_mhz, time_percent, 150, distance_km, sea_share=s) for s in (0, 1)
    )
    return land + (sea - land) * (1 - (1 - share) ** (2 / 3)) ** max(1, 1 + (sea - land) / 40)


@pytest.mark.parametrize("has_tables", [False, True])
def test_an_islet_with_an_interferer_across_the_sea(has_tables):
    site = load_site(case("sea/across-the-sea/site.toml"))
    result = compute_plan(
        site.replace(data={"p1546_curves": shared("p1546/curves.csv")}) if has_tables else site
    )
    plan = result.plan
    assert plan.sea_curves == ("itu-tables" if has_tables else "fit")
    assert plan.service_area.nuisance_dbuvm[0] == pytest.approx(81.3, abs=0.1)
    assert plan.service_area.edges_km[0] == pytest.approx(7.6, abs=0.06 if has_tables else 0.15)
    np.testing.assert_allclose(plan.test_points.planned_dbuvm, 42.3, atol=0.06)
    np.testing.assert_allclose(plan.contours["emin"].edges_km, 32.4, atol=0.05)
    assert not SEA_NOTICES & notices(result).keys()


@pytest.mark.parametrize(("lat", "lon"), [(43.0, 16.0), (-17.0, 179.9), (78.0, -20.0)])
def test_the_share_over_sea_is_that_of_points_along_the_geodesic(lat, lon):
    random = np.random.default_rng(1)
    islands = shapely.buffer(shapely.points(random.uniform(-2, 2, (300, 2)) + np.array([lon, lat])), 0.08)
    sea = shapely.box(lon - 2, lat - 1.5, lon + 1, lat + 2).difference(shapely.union_all(islands))
    model = Propagation(p1546.closed_form_curves(), coast_around(sea, lat, lon))
    azimuth_deg, distance_km = random.uniform(0, 360, 40), random.uniform(30, 400, 40)
    lats, lons = destination(
        lat, lon, azimuth_deg[:, None], np.outer(distance_km, np.linspace(0, 1000, 2000))
    )
    sampled = shapely.intersects_xy(sea, lon + (lons - lon + 180) % 360 - 180, lats).mean(axis=1)
    shares = model.sea_share(Station("", lat, lon, 100, 30), azimuth_deg, distance_km)
    assert np.ptp(sampled) > 0.4
    np.testing.assert_allclose(shares, sampled, atol=0.01)


def test_a_coast_10_km_to_the_east(tmp_path):
    sea = write_area(tmp_path / "sea.geojson", box(10, -500, 500, 500))
    stations = [station("Oversea", 90, 250)]
    plan = run(tmp_path, data={"sea": sea}, plan=ASSIGNED, stations=stations).plan
    inland = run(tmp_path, plan=ASSIGNED, stations=stations).plan
    assert (plan.sea_curves, inland.sea_curves) == ("fit", None)
    emin_km, landward = plan.contours["emin"].edges_km, AZIMUTHS >= 180
    np.testing.assert_array_equal(emin_km[landward], inland.contours["emin"].edges_km[landward])
    assert mixed(100, 50, emin_km[9], 1 - 10 / emin_km[9]) == pytest.approx(54, abs=0.02)
    np.testing.assert_array_equal(
        plan.test_points.planned_dbuvm[landward], inland.test_points.planned_dbuvm[landward]
    )
    for fields in (plan.test_points.planned_dbuvm, plan.test_points.assigned_dbuvm):
        assert fields[9] == pytest.approx(mixed(100, 1, 100, 0.9), abs=0.02)
    path_km = 250 + plan.service_area.edges_km[27]
    assert plan.service_area.nuisance_dbuvm[27] == pytest.approx(
        37 + mixed(100, 1, path_km, 240 / path_km), abs=0.05
    )
    (victim,) = plan.affected
    path_km = 250 + victim.edges_km[9]
    assert victim.planned_nuisance_dbuvm[9] == pytest.approx(
        37 + mixed(100, 1, path_km, 1 - 10 / path_km), abs=0.05
    )


def test_an_interferer_that_counts_only_over_sea_is_not_skipped(tmp_path):
    television = {
        "antenna": {"frequency_mhz": 634},
        "plan": {"service": "dvb-t", "receiving_antenna": "omni"},
        "stations": [station("Far", 90, 600, frequency_mhz=634, service="dvb-t", erp_dbw=40)],
    }
    data = {"sea": write_area(tmp_path / "sea.geojson", box(-700, -700, 700, 700))}
    cold, warm = (
        run(tmp_path, data=data, coverage={"warm_sea": is_warm}, **television).plan
        for is_warm in (False, True)
    )
    assert run(tmp_path, **television).plan.service_area.is_noise_limited
    assert not cold.service_area.is_noise_limited
    gain_db = np.diff(
        [p1546.curve_field(634, 1, 150, 600, sea_share=1, is_warm_sea=w) for w in (False, True)]
    )
    assert warm.service_area.nuisance_dbuvm[0] - cold.service_area.nuisance_dbuvm[0] == pytest.approx(
        gain_db[0], abs=0.2
    )


def test_a_tile_of_open_sea_counts(tmp_path):
    dtm = write_terrain(tmp_path / "dtm.tif", 50, 47.5, 19.5, cells=21)
    result = run(tmp_path, site={"lat": 47.5, "lon": 19.5}, data={"dtm": dtm, "sea_tiles": ["N48E019"]})
    expected = p1546.curve_field(100, 1, result.plan.heights.heff15_m[0], 100, sea_share=1 - 55.59 / 100)
    assert result.plan.test_points.planned_dbuvm[0] == pytest.approx(expected, abs=0.02)


def test_sea_that_is_taken_as_land_is_warned_of(tmp_path):
    dtm = write_terrain(tmp_path / "dtm.tif", lambda lat, lon: 40.0 * (lon < LON + 0.13), cells=101)
    whole, cut = (write_area(tmp_path / f"{km}.geojson", box(9, -km, km, km)) for km in (300, 60))

    def warned(**changes):
        return SEA_NOTICES & notices(run(tmp_path, **changes)).keys()

    assert warned(data={"dtm": dtm}) == {"undeclared-sea"}
    assert warned(data={"dtm": dtm, "sea": whole}) == set()
    assert warned(data={"dtm": dtm, "sea": cut}) == {"sea-cut-off"}
    assert warned(coverage={"sea_mask": dtm}) == {"sea-mask-unused"}


def test_cold_sea_is_not_assumed_unseen_in_the_south(tmp_path):
    south = {
        "site": {"lat": 40},
        "data": {"sea": write_area(tmp_path / "sea.geojson", box(5, -300, 300, 300), 40)},
    }
    assert "cold-sea-assumed" in notices(run(tmp_path, **south))
    assert "cold-sea-assumed" not in notices(run(tmp_path, coverage={"warm_sea": False}, **south))


def test_no_reference_point_is_proposed_at_sea(tmp_path):
    dtm = write_terrain(tmp_path / "dtm.tif", 1, cells=21)
    data = {"dtm": dtm, "sea": write_area(tmp_path / "sea.geojson", box(-300, -2, 300, 300))}
    points = run(tmp_path, data=data).plan.reference_points
    assert len(points) >= 3
    assert max(point.lat for point in points) < at(180, 2)["lat"] < LAT
