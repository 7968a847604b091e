"""map.html and scene.html in Chromium, from disk, with every network request blocked."""

import io
from dataclasses import replace

import numpy as np
import pytest
import shapely
from PIL import Image

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.geo.grid import Raster
from geoemf.writers import palette
from geoemf.writers.options import OutputOptions
from geoemf.writers.web.map_page import write_map
from geoemf.writers.web.scene_page import write_scene
from geoemf.writers.write import write_bundle
from tests.writers import bundles, viewers
from tests.writers.bundles import AWKWARD, GROUND_M, OZD, map_bundle, scene_bundle
from tests.writers.viewers import centred_on, click_map, number, opened, readouts, scene_pixel


@pytest.fixture(scope="module")
def browser():
    with viewers.chromium() as running:
        yield running


@pytest.fixture(scope="module")
def map_file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("map")
    write_bundle(map_bundle(), folder)
    return folder / "map.html"


def bare_map(tmp_path, bundle, **options):
    write_map(tmp_path / "map.html", bundle, None, OutputOptions(**options))
    return tmp_path / "map.html"


def colour_at(page, pixel):
    picture = page.screenshot(clip={"x": pixel[0], "y": pixel[1], "width": 1, "height": 1})
    return Image.open(io.BytesIO(picture)).convert("RGB").getpixel((0, 0))


def test_names_show_as_typed(browser, map_file):
    with opened(browser, map_file) as page:
        assert page.title() == page.text_content("h1") == AWKWARD[0] + AWKWARD[3]
        assert page.text_content(".notice") == AWKWARD[1] + AWKWARD[4]
        assert AWKWARD[4] in page.text_content(".leaflet-control-attribution")
        for index, name in enumerate(AWKWARD):
            town, _ = click_map(page, *OZD.to_lat_lon(*bundles.town_centre_m(index)), zoom=13)
            assert town == {
                "title": name,
                "Population": f"12,{345 + index}",
                "Share": "0.25" if index else "–",
            }
            assert name in page.locator(".map-label").all_text_contents()
        page.mouse.move(*centred_on(page, *OZD.to_lat_lon(*bundles.town_centre_m(4)), 12))
        assert readouts(page, ".leaflet-tooltip >> nth=-1")[0]["title"] == AWKWARD[4]
        assert page.locator("img").count() == 0


def test_layers_switch_and_fade(browser, map_file):
    with opened(browser, map_file) as page:
        pixel = centred_on(page, *OZD.to_lat_lon(17_000, 0), 12)
        assert page.text_content(".leaflet-control-scale").endswith("km")
        page.get_by_label("Opacity").fill("100")
        page.wait_for_function(
            "[...document.querySelectorAll('.raster canvas')].every((c) => c.style.opacity == 1)"
        )
        assert colour_at(page, pixel) == palette.channels(palette.VIRIDIS[-1])
        page.get_by_label("Field, dB(µV/m)").uncheck()
        assert np.ptp(colour_at(page, pixel)) < 10  # the grey of the hillshade
        page.get_by_label("Settlements").uncheck()
        assert [block["title"] for block in click_map(page, *OZD.to_lat_lon(*bundles.town_centre_m(0)))] == [
            ""
        ]


@pytest.mark.parametrize("frame", [LocalFrame(60, 20), LocalFrame(-16.8, 179.99), LocalFrame(-16.8, -179.99)])
def test_a_click_reads_the_right_cell_of_a_raster_200_km_wide(browser, tmp_path, frame):
    bundle = replace(map_bundle(frame), rasters=(bundles.field_layer(frame, 100_000, 1000),))

    def clicked(east_m, north_m):
        lat, lon = frame.to_lat_lon(east_m, north_m)
        return click_map(page, lat, frame.lon + (lon - frame.lon + 180) % 360 - 180)

    with opened(browser, bare_map(tmp_path, bundle)) as page:
        # Each place is 5 m inside a corner of its cell.
        for east_km, north_km in [(70, 70), (-70, -70), (-3, 30), (20, -9)]:
            east_m, north_m = east_km * 1000 + 495, north_km * 1000 - 495
            (found,) = clicked(east_m, north_m)
            bearing_deg, km = np.degrees(np.arctan2(east_m, north_m)) % 360, np.hypot(east_m, north_m) / 1000
            assert number(found["Field"]) == pytest.approx(
                bundles.field_dbuvm(east_km * 1000, north_km * 1000)
            )
            assert number(found["Distance"]) == pytest.approx(km, abs=0.006)
            assert number(found["Bearing"]) == pytest.approx(bearing_deg, abs=0.06)
            if km > 50:
                assert "By radial" not in found
            else:
                turn_db = np.interp(bearing_deg, [0, 350, 360], [0, 35, 0])
                assert number(found["By radial"]) == pytest.approx(
                    100 + turn_db - 20 * np.log10(km), abs=0.06
                )
        assert clicked(90_000, 90_000)[0]["Field"] == "No result"
        assert [clicked(*bundles.town_centre_m(index))[0]["title"] for index in (0, 6)] == [
            AWKWARD[0],
            AWKWARD[6],
        ]


def test_a_phone_shows_the_map_and_takes_taps_in_hungarian(browser, tmp_path):
    with opened(browser, bare_map(tmp_path, map_bundle(), language="hu"), viewers.PHONE) as page:
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        assert page.locator(".heading").bounding_box()["height"] < 130
        assert not page.get_by_label("Fedettség").is_visible()
        page.touchscreen.tap(*centred_on(page, *OZD.to_lat_lon(*bundles.town_centre_m(3)), 18))
        town, place = readouts(page, ".leaflet-popup")
        assert (town["Share"], place["Távolság"]) == ("0,25", "5,00 km")
        page.get_by_title("Rétegek").tap()
        assert page.get_by_label("Fedettség").is_visible()


def test_online_maps_are_fetched_only_when_chosen_and_are_credited(browser, tmp_path):
    blocked = []
    with opened(browser, bare_map(tmp_path, map_bundle(), online_maps=True), requests=blocked) as page:
        assert blocked == []
        with page.expect_event("requestfailed") as refused:
            page.get_by_label("OpenStreetMap").check()
        assert "tile.openstreetmap.org" in refused.value.url
        assert "OpenStreetMap contributors" in page.text_content(".leaflet-control-attribution")


def test_12_000_buildings_and_a_noisy_raster_fit_in_5_mb(browser, tmp_path):
    random, count = np.random.default_rng(1), 12_000
    centres_m = 30.0 * (np.column_stack(np.divmod(np.arange(count), 110)) - 55) + random.random((count, 2))
    shapes, quotients = shapely.buffer(shapely.points(centres_m), 9, quad_segs=3), random.random(count)
    style = replace(scene_bundle().layers[0].style, extrusion=None)
    town = bundles.layer(
        "buildings", "polygon", OZD, shapes, style, id=np.arange(count) + 10**9, quotient=quotients
    )
    field = bundles.field_layer(OZD, 50_000, 50)
    noisy = Raster(field.raster.grid, field.raster.values + random.normal(0, 4, field.raster.grid.shape))
    path = bare_map(tmp_path, replace(map_bundle(), layers=(town,), rasters=(replace(field, raster=noisy),)))
    assert path.stat().st_size < 5e6
    with opened(browser, path) as page:
        building, _ = click_map(page, *OZD.to_lat_lon(*centres_m[7777]))
        assert building == {"title": "1000007777", "Quotient": f"{quotients[7777]:.4g}"}


def test_the_scene_reads_out_what_is_drawn_under_the_pointer(browser, tmp_path):
    bundle = scene_bundle()
    write_scene(tmp_path / "scene.html", bundle, bundle.scene, "en")

    def roof(index):
        return scene_pixel(page, [*bundles.house_centre_m(index), GROUND_M + 8 + index])

    def picked(pixel):
        page.mouse.click(*pixel)
        return readouts(page, ".picked")[0]

    with opened(browser, tmp_path / "scene.html", {"viewport": {"width": 1000, "height": 600}}) as page:
        assert page.title() == AWKWARD[3]
        assert picked(scene_pixel(page, [0, 0, GROUND_M + 25]))["title"] == AWKWARD[4]
        page.mouse.move(500, 550)
        page.mouse.down()
        page.mouse.move(540, 570, steps=2)
        page.mouse.up()
        before = roof(4)
        page.mouse.wheel(0, -150)
        page.wait_for_function("orbit.distance < 0.6")
        assert np.hypot(*np.subtract(roof(4), before)) > 10
        assert picked(roof(4)) == {"title": AWKWARD[4], "Quotient": "1"}
        assert colour_at(page, roof(4)) == palette.channels(palette.YELLOW)
        page.get_by_text("From above").click()
        assert picked(roof(3)) == {"title": AWKWARD[3], "Quotient": "2.345"}  # through the zone
        assert colour_at(page, roof(3)) != palette.channels(palette.VERMILION)
        page.get_by_label("Public zone").uncheck()
        assert colour_at(page, roof(3)) == palette.channels(palette.VERMILION)
        ground = picked(scene_pixel(page, [0, 30, GROUND_M]))
        assert [number(ground[line]) for line in ("Distance", "Height")] == pytest.approx(
            [30, GROUND_M], abs=0.3
        )
