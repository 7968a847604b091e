"""GeoPackage, GeoJSON, shapefile and KMZ, read back."""

import io
import json
import sqlite3
import subprocess
import zipfile
from contextlib import closing
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from PIL import Image
from pyproj import CRS

from geoemf._core.geo.geodesy import LocalFrame
from geoemf.writers import palette
from geoemf.writers.gis.kmz import write_kmz
from geoemf.writers.gis.vector_files import write_geojson, write_geopackage, write_shapefiles
from geoemf.writers.options import OutputOptions
from geoemf.writers.style import Ramp, Style
from geoemf.writers.write import write_bundle
from tests.support import program
from tests.writers import bundles
from tests.writers.bundles import AWKWARD, GROUND_M, OZD, layer, map_bundle, scene_bundle

UTM = CRS.from_epsg(32634)
FIJI = LocalFrame(-16.8, 179.99)


def geopackage(tmp_path, *layers):
    write_geopackage(tmp_path / "layers.gpkg", layers, UTM, OZD.lon)
    return tmp_path / "layers.gpkg"


def kml(tmp_path, bundle):
    write_kmz(tmp_path / "layers.kmz", bundle, "en")
    with zipfile.ZipFile(tmp_path / "layers.kmz") as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    return ElementTree.fromstring(files["doc.kml"]), files


def points_of(element):
    texts = " ".join(found.text for found in element.iterfind(".//{*}coordinates"))
    return np.array([point.split(",") for point in texts.split()], float)


def test_geopackage_is_version_1_3_with_one_default_style_a_layer(tmp_path):
    layers = map_bundle().layers
    path = geopackage(tmp_path, *layers)
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (10300,)
        styled = database.execute("SELECT f_table_name FROM layer_styles WHERE useAsDefault").fetchall()
        assert styled == [(each.name,) for each in layers]
        assert ("layer_styles",) in database.execute("SELECT table_name FROM gpkg_contents").fetchall()
    assert pyogrio.read_info(path, layer="nothing")["geometry_type"] == "LineString"
    assert pyogrio.read_dataframe(path, layer="settlements")["name"].tolist() == list(AWKWARD)
    opened = subprocess.run([program("ogrinfo"), "-so", "-al", path], capture_output=True, check=True)
    assert opened.stderr == b""


def test_column_names_that_the_format_reserves_or_confuses_are_kept(tmp_path):
    columns = {"fid": ["a", "a"], "geom": [1, 2], "name": ["x", "y"], "Name": ["X", "Y"], "gap": [1.5, None]}
    odd = layer("odd", "point", OZD, shapely.points([(0, 0), (1, 1)]), Style(label_column="Name"), **columns)
    odd.features["gap"] = pd.Series([1.5, None], dtype=object)
    path = geopackage(tmp_path, odd)
    found = pyogrio.read_dataframe(path, layer="odd")
    assert found.iloc[0][["fid", "geom", "name", "Name_2", "gap"]].tolist() == ["a", 1, "x", "X", 1.5]
    assert 'fieldName="Name_2"' in pyogrio.read_dataframe(path, layer="layer_styles")["styleQML"][0]


def test_solids_stand_on_their_base_and_a_feature_may_lack_a_shape(tmp_path):
    (buildings,) = scene_bundle().layers
    buildings.features.loc[0, "geometry"] = None
    found = pyogrio.read_dataframe(geopackage(tmp_path, buildings), layer="buildings")
    assert found.geometry.isna().tolist() == [True] + [False] * 6
    assert set(shapely.get_coordinates(found.geometry, include_z=True)[:, 2]) == {GROUND_M - 2}


def test_eov_keeps_its_datum_shift(tmp_path):
    write_bundle(map_bundle(LocalFrame(47.5, 19.04)), tmp_path, OutputOptions(crs="EOV", exports=("shp",)))
    for site in (
        pyogrio.read_dataframe(tmp_path / name, layer="site") for name in ("layers.gpkg", "site.shp")
    ):
        assert site.crs.to_epsg() == 23700
        assert shapely.get_coordinates(site.geometry)[0] == pytest.approx([649439.1, 239562.9], abs=1)


def test_geojson_follows_rfc_7946_across_180(tmp_path):
    write_geojson(tmp_path / "towns.geojson", bundles.towns_layer(FIJI), FIJI.lon)
    document = json.loads((tmp_path / "towns.geojson").read_bytes())
    shapes = [shapely.geometry.shape(feature["geometry"]) for feature in document["features"]]
    assert "crs" not in document
    assert [len(shape.geoms) for shape in shapes] == [1, 1, 1, 2, 1, 1, 1]
    assert shapely.area(shapes) == pytest.approx(shapes[0].area, rel=1e-3)
    assert np.abs(shapely.get_coordinates(shapes)[:, 0]).max() == 180
    assert all(part.exterior.is_ccw for part in shapely.get_parts(shapes))


def test_shapefile_keeps_accents_and_says_how_names_were_shortened(tmp_path):
    columns = {"quotient_bound": [2.0], "quotient_base": [3.0], "quotient_b": [4.0], "name": ["Hejőkürt"]}
    write_shapefiles(tmp_path, [layer("spots", "point", OZD, [shapely.Point(0, 0)], **columns)], UTM, OZD.lon)
    long_names = pd.read_csv(tmp_path / "shapefile_columns.csv").set_index("short")["column"]
    found = pyogrio.read_dataframe(tmp_path / "spots.shp").rename(columns=long_names)
    assert {name: found[name].tolist() for name in columns} == columns


@pytest.mark.parametrize(
    ("is_flat", "mode", "zero_m"), [(False, "absolute", 0), (True, "relativeToGround", GROUND_M)]
)
def test_kmz_holds_the_zone_and_buildings_at_their_heights(tmp_path, is_flat, mode, zero_m):
    root, _ = kml(tmp_path, scene_bundle(is_flat=is_flat))
    marks = {mark.findtext("{*}name"): mark for mark in root.iterfind(".//{*}Placemark")}
    lon, lat, height_m = points_of(marks["Public zone"]).T
    offsets_m = [*OZD.to_local(lat, lon), height_m + zero_m - GROUND_M - 25]
    assert np.linalg.norm(offsets_m, axis=0) == pytest.approx(bundles.ZONE_RADIUS_M, abs=0.01)
    assert {found.text for found in root.iterfind(".//{*}altitudeMode")} == {mode}
    assert set(points_of(marks[AWKWARD[3]])[:, 2] + zero_m) == {GROUND_M + 11}
    assert set(AWKWARD) <= set(marks)
    assert not any("<img" in found.text for found in root.iterfind(".//{*}description") if found.text)
    assert len(pyogrio.read_dataframe(tmp_path / "layers.kmz", layer="Buildings")) == len(AWKWARD)


@pytest.mark.parametrize("frame", [OZD, FIJI])
def test_kmz_overlay_is_warped_to_degrees(tmp_path, frame):
    wide = replace(bundles.field_layer(frame, 100_000, 500), ramp=Ramp.stepped([0, 100], palette.VIRIDIS))
    root, files = kml(tmp_path, replace(map_bundle(frame), rasters=(wide,)))
    picture = np.array(Image.open(io.BytesIO(files["files/field.png"])))
    north, south, east, west = (float(edge.text) for edge in root.find(".//{*}LatLonBox"))
    rows, columns = np.nonzero((picture[..., :3] == palette.channels(palette.VIRIDIS[-1])).all(axis=-1))
    lat = north - (rows + 0.5) / len(picture) * (north - south)
    lon = west + (columns + 0.5) / len(picture) * (east - west)
    assert bundles.field_dbuvm(*frame.to_local(lat, lon)).min() == pytest.approx(100, abs=0.4)
