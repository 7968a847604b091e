"""What programs rely on."""

import inspect
import json
import re
import subprocess
import sys

import pytest

import geoemf
from tests.support import ROOT


def text_of(page):
    return page.read_text(encoding="utf-8")


def test_the_manual_lists_exactly_the_public_names():
    listed = set(re.findall(r"`geoemf\.(\w+)", text_of(ROOT / "docs/python.md"))) - {"propagation"}
    assert listed == set(dir(geoemf))
    assert all(inspect.getdoc(getattr(geoemf, name)) for name in listed)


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
