"""The service contour and interference caused, against a plain calculation with SciPy and PROJ."""

import numpy as np
import pytest
from scipy import optimize, stats

from geoemf._core.geo.geodesy import GEOD
from geoemf.errors import MissingTerrainError
from geoemf.plan.api.plan import compute_plan
from geoemf.plan.interference.summation_kernels import SummationRule
from geoemf.plan.interference.surroundings import combined_field_dbuvm
from geoemf.propagation import p1546
from tests.plan.sites import AZIMUTHS, BEAM_DB, LAT, LON, at, by_radial, findings, run, station, write_site
from tests.support import write_terrain

FIVE_FIELDS = np.array([64.0, 72, 60, 50, 45])
RATIOS_DB = {
    "fm-stereo": {0: (45, 37), 100: (33, 25), 200: (7, 7), 300: (-7, -7), 400: (-20, -20)},
    "fm-mono": {0: (36, 28), 100: (12, 12), 200: (6, 6), 300: (-7, -7), 400: (-20, -20)},
}
DIRECTIVITY = {"fm-stereo": ([27, 60], [0, 12]), "fm-mono": ([50, 70], [0, 6])}
EMIN_DBUVM = {"fm-stereo": 54, "fm-mono": 48}
PLANNED = {"lat": LAT, "lon": LON, "frequency_mhz": 100.0, "erp_dbw": 30, "heff_m": 150, "polarization": "H"}


def receiver(sigma_db, emin_dbuvm=54.0):
    return SummationRule(emin_dbuvm, sigma_db, 0.0, 90.0, 0.0, 0.0, 1.0)


@pytest.mark.parametrize(("sigma_db", "expected"), [(8.3, 76.42), (9.5, 77.81)])
def test_simplified_multiplication(sigma_db, expected):
    assert combined_field_dbuvm(FIVE_FIELDS, receiver(sigma_db), 20) == pytest.approx(expected, abs=0.005)


def test_power_sum_includes_the_minimum_field():
    assert combined_field_dbuvm(FIVE_FIELDS, receiver(0.0, -100.0), 20) == pytest.approx(72.899, abs=0.001)
    assert combined_field_dbuvm(np.array([54.0]), receiver(0.0), 20) == pytest.approx(57.0103, abs=1e-4)


def test_only_the_strongest_count():
    twenty_equal = 60 + 8.3 * np.sqrt(2) * stats.norm.ppf(0.5 ** (1 / 20))
    assert combined_field_dbuvm(np.full(35, 60.0), receiver(8.3), 20) == pytest.approx(twenty_equal, abs=1e-4)


def toward(row, prefix, azimuth_deg, default):
    values = [row.get(f"{prefix}_{azimuth:03}", default) for azimuth in AZIMUTHS]
    return np.interp(azimuth_deg, AZIMUTHS, values, period=360)


def plain_field(row, lat, lon, time_percent):
    azimuth_deg, _, distance_m = GEOD.inv(*np.broadcast_arrays(row["lon"], row["lat"], lon, lat))
    height_m = toward(row, "heff", azimuth_deg, row["heff_m"])
    erp_dbkw = row["erp_dbw"] - 30 - toward(row, "attenuation", azimuth_deg, 0)
    return p1546.curve_field(row["frequency_mhz"], time_percent, height_m, distance_m / 1000) + erp_dbkw


def plain_usable(wanted, others, lat, lon, service="fm-stereo"):
    """For FM with a directional receiving antenna."""

    def bearing_to(row):
        return GEOD.inv(*np.broadcast_arrays(lon, lat, row["lon"], row["lat"]))[0]

    nuisances = []
    for row in others:
        if ratios_db := RATIOS_DB[service].get(
            round(abs(row["frequency_mhz"] - wanted["frequency_mhz"]) * 1000)
        ):
            field = np.maximum(
                plain_field(row, lat, lon, 50) + ratios_db[0], plain_field(row, lat, lon, 1) + ratios_db[1]
            )
            off_axis_deg = np.abs((bearing_to(row) - bearing_to(wanted) + 180) % 360 - 180)
            is_crossed = {row.get("polarization"), wanted.get("polarization")} == {"H", "V"}
            nuisances.append(field - (10 if is_crossed else np.interp(off_axis_deg, *DIRECTIVITY[service])))

    def solved(fields):
        return optimize.brentq(
            lambda eu: stats.norm.cdf((eu - fields) / (8.3 * 2**0.5)).prod() - 0.5, -100, 250, xtol=1e-4
        )

    return np.maximum([solved(fields[-20:]) for fields in np.sort(nuisances, axis=0).T], EMIN_DBUVM[service])


def random_stations(count, seed, nearest_km=60):
    random = np.random.default_rng(seed)
    return [
        station(
            f"S{number}",
            random.uniform(0, 360),
            random.uniform(nearest_km, 450),
            frequency_mhz=round(100 + 0.1 * random.integers(-5, 6), 1),
            erp_dbw=round(random.uniform(10, 36), 1),
            polarization=random.choice(["H", "V", "M"]),
            **by_radial("heff", random.uniform(-30, 400, 36).round()),
            **by_radial("attenuation", np.roll(BEAM_DB, random.integers(36))),
        )
        for number in range(count)
    ]


@pytest.mark.parametrize("service", ["fm-stereo", "fm-mono"])
def test_service_contour_against_a_plain_calculation(tmp_path, service):
    others = random_stations(120, seed=1)
    served = run(tmp_path, stations=others, plan={"service": service}).plan.service_area
    lon, lat, _ = GEOD.fwd(np.full(36, LON), np.full(36, LAT), AZIMUTHS, served.edges_km * 1000)
    usable = plain_usable(PLANNED, others, lat, lon, service)
    assert usable.min() > EMIN_DBUVM[service] + 2
    np.testing.assert_allclose(served.usable_dbuvm, usable, atol=0.01)
    np.testing.assert_allclose(plain_field(PLANNED, lat, lon, 50), usable, atol=0.01)


def test_interference_caused_against_a_plain_calculation(tmp_path):
    others = random_stations(130, seed=2, nearest_km=30)
    assigned = PLANNED | at(40, 12) | {"erp_dbw": 27}
    keys = {"lat": assigned["lat"], "lon": assigned["lon"], "erp_dbw": 27, "heff15_m": 150}
    affected = {
        e.station.name: e for e in run(tmp_path, stations=others, plan={"assigned": keys}).plan.affected
    }
    for name in list(affected)[:3]:
        victim, (lat, lon) = next(row for row in others if row["name"] == name), affected[name].contour
        rest = [row for row in others if row is not victim]
        with_assigned = plain_usable(victim, [*rest, assigned], lat, lon)
        np.testing.assert_allclose(affected[name].assigned_dbuvm, with_assigned, atol=0.01)
        np.testing.assert_allclose(
            affected[name].planned_dbuvm, plain_usable(victim, [*rest, PLANNED], lat, lon), atol=0.01
        )
        np.testing.assert_allclose(plain_field(victim, lat, lon, 50), with_assigned, atol=0.1)


def test_screening_loses_no_affected_station(tmp_path, monkeypatch):
    site = write_site(tmp_path, stations=random_stations(150, seed=3, nearest_km=20))
    screened = compute_plan(site, threads=2).plan.affected
    monkeypatch.setattr("geoemf.plan.interference.to_others._can_count", lambda *_: True)
    every = compute_plan(site, threads=1).plan.affected
    assert 3 < len(screened) < 150
    assert [(e.station.name, e.worst_change_db) for e in screened] == [
        (e.station.name, e.worst_change_db) for e in every
    ]


def test_adding_an_interferer_never_enlarges_the_contour(tmp_path):
    others = [*random_stations(30, seed=4), station("Inside", 90, 4, frequency_mhz=100.4, erp_dbw=20)]
    edges_km = [run(tmp_path).plan.service_area.edges_km]
    edges_km += [
        run(tmp_path, stations=others[:count]).plan.service_area.edges_km
        for count in (1, 2, 3, 8, 21, 22, 30, 31)
    ]
    assert (np.diff(edges_km, axis=0) <= 0).all()
    assert edges_km[-1][9] < 4 < edges_km[-2][9]  # the first hole ends a radial


def test_the_limiting_interferer_is_named(tmp_path):
    others = [
        station("West", 270, 150),
        station("East", 90, 150),
        station("Far off", 0, 50, frequency_mhz=101),
    ]
    served = run(tmp_path, stations=others, plan={"receiving_antenna": "omni"}).plan.service_area
    assert (served.limiting[9].name, served.limiting[27].name, served.candidates) == ("East", "West", 2)


def test_a_weak_interferer_leaves_the_contour_to_noise(tmp_path):
    plan = run(tmp_path, stations=[station("Weak", 0, 400, erp_dbw=10)]).plan
    assert plan.service_area.is_noise_limited
    assert (plan.service_area.usable_dbuvm == 54).all()
    assert (plan.contours["service"].edges_km == plan.contours["emin"].edges_km).all()


@pytest.mark.parametrize(
    ("antenna", "polarization", "north_db", "south_db"),
    [
        ("directional", "H", 12, 0),
        ("directional", "M", 12, 0),
        ("directional", "V", 10, 10),
        ("omni", "V", 0, 0),
    ],
)
def test_discrimination(tmp_path, antenna, polarization, north_db, south_db):
    """North of the station, the receiving antenna has its back to an interferer in the north."""
    others = [station("North", 0, 120, polarization=polarization)]
    served = run(tmp_path, stations=others, plan={"receiving_antenna": antenna}).plan.service_area
    distances_km = 120 + served.edges_km[[0, 18]] * [-1, 1]
    fields = np.maximum(
        p1546.curve_field(100, 50, 150, distances_km) + 45, p1546.curve_field(100, 1, 150, distances_km) + 37
    )
    np.testing.assert_allclose(served.usable_dbuvm[[0, 18]], fields - [north_db, south_db], atol=0.01)


def test_the_same_contour_across_the_antimeridian(tmp_path):
    def edges_km(lon):
        others = [station("East", 0, 0) | at(80, 130, -40, lon)]
        return run(tmp_path, site={"lat": -40, "lon": lon}, stations=others).plan.service_area.edges_km

    np.testing.assert_allclose(edges_km(179.95), edges_km(20), atol=1e-3)


def test_the_plans_own_entry_and_repeats_do_not_count(tmp_path):
    other = station("Other", 90, 150)
    result = run(tmp_path, stations=[station("Own entry", 0, 0.02), other, other])
    assert result.plan.service_area.candidates == 1
    assert sum("Own entry" in text or "listed twice" in text for text in result.provenance.warnings) == 2


def test_stations_that_cannot_count_are_warned_of(tmp_path):
    others = [
        station("Swapped", 0, 0) | {"lat": 19.5, "lon": 47.5},
        station("In kHz", 0, 80, frequency_mhz=95_100),
    ]
    warnings = " ".join(run(tmp_path, stations=others).provenance.warnings)
    assert "'Swapped'" in warnings
    assert "'In kHz'" in warnings


@pytest.fixture
def flat(tmp_path):
    return {"dtm": write_terrain(tmp_path / "flat.tif", 100, cells=51)}


def test_a_mast_height_takes_its_effective_height_from_the_dtm(tmp_path, flat):
    def edges_km(**height):
        others = [station("Near", 90, 20, frequency_mhz=100.2, **height)]
        return run(tmp_path, data=flat, stations=others).plan.service_area.edges_km

    np.testing.assert_allclose(edges_km(heff_m=None, height_agl_m=80), edges_km(heff_m=80), atol=1e-3)


def test_an_interferer_off_the_dtm_stops_the_plan(tmp_path, flat):
    with pytest.raises(MissingTerrainError, match=r"'Far' \(.*row 2\).*heff_m"):
        run(tmp_path, data=flat, stations=[station("Far", 90, 150, heff_m=None, height_agl_m=80)])


def test_a_station_on_an_unrelated_frequency_needs_no_terrain(tmp_path, flat):
    others = [station("Far", 90, 150, frequency_mhz=104, heff_m=None, height_agl_m=80)]
    assert run(tmp_path, data=flat, stations=others).plan.service_area.is_noise_limited


def test_a_victim_partly_off_the_dtm_is_not_passed(tmp_path, flat):
    others = [station("On the edge", 90, 33, frequency_mhz=100.1, heff_m=None, height_agl_m=80)]
    result = run(tmp_path, data=flat, stations=others, plan={"assigned": {"erp_dbw": 30, "height_agl_m": 30}})
    finding = findings(result)["interference_caused"]
    assert (finding.verdict, finding.reason) == ("not_checked", "stations_lack_heights")
