"""Tables as registers publish them: sum rows, grouped decimals, units in cells, archives, and too large."""

import gzip
import zipfile
from dataclasses import replace

import pytest

from geoemf._core.run import size_limits
from geoemf._core.run.provenance import recording
from geoemf.errors import InputError
from geoemf.readers.tables import sheets
from geoemf.readers.tables.table import read_table

COLUMNS = dict.fromkeys(("name", "lat", "lon", "population", "erp_kw", "erp_w", "azimuth_deg", "east_m"), ())


@pytest.fixture
def table(tmp_path):
    def read(text):
        (tmp_path / "a.csv").write_text(text, encoding="utf-8")
        return read_table(tmp_path / "a.csv", COLUMNS)

    return read


@pytest.mark.parametrize(
    "row",
    [
        "Total,,,2000",
        "ÖSSZESEN:,,,2000",
        "Heves megye összesen,-,-,9",
        "Grand total",
        "Σ,,,1",
        "Total,47.5,20,2000",
        ",Total,,2000",
    ],
)
def test_a_sum_row_is_passed_over_and_told(table, row):
    with recording() as log:
        rows = table(f"name,lat,lon,population\nNorth,48,20,1200\nSouth,47,20,800\n{row}\n").rows
    assert [row.text("name") for row in rows] == ["North", "South"]
    assert "row 4" in next(iter(log.warnings))


@pytest.mark.parametrize(
    "row", ["Totalán,,,50,", "Bayan sum,,,50,", ",,,50,", "Total,48,20,50,", "Total,,,,15"]
)
def test_a_place_is_not_taken_for_a_sum(table, row):
    assert len(table(f"name,lat,lon,population,east_m\n{row}\n").rows) == 1


@pytest.mark.parametrize(
    ("text", "column", "values"),
    [
        ('lat,erp_kw\n48.9,"9.772,372"\n48.0,"1.510,000"', "erp_kw", [9.772372, 1.51]),
        ('lat,erp_kw\n48.9,"9.772,37"', "erp_kw", [9.77237]),
        ("name;erp_w\nA;0.250,000\nB;12.500,5\nC;1.000,000,5", "erp_w", [0.25, 12.5005, 1.0000005]),
        ('lat,erp_w\n48.9,"12.500,5"', "erp_w", [12500.5]),
        ("lat;erp_w\n48,9;12.500,500", "erp_w", [12500.5]),
        ("name;erp_w\nA;12.500,500", "erp_w", [12500.5]),
        ("lat;erp_kw\n48,9;1.000,000", "erp_kw", [1000]),
        ('lat,erp_w\n48.9,"1,234.567"', "erp_w", [1234.567]),
    ],
)
def test_a_number_with_both_marks(table, text, column, values):
    assert [row.number(column) for row in table(text).rows] == pytest.approx(values, rel=1e-12)


def test_watts_with_both_marks_among_decimal_points_are_ambiguous(table):
    with pytest.raises(InputError, match=r"row 2.*can mean 12\.5 or 12500"):
        table('lat,erp_w\n48.9,"12.500,000"').rows[0].number("erp_w")


@pytest.mark.parametrize(
    ("column", "cell", "value"),
    [
        ("azimuth_deg", "120°", 120),
        ("azimuth_deg", "7,5 º", 7.5),
        ("erp_w", "1 250 W", 1250),
        ("erp_kw", "2kW", 2),
    ],
)
def test_a_cell_may_repeat_the_unit_of_its_column(table, column, cell, value):
    assert table(f"name;{column}\nA;{cell}").rows[0].number(column) == value


@pytest.mark.parametrize(
    ("column", "cell"),
    [
        ("erp_w", "2 kW"),
        ("erp_w", "2 mW"),
        ("erp_kw", "2 W"),
        ("azimuth_deg", "170-175°"),
        ("east_m", "2 km"),
    ],
)
def test_another_unit_is_refused(table, column, cell):
    with pytest.raises(InputError, match="not a number"):
        table(f"name;{column}\nA;{cell}").rows[0].number(column)


def test_a_table_in_an_archive(tmp_path):
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(b"name\nEger\n"))
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("data/a.csv", "name\nEger\n")
        archive.writestr("README.txt", "name\nNone\n")
    for name in ("a.csv.gz", "a.zip"):
        assert [row.text("name") for row in read_table(tmp_path / name, COLUMNS).rows] == ["Eger"]
    with zipfile.ZipFile(tmp_path / "a.zip", "a") as archive:
        archive.writestr("b.csv", "name\nÓzd\n")
    with pytest.raises(InputError, match="holds 2 tables"):
        read_table(tmp_path / "a.zip", COLUMNS)


def test_too_many_cells_are_refused_before_the_text_is_decoded(table, monkeypatch):
    monkeypatch.setattr(size_limits, "TABLE_CELLS", replace(size_limits.TABLE_CELLS, most=400))
    assert len(table("name,lat\n" + '"a,b,c,d,e",1\n' * 190).rows) == 190
    assert len(table("name;lat\n" + "a,b,c,d,e;1,5\n" * 190).rows) == 190
    monkeypatch.setattr(sheets, "decode", None)
    with pytest.raises(InputError, match="402 cells in a table is above the limit of 400"):
        table("name,lat\n" + "a,1\n" * 200)
