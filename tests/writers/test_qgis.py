"""project.qgs and the styles, in real QGIS."""

import numpy as np
import pytest
from PIL import Image

from geoemf._core.geo.geodesy import LocalFrame
from geoemf.writers import palette
from geoemf.writers.options import OutputOptions
from geoemf.writers.write import write_bundle
from tests.writers.bundles import AWKWARD, map_bundle, scene_bundle
from tests.writers.viewers import in_qgis

MAPS = {"utm": "EPSG:32634", "eov": "EPSG:23700", "degrees": "EPSG:4326", "fiji": "EPSG:32760"}


@pytest.fixture(scope="module")
def projects(tmp_path_factory):
    """Each project as QGIS finds it after its folder has been moved."""
    root = tmp_path_factory.mktemp("qgis")
    cases = {
        "utm": (map_bundle(), None),
        "eov": (map_bundle(), "EPSG:23700"),
        "degrees": (map_bundle(), "EPSG:4326"),
        "fiji": (map_bundle(LocalFrame(-16.8, 179.99)), None),
        "solids": (scene_bundle(), None),
    }
    folders = []
    for name, (bundle, crs) in cases.items():
        write_bundle(bundle, root / "first", OutputOptions(crs=crs))
        folders.append((root / "first").rename(root / f"új hely {name}"))
    found = in_qgis(folders, root)
    return {
        name: facts | {"folder": folder} for name, facts, folder in zip(cases, found, folders, strict=True)
    }


@pytest.mark.parametrize("case", MAPS)
def test_a_moved_project_opens_in_order_and_draws(projects, case):
    project = projects[case]
    assert (project["title"], project["crs"]) == (AWKWARD[0] + AWKWARD[3], MAPS[case])
    names = [layer["name"] for layer in project["layers"] if layer["valid"] and layer["has_crs"]]
    assert names == ["Site", "Radials", "Nothing", "Settlements", "Field", "Hillshade"]
    assert {"Ózd", AWKWARD[0], AWKWARD[3]} <= set(project["labels"])
    picture = np.array(Image.open(project["folder"] / "qgis.png").convert("RGB"), int)
    # The field's top class, yellow, lies east of its lowest, purple: on both sides of 180° at Fiji.
    _, green, blue = picture[picture.shape[0] // 2 + 20].T
    assert 0 < np.flatnonzero(blue - green > 40).mean() < np.flatnonzero(green - blue > 100).mean()


def test_features_get_their_colours_with_the_project_and_without(projects):
    towns, (buildings,) = projects["utm"]["layers"][3], projects["solids"]["layers"]
    served, unserved = [palette.GREEN], [palette.ORANGE]
    assert towns["colours"] == towns["colours_alone"] == [served, unserved] * 3 + [served]
    low, near = [palette.SKY], [palette.YELLOW]
    expected = [low, low, near, [palette.VERMILION], near, [palette.GREY], low]
    assert buildings["colours"] == buildings["colours_alone"] == expected
    assert buildings["solids"] == ['"top_asl_m" - "base_asl_m"'] * 4


def test_a_cell_at_a_threshold_gets_the_class_above_it(projects):
    field = projects["utm"]["layers"][4]
    assert field["cells"] == field["cells_alone"]
    colours = {round(value, 1): colour for value, colour in field["cells"]}
    assert colours[47.8] == "#00000000"
    assert colours[48.0] == colours[53.8] != colours[54.0] == colours[65.8] != colours[66.0]
