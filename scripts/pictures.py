"""Screenshots of the bundled sample's pages."""

import io
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page

from tests.outputs.viewers import chromium, opened
from tests.support import ROOT

SAMPLE = ROOT / "geoemf" / "sample"
MOST_BYTES = 450_000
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


def save_small(page: Page, path: Path) -> None:
    page.wait_for_timeout(1000)  # tiles fade in
    picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    picture.save(path, optimize=True)
    if path.stat().st_size > MOST_BYTES:
        picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2).save(path, optimize=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as out, chromium() as browser:
        for picture, page_name, arguments in PICTURES:
            subprocess.run([sys.executable, "-m", "geoemf", *map(str, arguments), "--out", out], check=True)
            with opened(browser, Path(out, page_name), SCREEN) as page:
                save_small(page, ROOT / "maps" / picture)


if __name__ == "__main__":
    main()
