import numpy as np
import pytest

from geoemf.errors import InputError
from geoemf.propagation.inputs.p1546_curves import read_curves, site_curves
from geoemf.site.site_file import load_site
from tests.support import shared


@pytest.fixture(scope="module")
def lines():
    return shared("p1546/curves.csv").read_text(encoding="utf-8").splitlines()


def test_a_site_names_tables_saved_by_a_hungarian_spreadsheet(lines, tmp_path):
    text = "\r\n".join([lines[0], *reversed(lines[1:])]).replace(",", ";").replace(".", ",")
    (tmp_path / "görbék.csv").write_bytes(text.encode("utf-16"))
    (tmp_path / "site.toml").write_text(
        '[site]\nlat = 48\nlon = 20\n[data]\np1546_curves = "görbék.csv"\n'
        "[[antenna]]\nfrequency_mhz = 95.1\nheight_agl_m = 30\nerp_w = 250\n",
        encoding="utf-8",
    )
    curves, clean = site_curves(load_site(tmp_path / "site.toml")), read_curves(shared("p1546/curves.csv"))
    for is_warm in (False, True):
        np.testing.assert_array_equal(curves.tables(is_warm), clean.tables(is_warm))


@pytest.mark.parametrize(
    ("first_row", "message"),
    [
        ("", "1 values of the land curves are missing.*distance_km = 1, h1_m = 10"),
        ("100,50,land,1,11,90", "row 2, column 'h1_m'.*nearest is 10"),
        ("100,50,lnad,1,10,90", "Did you mean 'land'"),
        ("100,50,land,1,20,90", "row 3.*earlier row"),
        ("100,50,land,1,10,80", "10.0 dB off"),
    ],
)
def test_a_faulty_table_is_refused(lines, tmp_path, first_row, message):
    path = tmp_path / "curves.csv"
    path.write_text("\n".join([lines[0], first_row, *lines[2:]]), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        read_curves(path)
