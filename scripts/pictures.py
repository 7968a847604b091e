"""Screenshots of the bundled sample's pages and reports."""

import io
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image, ImageOps
from playwright.sync_api import Browser, Page

from benchmarks.workbench_client import workbench
from tests.app import browsing
from tests.support import ROOT
from tests.writers.viewers import chromium, opened

SAMPLE = ROOT / "geoemf" / "sample"
MOST_BYTES = 400_000
SCREEN = {"viewport": {"width": 1400, "height": 820}}
# The picture, the page that it shows, and the command that writes the page.
PICTURES = (
    ("plan.png", "map.html", ["plan", SAMPLE / "plan.toml", "--no-report"]),
    ("scene.png", "scene.html", ["exposure", SAMPLE / "exposure.toml", "--no-report"]),
    (
        "coverage.png",
        "map.html",
        ["coverage", SAMPLE / "plan.toml", "--radius-km", "33", "--resolution-m", "50"],
    ),
)
REPORT_PAGES = {"plan": ("Figure 4.1. ", "Figure 11.1. "), "exposure": ("Figure 5.1. ",)}


def screenshot(page: Page) -> Image.Image:
    page.wait_for_timeout(1000)  # tiles fade in
    return Image.open(io.BytesIO(page.screenshot())).convert("RGB")


def report_pages(out: str) -> Image.Image:
    """The pages with the chosen captions, side by side."""
    pages = []
    for command, captions in REPORT_PAGES.items():
        run([command, SAMPLE / f"{command}.toml"], out)
        report = Path(out, "report.pdf")
        texts = subprocess.check_output(["pdftotext", report, "-"], encoding="utf-8").split("\f")
        for caption in captions:
            number = str(next(index for index, text in enumerate(texts, 1) if caption in text))
            drawn = subprocess.check_output(["pdftoppm", "-r", "64", "-f", number, "-l", number, report])
            pages.append(ImageOps.expand(Image.open(io.BytesIO(drawn)), 6, "#c3c9d0"))
    picture = Image.new("RGB", (sum(page.width for page in pages), pages[0].height))
    for index, page in enumerate(pages):
        picture.paste(page, (index * page.width, 0))
    return picture


def workbench_picture(browser: Browser) -> Image.Image:
    """The sample's mast on another spot, beside the pinned original."""
    with workbench(SAMPLE / "plan.toml") as server, browsing.opened(browser, server, **SCREEN) as page:
        browsing.settled(page)
        page.click("#pin")
        browsing.drag_mast(page, 14, 6)
        browsing.click_at(page, 46.97, -32.96)
        browsing.settled(page)
        return screenshot(page)


def run(arguments: list, out: str) -> None:
    subprocess.run([sys.executable, "-m", "geoemf", *map(str, arguments), "--out", out], check=True)


def save_small(picture: Image.Image, path: Path) -> None:
    picture.save(path, optimize=True)
    if path.stat().st_size > MOST_BYTES:
        picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2).save(path, optimize=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as out, chromium() as browser:
        for picture, page_name, arguments in PICTURES:
            run(arguments, out)
            with opened(browser, Path(out, page_name), SCREEN) as page:
                save_small(screenshot(page), ROOT / "maps" / picture)
        save_small(workbench_picture(browser), ROOT / "maps" / "workbench.png")
        save_small(report_pages(out), ROOT / "maps" / "report.png")
        run(["exposure", ROOT / "examples/rooftop/site.toml", "--no-report"], out)
        save_small(Image.open(Path(out, "roof_plan.png")).convert("RGB"), ROOT / "maps" / "roof_plan.png")


if __name__ == "__main__":
    main()
