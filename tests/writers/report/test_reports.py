"""The PDFs as Poppler reads them."""

import csv
import json
import math
import re
from pathlib import Path
from typing import NamedTuple

import pytest

import geoemf
from geoemf.errors import GeoemfWarning
from geoemf.writers.pdf.document import Document
from geoemf.writers.pdf.translation import Wording
from geoemf.writers.pdf.typeset import write_pdf
from tests.support import ROOT
from tests.writers.bundles import AWKWARD
from tests.writers.office import poppler

SAMPLE = ROOT / "geoemf" / "sample"
DECLARATIONS = {"en": "I declare", "hu": "kijelentem"}
TYPST_SYNTAX = ('#panic("x")', "$x^2$ *b* _i_", "@ref <l> // \\", "`c` -- ~ 'q'", "1. {name}")
NAMES = (*AWKWARD, *TYPST_SYNTAX)
MAST = """
[site]
lat = 47
lon = 19
[[antenna]]
frequency_mhz = 100
height_agl_m = 30
erp_w = 1000
"""
TELEVISION = """
[site]
name = "Bükk"
lat = 47
lon = 19
[data]
stations = "stations.csv"
[[antenna]]
name = "TV"
frequency_mhz = 495.25
height_agl_m = 60
erp_kw = 10
[[antenna]]
name = "FM"
frequency_mhz = 107.9
height_agl_m = 50
erp_kw = 1
[plan]
antenna = "TV"
service = "tv-analogue"
heff15_m = 150
image_protection_db = 10
reference_point = [{ lat = 47.05, lon = 19.02, address = "Fő utca 1." }, { lat = 47.9, lon = 19 }]
[plan.assigned]
erp_dbw = 37
heff15_m = 150
[filing]
applicant = "Műsor Kft."
"""


class Report(NamedTuple):
    """`text` has single spaces, and a full stop as its only decimal mark."""

    folder: Path
    language: str
    pages: list[str]
    text: str
    summary: dict

    def holds(self, number, decimals):
        return re.search(rf"(?<![\d.]){re.escape(f'{number:.{decimals}f}')}(?!\.?\d)", self.text)

    def rows(self, table):
        with (self.folder / f"{table}.csv").open(encoding="utf-8-sig") as file:
            return list(csv.DictReader(file))


def written(result, folder, language="en"):
    geoemf.write_results(result, folder, language=language)
    pages = poppler("pdftotext", "-raw", folder / "report.pdf", "-").split("\f")[:-1]
    text = " ".join(" ".join(pages).replace("−", "-").split())
    grouping = r"(?<=\d\d),(?=\d{3}\b)" if language == "en" else r"(?<=\d\d) (?=\d{3}\b(?![,.]\d))"
    figures = re.sub(grouping, "", text)
    text = re.sub(r"(?<=\d),(?=\d)", ".", f"{text} {figures}") if language == "hu" else f"{text} {figures}"
    return Report(folder, language, pages, text, json.loads((folder / "summary.json").read_text("utf-8")))


def site_file(folder, text):
    (folder / "site.toml").write_text(text, encoding="utf-8")
    return folder / "site.toml"


def with_points(folder, rows, more=""):
    with (folder / "points.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([("name", "east_m", "north_m", "height_m"), *rows])
    return site_file(folder, f'{MAST}[data]\npoints = "points.csv"\n{more}')


@pytest.fixture(scope="module")
def sample_results():
    return geoemf.compute_plan(SAMPLE / "plan.toml"), geoemf.assess_exposure(SAMPLE / "exposure.toml")


@pytest.fixture(scope="module", params=["en", "hu"])
def samples(request, sample_results, tmp_path_factory):
    return [written(result, tmp_path_factory.mktemp("report"), request.param) for result in sample_results]


def test_the_plan_holds_the_figures_of_its_summary(samples):
    report = samples[0]
    summary = report.summary
    figures = [(summary["station"][key], 1) for key in ("ground_asl_m", "max_heff15_m")]
    figures += [(summary[station]["erp_dbw"], 2) for station in ("station", "assigned")]
    for contour in summary["contours"].values():
        figures += [
            (contour["area_km2"], 2),
            (contour["population"], 0),
            (contour["min_km"], 3),
            (contour["max_km"], 3),
        ]
    figures += [(summary["target_area"]["served_population"], 0), (summary["target_area"]["area_km2"], 2)]
    figures += [(100 * summary["shadow"]["hidden_share"], 2), (summary["exposure"]["approach_distance_m"], 3)]
    figures += [(rule["margin"], 2) for rule in summary["check"]["rules"] if rule["unit"] == "dB"]
    assert [figure for figure in figures if not report.holds(*figure)] == []
    assert "Szellővár, Bűvös-tető" in report.pages[0]


def test_the_plan_holds_every_row_of_its_tables(samples):
    report = samples[0]
    tables = {
        "radials": {"azimuth_deg": 0, "emin_km": 3, "urban_km": 3, "city_km": 3},
        "erp": {"permitted_dbw": 2, "margin_db": 2, "heffd_m": 1, "heff15_m": 1},
        "test_points": {"assigned_dbuvm": 2, "planned_dbuvm": 2, "margin_db": 2},
    }
    for table, columns in tables.items():
        for row in report.rows(table):
            assert (
                " ".join(f"{float(row[name]):.{decimals}f}" for name, decimals in columns.items())
                in report.text
            )
    for row in report.rows("settlements"):
        assert row["contour"] != "service" or f"{row['name']} {row['population']}" in report.text


def test_the_exposure_report_holds_the_figures_of_its_summary(samples):
    report = samples[1]
    summary = report.summary
    figures = [(summary["approach_distance_m"], 3), (summary["stated_distance_m"], 0)]
    figures += [(summary["buildings"][key], 0) for key in ("checked", "clear")]
    figures += [(antenna["eirp_w"], 1) for antenna in summary["antennas"]]
    figures += [(summary["cures"]["power_factor"], 3), (summary["cures"]["raise_m"], 1)]
    for zone in summary["zones"].values():
        figures += [(zone["footprint_m2"], 2), (zone["volume_m3"], 3), (zone["lowest_agl_m"], 2)]
        figures += [(row["front_m"], 2) for row in zone["distances"]]
    assert [figure for figure in figures if not report.holds(*figure)] == []
    assert str(summary["buildings"]["greatest_quotient"]) in report.text
    assert "Szellővár" in report.pages[0]


CONDITIONAL = "provided that the conditions below are met"


def test_the_sample_plan_declares_compliance_and_the_rooftop_does_not(samples):
    plan, rooftop = samples
    assert (plan.summary["exposure"]["passed"], rooftop.summary["passed"]) == (True, False)
    assert DECLARATIONS[plan.language] in plan.text
    assert DECLARATIONS[rooftop.language] not in rooftop.text


def test_every_page_has_the_notice_and_more_than_its_margins(samples):
    for report in samples:
        notice = {"en": "Invented sample", "hu": "Kitalált minta"}[report.language]
        assert all(notice in page and len(page) > 350 for page in report.pages)


def test_no_word_runs_off_the_type_area(samples):
    for report in samples:
        words = re.findall(
            r'xMin="([\d.]+)".*xMax="([\d.]+)"',
            poppler("pdftotext", "-bbox", report.folder / "report.pdf", "-"),
        )
        assert min(float(left) for left, _ in words) > 19 / 25.4 * 72
        assert max(float(right) for _, right in words) < 191.5 / 25.4 * 72


def test_only_bundled_fonts_are_used(samples):
    for report in samples:
        fonts = [
            line.split()[0] for line in poppler("pdffonts", report.folder / "report.pdf").splitlines()[2:]
        ]
        assert all(re.search("Libertinus|DejaVu|NewCM", font) for font in fonts)


def test_hungarian_has_no_english_and_no_decimal_points(sample_results, tmp_path):
    (tmp_path / "stations.csv").write_text(
        "name,lat,lon,frequency_mhz,erp_dbw,heff_m\nTükör,47.1,19.1,567.25,45,200\nKékes,47.5,19.6,495.25,40,300\n",
        "utf-8",
    )
    results = geoemf.compute_plan(site_file(tmp_path, TELEVISION)), sample_results[1]
    for number, result in enumerate(results):
        report = written(result, tmp_path / str(number), "hu")
        own = "".join(report.pages)
        assert (
            re.findall(r"\b(?:the|and|of|not|with|from|contour|station|zone|band|clear)\b", own, re.I) == []
        )
        assert re.findall(r"\d\.\d+\s(?:km|m|MHz|dB|k?W)", own) == []


def test_a_broken_plan_without_terrain_says_what_it_lacks(tmp_path):
    (tmp_path / "stations.csv").write_text(
        "name,lat,lon,frequency_mhz,erp_dbw,heff_m\nTükör,47.1,19.1,567.25,45,200\n", "utf-8"
    )
    report = written(geoemf.compute_plan(site_file(tmp_path, TELEVISION)), tmp_path / "out")
    assert "does not meet the requirements" in report.pages[0]
    assert "Műsor Kft." in report.pages[0]
    assert report.holds(report.summary["contours"]["service_without_image"]["area_km2"], 2)
    for expected in (
        "The maximum ERP is within the assignment not met -3.00 dB",
        "Sound carrier 500.75 MHz",
        "107.9 + 500.75 - 495.25 Aeronautical band",
        "No terrain model was given",
        "not checked against their standard",
        "Fő utca 1.",
        "Outside the Emin contour",
        "[filing] planner ",
    ):
        assert expected in report.text
    assert "[filing] applicant" not in report.text
    assert CONDITIONAL in report.text


def test_a_bare_digital_plan_is_not_called_complete(tmp_path):
    site = site_file(tmp_path, MAST.replace("100\n", "498\n") + '[plan]\nservice = "dvb-t2"\nheff15_m = 50\n')
    report = written(geoemf.compute_plan(site), tmp_path / "out")
    assert "the check is not complete" in report.text
    assert "Peak deviation not applicable" in report.text
    assert "[site] name" in report.text


def test_a_panel_system_is_described(tmp_path):
    report = written(geoemf.compute_plan(ROOT / "examples" / "fm-panels" / "site.toml"), tmp_path)
    for expected in (
        "60°; 150°; 240°",
        "25 %; 50 %; 25 %",
        "Total loss of the feeder 0.54 dB",
        "Vertical, toward",
    ):
        assert expected in report.text


def test_kisber_states_its_distance_and_declares_on_that_condition(tmp_path):
    report = written(geoemf.assess_exposure(ROOT / "examples" / "kisber" / "site.toml"), tmp_path, "hu")
    for expected in ("2244.0", "2517.9", "2890.9", "10 521.1", "11 804.8", "18.417 m", "19 m", "Aláírás"):
        assert expected in report.text
    assert "19 m" in report.text.partition(DECLARATIONS["hu"])[2].partition("Aláírás")[0]
    assert report.summary["declaration"] == "conditional"


@pytest.mark.parametrize(("east_m", "passed"), [(8.2, True), (8.0, False)])
def test_the_declaration_turns_on_the_limit(tmp_path, east_m, passed):
    """1 kW ERP gives 2 W/m² at 8.08 m."""
    report = written(geoemf.assess_exposure(with_points(tmp_path, [("P", east_m, 0, 30)])), tmp_path / "out")
    assert (DECLARATIONS["en"] in report.text) is passed
    assert ("Compliance is not declared" in report.text) is not passed
    exact = 1640 / (4 * math.pi * east_m**2) / 2
    shown = float(re.search(r"P [\d. ]+ ([\d.]+) Antenna 1", report.text)[1])
    assert exact <= shown < 1.01 * exact


def test_an_undecided_place_is_a_condition_of_the_declaration(tmp_path):
    site = with_points(tmp_path, [("Near", 2, 0, 30)])
    site.write_text(site.read_text("utf-8").replace("erp_w = 1000", "erp_w = 1"), "utf-8")
    report = written(geoemf.assess_exposure(site), tmp_path / "out")
    assert report.summary["passed"] is None
    assert "must be confirmed on site" in report.text.partition(CONDITIONAL)[2]


@pytest.mark.parametrize("zones", [True, False])
def test_a_zone_on_open_ground_withholds_the_declaration(tmp_path, zones):
    site = with_points(tmp_path, [("Far", 100, 0, 2)])
    site.write_text(site.read_text("utf-8").replace("height_agl_m = 30", "height_agl_m = 9"), "utf-8")
    report = written(geoemf.assess_exposure(site, zones=zones), tmp_path / "out")
    assert DECLARATIONS["en"] not in report.text
    assert "where people can stand" in report.text.partition("Compliance is not declared")[2]


def test_awkward_names_show_as_typed(tmp_path):
    filing = f"[filing]\napplicant = {json.dumps(' '.join(TYPST_SYNTAX))}\n"
    site = with_points(tmp_path, [(name, 20 + index, 0, 2) for index, name in enumerate(NAMES)], filing)
    report = written(geoemf.assess_exposure(site), tmp_path / "out")
    unspaced = "".join("".join(report.pages).split())
    assert [name for name in NAMES if "".join(name.split()) not in unspaced] == []
    assert all(name in " ".join(report.pages[0].split()) for name in TYPST_SYNTAX)


def test_a_script_with_no_font_is_warned_of_and_nothing_else_is_written(tmp_path):
    document = Document(Wording("en"), "Title", "東京\x00\ud800", "")
    document.add("cover", subtitle="")
    with pytest.warns(GeoemfWarning, match="no font for 京東,"):
        write_pdf(document, tmp_path / "report.pdf")
    assert [path.name for path in tmp_path.iterdir()] == ["report.pdf"]
