import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geoemf._core.run.provenance import recording
from geoemf.errors import InputError
from geoemf.site.site_file import load_site
from tests.support import ROOT

CLEAN = """format = 1

[site]
name = "Hejőkürt"
lat = 47.5
lon = 19.04

[data]
dtm = "Térképek és adatok/terrain"

[[antenna]]
frequency_mhz = 95.1
height_agl_m = 30
erp_w = 1250

[[antenna]]
frequency_mhz = 800
height_agl_m = 20
eirp_w = 100
"""


def load(folder, content):
    (folder / "Térképek és adatok" / "terrain").mkdir(parents=True, exist_ok=True)
    (folder / "site.toml").write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_site(folder / "site.toml")


AS_TYPED = {
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "CP1250": CLEAN.encode("cp1250"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "decimal commas": CLEAN.replace("95.1", "95,1  # MHz").replace("47.5", "47,5"),
    "numbers in quotes": CLEAN.replace("95.1", '"95,1"').replace("19.04", '"19,04"'),
    "spaces in thousands": CLEAN.replace("1250", "1 250"),
    "degrees, minutes, seconds": CLEAN.replace("47.5", '"47°30\'00\\""'),
    "seconds of arc that end the quote": CLEAN.replace("47.5", '"47°30\'00""  # north'),
    "an angle with no quotes": CLEAN.replace("47.5", "47°30'00\"N").replace("19.04", "19.04E  # east"),
    "a Windows path that is a TOML escape": CLEAN.replace("/terrain", "\\terrain"),
    "a Windows path that is not": CLEAN.replace(
        '"Térképek és adatok/terrain', '".\\Térképek és adatok\\terrain\\'
    ),
    "a Windows path in another case": CLEAN.replace(
        "Térképek és adatok/terrain", "TÉRKÉPEK és adatok\\\\Terrain"
    ),
}


@pytest.mark.parametrize("form", AS_TYPED)
def test_a_site_reads_the_same_however_it_was_typed(tmp_path, form):
    assert load(tmp_path, AS_TYPED[form]).model_dump() == load(tmp_path, CLEAN).model_dump()


def test_a_site_file_can_name_its_own_code_page(tmp_path):
    text = CLEAN.replace("Hejőkürt", "Genève").replace("[data]", '[data]\nencoding = "cp1252"')
    assert load(tmp_path, text.encode("cp1252")).location.name == "Genève"


@pytest.mark.parametrize(
    "crs",
    [
        "EPSG:23700",
        "+proj=somerc +lat_0=47.1443937222222 +lon_0=19.0485717777778 "
        "+k_0=0.99993 +x_0=650000 +y_0=200000 +ellps=GRS67",
    ],
)
def test_eov_keeps_its_datum_shift(tmp_path, crs):
    site = load(
        tmp_path, CLEAN.replace("lat = 47.5\nlon = 19.04", f'x = 649439.1\ny = 239562.9\ncrs = "{crs}"')
    )
    assert (site.location.lat, site.location.lon) == pytest.approx((47.5, 19.04), abs=1e-5)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "eirp_w",
            "eirp_ww",
            r"site.toml, line 19: \[\[antenna\]\] 2: unknown key 'eirp_ww'. Did you mean 'eirp_w'",
        ),
        ("[data]", "[dada]", "line 8: unknown key 'dada'. Did you mean 'data'"),
        ("1250", "-5", r"line 14: \[\[antenna\]\] 1, erp_w = -5: it cannot be negative"),
        ("1250", "nan", "erp_w = nan: NaN and infinity are refused"),
        ("1250", "inf", "erp_w = inf: NaN and infinity are refused"),
        ("1250", "true", "erp_w = True: give a number"),
        ("1250", "1,250", "can mean 1.25 or 1250"),
        ("1250", "1250 W", "line 14.*erp_w = 1250 W.*no unit"),
        ("47.5", '"19E0224"', r"line 5: \[site\] lat.*swapped"),
        ("47.5", "239562.9", "give x, y and crs"),
        (
            "lat = 47.5\nlon = 19.04",
            'x = 239562.9\ny = 649439.1\ncrs = "EPSG:23700"',
            "swapped.*649439.1, 239562.9",
        ),
        ("lat = 47.5\nlon = 19.04", "x = 649439.1\ny = 239562.9", "x, y and a crs"),
        ("lat = 47.5\nlon = 19.04", 'x = 1\ny = 2\ncrs = "EPSG:0"', "not a coordinate system"),
        ('"Hejőkürt"', "“Hejőkürt”", "line 4.*straight quotes"),
        ("format = 1", "format = 2", "newer geoemf"),
        ("[data]", "[[antenna]]\n" * 1000 + "[data]", "limit of 1,000"),
    ],
    ids=lambda text: text[:20],
)
def test_a_fault_is_named_with_its_place_and_fix(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, CLEAN.replace(old, new))


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*/site.toml")), ids=lambda path: path.parent.name)
def test_the_examples_are_valid(path):
    assert load_site(path).antennas


@settings(derandomize=True, deadline=None, max_examples=300)
@given(
    st.integers(0, len(CLEAN)),
    st.integers(0, 12),
    st.binary(max_size=8)
    | st.sampled_from([b"[]", b"{}", b"[[1]]", b"1979-05-27", b'""', b"9" * 5000, b"[" * 5000]),
)
def test_any_damage_gives_a_site_or_our_own_error(tmp_path_factory, start, length, noise):
    content = CLEAN.encode()
    try:
        site = load(tmp_path_factory.getbasetemp(), content[:start] + noise + content[start + length :])
    except InputError:
        return
    assert abs(site.location.lat) <= 90


def test_eov_may_be_named_as_it_is_on_the_command_line(tmp_path):
    text = CLEAN.replace("lat = 47.5", 'x = 649439.1\ncrs = "EOV"').replace("lon = 19.04", "y = 239562.9", 1)
    location = load(tmp_path, text).location
    assert (location.lat, location.lon) == pytest.approx((47.5, 19.04), abs=1e-5)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (r"\\nas\gis\dtm", "//nas/gis/dtm"),
        (r"\\nas\radio\terrain", "//nas/radio/terrain"),
        (r"\\\\nas\\gis", "//nas/gis"),
    ],
)
def test_a_network_share_keeps_its_two_slashes(tmp_path, monkeypatch, typed, meant):
    monkeypatch.setattr("os.path.lexists", lambda _: True)  # so that no server is looked for
    site = load(tmp_path, CLEAN.replace("Térképek és adatok/terrain", typed))
    assert site.data.dtm[0].as_posix().rstrip("/") == meant


def test_watts_that_may_be_grouped_are_echoed_with_both_readings(tmp_path):
    with recording() as record:
        assert load(tmp_path, CLEAN.replace("1250", "1.250")).antennas[0].erp_w == 1.25
        load(tmp_path, CLEAN.replace("1250", "251.189"))
    (warning,) = record.warnings
    assert "line 14: 1.250 was read as 1.25 W. If it means 1250 W" in warning
