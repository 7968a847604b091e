"""A population grid as a zip, in tiles or as polygons. Each has 100 people a km², so people follow from area."""

import gzip
import zipfile

import numpy as np
import pytest
import shapely
from affine import Affine

from geoemf._core.geo.geodesy import WGS84, LocalFrame, transformer
from geoemf._core.geo.grid import Grid
from geoemf._core.geo.shapes import bounds_around
from geoemf._core.run.provenance import recording
from geoemf.errors import InputError
from geoemf.population.inputs.settlements import site_population
from tests.layers import layer, site_with, write_layer
from tests.support import write_raster

EQUAL_AREA, FRAME = "EPSG:3035", LocalFrame(47, 19)
WEST, SOUTH = np.round(transformer(WGS84, EQUAL_AREA).transform(19, 47), -3) - 10_000
DISC = shapely.Point(0, 0).buffer(7000, quad_segs=64)


def write_tile(path, first=0, last=20, values=None):
    values = np.full((20, last - first), 100, "float32") if values is None else values
    return write_raster(
        path, values, Affine(1000, 0, WEST + 1000 * first, 0, -1000, SOUTH + 20_000), EQUAL_AREA
    )


def squares():
    x, y = np.indices((20, 20)).reshape(2, -1) * 1000 + [[WEST], [SOUTH]]
    return shapely.box(x, y, x + 1000, y + 1000)


def assert_even_density(site):
    population = site_population(site, bounds_around(47, 19, 9000))
    count = population.in_crs(FRAME.crs).count(DISC)
    assert count.people == pytest.approx(DISC.area / 1e4, abs=1)
    assert count.no_data_share == pytest.approx(0, abs=1e-4)
    cells = population.on_grid(Grid.around(FRAME, 5000, 250))
    assert cells.people.mean() == pytest.approx(6.25, rel=0.01)
    assert cells.is_known.all()


def test_rasters_in_archives_lists_and_folders(tmp_path):
    (tmp_path / "tiles").mkdir()
    with zipfile.ZipFile(tmp_path / "tiles/west.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(write_tile(tmp_path / "west.tif", last=9), "R5_C19/west.tif")
        archive.writestr("metadata.xlsx", "")
    (tmp_path / "tiles/east.tif.gz").write_bytes(
        gzip.compress(write_tile(tmp_path / "e.tif", 9).read_bytes())
    )
    for typed in ('"tiles"', '["tiles/west.zip", "e.tif"]'):
        assert_even_density(site_with(tmp_path, f"population_grid = {typed}"))
    assert len(list((tmp_path / "tiles").iterdir())) == 2


@pytest.mark.parametrize(("beyond_border", "is_told"), [(np.nan, False), (0, False), (100, True)])
def test_nobody_counts_twice_where_two_countries_grids_overlap(tmp_path, beyond_border, is_told):
    values = np.full((20, 14), 100, "float32")
    values[:, 10:] = beyond_border
    write_tile(tmp_path / "a.tif", 0, 14, values)
    write_tile(tmp_path / "b.tif", 6, 20, values[:, ::-1].copy())
    with recording() as log:
        assert_even_density(site_with(tmp_path, 'population_grid = ["a.tif", "b.tif"]'))
    assert any("earlier" in text for text in log.warnings) == is_told


def test_polygons_with_a_population(tmp_path):
    write_layer(tmp_path / "a.gpkg", squares(), EQUAL_AREA, TOT_P=[100] * 400)
    site = site_with(tmp_path, 'population_grid = "a.gpkg"')
    assert_even_density(site)
    triangles = shapely.get_parts(shapely.delaunay_triangles(squares()))
    frame = layer(triangles, EQUAL_AREA, residents=["50"] * 800)
    assert_even_density(site.replace(data={"population_grid": frame}))


@pytest.mark.parametrize(
    ("shapes", "column", "message"),
    [
        (squares(), "households", "no population column"),
        (shapely.centroid(squares()), "population", "as \\[data\\] settlements"),
        ([*squares(), *squares()], "population", "would count twice"),
    ],
)
def test_a_layer_that_is_no_grid_of_people_is_refused(tmp_path, shapes, column, message):
    write_layer(tmp_path / "a.gpkg", shapes, EQUAL_AREA, **{column: [100] * len(shapes)})
    with pytest.raises(InputError, match=message):
        site_population(site_with(tmp_path, 'population_grid = "a.gpkg"'), bounds_around(47, 19, 9000))
