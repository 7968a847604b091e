"""The workbench in Chromium, against the commands."""

import json
import tomllib

import psutil
import pytest

import geoemf
from benchmarks.workbench_client import workbench
from tests.app.browsing import click_at, drag_mast, opened, sample_in, settled, type_into
from tests.download.mirror import flat_tiles
from tests.loopback import serving
from tests.writers.viewers import chromium, readouts

MARKUP = '<img src=x onerror="alert(1)"></script>'


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture(scope="module")
def plan_file(tmp_path_factory):
    path = sample_in(tmp_path_factory.mktemp("plan")) / "plan.toml"
    geoemf.save_site(geoemf.load_site(path).replace(coverage={"radius_km": 12, "resolution_m": 200}))
    return path


@pytest.fixture(scope="module")
def server(plan_file):
    with workbench(plan_file) as running:
        yield running


def tables_of(path):
    return tomllib.loads(path.read_text(encoding="utf-8"))


def test_a_whole_plan(browser, server, plan_file, cli, tmp_path):
    with opened(browser, server) as page:
        first = settled(page)
        drag_mast(page, 6, 9)
        type_into(page, "#power-value", "100")
        pinned = settled(page)
        assert pinned["service_people"] != first["service_people"]
        page.click("#pin")
        page.press("#power-slider", "End")
        now, then, change = settled(page)["erp"]
        assert (now, then, change) == ("50.00", "20.00", "+30.00")
        assert "Maximum ERP: not met (-27.00 dB)" in page.inner_text("#findings")  # 23 dBW are assigned
        assert page.locator(".leaflet-layer-pinned-contours-pane path").count()
        page.keyboard.press("Control+z")
        assert settled(page)["service_people"] == [*pinned["service_people"] * 2, "0"]
        page.click("#redo")
        assert page.input_value("#power-value") == "100000"
        page.click("#undo")
        type_into(page, "#azimuth-value", "180")
        click_at(page, 46.97, -32.96)
        shown, (path,) = settled(page), readouts(page, "#probe")
        receiver = page.evaluate("view.receiver")
        rules, verdict = (
            page.locator("#findings li").count(),
            page.get_attribute("#verdict .verdict", "class"),
        )
        page.click("#save")
        page.wait_for_selector("#save:disabled")
        page.click("#tab-files")
        page.click("#export-plan")
        link = page.get_attribute("#exported a:text('summary.json')", "href")
        served = server.get(link).content

    saved = tables_of(plan_file)
    assert "# The assignment allows less power toward the border." in plan_file.read_text(encoding="utf-8")
    assert saved["site"]["lat"] < 47.04914
    assert (saved["plan"]["assigned"]["lat"], saved["plan"]["assigned"]["lon"]) == (47.04914, -33.03324)
    assert saved["antenna"][0]["attenuation_db"][3] == 10.7  # north's, turned by 30°
    assert cli("plan", plan_file, "--out", tmp_path).status == 0
    exported = plan_file.with_name("plan-results") / "plan"
    assert {path.name for path in exported.iterdir()} == {path.name for path in tmp_path.iterdir()}
    for file in [tmp_path / "summary.json", tmp_path / "map.html", *tmp_path.glob("*.csv")]:
        assert (exported / file.name).read_bytes() == file.read_bytes(), file.name
    summary = json.loads(served)
    for name in ("service", "emin"):
        assert shown[f"{name}_people"][0] == f"{summary['contours'][name]['population']:,}"
        assert shown[f"{name}_area"][0] == f"{summary['contours'][name]['area_km2']:,.1f}"
    assert ("bad" in verdict) == (summary["check"]["passed"] is False)
    assert rules == len((tmp_path / "check.csv").read_text(encoding="utf-8").splitlines()) - 1
    area = geoemf.compute_coverage(plan_file).areas[0]
    assert shown["raster_people"][0].removeprefix("≥ ") == f"{area.headcount.people:,}"
    assert path["P.1812"] == f"{geoemf.study_path(plan_file, **receiver).fields_dbuvm['p1812']:.1f} dB(µV/m)"


# Gives how many of the changes left a figure on the page that was not marked as out of date.
BURST = """async (last) => {
    let unmarked = 0;
    for (let step = 199; step >= 0; step--) {
        edit(() => (draft.tables.antenna[0].height_agl_m = last + step / 8));
        unmarked += Boolean(document.querySelector('#figures .now:not(.stale), #verdict:not(.stale)'));
        if (step % 10 === 0) await new Promise((done) => setTimeout(done, 20));
    }
    return unmarked;
}"""


def test_after_200_rapid_changes_the_last_is_shown_and_memory_has_not_grown(browser, server, plan_file):
    process, sizes = psutil.Process(server.process.pid), []
    with opened(browser, server) as page:
        settled(page)
        for height_m in (30, 60):
            assert page.evaluate(BURST, height_m) == 0
            shown = settled(page)
            sizes.append(
                (
                    process.memory_info().rss,
                    page.evaluate(
                        "Object.keys(map._layers).length - DATA.layers.flatMap((each) => each.drawn.getLayers()).length"
                    ),
                )
            )
    site = geoemf.load_site(plan_file).replace(antenna={"height_agl_m": 60})
    assert shown["service_people"] == [f"{geoemf.compute_plan(site).plan.contours['service'].population:,}"]
    assert sizes[1][0] - sizes[0][0] < 40e6
    assert sizes[1][1] == sizes[0][1]


def test_forms_in_hungarian_by_keyboard_and_a_change_on_disk(browser, server, plan_file):
    with opened(browser, server, "hu") as page:
        assert page.inner_text("#save") == "Mentés"
        settled(page)
        page.click("#pin")
        page.press(".mast-handle", "ArrowUp")
        page.click("#restore")
        assert page.is_disabled("#save")
        page.click("#unpin")
        settled(page)
        page.press(".mast-handle", "ArrowUp")
        assert float(page.input_value("#lat")) > tables_of(plan_file)["site"]["lat"]
        type_into(page, "#height-value", "-3")
        assert settled(page) == {}
        page.press("#errors button", "Enter")
        field = page.locator(".field", has=page.locator(":focus"))
        assert field.locator("label").inner_text() == "height_agl_m m"
        assert "greater than or equal to 0" in field.locator(".fault").inner_text()
        assert "talaj" in field.locator("small").inner_text()
        type_into(page, ":focus", "28,5")
        type_into(page, "[data-key='antenna.name']", MARKUP)
        page.click("[data-table=site] > summary")
        type_into(page, "[data-key='site.name']", MARKUP)
        assert "," in settled(page)["erp"][0]
        assert (page.inner_text("#title"), page.locator("img[src=x]").count()) == (f"• {MARKUP}", 0)
        plan_file.write_text(edited := plan_file.read_text(encoding="utf-8") + "# mine\n", encoding="utf-8")
        page.keyboard.press("Control+s")
        page.click("#message button:text('újratöltése')")
        page.wait_for_selector("#title:text('Szellővár')")
        assert plan_file.read_text(encoding="utf-8") == edited
        page.click("#undo")
        page.click("#save")
        page.wait_for_selector("#title:not(:text('•'))")
    assert tables_of(plan_file)["antenna"][0]["height_agl_m"] == 28.5
    assert plan_file.read_text(encoding="utf-8").endswith("# mine\n")


def test_a_whole_roof(browser, tmp_path):
    path = sample_in(tmp_path) / "exposure.toml"
    buildings = geoemf.assess_exposure(path, zones=False).buildings.set_index("id").to_crs(4326)
    house = buildings.geometry["B003"].representative_point()
    with workbench(path) as server, opened(browser, server) as page:
        page.wait_for_selector("#findings .unknown")
        click_at(page, house.y, house.x)
        assert "How tall" in page.inner_text("#building")
        page.keyboard.type("7")
        page.keyboard.press("Enter")
        page.select_option("#scope", label="Sector toward 20°")
        type_into(page, "#azimuth-value", "330")
        page.click("#view-scene")
        shown = settled(page)
        assert page.locator("#verdict:not(.stale) .good").count()
        bearings = page.frames[-1].evaluate("DATA.masts.map((mast) => mast.azimuth_deg)")
        assert bearings[:3] == pytest.approx([330] * 3, abs=5)
        page.click("#save")
        page.wait_for_selector("#title:not(:text('•'))")
    assert tables_of(path)["building"] == [{"id": "B003", "height_m": 7}]
    assert [antenna["azimuth_deg"] for antenna in tables_of(path)["antenna"]][2:4] == [330, 140]
    result = geoemf.assess_exposure(path, zones=False)
    assert result.passed
    assert {verdict: int(shown[verdict][0]) for verdict in ("exceeds", "unknown", "clear")} == result.counts[
        "buildings"
    ]


def test_with_no_site_a_click_starts_one_and_the_data_is_offered(browser, tmp_path, monkeypatch):
    with serving(flat_tiles({(47, 19): 200})) as mirror:
        monkeypatch.setenv("GEOEMF_DTM_URL", mirror.url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        with workbench(None, tmp_path) as server, opened(browser, server) as page:
            click_at(page, 47.5, 19.5)
            assert float(page.input_value("#start-lat")) == pytest.approx(47.5, abs=0.5)
            page.fill("#start-lat", "47N3000")
            type_into(page, "#start-lon", "19,5")
            page.wait_for_selector("#accept-fetch")
            assert settled(page) == {}
            page.click("#message button:text('Close')")
            # The mirror has only this tile, and only terrain.
            page.evaluate("""edit(() => Object.assign(draft.tables, {
                fetch: { radius_km: 16, skip: ['population', 'names', 'border', 'sea', 'buildings', 'land-cover'] },
                coverage: { radius_km: 5 },
            }))""")
            page.click("#errors button")
            page.wait_for_selector("#fetched td")
            assert settled(page)["max_heff"] == ["30.0"]  # the template's mast on level ground
    assert tables_of(tmp_path / "site.toml")["site"] == {"name": "My site", "lat": 47.5, "lon": 19.5}
