"""What the commands write, opened as users open it. Every file must show the figures of the tables."""

import json
from contextlib import suppress

import numpy as np
import pandas as pd
import pyogrio
import pytest
import rasterio
import shapely
from PIL import Image

from geoemf._core.geo.geodesy import WGS84, LocalFrame, transformer
from geoemf.cli.main import main
from geoemf.writers import write
from tests.support import ROOT, shared
from tests.writers import viewers
from tests.writers.bundles import untranslated_labels
from tests.writers.viewers import click_map, number, opened, readouts, scene_pixel

SAMPLE = ROOT / "geoemf" / "sample"
OZD = LocalFrame(48.2475, 20.29)
OZD_SITE = """
[site]
name = "Ózd"
lat = 48.2475
lon = 20.29
[data]
dtm = '{}'
settlements = '{}'
border = '{}'
[[antenna]]
name = "FM"
frequency_mhz = 95.1
height_agl_m = 30
erp_w = 250
"""


@pytest.fixture(scope="module")
def browser():
    with viewers.chromium() as running:
        yield running


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """Runs a command once, and gives its folder after moving it. `bundles` keeps what it handed to the writers."""
    root = tmp_path_factory.mktemp("commands")
    area = ["--radius-km", 12, "--resolution-m", 200]

    def ozd():
        data = ("terrain/hungary-north", "places/hu_settlements.gpkg", "places/hu_border.gpkg")
        (root / "ozd.toml").write_text(OZD_SITE.format(*map(shared, data)), encoding="utf-8")
        return ["plan", root / "ozd.toml", "--no-report", "--crs", "EPSG:23700"]

    commands = {
        "ozd": ozd,
        "plan": lambda: ["plan", SAMPLE / "plan.toml", "--no-report"],
        "exposure": lambda: ["exposure", SAMPLE / "exposure.toml", "--no-report"],
        "coverage": lambda: ["coverage", SAMPLE / "plan.toml", "--model", "p1812", *area],
    }

    def folder_of(name):
        if not (root / name).exists():
            with pytest.MonkeyPatch.context() as patch, suppress(SystemExit):
                patch.setattr(
                    write, "translated", lambda bundle, _: folder_of.bundles.setdefault(name, bundle)
                )
                main([str(word) for word in (*commands[name](), "--out", root / "first")])
            (root / "first").rename(root / name)
        return root / name

    folder_of.bundles = {}
    return folder_of


def inside(features):
    """Latitude and longitude of a spot in each feature."""
    return shapely.get_coordinates(features.representative_point().to_crs(WGS84))[:, ::-1]


def test_the_ozd_map_shows_the_figures_of_the_tables(browser, results):
    folder = results("ozd")
    service = json.loads((folder / "summary.json").read_bytes())["contours"]["service"]
    served = pd.read_csv(folder / "settlements.csv").query("contour == 'service'").set_index("name")
    towns = pyogrio.read_dataframe(folder / "layers.gpkg", layer="settlements").set_index("name")
    assert (folder / "map.html").stat().st_size < 5e6
    with opened(browser, folder / "map.html") as page:
        assert f"{service['population']:,}" in page.text_content(".heading")
        for name in ("Ózd", "Sajókaza", "Járdánháza"):
            town = click_map(page, *inside(towns.loc[[name]])[0])[0]
            figures = number(town["Population"]), number(town["People served"])
            assert (town["title"], *figures) == (name, *served.loc[name, ["population", "served"]])
        page.get_by_label("Settlements").uncheck()
        # On the Emin contour of an independent tool, the field is Emin. 1.5 % of distance is 0.3 dB.
        for radial in pd.read_csv(shared("stations/ozd_expected.csv")).iloc[::12].to_dict("records"):
            (km,) = (value for column, value in radial.items() if column.startswith("emin"))
            turn = np.radians(radial["azimuth_deg"])
            blocks = click_map(page, *OZD.to_lat_lon(1000 * km * np.sin(turn), 1000 * km * np.cos(turn)))
            (place,) = (block for block in blocks if not block["title"])
            assert number(place["Field strength"]) == pytest.approx(54, abs=0.3)
            assert number(place["Distance"]) == pytest.approx(km, abs=0.011)


def test_the_coverage_map_reads_out_the_cells_of_the_geotiff(browser, results):
    folder = results("coverage")
    with opened(browser, folder / "map.html") as page, rasterio.open(folder / "field.tif") as file:
        for row, column in [(20, 60), (61, 30), (90, 85)]:
            lon, lat = transformer(file.crs.to_wkt(), WGS84).transform(*file.xy(row, column))
            (place,) = (block for block in click_map(page, lat, lon) if not block["title"])
            assert number(place["Field strength"]) == pytest.approx(file.read(1)[row, column], abs=0.5)


def test_the_map_and_the_scene_give_a_buildings_quotient_and_verdict(browser, results):
    folder = results("exposure")
    table = pd.read_csv(folder / "buildings.csv").set_index("id")
    buildings = pyogrio.read_dataframe(folder / "layers.gpkg", layer="buildings").set_index("id")
    assert buildings["verdict"].to_dict() == table["verdict"].to_dict()
    chosen = buildings.loc[table.sort_values("quotient").groupby("verdict").tail(1).index]
    assert sorted(chosen["verdict"]) == ["clear", "exceeds", "unknown"]

    def check(shown, name):
        assert shown["title"] == name
        assert number(shown["Quotient"]) == pytest.approx(table.loc[name, "quotient"], rel=1e-3)
        assert shown["Verdict"].lower().startswith(table.loc[name, "verdict"])

    with opened(browser, folder / "map.html") as page:
        page.get_by_label("Antennas").uncheck()
        for name, spot in zip(chosen.index, inside(chosen), strict=True):
            check(click_map(page, *spot, zoom=20)[0], name)
    with opened(browser, folder / "scene.html", {"viewport": {"width": 1100, "height": 600}}) as page:
        page.get_by_label("Public zone").uncheck()
        page.get_by_text("From above").click()
        worst = chosen.query("verdict == 'exceeds'")
        spot_m = results.bundles["exposure"].site.to_local(*inside(worst)[0])
        page.mouse.click(*scene_pixel(page, [*spot_m, worst["roof_m"].iloc[0]]))
        check(readouts(page, ".picked")[0], worst.index[0])


def test_qgis_finds_every_layer_of_every_command_valid_and_styled(results, tmp_path):
    names = ["ozd", "plan", "exposure", "coverage"]
    for name, project in zip(names, viewers.in_qgis(list(map(results, names)), tmp_path), strict=True):
        bundle, layers = results.bundles[name], project["layers"]
        titles = [layer.title for layer in (*bundle.layers, *bundle.rasters)]
        assert [layer["name"] for layer in layers if layer["valid"]] == [*titles, "Hillshade"]
        for found, layer in zip(layers, bundle.layers, strict=False):
            symbols = [layer.style.symbols[index] for index in layer.style.symbol_indices(layer.features)]
            unfilled = {"polygon": "#000000"}.get(layer.kind)
            expected = [[(layer.kind != "line" and s.fill) or unfilled or s.colour] for s in symbols]
            assert found["colours"] == found["colours_alone"] == expected
        picture = np.array(Image.open(results(name) / "qgis.png").convert("RGB"))
        assert (np.ptp(picture, axis=2) > 25).mean() > 0.03  # colour, over a grey hillshade
        assert name != "ozd" or ("Ózd" in project["labels"] and project["crs"] == "EPSG:23700")


@pytest.mark.parametrize("name", ["plan", "exposure", "coverage"])
def test_every_title_and_label_has_its_hungarian(results, monkeypatch, name):
    results(name)
    assert untranslated_labels(results.bundles[name], monkeypatch) == set()
