"""Laws that hold for any station, tried on seeded ones from the site's keys to the result."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from geoemf.exposure.api.assessment import assess_exposure
from geoemf.exposure.zones import outline
from geoemf.exposure.zones.probe import Probe
from geoemf.terrain.api.heff import effective_heights
from tests.exposure.support import SECTOR, SPHERE, antenna, field_of, write_site
from tests.plan.sites import run
from tests.support import write_terrain

seeded = settings(derandomize=True, deadline=None, max_examples=8)
seeds = st.integers(0, 2**32)


@seeded
@given(seeds, st.floats(0.1, 1e5), st.floats(1.01, 100), st.integers(1, 35))
def test_a_contour_grows_with_power_and_turns_with_the_antenna(tmp_path_factory, seed, erp_w, factor, turn):
    random = np.random.default_rng(seed)
    pattern_db, height_m = np.append(random.uniform(0, 20, 35), 0), random.uniform(-100, 1200)

    def plan(power_w, steps=0):
        keys = {"erp_dbw": None, "erp_w": power_w, "attenuation_db": np.roll(pattern_db, steps)}
        return run(tmp_path_factory.mktemp("plan"), antenna=keys, plan={"heff15_m": height_m}).plan

    plain, stronger, turned = plan(erp_w), plan(erp_w * factor), plan(erp_w, turn)
    gain_db = stronger.test_points.planned_dbuvm - plain.test_points.planned_dbuvm
    np.testing.assert_allclose(gain_db, 10 * np.log10(factor), atol=1e-4)
    for name, contour in plain.contours.items():
        assert (stronger.contours[name].edges_km >= contour.edges_km).all()
        np.testing.assert_allclose(turned.contours[name].edges_km, np.roll(contour.edges_km, turn), atol=1e-6)


@seeded
@given(seeds, st.floats(-300, 4000))
def test_lifting_all_terrain_changes_no_height(tmp_path_factory, seed, lift_m):
    ground_m = np.random.default_rng(seed).uniform(0, 600, (41, 41))

    def heights_m(by_m):
        dtm = write_terrain(tmp_path_factory.mktemp("dtm") / "dtm.tif", lambda *_: ground_m + by_m, cells=41)
        found = effective_heights(dtm, lat=47, lon=19, height_agl_m=30, target_km=8, radials=8)
        return found.heff15_m, found.heffd_m

    np.testing.assert_allclose(heights_m(lift_m), heights_m(0), atol=2e-3)


@seeded
@given(st.floats(100, 1e5), st.floats(1.1, 10), st.floats(0, 360), st.floats(-10, 30))
def test_more_power_never_shrinks_a_zone(eirp_w, factor, azimuth_deg, downtilt_deg):
    def footprint(power_w):
        keys = {"eirp_w": power_w, "azimuth_deg": azimuth_deg, "downtilt_deg": downtilt_deg}
        probe = Probe(field_of(antenna(SECTOR, **keys)))
        return outline.footprint(probe, probe.parts())

    weaker = footprint(eirp_w)
    # Each outline errs outward by up to a cell of its own grid.
    assert shapely.difference(weaker, footprint(eirp_w * factor)).area < 1e-3 * weaker.area


def test_a_sphere_of_100_km_must_be_lifted_by_its_radius(tmp_path):
    keys = SPHERE | {"eirp_w": SPHERE["eirp_w"] * 1e8}
    site = write_site(tmp_path, keys, points="name,east_m,north_m,height_m\nfoot,0,0,0\n")
    assert assess_exposure(site, zones=False).cures.raise_m == pytest.approx(100_000 - 20, rel=1e-3)
