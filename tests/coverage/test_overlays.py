import numpy as np
import pytest
from affine import Affine

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.geo.grid import Grid
from geoemf.coverage.inputs.measurements import read_measurements
from geoemf.coverage.inputs.overlays import section_clutter
from geoemf.errors import GeoemfWarning, InputError
from geoemf.site.tables.coverage import CoverageSection
from tests.support import write_raster

GRID = Grid.around(LocalFrame(47, 19), 5000, 2500)
HALVES = Affine(0.05, 0, 18.96, 0, -0.2, 47.1)  # two pixels, which leave out the grid's outer columns


def heights_m(tmp_path, key, values, dtype="uint8", nodata=None, **keys):
    path = write_raster(tmp_path / "cover.tif", np.array([values], dtype), HALVES, nodata=nodata)
    return section_clutter(CoverageSection.model_validate({key: path, **keys})).on_grid(GRID).values[2]


def test_heights_end_with_the_raster_unless_a_default_is_given(tmp_path):
    np.testing.assert_array_equal(
        heights_m(tmp_path, "clutter", [12, -1], "float32"), [np.nan, 12, 12, 0, np.nan]
    )
    assert list(heights_m(tmp_path, "clutter", [12, 255], nodata=255, clutter_default_m=2)) == [
        2,
        12,
        12,
        2,
        2,
    ]


@pytest.mark.parametrize(
    ("codes", "keys", "expected_m"),
    [
        ([10, 40], {"land_cover_legend": "worldcover"}, [15, 0]),
        ([112, 312], {"land_cover_legend": "corine"}, [10, 15]),
        ([1, 23], {"land_cover_legend": "corine"}, [15, 15]),
        ([50, 10], {"land_cover_legend": "worldcover", "land_cover_heights_m": {"50": 20}}, [20, 15]),
        ([7, 0], {"land_cover_heights_m": {"0": 0, "7": "4,5"}}, [4.5, 0]),
    ],
)
def test_classes_become_heights(tmp_path, codes, keys, expected_m):
    assert list(heights_m(tmp_path, "land_cover", codes, "uint16", **keys)[2:4]) == expected_m


def test_unlisted_classes_markers_and_surface_models_are_named(tmp_path):
    with pytest.raises(InputError, match=r"cover\.tif has classes with no height: 112"):
        heights_m(tmp_path, "land_cover", [10, 112], land_cover_legend="worldcover")
    with pytest.raises(InputError, match="holds -9999"):
        heights_m(tmp_path, "clutter", [3, -9999], "int16")
    with pytest.warns(GeoemfWarning, match="not a surface model"):
        heights_m(tmp_path, "clutter", [310, 325], "int16")


def test_unusable_rasters_are_refused(tmp_path):
    ones = np.ones((1, 2), "uint8")
    (tmp_path / "text.tif").write_text("no raster", encoding="utf-8")
    write_raster(tmp_path / "bare.tif", ones, HALVES, crs=None)
    write_raster(tmp_path / "far.tif", ones, Affine(0.1, 0, 5, 0, -0.1, 5))
    faults = {
        "text": "cannot be read",
        "bare": "no coordinate system",
        "far": "no value near",
        "typo": "not exist",
    }
    for name, message in faults.items():
        with pytest.raises(InputError, match=message):
            section_clutter(CoverageSection(clutter=tmp_path / f"{name}.tif")).on_grid(GRID)


def test_measurements_as_a_hungarian_spreadsheet_saves_them(tmp_path):
    path = tmp_path / "mérés.csv"
    text = "Mérési jegyzőkönyv\r\nNév;Szélesség;Hosszúság;Térerősség (dBµV/m)\r\nŐr;48°15'00\";20,5;61,5\r\n"
    path.write_bytes(text.encode("cp1250"))
    (point,) = read_measurements(path)
    assert (point.name, point.lat, point.lon, point.field_dbuvm) == ("Őr", 48.25, 20.5, 61.5)


def test_a_level_in_dbm_is_refused_with_its_row(tmp_path):
    (tmp_path / "m.csv").write_text("lat,lon,field_dbuvm\n48,20,60\n48,20.1,-85\n", encoding="utf-8")
    with pytest.raises(InputError, match=r"row 3, column 'field_dbuvm': -85"):
        read_measurements(tmp_path / "m.csv")
