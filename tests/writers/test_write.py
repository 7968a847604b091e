"""Options, rasters, and what happens when the disk is full."""

import os
import signal
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pytest
import rasterio
from pyproj import CRS

from geoemf._core.geo.geodesy import WGS84, LocalFrame, transformer
from geoemf._core.geo.grid import Grid, Raster
from geoemf._core.run.provenance import Provenance
from geoemf.cli.output_options import output_options
from geoemf.errors import InputError, OutputError
from geoemf.writers import hillshade
from geoemf.writers.bundle import Blocks, Bundle
from geoemf.writers.gis.geotiff import BandInfo, write_blocks, write_geotiff
from geoemf.writers.gis.vector_files import write_geopackage, write_shapefiles
from geoemf.writers.options import OutputOptions
from geoemf.writers.tables.workbook import write_workbook
from geoemf.writers.write import write_bundle
from tests.writers.bundles import OZD, field_dbuvm, field_layer, map_bundle

UTM = CRS.from_epsg(32634)
FLOATS = BandInfo(np.dtype("float32"), np.nan)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("EPSG:0", "en", None), "--crs: 'EPSG:0'"),
        (("EPSG:4978", "en", None), "not a system for maps"),
        ((None, "de", None), "--language: 'de'.*en, hu"),
        ((None, "en", ["kml"]), "Did you mean 'kmz'"),
    ],
)
def test_a_wrong_option_is_refused_with_its_fix(arguments, message):
    with pytest.raises(InputError, match=message):
        output_options(*arguments, online_maps=False)


def test_exports_may_be_listed_with_commas():
    assert output_options(None, "HU", ["kmz,SHP", "kmz"], False).exports == ("kmz", "shp")


def test_a_system_that_cannot_hold_the_site_is_refused(tmp_path):
    far_side = OutputOptions(crs="+proj=ortho +lat_0=-48 +lon_0=-160")
    with pytest.raises(InputError, match=r"--crs.*cannot hold"):
        write_bundle(map_bundle(), tmp_path, far_side)


def blocks_of(raster, size=130):
    corners = [
        (row, column)
        for row in range(0, raster.grid.rows, size)
        for column in range(0, raster.grid.columns, size)
    ]
    return Blocks(
        raster.grid, lambda: ((r, c, raster.values[r : r + size, c : c + size]) for r, c in corners)
    )


@pytest.mark.parametrize("is_streamed", [False, True])
@pytest.mark.parametrize(("crs", "stored_epsg"), [(None, None), ("EPSG:23700", 23700), ("EPSG:4326", None)])
def test_rasters_are_metric_float32_cogs(tmp_path, is_streamed, crs, stored_epsg):
    field = field_layer(OZD)
    if is_streamed:
        field = replace(field_layer(OZD, resolution_m=2000), blocks=blocks_of(field.raster))
    write_bundle(
        Bundle("coverage", "Ózd", {}, Provenance(), rasters=(field,)), tmp_path, OutputOptions(crs=crs)
    )
    with rasterio.open(tmp_path / "field.tif") as file:
        assert (file.dtypes, file.res, file.units) == (("float32",), (200, 200), ("dB(µV/m)",))
        assert (file.crs.to_epsg(), file.crs.linear_units) == (stored_epsg, "metre")
        assert file.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        lat, lon = OZD.to_lat_lon(12_000, -7000)
        (value,) = next(file.sample([transformer(WGS84, file.crs.to_wkt()).transform(lon, lat)]))
        assert value == pytest.approx(field_dbuvm(12_000, -7000), abs=0.23 if stored_epsg else 1e-4)
        assert np.isnan([file.nodata, file.read(1)[0, 0]]).all()


def test_own_files_and_the_report_are_staged_with_the_rest(tmp_path):
    bundle = replace(
        map_bundle(),
        files={"zone.glb": lambda path: path.write_bytes(b"glTF")},
        report=lambda path, shown, options: path.write_text(shown.facts[0][1], encoding="utf-8"),
    )
    paths = write_bundle(bundle, tmp_path, OutputOptions(language="hu", exports=("kmz",)))
    assert (tmp_path / "report.pdf").read_text(encoding="utf-8") == "12,5 km²"
    assert {"zone.glb", "layers.kmz"} <= {path.name for path in paths if path.is_file()}
    write_bundle(bundle, tmp_path, OutputOptions(report=False))
    assert not {"report.pdf", "layers.kmz"} & {path.name for path in tmp_path.iterdir()}


def test_hillshade_is_lit_from_the_north_west_and_missing_terrain_is_not_drawn():
    grid = Grid.around(LocalFrame(47, 19), 1000, 50)
    east_m, north_m = np.meshgrid(grid.x_m, grid.y_m)
    cone_m = np.where(east_m > 900, np.nan, -0.3 * np.hypot(east_m, north_m))
    greys = hillshade.hillshade(Raster(grid, cone_m)).values
    assert greys[10, 10] > greys[10, 30] == greys[30, 10] > greys[30, 30]
    assert (greys[:, -1] == hillshade.NO_TERRAIN).all()


@contextmanager
def files_limited_to(size_bytes):
    """Writes beyond the size fail as they do on a full disk."""
    resource = pytest.importorskip("resource")
    before, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    # The test runner keeps what GDAL prints in a file, which must not meet the limit.
    errors, nowhere = os.dup(2), os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 2)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size_bytes, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
        signal.signal(signal.SIGXFSZ, handler)
        os.dup2(errors, 2)
        os.close(errors)
        os.close(nowhere)


def noise():
    grid = Grid.around(OZD, 30_000, 100)
    return Raster(grid, np.random.default_rng(1).random(grid.shape, "float32"))


WRITERS = {
    "gpkg": lambda folder, bundle: write_geopackage(folder / "a.gpkg", bundle.layers, UTM, 20),
    "shp": lambda folder, bundle: write_shapefiles(folder, bundle.layers, UTM, 20),
    "xlsx": lambda folder, bundle: write_workbook(folder / "a.xlsx", bundle),
    "tif": lambda folder, _: write_geotiff(folder / "a.tif", noise(), FLOATS),
    "blocks": lambda folder, _: write_blocks(folder / "a.tif", blocks_of(noise(), 512), FLOATS, OZD.crs),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_a_full_disk_never_leaves_a_short_file_unreported(tmp_path, kind):
    bundle = map_bundle()
    WRITERS[kind](tmp_path, bundle)
    size = max(path.stat().st_size for path in tmp_path.iterdir())
    for limit in (0, size // 7, size // 2, size * 3 // 4, size * 7 // 8, size * 15 // 16, size - 20):
        (tmp_path / str(limit)).mkdir()
        with pytest.raises(OSError, match=r"."), files_limited_to(limit):
            WRITERS[kind](tmp_path / str(limit), bundle)


def test_a_full_disk_leaves_the_earlier_results(tmp_path):
    before = {path: path.read_bytes() for path in write_bundle(map_bundle(), tmp_path)}
    with pytest.raises(OutputError, match="Earlier results are intact"), files_limited_to(100_000):
        write_bundle(replace(map_bundle(), title="Another"), tmp_path)
    assert {path: path.read_bytes() for path in before} == before


def test_a_folder_may_have_any_name(tmp_path):
    field = field_layer(OZD, resolution_m=2000)
    bundle = replace(map_bundle(), rasters=(replace(field, blocks=blocks_of(field.raster)),), terrain=None)
    paths = write_bundle(bundle, tmp_path / "új terv! #1; 50% {x}.zip", OutputOptions(exports=("shp",)))
    assert {"layers.gpkg", "site.shp", "field.tif"} <= {path.name for path in paths if path.stat().st_size}
    assert len(list(tmp_path.iterdir())) == 1
