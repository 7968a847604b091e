"""summary.json, CSV and XLSX."""

import csv
import json
import math
import zipfile
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pyogrio
import pytest
from python_calamine import CalamineWorkbook

from geoemf import __version__
from geoemf.writers.summary import write_summary
from geoemf.writers.tables.csv_file import write_csv
from geoemf.writers.tables.workbook import write_workbook
from tests.writers.bundles import AWKWARD, map_bundle

FORMULAS = ["=1+1", "+36 1 234", "-2+3", "@SUM(A1)", "\t=1+1"]


def csv_rows(table, tmp_path):
    write_csv(tmp_path / "table.csv", table)
    with (tmp_path / "table.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def sheets(tables, tmp_path):
    write_workbook(tmp_path / "tables.xlsx", replace(map_bundle(), tables=tables))
    book = CalamineWorkbook.from_path(tmp_path / "tables.xlsx")
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def test_summary_is_strict_json_with_its_basis(tmp_path):
    write_summary(tmp_path / "summary.json", map_bundle())
    summary = json.loads((tmp_path / "summary.json").read_bytes(), parse_constant=pytest.fail)
    assert (summary["area_km2"], summary["missing"], summary["counts"]) == (12.5, None, [0, 1])
    assert (summary["format"], summary["version"], summary["models"]) == (1, __version__, ["a plane"])
    assert [text.endswith(AWKWARD[4]) for text in summary["warnings"]] == [True]
    assert summary["inputs"] == {"site.toml": "sha256:00"}


def test_csv_keeps_formulas_text_and_negative_numbers_numbers(tmp_path):
    _, *rows = csv_rows(pd.DataFrame({"name": FORMULAS, "margin_db": -1.5}), tmp_path)
    assert rows == [["'" + name, "-1.5"] for name in FORMULAS]


def test_csv_leaves_cells_with_no_result_empty(tmp_path):
    table = pd.DataFrame(
        {
            "people": pd.array([3, None], "Int64"),
            "field": np.array([0.1, np.nan], "float32"),
            "name": ['Hejőkürt, "felső"\nsor', None],
            "served": pd.array([True, None], "boolean"),
        }
    )
    assert csv_rows(table, tmp_path)[1:] == [["3", "0.1", 'Hejőkürt, "felső"\nsor', "true"], [""] * 4]


def test_an_infinite_quotient_is_not_taken_for_no_result(tmp_path):
    table = pd.DataFrame({"quotient": [math.inf]})
    assert csv_rows(table, tmp_path)[1] == sheets({"buildings": table}, tmp_path)["buildings"][1] == ["inf"]


def test_workbook_has_numbers_as_numbers_and_text_as_typed(tmp_path):
    names = [*AWKWARD, *FORMULAS, "#N/A", "007", " lead", "<r>a&b</r>", "_x0041_"]
    table = pd.DataFrame({"=name": names, "margin_db": -1.5, "share": np.nan, "served": True})
    found = sheets({"towns": table, "none": table[:0]}, tmp_path)
    assert found["towns"] == [list(table), *([name, -1.5, "", True] for name in names)]
    assert found["none"] == [list(table)]
    assert ["area_km2", 12.5] in found["summary"]
    with zipfile.ZipFile(tmp_path / "tables.xlsx") as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())


def test_workbook_survives_control_characters_and_long_identifiers(tmp_path):
    found = sheets({"odd": pd.DataFrame({"name": ["a\x01b"], "id": [2**60 + 1]})}, tmp_path)
    assert found["odd"][1] == ["a\ufffdb", str(2**60 + 1)]


def test_other_readers_agree_on_a_wide_workbook(tmp_path):
    table = pd.DataFrame(np.arange(60).reshape(2, 30) / 8 - 1, columns=[f"c{index}" for index in range(30)])
    sheets({"wide": table}, tmp_path)
    sheet = openpyxl.load_workbook(tmp_path / "tables.xlsx")["wide"]
    assert (sheet["AD3"].value, sheet["AD1"].font.b) == (59 / 8 - 1, True)
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A2", "A1:AD3")
    assert pyogrio.read_dataframe(tmp_path / "tables.xlsx", layer="wide").to_dict() == table.to_dict()
