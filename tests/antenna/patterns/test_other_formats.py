"""A sound file of another program is refused as an unknown format, and is never called damaged."""

import io
import zipfile

import numpy as np
import openpyxl
import pytest

from geoemf.antenna.api import inspect_pattern
from geoemf.errors import InputError

ANGLES = np.arange(-180, 180, 30)


def rows(layout):
    return "".join(layout.format(angle, 0.95 - abs(angle) / 300) + "\n" for angle in ANGLES)


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return content.getvalue()


OTHERS = {
    "header-and-phases.pat": ("Panel\n180\n1\n0 0 0 1 0\nvoltage\n" + rows("{}\t{:.2f}\t0")).encode(),
    "header-and-pairs.pat": ("Panel\n180\n1\n0 0 0 1 0\n" + rows("{} {:.2f}")).encode(),
    "phases.txt": rows("{} {:.2f} 0").encode(),
    "sphere.ffe": ("##File Type: Far Field\n" + rows("90 {} {:.2f} 0 0 0 1.2")).encode(),
    "panel.xml": ("<Pattern>\n<Gains>\n" + rows("{};{:.2f};<br/>") + "</Gains>\n</Pattern>").encode(),
    "planet.pafx": zipped(antenna="<AntennaModel/>"),
    "cut-short.pafx": zipped(antenna="<AntennaModel/>")[:40],
    "download.zip": zipped(readme="Patterns"),
    "compound.dat": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600),
    "binary.apb": np.linspace(0, 30, 360, dtype=np.float32).tobytes(),
    "data-sheet.pdf": b"%PDF-1.7\n1 0 obj\n<< /Length 4 >>\nstream\n\x00\x9c\xff\x01\nendstream\n",
}


@pytest.mark.parametrize("name", OTHERS)
def test_another_format_is_refused_with_the_list_of_ours(cli, tmp_path, name):
    (tmp_path / name).write_bytes(OTHERS[name])
    done = cli("pattern", tmp_path / name, "--json")
    assert done.status == 2
    assert "is not an antenna pattern in a known format: NSMA, MSI, EDX" in done.err
    assert not any(word in done.err for word in ("spreadsheet", "password", "Mend it"))


def test_voltages_under_a_title_are_not_taken_for_decibels(tmp_path):
    (tmp_path / "panel.pat").write_text("Panel\nvoltage\n" + rows("{} {:.2f}"), encoding="utf-8")
    with pytest.raises(InputError, match="'voltage' is not a known header"):
        inspect_pattern(tmp_path / "panel.pat")


def test_a_workbook_is_known_by_its_content_and_a_broken_one_by_its_name(tmp_path):
    book = openpyxl.Workbook()
    for row in [("angle", "attenuation_db"), (0, 9), (90, 0), (180, 9), (270, 20)]:
        book.active.append(row)
    book.save(tmp_path / "panel.dat")
    assert inspect_pattern(tmp_path / "panel.dat").peak_azimuth_deg == 90
    (tmp_path / "panel.xlsx").write_bytes((tmp_path / "panel.dat").read_bytes()[:500])
    with pytest.raises(InputError, match="spreadsheet"):
        inspect_pattern(tmp_path / "panel.xlsx")
