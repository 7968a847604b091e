"""The guide's service, added to a copy of the package with no other file touched."""

import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

from geoemf._core.jit import cache
from geoemf.propagation import p1546
from tests.plan.sites import read_csv, station, write_site
from tests.support import ROOT, program
from tests.test_manual import BLOCK

GUIDE = (ROOT / "docs/extending-services.md").read_text(encoding="utf-8")
SCRIPT = """
import geoemf
from geoemf.services.inputs.stations import read_stations
from pathlib import Path

result = geoemf.compute_plan("site.toml", threads=1)
for language in ("en", "hu"):
    geoemf.write_results(result, language, language=language)
print([notice.values["services"] for notice in result.notices if notice.code == "no-protection-ratio"])
print(read_stations(Path("en/itu_notice.txt")).require_sound()[0].service)
"""


def test_the_guides_service_gives_a_whole_plan(tmp_path):
    shutil.copytree(ROOT / "geoemf", tmp_path / "geoemf", ignore=shutil.ignore_patterns("__pycache__"))
    for _, name, _, text in BLOCK.findall(GUIDE):
        (tmp_path / name).write_text(text, encoding="utf-8")
    (tmp_path / "values.toml").write_text("toy_radio.emin_dbuvm = 47", encoding="utf-8")
    others = [
        station("Twin", 0, 150, frequency_mhz=174.2, service="toy"),
        station("Block", 180, 40, frequency_mhz=174.928, service="dab"),
    ]
    plan = {"service": "toy-radio", "values": "values.toml"}
    write_site(tmp_path, antenna={"frequency_mhz": None, "channel": "T2"}, plan=plan, stations=others)
    environment = os.environ | {"PYTHONPATH": "", "GEOEMF_CACHE_DIR": str(cache._cache_folder().parent)}
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT], cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines() == ["[['toy-radio', 'dab'], ['dab', 'toy-radio']]", "toy-radio"]

    summary = json.loads((tmp_path / "en/summary.json").read_text(encoding="utf-8"))
    assert (summary["service"]["channel"], summary["service"]["receiving_antenna"]) == ("T2", "omni")
    assert {"toy_radio", "toy_channels"} <= summary["planning_values"].keys()
    north = read_csv(tmp_path / "en/radials.csv")[0]
    assert p1546.curve_field(174.2, 50, 150, float(north["emin_km"])) == pytest.approx(47, abs=0.02)
    from_twin_km = 150 - float(north["service_km"])
    nuisances = [p1546.curve_field(174.2, time, 150, from_twin_km) + db for time, db in ((50, 30), (1, 24))]
    assert float(north["eu_dbuvm"]) == pytest.approx(np.max(nuisances), abs=0.05)

    for language, words in (
        ("en", ("Toy radio", "Made-up figures")),
        ("hu", ("Játékrádió", "Kitalált értékek")),
    ):
        command = [program("pdftotext"), tmp_path / language / "report.pdf", "-"]
        text = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
        assert all(word in text for word in words)
