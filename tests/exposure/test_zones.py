import json
import math

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
import trimesh

from geoemf.exposure.api.assessment import assess_exposure
from geoemf.exposure.zones import outline
from geoemf.exposure.zones.mesh import zone_mesh
from geoemf.exposure.zones.probe import Probe
from tests.exposure.support import (
    FRAME,
    SECTOR,
    SPHERE,
    antenna,
    field_of,
    house,
    plain_quotient,
    slope,
    write_site,
)

SPHERE_M3 = 4 / 3 * math.pi * 10**3


@pytest.fixture(scope="module")
def sphere(tmp_path_factory):
    path = write_site(
        tmp_path_factory.mktemp("sphere"), buildings=[house("a", 8, 30)], slices_m=[26, 35], sections_deg=90
    )
    return assess_exposure(path)


def assert_errs_outward(found, exact, by=0.01):
    assert exact <= found <= exact * (1 + by)


def winding_numbers(mesh, points_m):
    """1 inside a closed mesh and 0 outside, from the solid angles of its triangles."""
    numbers = []
    for point_m in points_m:
        a, b, c = corners = (mesh.vertices_m - point_m)[mesh.faces.T]
        la, lb, lc = np.linalg.norm(corners, axis=2)
        below = la * lb * lc + (a * b).sum(1) * lc + (b * c).sum(1) * la + (c * a).sum(1) * lb
        numbers.append(np.arctan2((a * np.cross(b, c)).sum(1), below).sum() / (2 * math.pi))
    return np.round(numbers)


def test_an_isotropic_source_has_a_sphere_for_its_zone(sphere):
    public, occupational = sphere.zones
    assert_errs_outward(public.mesh.volume_m3, SPHERE_M3)
    assert_errs_outward(occupational.mesh.volume_m3, SPHERE_M3 / 5**1.5)
    assert np.linalg.norm(public.mesh.vertices_m - (0, 0, 20), axis=1) == pytest.approx(10.025, abs=0.025)
    assert public.footprint.contains(shapely.Point(0, 0).buffer(10, quad_segs=64))
    assert_errs_outward(public.footprint.area, math.pi * 100)
    assert 9.98 <= public.lowest_agl_m <= 10
    (distances,) = public.distances
    for side in ("front_m", "side_m", "back_m", "above_m", "below_m"):
        assert_errs_outward(getattr(distances, side), 10, by=0.002)


def test_slices_and_sections_of_the_sphere_are_circles(sphere):
    at_heads, through, above = sphere.zones[0].slices
    assert at_heads.outline.is_empty
    assert above.outline.is_empty
    assert_errs_outward(through.outline.area, math.pi * 64, by=0.015)
    (section,) = sphere.sections
    assert section.zones["public"].contains(shapely.Point(0, 20).buffer(10, quad_segs=64))
    assert_errs_outward(section.zones["public"].area, math.pi * 100, by=0.02)
    (cut,) = section.buildings
    assert (cut.from_m, cut.to_m, cut.roof_m, cut.top_m) == pytest.approx((8, 18, 30, 32), abs=1e-3)


def test_one_may_build_up_to_the_sphere_less_the_room_on_the_roof(sphere):
    raster = sphere.buildable_height
    range_m = np.hypot(*np.meshgrid(raster.grid.x_m, raster.grid.y_m))
    exact_m = 20 - np.sqrt(np.maximum(100 - range_m**2, 0)) - 2
    assert (raster.values <= exact_m)[range_m <= 10].all()
    assert (raster.values > exact_m - 0.4)[range_m < 8].all()
    assert np.isnan(raster.values[range_m > 10.3]).all()


@pytest.mark.parametrize("beam_deg", [(1, 1), (65, 1)])
def test_a_narrow_beam_does_not_slip_through_the_mesh_or_the_outlines(beam_deg):
    keys = {"horizontal_beamwidth_deg": beam_deg[0], "vertical_beamwidth_deg": beam_deg[1]}
    # A wide source beside the narrow one makes the grid's voxels far larger than the beam.
    antennas = [
        antenna(SECTOR | keys, azimuth_deg=33, downtilt_deg=17, eirp_w=20_000),
        antenna(north_m=-45, eirp_w=40_000),
    ]
    probe = Probe(field_of(*antennas))
    parts = probe.parts()
    axis_m = (0, 0, 20) + np.linspace(0.3, 20, 40)[:, None] * antennas[0].rotation[1]
    axis_m = axis_m[plain_quotient(antennas, axis_m) > 1]
    assert len(axis_m) > 25
    mesh = zone_mesh(probe, parts)
    assert trimesh.Trimesh(mesh.vertices_m, mesh.faces).is_watertight
    is_inside = winding_numbers(mesh, axis_m) == 1
    gaps_m = np.linalg.norm(mesh.vertices_m - axis_m[~is_inside, None], axis=2).min(axis=1)
    assert is_inside.mean() > 0.8
    assert (gaps_m < mesh.voxel_m).all()
    assert shapely.contains_xy(outline.footprint(probe, parts), *axis_m[:, :2].T).all()
    cut = outline.vertical_cut(probe, parts, np.zeros(2), 33)
    assert shapely.contains_xy(cut, np.hypot(*axis_m[:, :2].T), axis_m[:, 2]).all()


def test_more_power_never_shrinks_a_zone_and_turning_the_antenna_turns_it():
    def footprint(**keys):
        probe = Probe(field_of(antenna(SECTOR, downtilt_deg=6, **keys)))
        return outline.footprint(probe, probe.parts())

    plain = footprint()
    assert plain.bounds[3] == pytest.approx(20 * math.cos(math.radians(6)), abs=0.1)
    assert footprint(eirp_w=1.2 * SECTOR["eirp_w"]).contains(plain)
    turned = shapely.affinity.rotate(footprint(azimuth_deg=50), 50, origin=(0, 0))
    assert turned.symmetric_difference(plain).area < 0.01 * plain.area


def test_masts_far_apart_have_a_fine_zone_each():
    probe = Probe(field_of(antenna(), antenna(east_m=3000)))
    assert_errs_outward(zone_mesh(probe, probe.parts()).volume_m3, 2 * SPHERE_M3)


def test_over_a_slope_the_zone_comes_lowest_on_the_uphill_side(tmp_path):
    assessment = assess_exposure(
        write_site(tmp_path, SPHERE | {"height_agl_m": 12}, data=slope(tmp_path, 0.5))
    )
    zone, lean = assessment.zones[0], math.hypot(1, 0.5)
    assert 12 - 10 * lean - 0.25 < zone.lowest_agl_m <= 12 - 10 * lean
    assert zone.underside.least_at_m == pytest.approx((10 * 0.5 / lean, 0), abs=0.7)
    # The plane 2 m above the slope cuts a circle from the sphere, which is foreshortened in plan.
    assert_errs_outward(zone.slices[0].outline.area, math.pi * (100 - (10 / lean) ** 2) / lean, by=0.25)
    assert "zone-reaches-people" in {note.code for note in assessment.notes}


def test_where_the_terrain_ends_under_the_zone_its_lowest_point_is_unknown(tmp_path):
    assessment = assess_exposure(
        write_site(tmp_path, SPHERE | {"height_agl_m": 11}, data=slope(tmp_path, ends_at_m=5))
    )
    assert assessment.zones[0].lowest_agl_m is None
    assert {"zone-off-terrain", "zone-reaches-people"} <= {note.code for note in assessment.notes}


def test_the_command_writes_the_same_verdicts_everywhere(cli, tmp_path):
    buildings = [
        house("=tall", 8, 30),
        house("a</script>b", -18),
        house("far", 40, 6),
        house("lost", 0, 5, geometry=None),
    ]
    points = "name,east_m,north_m,height_m\nyard,0,0,0"
    run = cli(
        "exposure",
        write_site(tmp_path, buildings=buildings, points=points),
        "--out",
        tmp_path / "out",
        "--no-report",
    )
    assert run.status == 0
    assert "63.9 % of the power" in run.out
    out = tmp_path / "out"
    summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
    assert (summary["passed"], summary["approach_distance_m"]) == (False, pytest.approx(10))
    assert summary["zones"]["public"]["lowest_agl_m"] == pytest.approx(10, abs=0.03)
    assert pd.read_csv(out / "points.csv").loc[0, ["name", "quotient"]].tolist() == ["yard", 0.25]
    table, layer = pd.read_csv(out / "buildings.csv"), gpd.read_file(out / "layers.gpkg", layer="buildings")
    assert list(table.columns[:5]) == ["id", "residential", "quotient", "quotient_bound", "verdict"]
    assert (
        table["verdict"].tolist() == layer["verdict"].tolist() == ["exceeds", "unknown", "unknown", "clear"]
    )
    assert layer["quotient"].tolist() == pytest.approx(table["quotient"].tolist(), nan_ok=True)
    zones = gpd.read_file(out / "layers.gpkg", layer="zones").to_crs(FRAME.crs)
    assert_errs_outward(zones.area[0], math.pi * 100)
    model = trimesh.load(out / "zone.glb", force="mesh")
    assert model.is_watertight
    assert_errs_outward(model.volume, SPHERE_M3)
    assert model.centroid == pytest.approx([0, 20, 0], abs=0.01)  # y is up in glTF
    with rasterio.open(out / "buildable_height.tif") as raster:
        assert np.nanmin(raster.read(1)) == pytest.approx(8, abs=0.03)
    assert {"map.html", "scene.html", "sections.png", "project.qgs"} <= {path.name for path in out.iterdir()}


def test_a_source_too_weak_for_a_zone_still_gets_its_files(cli, tmp_path):
    run = cli(
        "exposure", write_site(tmp_path, SPHERE | {"eirp_w": 1e-4}), "--out", tmp_path / "out", "--no-report"
    )
    summary = json.loads((tmp_path / "out" / "summary.json").read_text(encoding="utf-8"))
    assert (run.status, summary["passed"], summary["stated_distance_m"]) == (0, None, 1)
    assert summary["zones"]["public"]["file"] is None
