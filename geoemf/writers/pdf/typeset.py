"""From a document to its PDF."""

import json
import shutil
import tempfile
from pathlib import Path
from typing import Any

import typst

from geoemf import __version__
from geoemf._core.plain import plain
from geoemf._core.run.provenance import warn
from geoemf.writers.pdf.document import Document
from geoemf.writers.pdf.drawing import FONTS
from geoemf.writers.pdf.labels import has_glyph
from geoemf.writers.pdf.text import printable, unstyled

_LAYOUT = Path(__file__).with_name("layout.typ")


def write_pdf(document: Document, path: Path) -> None:
    """Typst sees only a passing folder beside the PDF, its own fonts and matplotlib's."""
    content = {
        "language": document.say.language,
        "title": unstyled(document.title),
        "site_name": document.site_name,
        "notice": document.notice,
        "program": f"geoemf {__version__}",
        "blocks": document.blocks,
    }
    text = json.dumps(_printable(plain(content)), ensure_ascii=False)
    if lacking := "".join(sorted(letter for letter in set(text) if not has_glyph(letter))):
        warn(
            f"report.pdf has no font for {lacking[:20]}, and shows boxes instead. Transliterate those names."
        )
    with tempfile.TemporaryDirectory(dir=path.parent) as name:
        folder = Path(name)
        for file, drawing in document.files.items():
            (folder / file).write_bytes(drawing)
        (folder / "document.json").write_text(text, encoding="utf-8")
        layout = shutil.copyfile(_LAYOUT, folder / _LAYOUT.name)
        pdf = typst.compile(str(layout), root=name, font_paths=[str(FONTS)], ignore_system_fonts=True)
    path.write_bytes(pdf)


def _printable(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _printable(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return [_printable(entry) for entry in value]
    return printable(value) if isinstance(value, str) else value
