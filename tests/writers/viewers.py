"""The programs that users open results in: Chromium with no network, and QGIS."""

import json
import os
import subprocess
from contextlib import contextmanager
from pathlib import Path

from tests.support import missing, program

SYSTEM_PYTHON = "/usr/bin/python3"
DESKTOP = {"viewport": {"width": 1280, "height": 800}}
PHONE = {"viewport": {"width": 390, "height": 760}, "is_mobile": True, "has_touch": True}


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    path = program("chromium")
    with sync_playwright() as playwright:
        # WebGL in software, for machines with no graphics card.
        browser = playwright.chromium.launch(executable_path=path, args=["--enable-unsafe-swiftshader"])
        yield browser
        browser.close()


@contextmanager
def opened(browser, path, device=DESKTOP, requests=None):
    """A page from disk. It must log no error, and ask the network for nothing unless `requests` collects that."""
    faults = []

    def refuse(route):
        (faults if requests is None else requests).append(route.request.url)
        route.abort()

    context = browser.new_context(**device)
    context.route(lambda url: url != path.as_uri(), refuse)
    page = context.new_page()
    page.set_default_timeout(90_000)
    page.on("pageerror", lambda error: faults.append(error.stack))
    if requests is None:
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    try:
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-ready]", state="attached")
        yield page
    finally:
        context.close()
        assert faults == []


def readouts(page, selector):
    """The title and the lines of each block of a popup or a panel."""
    return page.locator(selector).evaluate(
        """(box) => [...box.querySelectorAll('.readout')].map((block) => ({
            title: block.querySelector('h2')?.textContent ?? '',
            ...Object.fromEntries(
                [...block.querySelectorAll('tr')].map((row) => [...row.cells].map((cell) => cell.textContent))),
        }))"""
    )


def centred_on(page, lat, lon, zoom):
    """Move the map to a place, and return its pixel."""
    return page.evaluate(
        """([lat, lon, zoom]) => {
            map.closePopup().setView([lat, lon], zoom, { animate: false });
            const { x, y } = map.latLngToContainerPoint([lat, lon]);
            return [x, y];
        }""",
        [float(lat), float(lon), zoom],
    )


def click_map(page, lat, lon, zoom=18):
    page.mouse.click(*centred_on(page, lat, lon, zoom))
    return readouts(page, ".leaflet-popup >> nth=-1")


def scene_pixel(page, point_m):
    return page.evaluate("(point) => onScreen(currentFrame(), point)", list(map(float, point_m)))


def number(text):
    return float(text.split()[0].replace(",", "").rstrip("°"))


def in_qgis(folders, scratch):
    """What QGIS finds in the project of each folder. It leaves its picture there as qgis.png."""
    environment = {"PATH": os.defpath, "QT_QPA_PLATFORM": "offscreen", "LANG": "C.UTF-8"}
    environment |= {"HOME": str(scratch), "XDG_RUNTIME_DIR": str(scratch)}
    check = [program(SYSTEM_PYTHON), "-c", "import qgis"]
    if subprocess.run(check, env=environment, capture_output=True).returncode:
        missing("the Debian package python3-qgis")
    command = [SYSTEM_PYTHON, Path(__file__).with_name("qgis_probe.py"), *folders]
    done = subprocess.run(command, env=environment, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)
    return [found[str(folder)] for folder in folders]
