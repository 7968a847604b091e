"""Programs and files of a release keep working.

format1/ holds inputs for commit a90daaf, and what that commit made of them: its site templates, a terrain
folder's record, a results folder and a network's parts in stored.zip, and its surface as surface.py lists it.
Never make these again.
"""

import json
import math
import shutil
from pathlib import Path

import pytest

import geoemf
from tests.compatibility.surface import surface

RELEASED = Path(__file__).with_name("format1")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(RELEASED, tmp_path, dirs_exist_ok=True)
    shutil.unpack_archive(RELEASED / "stored.zip", tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_every_command_flag_call_key_attribute_and_column_is_still_there(folder):
    released = (RELEASED / "surface.txt").read_text(encoding="utf-8").splitlines()
    present = set(surface(folder / "scratch"))
    assert [name for name in released if name not in present] == []


@pytest.mark.parametrize("kind", ["fm", "tv", "mobile"])
def test_site_files_open(kind):
    assert geoemf.compute_distance(f"template-{kind}.toml").approach_distance_m > 0


def test_a_limit_file_keeps_its_effect():
    # 100 W EIRP gives E = sqrt(30 * 100) / r, and the file allows 6 V/m.
    distance_m = geoemf.compute_distance("exposure.toml").approach_distance_m
    assert distance_m == pytest.approx(math.sqrt(3000) / 6, rel=1e-3)


def test_a_file_of_planning_values_keeps_its_effect():
    assert geoemf.compute_plan("plan.toml").plan.contours["emin"].threshold_dbuvm == 57


def test_a_terrain_folder_keeps_its_sea_and_its_credit():
    terrain = geoemf.Terrain.open("terrain")
    assert terrain.heights_m([47, 40.5], [19, 5.5]).tolist() == [100, 0]
    assert (terrain.is_surface_model, terrain.attributions) == (True, ("An invented plain",))


def test_a_results_folder_is_known_as_our_own_and_an_edit_in_it_is_kept(cli, folder):
    (folder / "results/radials.csv").write_text("edited", encoding="utf-8")
    run = cli("plan", "plan.toml", "--out", "results", "--no-report")
    assert run.status == 0, run.err
    assert [path.name for path in (folder / "results/edited-1").iterdir()] == ["radials.csv"]
    assert json.loads((folder / "results/summary.json").read_bytes())["format"] == 1


def test_a_network_over_stored_parts_gives_what_a_fresh_one_gives():
    over_old, fresh = (
        geoemf.compute_network("stations.csv", parts=parts, dtm="terrain", radius_km=2, resolution_m=200)
        for parts in ("parts", "fresh")
    )
    assert over_old.is_complete
    assert over_old.totals == pytest.approx(fresh.totals, nan_ok=True)
