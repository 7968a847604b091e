from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from geoemf.exposure.bounds import DECIDE, prove
from geoemf.exposure.limits.far_field import MeasuredBackground
from geoemf.exposure.solids import Solids
from geoemf.exposure.zones.probe import Probe
from tests.exposure.support import SECTOR, SPHERE, antenna, field_of, plain_quotient, prism

BEAMS_DEG = [(65, 8), (90, 1), (1, 1), (3, 25), (360, 5)]
ARRAY = {
    "directions_deg": [10, 130],
    "bays": 3,
    "bay_spacing_m": 1.1,
    "rk_m": 0.4,
    "panel_tilt_deg": 8,
    "beam_tilt_deg": 4,
    "panel": {"model": "horizontal-dipole"},
    "panel_v": {"model": "dipole"},
}
NEAR_FIELD_KINDS = [
    SECTOR | {"length_m": 2.0},
    SECTOR | {"length_m": 1.3, "electrical_tilt_deg": [2, 8]},
    SPHERE | {"frequency_mhz": 200, "array": ARRAY},
    SPHERE | {"frequency_mhz": 3000, "model": "dish", "diameter_m": 0.8, "eirp_w": 50_000},
    SPHERE | {"frequency_mhz": 5, "eirp_w": 5000},  # stimulation adds in amplitude
]


def mounted(keys, random):
    return antenna(
        keys,
        east_m=random.uniform(-4, 4),
        north_m=random.uniform(-4, 4),
        height_agl_m=random.uniform(8, 25),
        azimuth_deg=random.uniform(-50, 50) % 360,
        downtilt_deg=random.uniform(-10, 25),
    )


def random_beam(random):
    wide_deg, tall_deg = BEAMS_DEG[random.integers(len(BEAMS_DEG))]
    keys = {"horizontal_beamwidth_deg": wide_deg, "vertical_beamwidth_deg": tall_deg}
    if random.random() < 0.2:
        return mounted(SPHERE | {"attenuation_db": list(random.uniform(0, 20, 36))}, random)
    return mounted(SECTOR | keys | {"eirp_w": 10 ** random.uniform(3, 5)}, random)


def random_building(random):
    """Star-shaped, so concave, round a courtyard; sometimes under or round the antennas, or with an annexe."""
    angles = np.linspace(0, 2 * np.pi, 9)[:-1] + random.uniform(0, 0.6, 8)
    rays = np.column_stack([np.sin(angles), np.cos(angles)])
    centre_m = np.array([random.uniform(-10, 10), random.uniform(0, 30)])
    shape = shapely.Polygon(
        centre_m + rays * random.uniform(6, 16, (8, 1)), [centre_m + rays * random.uniform(1, 4, (8, 1))]
    )
    return (
        shape.union(shapely.box(-3, 50, 4, 53)) if random.random() < 0.3 else shape,
        random.uniform(0, 3),
        random.uniform(6, 28),
    )


def dense_samples_m(random, building, antennas, worst_m):
    """All over the solid, on its walls and top, down the middle of each beam, and round the worst point."""
    shape, base_m, top_m = building
    low_m, high_m = np.array([*shape.bounds[:2], base_m]), np.array([*shape.bounds[2:], top_m])
    inner_m = random.uniform(low_m, high_m, (20_000, 3))
    inner_m[:5000, 2] = top_m
    along_m = np.linspace(0.05, 70, 1500)[:, None]
    beams_m = [(a.east_m, a.north_m, a.height_agl_m) + along_m * a.rotation[1] for a in antennas]
    close_m = worst_m + random.normal(size=(4000, 3)) * np.geomspace(1e-3, 1, 4000)[:, None]
    points_m = np.concatenate([inner_m, *beams_m, close_m])
    points_m = points_m[shapely.contains_xy(shape, *points_m[:, :2].T)]
    walls_m = shapely.get_coordinates(shape.segmentize(0.1)).repeat(8, axis=0)
    points_m = np.concatenate(
        [points_m, np.column_stack([walls_m, random.uniform(base_m, top_m, len(walls_m))])]
    )
    return points_m[(points_m[:, 2] >= base_m) & (points_m[:, 2] <= top_m)]


def assert_lies_in(point_m, building):
    assert building[0].distance(shapely.Point(point_m[:2])) < 1e-9
    assert building[1] - 1e-9 <= point_m[2] <= building[2] + 1e-9


@settings(derandomize=True, deadline=None, max_examples=100)
@given(st.integers(0, 2**32), st.sampled_from(["sum", "envelope"]))
def test_dense_sampling_never_finds_more_than_the_bound(seed, method):
    random = np.random.default_rng(seed)
    antennas, building = [random_beam(random) for _ in range(random.integers(1, 5))], random_building(random)
    found = prove(field_of(*antennas, pattern_method=method), prism(*building))
    points_m = dense_samples_m(random, building, antennas, found.point_m[0])
    # Within a centimetre of an antenna the range is held at that.
    gaps_m = [np.linalg.norm(points_m - (a.east_m, a.north_m, a.height_agl_m), axis=1) for a in antennas]
    assert plain_quotient(antennas, points_m[np.min(gaps_m, axis=0) > 0.01], method).max() <= found.bound[0]
    assert found.bound[0] <= max(1.01 * found.quotient[0], 0.1)
    assert_lies_in(found.point_m[0], building)
    # On an antenna's own axis, which leans with its tilt, the worst azimuth counts.
    offsets_m = [a.rotation @ (found.point_m[0] - (a.east_m, a.north_m, a.height_agl_m)) for a in antennas]
    if min(np.hypot(*offset_m[:2]) for offset_m in offsets_m) > 0.02:
        assert plain_quotient(antennas, found.point_m, method) == pytest.approx(found.quotient, rel=1e-4)


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.integers(0, 2**32))
def test_the_bound_holds_under_the_near_field_models(seed):
    random = np.random.default_rng(seed)
    antennas = [
        mounted(NEAR_FIELD_KINDS[kind], random) for kind in random.integers(len(NEAR_FIELD_KINDS), size=2)
    ]
    field, building = field_of(*antennas, background=[MeasuredBackground(3, 2)]), random_building(random)
    found = prove(field, prism(*building))
    points_m = dense_samples_m(random, building, antennas, found.point_m[0])
    assert Probe(field, 1).quotients(points_m).max() <= found.bound[0]
    assert found.bound[0] <= max(1.1 * found.quotient[0], 0.1)  # it may be looser here, but not useless
    assert_lies_in(found.point_m[0], building)


@pytest.mark.parametrize("keys", [*NEAR_FIELD_KINDS, SECTOR | {"vertical_beamwidth_deg": 1}])
def test_no_point_of_any_box_passes_the_boxs_bound(keys):
    random = np.random.default_rng(5)
    source = mounted(keys, random)
    probe = Probe(field_of(source), 1)
    offsets_m = random.normal(size=(3000, 3)) * 10 ** random.uniform(-1.5, 1.5, (3000, 1))
    centres_m = offsets_m + np.array([source.east_m, source.north_m, source.height_agl_m])
    halves_m = 10 ** random.uniform(-3, 0.5, (3000, 1)) * random.uniform(0, 1, (3000, 3))
    within = np.clip(random.uniform(-2, 2, (30, 3000, 3)), -1, 1)  # many on corners and faces
    values = probe.quotients((centres_m + within * halves_m).reshape(-1, 3)).reshape(30, -1)
    assert (values <= probe.bounds(np.hstack([centres_m, halves_m])) * (1 + 1e-9)).all()


def test_a_pencil_beam_through_a_thin_post_is_found():
    pencil = antenna(
        SECTOR, horizontal_beamwidth_deg=1, vertical_beamwidth_deg=1, azimuth_deg=0.37, downtilt_deg=7.13
    )
    found = prove(field_of(pencil), prism(shapely.box(-30, 15, 30, 15.05), 0, 40))
    assert found.quotient[0] == pytest.approx((20 * np.cos(np.radians(7.13)) / 15) ** 2, rel=0.01)
    assert found.verdicts[0] == "exceeds"


def test_a_courtyard_is_not_part_of_its_building():
    block = shapely.box(-30, -30, 30, 30).difference(shapely.box(-12.5, -14, 14, 14))
    found = prove(field_of(antenna()), prism(block, 0, 30))
    assert found.quotient[0] == pytest.approx(0.64)
    assert found.point_m[0] == pytest.approx([-12.5, 0, 20])
    assert found.verdicts[0] == "clear"


@pytest.mark.parametrize(("wall_m", "verdict"), [(19.99, "exceeds"), (20.01, "clear")])
def test_the_search_goes_on_until_a_close_verdict_is_certain(wall_m, verdict):
    field, solid = field_of(antenna(SECTOR, azimuth_deg=90)), prism(shapely.box(wall_m, -7, 40, 9), 0, 31)
    assert prove(field, solid).verdicts[0] == prove(field, solid, DECIDE).verdicts[0] == verdict


def test_what_distant_sources_could_add_goes_into_the_bound_only():
    solid = prism(shapely.box(12.5, -5, 20, 5), 0, 30)
    found = prove(field_of(antenna()), replace(solid, extra=0.4))
    assert (found.quotient[0], found.bound[0], found.verdicts[0]) == (
        pytest.approx(0.64),
        pytest.approx(1.04),
        "unknown",
    )
    found = prove(field_of(antenna(), antenna(east_m=1020)), solid, faint=1e-3)
    assert (found.quotient[0], found.bound[0]) == pytest.approx((0.64, 0.6401))


def test_threads_change_nothing():
    random = np.random.default_rng(2)
    shapes, bases_m, tops_m = zip(*(random_building(random) for _ in range(20)), strict=True)
    field, solids = (
        field_of(random_beam(random), random_beam(random)),
        Solids.prisms(np.array(shapes), bases_m, tops_m),
    )
    one, two = (prove(field, solids, threads=threads).records for threads in (1, 2))
    assert (one == two).all()
