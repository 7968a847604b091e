"""Saving a site into its own file."""

import codecs

import pytest

import geoemf

TEXT = """# The roof
[site]
lat = 48°14'51"   # from the survey
lon = 20.29       # from the map

[data]
buildings = { path = "a.gpkg", layer = "homes" }  # ours

[[antenna]]  # first
frequency_mhz = 800
erp_w = 12,5  # as licensed

[[antenna]]  # second
frequency_mhz = 900
erp_w = 100  # a guess
downtilt_deg = [
    0,  # least
    6,  # most
]

[filing]
decision_date = 2024-03-01
"""
FIRST, SECOND = (
    {"frequency_mhz": 800, "erp_w": "12,5"},
    {"frequency_mhz": 900, "erp_w": 100, "downtilt_deg": [0, 6]},
)


@pytest.fixture
def path(tmp_path):
    (tmp_path / "site.toml").write_text(TEXT, encoding="utf-8")
    return tmp_path / "site.toml"


@pytest.mark.parametrize(
    ("change", "old", "new"),
    [
        ({}, "", ""),
        ({"site": {"lon": 20.31}}, "20.29", "20.31"),
        ({"data": {"buildings": {"layer": "all"}}}, "homes", "all"),
        ({"antenna": [FIRST, SECOND | {"downtilt_deg": [0, 8]}]}, "6,  #", "8,  #"),
        (
            {"antenna": [SECOND]},
            "[[antenna]]  # first\nfrequency_mhz = 800\nerp_w = 12,5  # as licensed\n\n",
            "",
        ),
    ],
)
def test_only_what_has_changed_is_rewritten(path, change, old, new):
    geoemf.save_site(geoemf.load_site(path).replace(**change))
    assert path.read_text(encoding="utf-8") == TEXT.replace(old, new)


@pytest.mark.parametrize(
    "change",
    [
        {"building": [{"id": "w1", "height_m": 7}, {"id": 'a "b"\n[site]', "use": "school"}]},
        {"antenna": [FIRST, SECOND, FIRST | {"feeder": {"other_loss_db": 1}}]},
        {"antenna": [FIRST | {"feeder": {"other_loss_db": 1}, "name": "x"}, SECOND]},
        {"data": {"buildings": {"columns": {"height": "h"}}, "border": {"path": "b.gpkg"}, "dtm": "x"}},
        {"data": {"buildings": "b.gpkg"}, "plan": {"assigned": {"erp_dbw": 20, "height_agl_m": 9}}},
        {"site": {"lat": None, "lon": None, "x": 650000, "y": 240000, "crs": "EOV"}, "filing": None},
    ],
)
def test_the_file_gives_the_changed_site_and_can_be_changed_back(path, change):
    original = geoemf.load_site(path)
    saved = geoemf.save_site(original.replace(**change))
    assert saved == geoemf.load_site(path) == original.replace(**change)
    assert "# a guess" in path.read_text(encoding="utf-8")
    assert (
        geoemf.save_site(saved.replace(antenna=[FIRST, SECOND], building=None)).antennas == original.antennas
    )


def test_a_single_table_becomes_a_list(path):
    path.write_text("[site]\nlat = 1\nlon = 2\n[antenna]\nfrequency_mhz = 800\nerp_w = 1\n", encoding="utf-8")
    assert len(geoemf.save_site(geoemf.load_site(path).replace(antenna=[FIRST, SECOND])).antennas) == 2


def test_line_ends_and_the_byte_order_mark_stay(path):
    path.write_bytes(content := codecs.BOM_UTF8 + TEXT.replace("\n", "\r\n").encode())
    geoemf.save_site(geoemf.load_site(path).replace(site={"lon": 20.31}))
    assert path.read_bytes() == content.replace(b"20.29", b"20.31")


def test_a_change_on_disk_is_never_replaced(path):
    site = geoemf.load_site(path).replace(site={"lon": 20.31})
    path.write_text(TEXT + "# later\n", encoding="utf-8")
    with pytest.raises(geoemf.OutputError, match="has changed since"):
        geoemf.save_site(site)
    assert path.read_text(encoding="utf-8") == TEXT + "# later\n"


def test_a_site_with_no_file_is_refused():
    with pytest.raises(geoemf.InputError, match="no file"):
        geoemf.save_site(geoemf.Site.from_dict({"site": {"lat": 1, "lon": 2}, "antenna": FIRST}))
