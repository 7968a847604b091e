"""Floors, the walkable surface and what follows from them, against dense sampling and the sphere of a point source."""

import csv
import math

import numpy as np
import pytest
import shapely

from geoemf import InputError, assess_exposure, load_site
from geoemf.antenna.inputs.antennas import load_antennas
from tests.exposure.support import SPHERE, house, plain_quotient, slope, write_site
from tests.support import shared

KATHREIN = "patterns/msi/80010664_0821_x_co_m45_02t.msi"
HOST = {"id": "host", "height": 15, "building": "office", "geometry": shapely.box(-20, -20, 20, 20)}
ON_ROOF = {"frequency_mhz": 2100, "eirp_w": 4000 * math.pi, "height_above_roof_m": 8}  # a sphere of 10 m


def assess(folder, *antennas, zones=True, **keys):
    return assess_exposure(write_site(folder, *antennas, **keys), zones=zones)


def random_site(folder, seed, is_sure):
    """A source with no pattern is sure. A panel's field is a point source's here, so the bound must pass that."""
    rng = np.random.default_rng(seed)
    panel = {} if is_sure else {"pattern": shared(KATHREIN), "downtilt_deg": rng.uniform(0, 15)}
    antennas = [
        {"frequency_mhz": 800, "eirp_w": rng.uniform(200, 900), "height_agl_m": rng.uniform(8, 25), **panel}
        | {"east_m": rng.uniform(-4, 4), "azimuth_deg": rng.uniform(0, 360)}
        for _ in range(2)
    ]
    buildings = [
        house(f"{east_m} {north_m}", 0, rng.uniform(4, 24), **{"building:levels": rng.choice([None, 2])})
        | {
            "geometry": shapely.affinity.rotate(
                shapely.box(east_m, north_m, east_m + 9, north_m + 7), rng.uniform(0, 90)
            )
        }
        for east_m in (-35, -20, 12, 27)
        for north_m in (-30, -4, 14)
    ]
    site = write_site(folder, *antennas, buildings=buildings)
    return assess_exposure(site), load_antennas(load_site(site)), rng


def inside(footprint, rng, count):
    places_m = rng.uniform(footprint.bounds[:2], footprint.bounds[2:], (count, 2))
    rim_m = shapely.get_coordinates(footprint.segmentize(0.25))
    return np.concatenate([places_m[shapely.contains_xy(footprint, *places_m.T)], rim_m])


@pytest.mark.parametrize("is_sure", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_dense_sampling_never_passes_the_bound_of_a_floor_or_a_cell(tmp_path, seed, is_sure):
    result, antennas, rng = random_site(tmp_path, seed, is_sure)
    buildings = result.buildings.set_index("id")
    for floor in result.survey.floors.itertuples():
        plan_m, levels_m = (
            inside(buildings.geometry[floor.id], rng, 150),
            np.linspace(floor.base_m, floor.top_m, 13),
        )
        points_m = np.column_stack([plan_m.repeat(13, axis=0), np.tile(levels_m, len(plan_m))])
        greatest = plain_quotient(antennas, points_m).max()
        assert greatest <= floor.quotient_bound * (1 + 1e-6)
        assert not is_sure or greatest < 0.001 or floor.quotient_bound <= 1.6 * greatest

    grid = result.survey.surface.grid
    points_m = rng.uniform((-45, -45, 0), (45, 45, 2), (200_000, 3))
    for building in buildings.itertuples():
        points_m[shapely.contains_xy(building.geometry, *points_m[:, :2].T), 2] += building.height_m
    columns, rows = np.floor(~grid.transform @ tuple(points_m[:, :2].T)).astype(int)
    ratios = result.survey.surface.values[rows, columns] / plain_quotient(antennas, points_m)
    assert ratios.min() >= 1 - 1e-6
    assert not is_sure or np.median(ratios) < 1.25
    assert grid.resolution_m <= 0.5
    assert grid.bounds[2] >= 10 * result.distance.approach_distance_m


def test_floors_go_by_the_levels_or_by_3_m(tmp_path):
    buildings = [
        house("levels", 12, 16, **{"building:levels": 4}),
        house("plain", -22, 7),
        house("open", 8, south_m=8),
    ]
    floors = assess(tmp_path, buildings=buildings).survey.floors.set_index(["id", "floor"])
    assert floors.loc["levels", "top_m"].to_dict() == {"0": 4, "1": 8, "2": 12, "3": 16, "roof": 18}
    assert floors.loc["plain", "top_m"].to_dict() == {"0": 3, "1": 6, "2": 7, "roof": 9}
    assert floors.loc[("levels", "2"), "quotient"] == pytest.approx(100 / (12**2 + 8**2), rel=0.01)
    assert floors.loc[("open", "roof"), "quotient_bound"] >= 100 / (8**2 + 8**2)


def test_a_large_site_keeps_its_raster_under_4_million_cells_and_has_none_off_the_terrain(tmp_path):
    surface = assess(tmp_path, SPHERE | {"eirp_w": 1e6}, data=slope(tmp_path)).survey.surface
    assert 3.8e6 < surface.values.size < 4e6
    middle = surface.grid.rows // 2
    assert surface.values[middle, middle] == pytest.approx(1e6 / (8 * math.pi * 18**2), rel=0.02)
    assert np.isnan(surface.values[middle, 0])


@pytest.fixture(scope="module")
def roof(tmp_path_factory):
    points = "name,east_m,north_m,height_m\nHatch,0,0,17"
    school = house("school", 60, 8, building="school")
    keys = {"buildings": [HOST, school, house("far", 120, 8, building="school")], "points": points}
    return assess(
        tmp_path_factory.mktemp("roof"), ON_ROOF, limits="icnirp-2020-public", buildings_complete=True, **keys
    )


def test_the_barrier_is_the_circle_in_which_the_sphere_meets_peoples_heads(roof):
    (area,) = roof.survey.closed_areas
    assert (roof.antenna_heights_m, area.place, area.class_name) == ((23,), "host", "public")
    assert area.outline.contains(shapely.Point(0, 0).buffer(math.sqrt(10**2 - 6**2)))
    assert 2 * math.pi * 8 < area.barrier.length < 2 * math.pi * 9.4
    assert len(area.signs.geoms) == math.ceil(area.barrier.length / 5)


def test_workers_have_a_verdict_of_their_own(roof, tmp_path):
    """Their limit is five times the public's, so their sphere is 4.47 m."""
    assert (roof.passed, roof.survey.workers_verdict) == (False, "clear")
    assert roof.survey.workers.set_index("place").loc["host", "quotient"] == pytest.approx(20 / 36, rel=0.01)
    low = assess(tmp_path, ON_ROOF | {"height_above_roof_m": 5}, buildings=[HOST])
    assert low.survey.workers_verdict == "exceeds"
    assert {area.class_name for area in low.survey.closed_areas} == {"public", "occupational"}


def test_schools_within_100_m_are_listed(roof):
    assert roof.survey.sensitive_places[["id", "distance_m"]].to_numpy().tolist() == [
        ["school", pytest.approx(60)]
    ]


def test_turning_down_as_the_table_says_clears_the_roof(roof, tmp_path):
    assert roof.survey.power_down["reduction_db"].tolist() == pytest.approx(
        [10 * math.log10(100 / 36)] * 2, abs=0.2
    )
    antennas = [ON_ROOF | {"name": "strong"}, ON_ROOF | {"name": "weak", "eirp_w": 100, "east_m": 3}]
    antennas.append(ON_ROOF | {"name": "low", "eirp_w": 1, "height_above_roof_m": 1})
    table = assess(tmp_path, *antennas, buildings=[HOST]).survey.power_down
    factors = table[table["class"] == "public"]["power_factor"].tolist()
    assert (factors[0] < 0.36, factors[1:]) == (True, [1, 0])
    turned = [
        keys | {"eirp_w": keys["eirp_w"] * factor}
        for keys, factor in zip(antennas, factors[:2], strict=False)
    ]
    after = assess(tmp_path, *turned, buildings=[HOST], zones=False).buildings
    assert (after["verdict"][0], after["quotient"][0] > 0.95) == ("clear", True)


def test_a_doubt_about_the_roof_reaches_the_verdict(tmp_path):
    def neighbour(host, **keys):
        buildings = [host | {"geometry": shapely.box(-3, -3, 3, 3)}, house("next", 6, 14)]
        found = assess(
            tmp_path, ON_ROOF | {"height_above_roof_m": 12.5}, buildings=buildings, zones=False, **keys
        )
        return found.buildings[["verdict", "reason"]].to_numpy().tolist()

    assert neighbour(HOST) == [["clear", ""], ["clear", ""]]
    assert neighbour(HOST | {"height": None, "building:levels": 4})[1] == ["unknown", "roof-level"]
    assert neighbour(HOST | {"height": None})[1] == ["unknown", "roof-level"]
    # On a slope the roof's level is in doubt too, but not the antenna's height above it.
    assert neighbour(HOST, data=slope(tmp_path, 0.3))[0] == ["clear", ""]


@pytest.mark.parametrize(
    ("antenna", "buildings", "message"),
    [
        (ON_ROOF, None, "Name its layer"),
        (ON_ROOF, [house("a", 5, 9)], "no building of buildings.geojson stands under"),
        (ON_ROOF | {"height_agl_m": 20}, [HOST], "height_agl_m.*height_above_roof_m"),
    ],
)
def test_a_height_above_no_roof_is_refused(tmp_path, antenna, buildings, message):
    with pytest.raises(InputError, match=message):
        assess(tmp_path, antenna, buildings=buildings)


def test_the_worksheets_reproduce_the_swiss_points_by_hand(tmp_path):
    def rows(site, kind):
        (path,) = shared("exposure/swiss").glob(f"{site}_{kind}*")
        return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines(), delimiter=";"))

    ratios = []
    names = {
        "erp_w": "ERP(W)",
        "azimuth_deg": "Azimuth",
        "east_m": "X",
        "north_m": "Y",
        "height_agl_m": "Hight",
    }
    for site in ("GE_0002A", "GE_0014C", "TG_3150D"):
        common, listed = {"frequency_mhz": 800, "pattern": shared(KATHREIN)}, rows(site, "Omens")
        antennas = [
            common | {key: float(row[name]) for key, name in names.items()} for row in rows(site, "Ant")
        ]
        points = "name,east_m,north_m,height_m\n" + "\n".join(
            f"{n},{p['X']},{p['Y']},{p['Z']}" for n, p in enumerate(listed)
        )
        result = assess(tmp_path, *antennas, points=points, pattern_method="sum", max_attenuation_db=15)
        sheets = result.survey.worksheets
        loss_db = np.minimum(sheets["horizontal_db"] + sheets["vertical_db"], 15)
        by_hand = 30 * sheets["eirp_w"] * sheets["factor"] * 10 ** (-loss_db / 10) / sheets["distance_m"] ** 2
        assert np.sqrt(by_hand).tolist() == pytest.approx(sheets["field_vm"].tolist(), rel=1e-3)
        totals = (
            sheets.assign(squared=by_hand)
            .groupby("point", sort=False)[["squared", "quotient", "share"]]
            .sum()
        )
        assert totals["quotient"].tolist() == pytest.approx(result.points["quotient"].tolist())
        assert totals["share"].tolist() == pytest.approx([1] * len(listed))
        ratios += list(np.sqrt(totals["squared"]) / [float(row["Efield"]) for row in listed])
    assert sorted(ratios)[:-1] == pytest.approx([1] * 17, rel=0.005)  # the other lies under a roof


def test_the_average_over_a_body_stands_beside_the_peak_and_decides_only_if_asked(tmp_path):
    """Straight below the source, the mean of 100/r² from r = a to b is 100/(ab)."""
    host = HOST | {"height": 8.4}
    keys = {"buildings": [host], "limits": "icnirp-2020-public", "buildings_complete": True, "zones": False}
    source = SPHERE | {"frequency_mhz": 2100, "eirp_w": 4000 * math.pi}
    by_peak = assess(tmp_path, source, **keys)
    assert (
        100 / (9.6 * 11.3)
        <= by_peak.buildings["body_average_bound"][0]
        < 1
        < by_peak.buildings["quotient"][0]
    )
    by_average = assess(tmp_path, source, judge_by="body-average", **keys)
    assert (by_peak.passed, by_average.passed, by_average.cures) == (False, True, None)
    assert "condition-body-average" in [condition.code for condition in by_average.conditions]
    assert "body_average_bound" not in assess(tmp_path, source, buildings=[host], zones=False).buildings
    with pytest.raises(InputError, match="not known to allow the average"):
        assess(tmp_path, source, judge_by="body-average")


def test_uncertainty_is_added_to_every_source(tmp_path):
    points = "name,east_m,north_m,height_m\nP,12,0,20"
    result = assess(tmp_path, points=points, uncertainty_db=3, zones=False)
    assert result.points["quotient"][0] == pytest.approx(100 / 144 * 10**0.3)
    assert "uncertainty" in {note.code for note in result.notes}
