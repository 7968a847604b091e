"""What programs rely on."""

import inspect
import json
import re
import subprocess
import sys

import pytest

import geoemf
from scripts.reference import PAGES
from scripts.reference.api import parameters_of, public_objects, sections_of
from tests.support import ROOT


def text_of(page):
    return page.read_text(encoding="utf-8")


def test_the_manual_lists_exactly_the_public_names():
    listed = set(re.findall(r"`geoemf\.(\w+)", text_of(ROOT / "docs/python.md"))) - {"propagation"}
    assert listed == set(dir(geoemf))
    assert all(inspect.getdoc(getattr(geoemf, name)) for name in listed)


@pytest.mark.parametrize("page", PAGES)
def test_the_reference_pages_are_those_of_the_code(page):
    assert text_of(ROOT / page) == PAGES[page](), "run scripts/make-reference"


def test_every_public_parameter_is_documented():
    lacking = [
        f"{name}: {parameter.name}"
        for name, found in public_objects()
        for text in ["".join(sections_of(found).get(part, "") for part in ("Parameters", "Attributes"))]
        for parameter in parameters_of(found)
        if not re.search(rf"^(?:\S+, )*\**{parameter.name}\b", text, re.MULTILINE)
    ]
    assert lacking == []


def test_a_job_writes_nothing_and_its_result_can_be_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = geoemf.assess_exposure(ROOT / "examples/kisber/site.toml", zones=False)
    assert not list(tmp_path.iterdir())
    assert tmp_path / "summary.json" in geoemf.write_results(result, tmp_path, report=False)
    assert json.loads(text_of(tmp_path / "summary.json"))["approach_distance_m"] == pytest.approx(
        18.417, abs=1e-3
    )


def test_help_imports_no_heavy_library():
    script = "import sys, geoemf.cli.app, geoemf.cli.terminal; print(*{'numpy', 'pydantic', 'rich'} & set(sys.modules))"
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout.strip() == b""
    )
