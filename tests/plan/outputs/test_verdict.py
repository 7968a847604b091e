"""The verdict is the first thing seen, and what the plan lacks is the last."""

import json
import subprocess
import sys

import pytest

from tests.plan.sites import station, write_site
from tests.writers import viewers
from tests.writers.office import pdf_pages

TOO_STRONG = {"assigned": {"erp_dbw": 27, "heff15_m": 150}}


def test_plan_begins_with_the_verdict_and_ends_with_what_it_lacks(tmp_path):
    command = [sys.executable, "-m", "geoemf", "plan", write_site(tmp_path, plan=TOO_STRONG), "--no-report"]
    done = subprocess.run(
        [*command, "--out", tmp_path / "out"],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )
    lines = [line for line in done.stdout.splitlines() if not line.startswith("Compiling")]
    assert lines[0].startswith("The plan breaks: max_erp, ")
    assert lines[1] == "- Not met: The maximum ERP is within the assignment (-3.00 dB)."
    before, lacks = done.stdout.split("What the plan lacks:")
    assert "Warning: " in before
    assert "Warning: " not in lacks
    assert all(
        key in " ".join(lacks.split()) for key in ("[data] settlements", "[filing] applicant, planner")
    )
    assert "[filing.standby] type" in json.loads((tmp_path / "out/summary.json").read_text("utf-8"))["blanks"]


def test_check_begins_with_the_verdict(tmp_path, cli):
    assert cli("check", write_site(tmp_path, plan=TOO_STRONG)).out.startswith("The plan breaks: max_erp, ")


def test_warnings_are_not_lost_when_an_error_follows(tmp_path, cli):
    no_heights = station("Twice", 90, 60, heff_m=None, height_agl_m=30)
    run = cli("plan", write_site(tmp_path, stations=[no_heights] * 2), "--out", tmp_path / "out")
    assert run.status == 2
    assert run.err.index("listed twice") < run.err.index("needs the effective height")


@pytest.mark.parametrize(
    ("plan", "tone", "words"),
    [
        (TOO_STRONG, "bad", "A terv nem felel meg a követelményeknek.Nem teljesül: legnagyobb ERP, "),
        ({}, "doubt", "Az ellenőrzés nem talált eltérést, de nem teljes körű.Nincs megadva elvi adóállomás"),
    ],
)
def test_the_map_shows_the_verdict_at_its_top_on_any_screen(tmp_path, cli, plan, tone, words):
    cli(
        "plan",
        write_site(tmp_path, site={"language": "HU"}, plan=plan),
        "--out",
        tmp_path / "out",
        "--no-report",
    )
    with viewers.chromium() as browser:
        for device in (viewers.DESKTOP, viewers.PHONE):
            with viewers.opened(browser, tmp_path / "out/map.html", device) as page:
                banner = page.locator(f".verdict.{tone}")
                assert words in banner.text_content()
                box = banner.bounding_box()
                assert box["y"] < page.locator("h1").bounding_box()["y"] < device["viewport"]["height"] / 4
                assert banner.evaluate("(banner) => banner.contains(document.elementFromPoint(100, 30))")


def test_the_language_option_prevails_over_the_site_file(tmp_path, cli):
    cli("plan", write_site(tmp_path, site={"language": "hu"}), "--out", tmp_path / "out", "--language", "en")
    assert pdf_pages(tmp_path / "out/report.pdf")[0].startswith("Broadcast coverage plan")


def test_a_language_with_no_catalogue_is_refused(tmp_path, cli):
    run = cli("check", write_site(tmp_path, site={"language": "magyar"}))
    assert run.status == 2
    assert "language" in run.err
    assert "en, hu" in run.err
