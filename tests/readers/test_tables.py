import csv
import datetime
import io
import subprocess
import zipfile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geoemf._core.run.provenance import recording
from geoemf.errors import InputError
from geoemf.readers.tables.table import read_table
from tests.support import program

COLUMNS = {"name": (), "frequency_mhz": (), "erp_w": (), "polarization": ()}
HEADER = ["name", "lat", "lon", "frequency_mhz", "erp_w"]
ROWS = [["Hejőkürt", 47.5, 19.04, 95.1, 12500], ["Ózd, észak", 48.2475, 20.29, 174.928, 250]]


def delimited(rows=ROWS, header=HEADER, delimiter=",", decimal="."):
    text = io.StringIO()
    cells = [[str(c).replace(".", decimal) if isinstance(c, float) else c for c in row] for row in rows]
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows([header, *cells])
    return text.getvalue()


def read(tmp_path, content, encoding=None):
    path = tmp_path / "adók listája.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    table = read_table(path, COLUMNS, encoding)
    table.require("name", "lat", "lon", "frequency_mhz", "erp_w")
    return [
        [r.text("name"), *r.position(), r.number("frequency_mhz"), r.number("erp_w", low=0)]
        for r in table.rows
    ]


def workbook(*rows, merged=()):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Adók")
    for row in rows:
        sheet.append(row)
    for cells in merged:
        sheet.merge_cells(cells)
    book.save(content)
    return content.getvalue()


def ods(*rows):
    """Cells are text, or the attributes of one."""

    def cell(value):
        attributes = value if ":" in value else f'office:value-type="string" office:string-value="{value}"'
        return f"<table:table-cell {attributes}/>" if value else "<table:covered-table-cell/>"

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="A">{body}</table:table>')
    return content.getvalue()


def with_positions(*positions, header=("lat", "lon")):
    rows = [[row[0], *position, *row[3:]] for row, position in zip(ROWS, positions, strict=True)]
    return delimited(rows, ["name", *header, *HEADER[3:]])


AS_SAVED = {
    "clean": delimited(),
    "BOM": delimited().encode("utf-8-sig"),
    "UTF-16": delimited(delimiter="\t").encode("utf-16"),
    "UTF-16 with no mark": delimited().encode("utf-16-be"),
    "CP1250": delimited().encode("cp1250"),
    "CRLF": delimited().replace("\n", "\r\n"),
    "CR": delimited().replace("\n", "\r"),
    "semicolons": delimited(delimiter=";", decimal=","),
    "tabs": delimited(delimiter="\t", decimal=","),
    "quoted decimal commas": delimited(decimal=","),
    "Excel's hint": "sep=;\n" + delimited(delimiter=";"),
    "spaces in thousands": delimited().replace("12500", "12 500"),
    "hard spaces in thousands": delimited().replace("12500", "12\u00a0500"),
    "a title": "Stations, by name\n\n" + delimited(),
    "empty rows": delimited().replace("\n", "\n,,,,\n\n"),
    "untidy headers": delimited(header=[" Name", "LAT ", "Lon", "Frequency (MHz)", "ERP [W]"]),
    "Hungarian headers": delimited(header=["Név", "Szélesség", "Hosszúság", "Frekvencia (MHz)", "ERP (W)"]),
    "Hungarian units": delimited(header=["Mérési pont", "Szélesség (fok)", "Hosszúság (WGS84)", *HEADER[3:]]),
    "degrees, minutes, seconds": with_positions(("47°30'00\"N", "19°02'24\"E"), ("48N1451", "20 17 24")),
    "XLSX": workbook(["Stations"], [], HEADER, *ROWS),
    "angles that Excel took for times": workbook(
        HEADER,
        ["Hejőkürt", datetime.timedelta(hours=47.5), datetime.time(19, 2, 24), *ROWS[0][3:]],
        ROWS[1],
    ),
}


@pytest.mark.parametrize("form", AS_SAVED)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, form):
    assert read(tmp_path, AS_SAVED[form]) == [pytest.approx(row) for row in ROWS]


def test_ods(tmp_path):
    (tmp_path / "t.csv").write_text(delimited(), encoding="utf-8")
    convert = [
        program("ogr2ogr"),
        "-f",
        "ODS",
        "-oo",
        "AUTODETECT_TYPE=YES",
        tmp_path / "t.ods",
        tmp_path / "t.csv",
    ]
    subprocess.run(convert, check=True)
    assert read(tmp_path, (tmp_path / "t.ods").read_bytes()) == [pytest.approx(row) for row in ROWS]


@pytest.mark.parametrize("header", [("EOV Y", "EOV X"), ("x", "y"), ("y", "x")])
def test_eov_keeps_its_datum_shift(tmp_path, header):
    rows = read(tmp_path, with_positions(*[(649439.1, 239562.9)] * 2, header=header))
    assert rows[0][1:3] == pytest.approx([47.5, 19.04], abs=1e-5)


def test_cp1250_is_announced_and_can_be_overridden(tmp_path, monkeypatch):
    content = delimited([["Genève", *ROWS[0][1:]]]).encode("cp1252")
    with recording() as record:
        assert read(tmp_path, content)[0][0] == "Genčve"
    assert "read as CP1250" in next(iter(record.warnings))
    assert read(tmp_path, content, "cp1252")[0][0] == "Genève"
    assert read(tmp_path, delimited(), "cp1252")[0][0] == "Hejőkürt"
    monkeypatch.setenv("GEOEMF_ENCODING", "cp1252")
    assert read(tmp_path, content)[0][0] == "Genève"


def test_three_decimals_are_decimals_where_the_table_shows_it(tmp_path):
    assert read(tmp_path, delimited([["A", "47.500", "19.040", "95.100", "217.000"]]))[0][4] == 217
    assert read(tmp_path, delimited().replace("12500", "217.000").replace("250", "0.25"))[0][4] == 217


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (delimited().replace("12500", "217.000"), r"row 2, column 'erp_w': '217.000' can mean 217 or 217000"),
        (delimited(delimiter=";", decimal=",").replace("12500", "217.000"), "can mean 217 or 217000"),
        (delimited().replace("250\n", "-250\n"), "row 3, column 'erp_w': -250 is negative"),
        (delimited().replace("12500", "NaN"), "row 2, column 'erp_w'.*NaN"),
        (delimited().replace("12500", "1e999"), "finite"),
        (delimited().replace("12500", ""), "row 2, column 'erp_w': the cell is empty"),
        (delimited().replace("95.1", "95,1"), "row 2 has more cells than the header"),
        (delimited().replace("Hej", '"Hej').replace('"Ózd, észak"', "Ózd"), "row 2.*quote"),
        (delimited().replace("47.5", "147.5"), "row 2, column 'lat'.*swapped"),
        (with_positions(*[(239562.9, 649439.1)] * 2, header=("eov_y", "eov_x")), "swapped"),
        (with_positions((1, 2), (3, 4), header=("x", "y")), "need a crs"),
        (delimited().replace("erp_w", "erp"), "no column 'erp_w'"),
        (delimited().replace("lon", "lat"), "two columns named 'lat'"),
        (
            workbook(HEADER, ["A", 47, 19, datetime.date(1995, 1, 1), 1]),
            "sheet 'Adók', row 2, column 'frequency_mhz'",
        ),
        (workbook(HEADER, ["A", 47, 19, 95, "#N/A"]), "row 2, column 'erp_w': the formula gives #N/A"),
        (workbook(HEADER, ["A", 47, 19, 95, "=2*50"]), "row 2, column 'erp_w': the formula has no result"),
        (
            ods(HEADER, ['office:value-type="string" office:string-value="" calcext:value-type="error"']),
            "row 2, column 'name': the formula gives",
        ),
        (delimited().replace("Hejőkürt", "#HIV!"), "row 2, column 'name': the formula gives #HIV!"),
        (workbook(HEADER)[:500], "cannot be read as a spreadsheet"),
        (delimited().encode().replace(b",250", b",250\xa0"), "line 3: the file is UTF-8, but the byte 0xA0"),
        ("", "is empty"),
        ("1,2,3\n", "no header row"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a text file"),
        ("name\n" + "a\n" * 1_100_000, "limit of 1,000,000"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "table",
)
def test_a_fault_is_named_with_its_place(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


@pytest.mark.parametrize(
    "content",
    [
        workbook(HEADER, ["A", 47, 19, 95, 40], ["B", 48, 20, 96], [], merged=["E2:E4"]),
        ods(
            HEADER,
            [
                "A",
                "47",
                "19",
                "95",
                'office:value-type="float" office:value="40" table:number-rows-spanned="2"',
            ],
            ["B", "48", "20", "96", ""],
        ),
    ],
    ids=["XLSX", "ODS"],
)
def test_a_merged_cell_holds_for_each_of_its_rows(tmp_path, content):
    assert read(tmp_path, content) == [["A", 47, 19, 95, 40], ["B", 48, 20, 96, 40]]


def test_a_mistyped_optional_column_is_not_ignored_silently(tmp_path):
    with recording() as record:
        read(tmp_path, delimited(header=[*HEADER, "polarizaton"]))
    assert "Did you mean 'polarization'" in next(iter(record.warnings))


def test_spreadsheets_that_would_fill_the_memory_are_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1000000"] = "name", 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(InputError, match="cells in a table is above the limit"):
        read_table(tmp_path / "far.xlsx", COLUMNS)
    cell = '<table:table-cell office:value-type="float" office:value="1"/>'
    with zipfile.ZipFile(tmp_path / "far.ods", "w") as archive:
        archive.writestr(
            "content.xml",
            f'<table:table><table:table-row table:number-rows-repeated="900000"/><table:table-row>'
            f'<table:table-cell table:number-columns-repeated="99"/>{cell}</table:table-row></table:table>',
        )
    with pytest.raises(InputError, match="90,000,100 cells in a table is above the limit"):
        read_table(tmp_path / "far.ods", COLUMNS)
    archive = zipfile.ZipFile(tmp_path / "big.ods", "w", zipfile.ZIP_DEFLATED, compresslevel=1)
    with archive, archive.open("content.xml", "w") as member:
        for _ in range(51):
            member.write(bytes(10**7))
    with pytest.raises(InputError, match="unpacked from a spreadsheet is above the limit"):
        read_table(tmp_path / "big.ods", COLUMNS)


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.sampled_from(list(AS_SAVED)), st.integers(0, 5000), st.integers(0, 20), st.binary(max_size=20))
def test_any_damage_gives_rows_or_our_own_error(tmp_path_factory, form, start, length, noise):
    content = AS_SAVED[form] if isinstance(AS_SAVED[form], bytes) else AS_SAVED[form].encode()
    start %= len(content)
    try:
        rows = read(tmp_path_factory.getbasetemp(), content[:start] + noise + content[start + length :])
    except InputError:
        return
    assert all(abs(row[1]) <= 90 and row[4] >= 0 for row in rows)
