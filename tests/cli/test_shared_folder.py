"""Results written into the folder that holds the inputs."""

import pytest

from geoemf.coverage.inputs.overlays import Rasters
from geoemf.terrain.mosaic import Terrain
from tests.exposure.support import write_site
from tests.support import write_terrain


def test_results_beside_the_inputs_are_never_taken_for_inputs_nor_replace_one(cli, tmp_path):
    folder = tmp_path / "Térképek és adatok"
    folder.mkdir()
    dtm = write_terrain(folder / "dtm.tif", 700, half_size_deg=0.01, cells=11)
    assert cli("exposure", write_site(folder, data={"dtm": "."}), "--out", folder, "--no-report").status == 0
    assert (folder / "hillshade.tif").exists()
    assert Terrain.open(folder).heights_m(47, 19) == pytest.approx(700)
    assert Rasters.open([folder], "clutter raster").paths == (dtm,)

    layers = (folder / "layers.gpkg").read_bytes()
    site = write_site(folder, data={"buildings": {"path": "layers.gpkg", "layer": "zones"}})
    run = cli("exposure", site, "--out", folder, "--no-report")
    assert run.status == 2
    assert "layers.gpkg is an input" in run.err
    assert (folder / "layers.gpkg").read_bytes() == layers
