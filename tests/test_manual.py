"""The manual works as printed: its links lead somewhere, and its files, commands and Python run.

A block's title names the file that it shows. A TOML block without one is a part of a site file.
"""

import json
import re
import shlex
import shutil
import tomllib
from contextlib import ExitStack

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import geoemf
from benchmarks.local_cluster import local_cluster
from tests.download.mirror import flat_tiles
from tests.loopback import serving
from tests.support import ROOT, shared
from tests.writers.office import pdf_pages

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r'^```(\w*)(?: title="([^",]+)(?:, (\w+))?")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


def text_of(path):
    return path.read_text(encoding="utf-8")


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", text_of(page)), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors_of(target), f"{name}#{anchor}"


def test_the_readme_lists_every_page():
    assert all(f"(docs/{page.name})" in text_of(PAGES[0]) for page in PAGES[1:])


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """What the pages take for granted: a checkout's examples, and a site at Ózd with its data."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples", ignore=shutil.ignore_patterns("terrain", "out"))
    (tmp_path / "geoemf").symlink_to(ROOT / "geoemf")
    for terrain in (tmp_path / "terrain", tmp_path / "examples/ozd/terrain"):
        terrain.mkdir()
        for tile in ("N48E019.hgt", "N48E020.hgt"):
            (terrain / tile).symlink_to(shared(f"terrain/hungary-north/{tile}"))
    (tmp_path / "settlements.gpkg").symlink_to(shared("places/hu_settlements.gpkg"))
    house = shapely.box(20.2869, 48.2192, 20.2871, 48.2193)
    gpd.GeoDataFrame({"height": [9]}, geometry=[house], crs=4326).to_file(tmp_path / "buildings.gpkg")
    (tmp_path / "site.toml").write_text(BLOCK.search(text_of(ROOT / "docs/site-file.md"))[4], "utf-8")
    monkeypatch.chdir(tmp_path)
    with serving(flat_tiles({(47, 19): 200, (47, 20): 200})) as mirror:
        monkeypatch.setenv("GEOEMF_DTM_URL", mirror.url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield tmp_path


def save(path, how, text):
    if how == "continued":
        text = f"{text_of(path)}\n{text}"
    elif how == "changed":
        text, count = re.subn(rf"^{text.split()[0]} = .*\n", text, text_of(path), flags=re.MULTILINE)
        assert count == 1
    path.write_text(text, encoding="utf-8")


def load_as_part_of_a_site(folder, text):
    whole = {
        "site": "[site]\nlat = 48\nlon = 20\n",
        "antenna": "[[antenna]]\nfrequency_mhz = 95.1\nheight_agl_m = 30\nerp_w = 250\n",
    }
    others = [section for name, section in whole.items() if name not in tomllib.loads(text)]
    (folder / "part.toml").write_text("".join([text, *others]), encoding="utf-8")
    assert geoemf.load_site(folder / "part.toml").antennas


def run_commands(cli, text):
    with ExitStack() as stack:
        for line in text.splitlines():
            if line.startswith("dask scheduler"):  # the same, on a port that is free
                address, _ = stack.enter_context(local_cluster(1))
            elif line.startswith("geoemf "):
                words = [address if w.startswith("tcp://") else w for w in shlex.split(line, comments=True)]
                run = cli(*words[1:])
                assert run.status == line.endswith("# exit status 1"), f"{line}\n{run.err}"


def follow(page, folder, cli):
    for language, name, how, text in BLOCK.findall(text_of(page)):
        if name.startswith("geoemf/"):
            continue  # a guide's new part of the package, which its own test adds to a copy
        if name:
            save(folder / name, how, text)
            if name == "site.toml":
                geoemf.load_site(name)
        elif language == "toml":
            load_as_part_of_a_site(folder, text)
        elif language == "python":
            exec(text, {})
        else:
            assert language == "sh", text
            run_commands(cli, text)


REFERENCE_PAGES = [page for page in PAGES if BLOCK.search(text_of(page)) and "tutorial" not in page.name]


@pytest.mark.parametrize("page", REFERENCE_PAGES, ids=lambda page: page.name)
def test_what_a_page_shows_runs(page, folder, cli, request, monkeypatch):
    if "site.toml --fetch" in text_of(page):  # such a page starts from nothing
        (folder / "site.toml").unlink()
        shutil.rmtree(folder / "terrain")
        monkeypatch.delenv("GEOEMF_DTM_URL")
        request.getfixturevalue("mirror")
    follow(page, folder, cli)


def summary(out):
    return json.loads(text_of(out / "summary.json"))


def test_the_plan_tutorial_goes_as_it_says(folder, cli):
    follow(ROOT / "docs/tutorial-plan.md", folder, cli)
    first, filed = summary(folder / "plan"), summary(folder / "filing")
    assert first["check"]["passed"] is False
    assert (filed["check"]["passed"], filed["check"]["complete"]) == (True, True)
    assert first["target_area"]["area_share"] < 0.9 < filed["target_area"]["area_share"]
    radials = pd.read_csv(folder / "plan/radials.csv")
    assert (radials["service_km"] < radials["emin_km"]).all()
    assert "# two panels" in text_of(folder / "site.toml")
    assert 135 < geoemf.load_site("site.toml").antennas[0].azimuth_deg < 225  # the town lies to the south
    assert "A terv minden rá vonatkozó követelménynek megfelel" in pdf_pages(folder / "filing/report.pdf")[0]
    assert (folder / "filing/report.docx").exists()


def test_the_exposure_tutorial_goes_as_it_says(folder, cli):
    follow(ROOT / "docs/tutorial-exposure.md", folder, cli)
    verdicts = pd.read_csv(folder / "before/buildings.csv", index_col="id")["verdict"]
    assert verdicts.to_dict() == {"flats": "exceeds", "house": "clear"}
    assert summary(folder / "after")["passed"] is True
    floors = pd.read_csv(folder / "roof/floors.csv").query("verdict != 'clear'")
    assert floors[["id", "floor", "verdict"]].to_numpy().tolist() == [["flats", "roof", "exceeds"]]
    assert summary(folder / "roof")["closed_areas"][0]["barrier_m"] > 0
