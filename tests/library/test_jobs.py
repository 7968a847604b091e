"""Progress, cancelling, threads, pickles and notices, on every kind of job."""

import itertools
import json
import os
import pickle
import runpy
import shutil
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import numpy as np
import pytest

import geoemf
from tests.compatibility.surface import results
from tests.support import ROOT

INPUTS = ROOT / "tests/compatibility/format1"
SAMPLE = ROOT / "geoemf/sample"
RASTER = {"radius_km": 5, "resolution_m": 100}
JOBS = {
    "plan": lambda **how: geoemf.compute_plan("plan.toml", **how),
    "optimise": lambda **how: geoemf.optimise_plan("plan.toml", **how),
    "coverage": lambda **how: geoemf.compute_coverage("plan.toml", **RASTER, **how),
    "exposure": lambda **how: geoemf.assess_exposure("exposure.toml", **how),
    "network": lambda **how: geoemf.compute_network(
        "stations.csv", parts="parts", dtm="terrain", **RASTER, **how
    ),
    "network-exposure": lambda **how: geoemf.assess_network_exposure(
        "antennas.csv", parts="parts", buildings="buildings.geojson", **how
    ),
    "dtm": lambda **how: geoemf.build_dtm("terrain", resolution_m=500, **how),
    "write": lambda **how: geoemf.write_results(geoemf.compute_plan("plan.toml"), "out", report=False, **how),
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(INPUTS, tmp_path, dirs_exist_ok=True))
    return tmp_path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("job", JOBS)
def test_the_share_of_each_step_rises_from_0_to_1(job):
    steps = {}
    JOBS[job](progress=lambda step, share: steps.setdefault(step, []).append(share))
    assert steps
    for step, shares in steps.items():
        assert (shares[0], shares[-1], shares) == (0, 1, sorted(shares)), step


@pytest.mark.parametrize("job", JOBS)
def test_a_cancelled_job_raises_and_can_be_run_again(job):
    stop = threading.Event()
    with pytest.raises(geoemf.Cancelled):
        JOBS[job](progress=lambda step, share: stop.set(), cancel=stop)
    assert JOBS[job]() is not None


def test_a_cancel_at_any_stage_of_writing_leaves_the_earlier_results(folder):
    earlier = geoemf.compute_plan("plan.toml")
    later = geoemf.compute_plan(earlier.site.replace(antenna={"erp_w": 10}))
    geoemf.write_results(later, "out", report=False)  # so that no call below is one of compiling
    calls = []
    geoemf.write_results(later, "out", report=False, progress=lambda *call: calls.append(call))
    geoemf.write_results(earlier, "out", report=False)
    before = contents(folder / "out")
    for last in range(len(calls)):
        stop, count = threading.Event(), itertools.count()

        def progress(step, share, stop=stop, count=count, last=last):
            if next(count) == last:
                stop.set()

        with pytest.raises(geoemf.Cancelled):
            geoemf.write_results(later, "out", report=False, progress=progress, cancel=stop)
        assert contents(folder / "out") == before


CANCELLED_WHILE_COMPILING = """
import threading, geoemf
stop, steps = threading.Event(), []
def progress(step, share):
    steps.append(step)
    if step.startswith("Compiling"):
        stop.set()
try:
    geoemf.build_dtm("terrain", resolution_m=500, progress=progress, cancel=stop)
except geoemf.Cancelled:
    print(steps[-1].split()[0], geoemf.build_dtm("terrain", resolution_m=500).values[50, 50])
"""


def test_compiling_is_a_step_that_can_be_cancelled(folder):
    environment = os.environ | {"GEOEMF_CACHE_DIR": str(folder / "cache")}
    command = [sys.executable, "-c", CANCELLED_WHILE_COMPILING]
    assert (
        subprocess.run(command, env=environment, capture_output=True, text=True).stdout == "Compiling 100.0\n"
    )


def test_every_result_pickles_with_its_notices_and_its_copy_gives_the_same_files(folder):
    for number, (name, result) in enumerate(results(folder).items()):
        copy = pickle.loads(pickle.dumps(result))
        assert [notice.text("en") for notice in copy.notices] == list(result.provenance.warnings), name
        assert all(notice.text("hu") != notice.text("en") for notice in copy.notices), name
        assert json.dumps([notice.values for notice in copy.notices])
        if number < 6:
            geoemf.write_results(result, "first", report=False)
            geoemf.write_results(copy, "second", report=False)
            assert contents(folder / "first") == contents(folder / "second"), name


def test_two_plans_in_two_threads_give_the_bytes_of_serial_runs(folder):
    sample = geoemf.load_site(SAMPLE / "plan.toml")
    sites = {"en": sample, "hu": sample.replace(antenna={"height_agl_m": 45})}

    def plan(language, out):
        geoemf.write_results(geoemf.compute_plan(sites[language]), folder / out / language, language=language)
        return contents(folder / out / language)

    serial = [plan(language, "serial") for language in sites]
    filters, settings = list(warnings.filters), dict(matplotlib.rcParams.copy())
    with ThreadPoolExecutor(2) as pool:
        threaded = list(pool.map(plan, sites, ["threads"] * 2))
    for alone, together in zip(serial, threaded, strict=True):
        assert "report.pdf" in alone
        assert [name for name in alone | together if alone.get(name) != together.get(name)] == []
    assert warnings.filters == filters
    assert dict(matplotlib.rcParams.copy()) == settings


def test_the_example_sweeps_height_and_power(folder, capsys):
    runpy.run_path(str(ROOT / "examples/sweep_height_and_power.py"))["main"]()
    people = np.loadtxt(capsys.readouterr().out.splitlines(), delimiter=",", skiprows=1)[:, 2].reshape(3, 4)
    assert (np.diff(people, axis=0) > 0).all()
    assert (people[:, -1] > people[:, 0]).all()
    assert (folder / "sweep.png").read_bytes().startswith(b"\x89PNG")
