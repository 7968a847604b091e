"""Tables of antennas against the inverse-square law, and against the check of a single site."""

import json
import math

import numpy as np
import pandas as pd
import pytest
import shapely

from geoemf._core.geo.geodesy import LocalFrame
from geoemf.exposure.api.assessment import assess_exposure
from geoemf.network.api.exposure import assess_network_exposure
from geoemf.network.exposure import areas
from tests.network.tables import PANEL, antenna, at, square, write_layer, write_table
from tests.support import write_terrain

K_M2 = 10_000 / (4 * math.pi * 2)  # the quotient of `antenna` at 1 m
COVERED = "[exposure]\nbuildings_complete = true\nfenced_radius_m = 20"


@pytest.fixture
def run(tmp_path):
    def run(rows, shapes=None, height=30, settings="", origin=None, **options):
        if shapes is not None:
            frame = {"origin": origin} if origin else {}
            write_layer(tmp_path / "b.gpkg", shapes, id=range(len(shapes)), height=height, **frame)
        (tmp_path / "settings.toml").write_text(settings, encoding="utf-8")
        files = {
            "buildings": tmp_path / "b.gpkg",
            "settings": tmp_path / "settings.toml",
            "parts": tmp_path / "parts",
        }
        return assess_network_exposure(write_table(tmp_path / "antennas.csv", rows), **files, **options)

    return run


def by_id(result):
    return result.buildings.set_index(result.buildings["id"].astype(int)).sort_index()


def test_neighbouring_sites_add_up(run):
    """The origin is the corner of four areas, so the two masts and the house lie in different ones."""
    house, rows = [square(0, 0, 0.2)], [antenna("West", -0.025, -0.001), antenna("East", 0.026, 0.001)]
    alone, both = run(rows[:1], house, settings=COVERED), run(rows, house)
    assert (alone.passed, both.passed) == (True, False)
    assert alone.buildings["quotient"][0] == pytest.approx(K_M2 / (24.9**2 + 0.9**2), rel=0.01)
    assert both.buildings["quotient"][0] == pytest.approx(K_M2 / 626 + K_M2 / 677, rel=0.01)
    assert both.buildings[["verdict", "site"]].iloc[0].tolist() == ["exceeds", "West"]
    assert both.sites["approach_distance_m"].tolist() == pytest.approx([K_M2**0.5] * 2)
    assert both.sites["exceeds"].tolist() == [1, 0]


def test_a_site_that_the_buildings_do_not_cover_is_no_pass(run):
    house, own = [square(10.1, 10, 10)], antenna("Own", 10, 10)
    outside = run([own, antenna("Edge", 12, 10)], house, settings=COVERED)
    astray = run([own, antenna("Astray", 400, 10)], settings=COVERED)
    assert (outside.passed, astray.passed) == (True, None)
    assert any("within 500 m of Edge." in text for text in outside.provenance.warnings)


def test_a_zone_must_stay_within_the_layer_and_off_the_ground(run):
    ring = [square(10 + east, 10 + north, 10) for east in (-0.1, 0.1) for north in (-0.1, 0.1)]
    own, gaps = antenna("Own", 10, 10, height_agl_m=30), ["reaches_ground", "beyond_layer"]
    for result, expected in (
        (run([own], ring), [False, False]),
        (run([own | {"height_agl_m": 15}], ring), [True, False]),
        (run([own], ring[:2]), [False, True]),
    ):
        assert result.sites[gaps].iloc[0].tolist() == expected
        assert result.passed is (None if any(expected) else True)


def test_a_height_above_sea_level_is_warned_of(run):
    result = run([antenna("Own", 10, 10, height_agl_m=430, ground_asl_m=400)], [square(10.1, 10, 10)])
    assert sum("above sea level" in text for text in result.provenance.warnings) == 1


def test_what_distant_sites_could_add_keeps_clear_a_proof(run):
    house, own = [square(10 + math.sqrt(K_M2 / 0.995) / 1000 + 0.0005, 10, 1)], antenna("Own", 10, 10)
    # Each adds 0.0004, and under 0.001 anywhere in the area, so none is computed. But together they pass the limit.
    ring = [antenna(f"Far {n}", 10 + 90 * math.sin(n), 10 + 90 * math.cos(n), eirp_w=8e7) for n in range(20)]
    assert run([own], house, settings=COVERED).passed
    found = run([own, *ring]).buildings.iloc[0]
    assert found["quotient"] == pytest.approx(0.995, abs=0.002)
    assert found["quotient_bound"] >= 0.995 + 20 * K_M2 * 8000 / 90e3**2
    assert found["verdict"] == "unknown"


def test_every_building_is_judged_once_and_its_bound_holds(run, monkeypatch):
    monkeypatch.setattr(areas, "_MOST_ANTENNAS", 10)
    random = np.random.default_rng(8)
    masts_km = np.concatenate([random.normal(0, 0.8, (40, 2)), random.uniform(-60, 60, (8, 2))])
    houses_km = masts_km[random.integers(0, 48, 1500)] + random.normal(0, 0.12, (1500, 2))
    rows = [antenna(f"S{n}", *place) for n, place in enumerate(masts_km)]
    result = run(rows, [square(*place, 0.01) for place in houses_km])
    truth = (K_M2 / ((1000 * (houses_km[:, None] - masts_km)) ** 2).sum(axis=-1)).sum(axis=1)
    listed = by_id(result)
    assert result.counts["checked"] == 1500
    assert listed.index.is_unique
    assert set(np.flatnonzero(truth > 0.052)) <= set(listed.index)
    assert (listed["quotient_bound"] >= truth[listed.index] * (1 - 1e-4)).all()
    assert listed["quotient"].to_numpy() == pytest.approx(truth[listed.index], rel=0.01, abs=0.002)
    assert set(listed.index[listed["verdict"] == "exceeds"]) == set(np.flatnonzero(truth > 1))
    assert result.counts["clear"] == (truth <= 1).sum()


def test_one_site_gives_what_its_site_file_gives(run, tmp_path):
    """Far north and at the edge of its area, where the area's north is not the mast's."""
    origin = LocalFrame(69.51, 19.01)
    dtm = write_terrain(tmp_path / "dtm.tif", lambda lat, lon: 100 + 9000 * (lat - 69.5), 69.5, 19, 0.02, 41)
    keys = PANEL | {
        "azimuth_deg": 70,
        "downtilt_deg": 4,
        "eirp_w": 300_000,
        "height_agl_m": 20,
        "length_m": 1.3,
    }
    houses = [square(0.001 * r * math.sin(r), 0.001 * r * math.cos(r), 8) for r in range(12, 90, 2)]
    heights = [None if n % 7 == 0 else 8 + n % 16 for n in range(len(houses))]
    ours = by_id(run([{"site": "A", **at(0, 0, origin), **keys}], houses, heights, origin=origin, dtm=dtm))
    lines = "\n".join(f"{key} = {json.dumps(value)}" for key, value in keys.items())
    (tmp_path / "site.toml").write_text(
        f'[site]\nlat = 69.51\nlon = 19.01\n[data]\ndtm = "dtm.tif"\nbuildings = "b.gpkg"\n[[antenna]]\n{lines}',
        encoding="utf-8",
    )
    single = by_id(assess_exposure(tmp_path / "site.toml", zones=False))
    assert set(single["verdict"]) == {"exceeds", "unknown", "clear"}
    assert ours["verdict"].tolist() == single["verdict"].tolist()
    is_high = single["quotient"] > 0.1
    assert ours["quotient"][is_high].tolist() == pytest.approx(single["quotient"][is_high].tolist(), rel=0.01)


def test_a_medium_wave_station_far_away_adds_its_amplitude(run):
    rows = [
        antenna("Own", 10, 10, frequency_mhz=1, eirp_w=1e5),
        antenna("Far", 300, frequency_mhz=0.5, eirp_w=1e6),
    ]
    found = run(rows, [square(10.03, 10, 0.01)]).buildings.iloc[0]
    field_vm = math.sqrt(30 * 1e5) / 30 + math.sqrt(30 * 1e6) / 290e3
    assert found["quotient_bound"] >= (field_vm / 87) ** 2


def test_no_building_near_a_bad_row_is_clear(run):
    rows = [
        antenna("Good", 3),
        antenna("Typo", -3, eirp_w="lots"),
        antenna("Good", 3, lat="?"),
        antenna("Fine", 0, 3),
    ]
    result = run(
        rows, [square(east_km, north_km, 10) for east_km, north_km in ((3.2, 0), (-3.2, 0), (0, 3.2))]
    )
    assert by_id(result)["reason"].tolist() == ["antenna-left-out", "antenna-left-out", ""]
    assert by_id(result)["verdict"].tolist() == ["unknown", "unknown", "clear"]
    assert ["row 3, column 'eirp_w'" in result.faults[0].message, "row 4" in result.faults[1].message] == [
        True
    ] * 2
    assert result.passed is None


def test_a_mast_off_the_terrain_still_counts_in_the_bound(run, tmp_path):
    dtm = write_terrain(tmp_path / "dtm.tif", 300, half_size_deg=0.02, cells=21)
    rows = [antenna("On", 0.5, 0.5), antenna("Off", 3, 0.5), antenna("Alone", 80)]
    result = run(
        rows, [square(3.01, 0.5, 4), square(3.1, 0.5, 4), square(80.01, 0, 4), square(80.3, 0, 4)], dtm=dtm
    )
    assert by_id(result)["verdict"].tolist() == ["unknown", "clear", "unknown"]
    assert by_id(result)["quotient_bound"][1] >= K_M2 / 98**2
    assert (result.counts["clear"], [fault.kind for fault in result.faults]) == (2, ["partial"] * 2)


def test_a_building_with_no_footprint_is_listed_once(run):
    result = run([antenna("A", 0)], [square(0.1, 0, 10), None])
    assert by_id(result)["reason"].tolist() == ["", "no-footprint"]
    assert (result.counts["checked"], result.passed) == (2, None)


def test_a_hall_that_reaches_into_another_area(run):
    hall = shapely.box(-3000, 100, 2600, 140)
    for east_km in (-2.99, 2.59):
        assert run([antenna("A", east_km, 0.09)], [hall]).buildings["verdict"].tolist() != ["clear"]


def test_across_180_degrees(run):
    fiji = LocalFrame(-16.6, 180)
    result = run(
        [antenna("A", 0) | at(-0.01, 0, fiji)], [square(0.01, 0, 2), square(-0.04, 0, 2)], origin=fiji
    )
    assert by_id(result)["quotient"].tolist() == pytest.approx([K_M2 / 19**2, K_M2 / 29**2], rel=0.01)


def test_changing_a_site_renews_only_its_area(run):
    rows = [antenna(f"S{n}", 10 + 57 * n, 14) for n in range(4)]
    first = run(rows, [square(10.03 + 57 * n, 14, 4) for n in range(4)])
    assert run([row | {"site": row["site"] + "x"} for row in rows]).parts.calculated == 0
    changed = run([rows[0] | {"eirp_w": 30_000}, *rows[1:]])
    assert (changed.parts.calculated, first.parts.calculated) == (1, 4)
    assert by_id(changed)["verdict"].tolist() == ["exceeds", "clear", "clear", "clear"]
    assert run(rows, [square(10.01, 14, 4)]).parts.reused == 0
    assert run(rows, settings="[exposure]\nreflection_factor = 4").parts.reused == 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"eirp_w": -5}, "column 'eirp_w': '-5"),
        ({"frequency_mhz": None}, "column 'frequency_mhz': the cell is empty"),
        ({"pattern": "absent.msi"}, "absent.msi"),
        ({"erp_w": 5}, "erp_w"),
        ({"model": "horn"}, "column 'model'"),
        (PANEL, "Give its azimuth"),
        ({"downtilt_deg": "0..2..4"}, "two ends of a range"),
    ],
)
def test_a_bad_row_is_named(run, changes, message):
    (fault,) = run([antenna("A", 10, 10), antenna("B", 11, 10, **changes)], [square(10.1, 10, 5)]).faults
    assert "row 3" in fault.message
    assert message in fault.message


def test_the_command_ranks_the_buildings(cli, tmp_path):
    layer = write_layer(
        tmp_path / "épületek.gpkg",
        [square(10 + metres / 1000, 10, 2) for metres in (41, 11, -16, 300)],
        id=["far", "near", "low?", "away"],
        height=[30, 30, None, 30],
    )
    place, table = at(10, 10), tmp_path / "antennák.csv"
    row = f"=Ózd;{place['lat']};{place['lon']};30;100;10 000".replace(".", ",")
    table.write_bytes(
        f"Telephely;Szélesség;Hosszúság;Magasság (m);Sáv;EIRP (W)\r\n{row}\r\n".encode("utf-16")
    )
    done = cli("network-exposure", table, "--buildings", layer, "--out", tmp_path / "out")
    assert done.status == 0
    assert "taken as flat" in done.err
    ranked = pd.read_csv(tmp_path / "out" / "buildings.csv")
    assert ranked["id"].tolist() == ["near", "low?", "far", "away"]
    assert ranked["verdict"].tolist() == ["exceeds", "unknown", "clear", "clear"]
    summary = json.loads((tmp_path / "out" / "summary.json").read_text(encoding="utf-8"))
    assert (summary["passed"], summary["complete"], summary["buildings"]["clear"]) == (False, True, 2)
    assert {"layers.gpkg", "map.html", "sites.csv"} <= {path.name for path in (tmp_path / "out").iterdir()}
    assert "--buildings" in cli("network-exposure", table, "--out", tmp_path / "out").err


def test_a_layer_with_nothing_near_is_no_pass(cli, tmp_path):
    layer = write_layer(tmp_path / "b.gpkg", [square(200, 0, 5)], height=[5])
    table = write_table(tmp_path / "a.csv", [antenna("A", 10, 10)])
    done = cli("network-exposure", table, "--buildings", layer, "--out", tmp_path / "out")
    assert "No building lies near any antenna" in done.err
    assert json.loads((tmp_path / "out" / "summary.json").read_text(encoding="utf-8"))["passed"] is None
