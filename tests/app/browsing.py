"""Using the workbench in Chromium."""

import re
import shutil
from contextlib import contextmanager

from tests.support import ROOT

LAPTOP = {"width": 1366, "height": 700}


def sample_in(folder):
    return shutil.copytree(ROOT / "geoemf" / "sample", folder / "site")


@contextmanager
def opened(browser, server, locale="en-GB", viewport=LAPTOP):
    """The page must raise no error, and ask nobody but its server. A refused request is no error of a script."""
    faults = []

    def refuse(route):
        faults.append(route.request.url)
        route.abort()

    def note(message):
        if message.type == "error" and "the server responded with a status of 4" not in message.text:
            faults.append(message.text)

    context = browser.new_context(viewport=viewport, locale=locale)
    context.route(re.compile(f"^(?!{re.escape(server.origin)}/)"), refuse)
    page = context.new_page()
    page.set_default_timeout(300_000)  # a first run compiles
    page.on("pageerror", lambda error: faults.append(error.stack))
    page.on("console", note)
    try:
        page.goto(server.address)
        page.wait_for_selector("body[data-ready]", state="attached")
        yield page
    finally:
        context.close()
        assert faults == [], faults


def settled(page):
    """Waits until every answer is that of the present draft, and gives each figure's cells."""
    page.wait_for_selector("body[data-state=current], body[data-state=no_answer]", state="attached")
    return page.locator("#figures").evaluate(
        """(table) => Object.fromEntries([...table.querySelectorAll('[data-figure]')].map(
            (row) => [row.dataset.figure, [...row.querySelectorAll('td')].map((cell) => cell.textContent)]))"""
    )


def type_into(page, selector, text):
    page.fill(selector, text)
    page.press(selector, "Enter")


def drag_mast(page, east_px, south_px):
    box = page.locator(".mast-handle").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + east_px, y + south_px, steps=8)
    page.mouse.up()


def click_at(page, lat, lon):
    x, y = page.evaluate("(place) => Object.values(map.latLngToContainerPoint(place))", [lat, lon])
    page.click("#map", position={"x": x, "y": y})
