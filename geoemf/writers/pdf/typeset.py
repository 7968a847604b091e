"""From a document to its PDF, and to images of its figures."""

import json
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import typst

from geoemf import __version__
from geoemf._core.plain import plain
from geoemf._core.run.provenance import notify
from geoemf.writers.pdf.document import Document
from geoemf.writers.pdf.labels import FONTS, has_glyph
from geoemf.writers.pdf.text import printable, unstyled

PICTURE_PPI = 150


def write_pdf(document: Document, path: Path) -> None:
    text = _as_json(document)
    if lacking := "".join(sorted(letter for letter in set(text) if not has_glyph(letter))):
        notify("no-font", letters=lacking[:20])
    with _compiler("layout.typ", text, document.files, path.parent) as compiler:
        path.write_bytes(compiler.compile())


def picture_pngs(document: Document, scratch: Path) -> list[bytes]:
    """Each figure with its labels and legend, and each formula, in the document's order."""
    if not any(block["kind"] in ("figure", "formulas") for block in document.blocks):
        return []
    with _compiler("pictures.typ", _as_json(document), document.files, scratch) as compiler:
        pngs = compiler.compile(format="png", ppi=PICTURE_PPI)
    return pngs if isinstance(pngs, list) else [pngs]


@contextmanager
def _compiler(template: str, text: str, files: dict[str, bytes], scratch: Path) -> Iterator[Any]:
    """Typst sees only a temporary folder inside `scratch`, its own fonts and matplotlib's."""
    with tempfile.TemporaryDirectory(dir=scratch) as name:
        folder = Path(name)
        for file, drawing in files.items():
            (folder / file).write_bytes(drawing)
        (folder / "document.json").write_text(text, encoding="utf-8")
        for file in (template, "parts.typ"):
            shutil.copyfile(Path(__file__).with_name(file), folder / file)
        yield typst.Compiler(folder / template, root=folder, font_paths=[FONTS], ignore_system_fonts=True)


def _as_json(document: Document) -> str:
    content = {
        "language": document.say.language,
        "title": unstyled(document.title),
        "site_name": document.site_name,
        "notice": document.notice,
        "program": f"geoemf {__version__}",
        "blocks": document.blocks,
    }
    return json.dumps(_printable(plain(content)), ensure_ascii=False)


def _printable(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _printable(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return [_printable(entry) for entry in value]
    return printable(value) if isinstance(value, str) else value
