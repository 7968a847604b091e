"""geoemf optimise --write"""

import json
import pickle

import pytest

from geoemf import compute_plan, load_site, optimise_plan
from tests.plan.sites import BEAM_DB, box, write_area, write_site

SITE = """\
# Őrhegy, as surveyed
[site]
lat = 47°00'00"  # by GPS
lon = 19,0

[data]
target_area = {{ path = "target.geojson" }}  # the tender's
border = "border.geojson"

[[antenna]]  # a link, which stays as it is
frequency_mhz = 450
height_agl_m = 10
erp_w = 1

[[antenna]]
frequency_mhz = 100
height_agl_m = 30    # the top platform
{power}  # from the old licence
{pattern}

# The decision of May
[plan]
heff15_m = 150  # theirs

[plan.assigned]
erp_w = 500
max_heff_m = 140
"""
PANEL = 'model = "3gpp"\nhorizontal_beamwidth_deg = 70\nvertical_beamwidth_deg = 60'
HALVES = (", ".join(map(str, half)) for half in (BEAM_DB[:18], BEAM_DB[18:]))
LISTED = "attenuation_db = [  # measured\n  {},  # east\n  {},\n]".format(*HALVES)


def written(folder, power="erp_w = 1000", pattern=PANEL, encoding="utf-8", newline="\n"):
    write_area(folder / "target.geojson", box(12, -3, 19, 3))
    write_area(folder / "border.geojson", box(-300, -300, 300, 300))
    path = folder / "site.toml"
    path.write_text(SITE.format(power=power, pattern=pattern), encoding=encoding, newline=newline)
    return path


def comments(text):
    return [line[line.index("#") :] for line in text.splitlines() if "#" in line]


@pytest.mark.parametrize(
    ("power", "pattern", "target"),
    [
        ("erp_w = 1000", PANEL, "site.toml"),
        ("erp_dbw = 20", LISTED, "best.toml"),
        ("erp_kw = 0,1", PANEL, "other/folder/best.toml"),
        ("power_w = 10\ntransmitters = 2\ngain_dbd = 8", PANEL, "best.toml"),
        ("power_dbm = 40\ngain_dbd = 8", LISTED, "best.toml"),
    ],
)
def test_the_file_gives_the_optimised_plan_and_keeps_its_comments(tmp_path, cli, power, pattern, target):
    source = written(tmp_path, power, pattern)
    before = source.read_text(encoding="utf-8")
    printed = json.loads(cli("optimise", source, "--write", tmp_path / target, "--json").out)
    after, result = (tmp_path / target).read_text(encoding="utf-8"), compute_plan(tmp_path / target)
    assert printed["turn_deg"] > 0
    assert result.check.passed
    assert result.plan.station.erp_dbw == pytest.approx(printed["erp_dbw"], abs=1e-3)
    assert result.plan.target_share.area_share == pytest.approx(
        printed["target_after"]["area_share"], abs=1e-3
    )
    assert (result.plan.station.height_agl_m, result.plan.heights.heff15_m.max()) == (20, 140)
    assert comments(after) == comments(before)
    assert after.startswith(before[: before.index("[data]")])
    assert f"\n{power.split()[0]} = " in after
    assert result.site.antennas[0].erp_w == 1
    assert source.read_text(encoding="utf-8") == (after if target == "site.toml" else before)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1250"])
def test_a_file_from_windows_keeps_its_accents_and_line_ends(tmp_path, cli, encoding):
    source = written(tmp_path, encoding=encoding, newline="\r\n")
    assert cli("optimise", source, "--write", source).status == 0
    text = source.read_bytes().decode("utf-8-sig")
    assert text.startswith("# Őrhegy, as surveyed\r\n")
    assert text.count("\n") == text.count("\r\n")


def test_inline_tables_are_changed_too(tmp_path, cli):
    source = write_site(
        tmp_path, antenna={"attenuation_db": BEAM_DB}, plan={"assigned": {"erp_dbw": 20, "heff15_m": 150}}
    )
    cli("optimise", source, "--write", source)
    assert load_site(source).antennas[0].erp_dbw == 20


def test_another_file_is_never_replaced(tmp_path, cli):
    done = cli("optimise", written(tmp_path), "--write", tmp_path / "border.geojson")
    assert (done.status, done.out) == (2, "")
    assert "exists already" in done.err
    assert json.loads((tmp_path / "border.geojson").read_text(encoding="utf-8"))["features"]


def test_the_optimum_pickles_and_its_site_is_the_optimised_one(tmp_path):
    optimum = pickle.loads(pickle.dumps(optimise_plan(written(tmp_path))))
    (tmp_path / "copy.toml").write_text(optimum.result.site.to_toml(), encoding="utf-8")
    assert load_site(tmp_path / "copy.toml").antennas[1].erp_dbw == optimum.antenna_keys["erp_dbw"]
