"""The interferers that count, against the curves, the protection ratios and a search of every station."""

import numpy as np
import pytest

from geoemf._core.geo.geodesy import bearing_and_distance
from geoemf.propagation import p1546
from tests.plan.sites import AZIMUTHS, at, by_radial, run, station

OMNI = {"receiving_antenna": "omni"}


def paths_km(row, edges_km):
    """From a station to each edge."""
    edges = [at(azimuth, km) for azimuth, km in zip(AZIMUTHS, edges_km, strict=True)]
    return (
        np.array([bearing_and_distance(row["lat"], row["lon"], *edge.values())[1] for edge in edges]) / 1000
    )


def test_the_figures_are_those_of_the_worst_edge(tmp_path):
    """Rec. ITU-R BS.412 asks 37 dB against a tropospheric signal on the same frequency, and 45 against a steady one."""
    toward_the_plan = (AZIMUTHS >= 250) & (AZIMUTHS <= 290)
    east = station(
        "East",
        90,
        250,
        erp_dbw=47,
        heff_m=None,
        **by_radial("heff", np.where(toward_the_plan, 300, 50)),
        **by_radial("attenuation", np.where(toward_the_plan, 4, 0)),
    )
    near = station("Near", 180, 25, erp_dbw=0, heff_m=40)
    plan = run(tmp_path, stations=[near, east], plan=OMNI).plan
    found = {each.station.name: each for each in plan.interferers}
    edges_km = plan.service_area.edges_km
    each, to_edges_km = found["East"], paths_km(east, edges_km)
    path_km, nearest_deg = to_edges_km.min(), AZIMUTHS[to_edges_km.argmin()]
    assert (each.distance_km, each.bearing_deg, each.edge_deg) == pytest.approx((250, 90, nearest_deg))
    assert (each.erp_dbw, each.heff15_m, each.path_km) == pytest.approx((43, 300, path_km))
    assert (each.is_steady, each.protection_ratio_db, each.discrimination_db) == (False, 37, 0)
    assert each.nuisance_dbuvm == pytest.approx(p1546.curve_field(100, 1, 300, path_km) + 13 + 37, abs=0.02)
    each = found["Near"]
    assert (each.is_steady, each.protection_ratio_db) == (True, 45)
    field_dbuvm = p1546.curve_field(100, 50, 40, paths_km(near, edges_km).min()) - 30
    assert each.field_dbuvm == pytest.approx(field_dbuvm, abs=0.05)


def test_a_station_of_the_other_polarisation_is_discriminated_against(tmp_path):
    rows = [station(letter, 90, 150, polarization=letter) for letter in "VH"]
    plan = run(tmp_path, stations=rows, antenna={"polarization": "H"}).plan
    same, crossed = plan.interferers
    assert (same.station.name, crossed.station.name) == ("H", "V")
    assert crossed.discrimination_db == pytest.approx(plan.service.cross_polar_db)


def test_exactly_those_among_the_twenty_strongest_at_some_edge_are_listed(tmp_path):
    random = np.random.default_rng(4)
    rows = [
        station(f"S{number}", random.uniform(0, 360), random.uniform(90, 400), erp_dbw=random.uniform(5, 25))
        for number in range(60)
    ]
    plan = run(tmp_path, stations=[*rows, station("Off", 0, 30, frequency_mhz=104)], plan=OMNI).plan

    def nuisances(row):
        km = paths_km(row, plan.service_area.edges_km)
        worse = np.maximum(p1546.curve_field(100, 50, 150, km) + 45, p1546.curve_field(100, 1, 150, km) + 37)
        return worse + row["erp_dbw"] - 30

    fields = np.array([nuisances(row) for row in rows])
    counting = np.unique(np.argsort(-fields, axis=0)[:20])
    expected = [rows[row]["name"] for row in sorted(counting, key=lambda row: -fields[row].max())]
    assert 20 < len(expected) < 60
    assert [each.station.name for each in plan.interferers] == expected


def test_a_station_too_weak_to_move_the_edge_is_listed_but_not_one_out_of_range(tmp_path):
    rows = [station("Weak", 0, 700, erp_dbw=0), station("Beyond", 90, 1200)]
    assert [each.station.name for each in run(tmp_path, stations=rows).plan.interferers] == ["Weak"]
