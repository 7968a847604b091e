import zipfile

import docx
import pytest
import shapely

from geoemf.writers.docx.write import write_docx
from geoemf.writers.pdf.document import Column, Document, Picture, ReportTable
from geoemf.writers.pdf.drawing import Sheet
from geoemf.writers.pdf.translation import Wording
from geoemf.writers.style import Symbol
from tests.writers.bundles import AWKWARD

NAMES = (*AWKWARD, "</w:t></w:r><w:r><w:t>", "{ PAGE } &amp;")


def report(name="Kékes"):
    document = Document(Wording("hu"), "Terv", name, name)
    document.add("cover", subtitle=name)
    document.chapter(name)
    document.table(ReportTable(name, [Column("Név", align="left")], [[each] for each in NAMES]))
    sheet = Sheet(170, 60)
    sheet.draw(shapely.box(10, 10, 50, 50), Symbol())
    document.figure(name, Picture(sheet.svg(), 170, 60))
    return document


def written(document, path):
    write_docx(document, path)
    return docx.Document(path)


def test_names_show_as_typed(tmp_path):
    word = written(report(NAMES[-2]), tmp_path / "report.docx")
    assert [row.cells[0].text for row in word.tables[0].rows[1:]] == list(NAMES)
    assert word.sections[0].header.paragraphs[0].text == f"Terv\t{NAMES[-2]}"
    assert [path.name for path in tmp_path.iterdir()] == ["report.docx"]


def test_letters_that_xml_cannot_hold_do_not_spoil_the_file(tmp_path):
    word = written(report("a\x00b\ud800c\uffff"), tmp_path / "report.docx")
    assert word.paragraphs[1].text == "a b c\ufffd"


def test_a_figure_keeps_its_size_and_so_a_map_its_scale(tmp_path):
    word = written(report(), tmp_path / "report.docx")
    assert word.inline_shapes[0].width.mm == pytest.approx(170, abs=0.15)
    page = word.sections[0]
    assert page.page_width.mm - page.left_margin.mm - page.right_margin.mm == pytest.approx(170, abs=0.05)


def test_chapters_are_headings_and_the_file_names_no_author_or_time(tmp_path):
    word = written(report(), tmp_path / "report.docx")
    assert [each.text for each in word.paragraphs if each.style.name == "Heading 1"] == ["1.\tKékes"]
    assert (word.core_properties.author, word.core_properties.created) == ("", None)
    with zipfile.ZipFile(tmp_path / "report.docx") as parts:
        assert {part.date_time[0] for part in parts.infolist()} == {1980}
