"""The document that is handed in, as Poppler and LibreOffice read it."""

import math
import re
import shutil
import warnings
import zipfile
from concurrent.futures import ThreadPoolExecutor

import docx
import matplotlib
import numpy as np
import pytest
from lxml import etree

import geoemf
from geoemf.errors import InputError
from tests.plan.outputs.foreign_text import english_words, program_terms
from tests.plan.sites import BEAM_DB, box, read_csv, ring, station, write_area, write_features, write_site
from tests.support import ROOT, shared, write_terrain
from tests.writers.office import converted, pdf_pages, poppler

PANEL = {"model": "3gpp", "horizontal_beamwidth_deg": 64, "vertical_beamwidth_deg": 60, "gain_dbd": 7}
MIXED = {"panel": PANEL, "panel_v": PANEL, "directions_deg": [0, 90], "rk_m": 0.8}
# Between them they break rules, lack data, and draw most of the warnings that a plan can give.
STATIONS = {
    "fm-stereo": ({"frequency_mhz": 107.9, "array": MIXED, "polarization": "M"}, {}),
    "tv-analogue": ({"frequency_mhz": 495.25, "attenuation_db": BEAM_DB}, {"deviation_khz": 50}),
    "dvb-t2": ({"frequency_mhz": 498, "gain_dbd": 3}, {"assigned": None, "modulation": "256-QAM 2/3"}),
    "dab": ({"frequency_mhz": 227.36, "height_agl_m": 8}, {"sfn": "Mátra", "heff15_m": 60}),
}
DISCARDED_TERMS = (
    *("kijelölt állomás", "frekvenciakijelölés", "okozott interferencia", "zavaró állomás", "szorzásos"),
    *("műsor eljuttatás", "antenna középpontja", "nyalábdöntés", "fő sugárzási irány", "összegző elem"),
    *("az összegző", "tartalék adóberendezés", "árnyékolt", "nyilatkozat a lakossági", "tesztpont"),
)


def site_of(folder, service):
    antenna, plan = STATIONS[service]
    frequency = {"frequency_mhz": antenna["frequency_mhz"]}
    towns = [("Kisfalu", 800, box(1, 1, 3, 3)), ("Nagyfalu", 4000, box(-6, -4, -1, 0))]
    outlines = [("Polygon", [ring(at)], {"name": name, "population": count}) for name, count, at in towns]
    data = {
        "settlements": write_features(folder / "settlements.geojson", *outlines),
        "target_area": write_area(folder / "target.geojson", box(-6, -4, 9, 3)),
        "border": write_area(folder / "border.geojson", box(-200, -200, 200, 40)),
        "dtm": write_terrain(
            folder / "dtm.tif", lambda lat, lon: 200 + 80 * np.sin(90 * lon), half_size_deg=0.6
        ),
    }
    others = [
        station("Kékes", 40, 90, **frequency),
        station("Kékes", 40, 90, **frequency),
        station("Tenkes", 200, 60, polarization="V", **frequency),
        station("Saját", 0, 0.1, **frequency),
        station("Szomszéd", 0, 0.6, frequency_mhz=99.1),
        station("Távoli", 90, 1500, **frequency),
    ]
    return write_site(
        folder,
        site={"name": "Hármas-hegy", "language": "hu"},
        antenna={"name": "Adó", "erp_dbw": 20, **antenna},
        plan={"service": service, "assigned": {"erp_dbw": 19, "height_agl_m": 30}, **plan},
        data={} if service == "dab" else data,
        stations=others,
        filing={"transmitter": {"rated_power_w": 5}},
    )


@pytest.fixture(scope="module")
def filings(tmp_path_factory):
    """The folder of results of each service."""
    folders = {service: tmp_path_factory.mktemp(service) for service in STATIONS}
    for service, folder in folders.items():
        geoemf.write_results(geoemf.compute_plan(site_of(folder, service)), folder / "out", filing=True)
    return {service: folder / "out" for service, folder in folders.items()}


def docx_paragraphs(path):
    """Those of the body, its tables, and the pages' margins."""
    with zipfile.ZipFile(path) as parts:
        names = [name for name in parts.namelist() if re.match("word/(document|header|footer)", name)]
        trees = [etree.fromstring(parts.read(name)) for name in names]
    texts = (
        "".join(e.text or " " for e in p.iter("{*}t", "{*}br", "{*}tab"))
        for tree in trees
        for p in tree.iter("{*}p")
    )
    return [" ".join(text.split()) for text in texts]


@pytest.mark.parametrize("service", STATIONS)
def test_a_hungarian_filing_holds_no_english_and_nothing_of_the_program(filings, service):
    for text in (
        pdf_pages(filings[service] / "report.pdf"),
        docx_paragraphs(filings[service] / "report.docx"),
    ):
        text = " ".join(text)
        assert "Besugárzási terv" in text
        assert english_words(text) == set()
        assert program_terms(text) == set()
        assert [term for term in DISCARDED_TERMS if term in text.lower()] == []


def test_an_english_filing_holds_nothing_of_the_program(tmp_path):
    geoemf.write_results(
        geoemf.compute_plan(site_of(tmp_path, "dab")), tmp_path / "out", filing=True, language="en"
    )
    text = " ".join(pdf_pages(tmp_path / "out/report.pdf"))
    assert "No terrain model was given" in text
    assert program_terms(text) == set()


def test_what_qualifies_the_result_is_said(filings):
    first_page, *rest = pdf_pages(filings["tv-analogue"] / "report.pdf")
    assert first_page.index("A terv nem felel meg") < first_page.index("Kérelmező")
    assert "Nem teljesül: legnagyobb ERP" in first_page
    assert re.search("Fenntartások.*1000 km.*Tervezési adatok", rest[-2] + rest[-1])
    assert "nem teljes körű" in pdf_pages(filings["dvb-t2"] / "report.pdf")[0]


def test_a_panel_has_diagrams_for_each_polarisation(filings):
    text = " ".join(pdf_pages(filings["fm-stereo"] / "report.pdf"))
    assert re.findall(r"Egy antennapanel iránykarakterisztikái, (\w+)", text) == ["vízszintes", "függőleges"]


@pytest.mark.parametrize("service", STATIONS)
def test_the_docx_has_the_text_of_the_pdf(filings, service):
    def letters(text):
        return re.sub(r"[\W_]", "", text)

    margins = r"geoemf \S+ \d+ / \d+"
    printed = letters(re.sub(margins, "", " ".join(pdf_pages(filings[service] / "report.pdf"))))
    paragraphs = docx_paragraphs(filings[service] / "report.docx")
    assert len(paragraphs) > 1000
    assert [text for text in paragraphs if letters(re.sub(r"^geoemf.*", "", text)) not in printed] == []


def test_libreoffice_opens_each_docx_with_its_tables_and_figures(filings, tmp_path):
    copies = [
        shutil.copy(folder / "report.docx", tmp_path / f"{name}.docx") for name, folder in filings.items()
    ]
    for folder, copy, opened in zip(
        filings.values(), copies, converted(copies, "fodt", tmp_path), strict=True
    ):
        tree, printed = (
            etree.parse(opened, etree.XMLParser(huge_tree=True)),
            " ".join(pdf_pages(folder / "report.pdf")),
        )
        text = " ".join("".join(each.itertext()) for each in tree.iter("{*}p"))
        for caption in (r"[\dA-C]+\.\d+\. táblázat\.", r"\d+\.\d+\. ábra\."):
            assert set(re.findall(caption, text)) == set(re.findall(caption, printed)) != set()
        assert len(tree.findall(".//{*}table")) == len(docx.Document(copy).tables)
        figures = [
            frame for frame in tree.iter("{*}frame") if frame.find("{*}image/{*}binary-data") is not None
        ]
        widths = [next(value for key, value in frame.items() if key.endswith("}width")) for frame in figures]
        assert sum(width.startswith(("6.69", "17.0")) for width in widths) == len(
            re.findall(caption, printed)
        )


def test_the_television_case(tmp_path, cli):
    site = shared("../cases/plan/filing-tv/site.toml")
    assert cli("plan", site, "--out", tmp_path, "--language", "hu", "--filing").status == 0
    pages = pdf_pages(tmp_path / "report.pdf")
    text, rows = " ".join(pages), read_csv(tmp_path / "interferers.csv")
    names = {f"{name} próbaadó" for name in ("Keleti", "Déli", "Nyugati", "Északi", "Szomszédcsatornás")}
    assert {row["name"] for row in rows} == names
    fields = [float(row["nuisance_dbuvm"]) for row in rows]
    assert fields == sorted(fields, reverse=True)
    for row, field in zip(rows, fields, strict=True):
        assert re.search(
            rf"{row['name']} 63\d,25 [HV] \D?(?:\S+ ){{8}}{f'{field:.2f}'.replace('.', ',')}", text
        )
    for expected in (
        "3/6 Döntési szög 4°; 2°",
        "2/6 Névleges teljesítmény (kép/hang) 0,1/0,01 kW",
        "2/7 Kimenő teljesítmény (kép/hang) 0,0555/0,00555 kW",
        "forrása: Helységnévtár",
        "Egy antennapanel",
    ):
        assert expected in text
    assert re.search(r"Ellátott lakosság \d+ fő", pages[0])
    assert re.search(r"14\. Ellátott lakosság \d+ fő", text)
    assert "Más csatornás" not in text
    assert (english_words(text), program_terms(text)) == (set(), set())

    scale = re.search(r"10\.1\. ábra\..*? 1 : ([\d ]+)", text)[1]
    radials = read_csv(tmp_path / "radials.csv")
    north_km = [
        float(row["service_km"]) * math.cos(math.radians(float(row["azimuth_deg"]))) for row in radials
    ]
    assert 162 / 2 < 1e6 * np.ptp(north_km) / int(scale.replace(" ", "")) < 162


def test_the_working_copy_keeps_the_keys_and_has_no_docx(tmp_path):
    geoemf.write_results(geoemf.compute_plan(site_of(tmp_path, "dab")), tmp_path / "out")
    text = poppler("pdftotext", tmp_path / "out/report.pdf", "-")
    assert {"[filing]", "SHA-256"} <= program_terms(text)
    assert not (tmp_path / "out/report.docx").exists()


def test_a_filing_needs_a_plan_and_its_report(tmp_path, cli):
    site = ROOT / "examples/kisber/site.toml"
    with pytest.raises(InputError, match="is for a broadcast plan"):
        geoemf.write_results(geoemf.assess_exposure(site, zones=False), tmp_path, filing=True)
    run = cli("plan", site, "--out", tmp_path, "--filing", "--no-report")
    assert (run.status, "Give only one" in run.err) == (2, True)


def test_reports_and_charts_drawn_in_threads_are_those_of_serial_runs(tmp_path):
    results = [
        geoemf.compute_plan(site_of(tmp_path, "dab")),
        geoemf.assess_exposure(ROOT / "examples/kisber/site.toml"),
    ]

    def drawn(number, name):
        out = tmp_path / f"{name}{number}"
        paths = geoemf.write_results(results[number % 2], out, filing=number % 2 == 0)
        return {
            path.name: path.read_bytes()
            for path in paths
            if path.suffix in (".pdf", ".docx", ".png", ".html")
        }

    serial = [drawn(number, "serial") for number in range(2)]
    assert {"report.docx", "sections.png"} <= {name for files in serial for name in files}
    with matplotlib.rc_context({"font.size": 22, "axes.facecolor": "black"}), ThreadPoolExecutor(4) as pool:
        before = dict(matplotlib.rcParams.copy()), list(warnings.filters)
        threaded = list(pool.map(drawn, range(4), ["threaded"] * 4))
        assert (dict(matplotlib.rcParams.copy()), warnings.filters) == before
    assert [
        name
        for ours, one in zip(threaded, 2 * serial, strict=True)
        for name in one
        if ours[name] != one[name]
    ] == []
