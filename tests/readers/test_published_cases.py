"""Whole commands on files as their publishers give them. Each case of ../shared/cases runs on a copy."""

import json
import math

import pandas as pd
import pytest

TOWER = 20_000 / (4 * math.pi * 10**2 * 4.5)  # 20 kW EIRP at 10 m, against 4.5 W/m²
HOUSE = 20_000 / (4 * math.pi * (50**2 + 28**2) * 4.5)  # 50 m away, with a head 2 m above its roof of 8 m


@pytest.fixture
def run(case, cli, tmp_path):
    """A command on a case. It must leave the case's folder as it was."""

    def run_case(command, name):
        folder = case(name)
        before = sorted(folder.rglob("*"))
        done = cli(command, "site.toml", "--out", tmp_path / "out", "--no-report")
        assert sorted(folder.rglob("*")) == before
        return done

    return run_case


@pytest.fixture
def read(tmp_path):
    def read_output(name):
        path = tmp_path / "out" / name
        return (
            json.loads(path.read_text("utf-8")) if name.endswith(".json") else pd.read_csv(path, index_col=0)
        )

    return read_output


@pytest.mark.parametrize("name", ["citygml-tall-part", "citygml-parts-only", "citygml-lod2", "prj-cp1250"])
def test_the_tower_exceeds(run, read, name):
    run("exposure", name)
    worst = read("buildings.csv").sort_values("quotient").iloc[-1]
    assert (worst["verdict"], worst["quotient"]) == ("exceeds", pytest.approx(TOWER, rel=0.01))
    assert read("summary.json")["passed"] is False


@pytest.mark.parametrize(
    "name",
    [
        "citygml-first-run",
        "citygml-solid",
        "cityjson",
        "buildings-list",
        "buildings-folder",
        "buildings-csv-gz",
    ],
)
def test_the_tower_and_the_house(run, read, name):
    run("exposure", name)
    buildings = read("buildings.csv")
    measured = buildings.query("height_source == 'data'").sort_values("quotient")
    assert measured["quotient"].tolist() == pytest.approx([HOUSE, TOWER], rel=0.01)
    assert measured["verdict"].tolist() == ["clear", "exceeds"]
    assert len(buildings) - len(measured) == (name == "buildings-csv-gz")  # whose height is given as -1


def test_a_real_tile_of_a_city_model(run, read):
    run("exposure", "citygml-real-tile")
    buildings = read("buildings.csv")
    assert (len(buildings), "unknown" in set(buildings["verdict"])) == (83, False)
    of_five_parts = buildings.loc["DENW43AL00001j33"]
    assert (of_five_parts["verdict"], of_five_parts["height_m"]) == (
        "exceeds",
        pytest.approx(10.59, abs=0.01),
    )


def test_buildings_mapped_in_feet_must_state_the_unit_of_their_heights(run, read, cli, tmp_path):
    refused = run("exposure", "buildings-in-feet")
    assert (refused.status, "height_unit" in refused.err) == (2, True)
    site = tmp_path / "cases/files/buildings-in-feet/site.toml"
    site.write_text(site.read_text("utf-8").replace("columns =", 'height_unit = "us-ft", columns ='), "utf-8")
    cli("exposure", site, "--out", tmp_path / "out", "--no-report")
    [(height_m, quotient, verdict)] = read("buildings.csv")[["height_m", "quotient", "verdict"]].to_numpy()
    assert (height_m, quotient, verdict) == (
        pytest.approx(12.19, abs=0.01),
        pytest.approx(0.53, abs=0.01),
        "clear",
    )


@pytest.mark.parametrize(
    ("name", "heights_m"),
    [
        ("dtm-sea-floor", {180: 35}),
        *(
            (name, {90: 80, 270: 30})
            for name in ("dtm-asc-gz", "dtm-hgt-gz", "dtm-xyz-zip", "dtm-xyz-sparse")
        ),
    ],
)
def test_effective_heights(run, read, name, heights_m):
    assert run("plan", name).status == 0
    assert read("radials.csv")["heff15_m"][list(heights_m)].to_dict() == pytest.approx(heights_m, abs=0.1)


@pytest.mark.parametrize(
    ("name", "cause"), [("dtm-zero-padding", "exact zeros"), ("dtm-mixed-datums", "ellipsoid")]
)
def test_terrain_that_misleads_is_refused_with_its_cause(run, name, cause):
    refused = run("plan", name)
    assert (refused.status, cause in refused.err) == (2, True)


def test_grouped_decimals_in_a_power(run, read):
    assert run("plan", "erp-grouped-decimals").status == 0
    assert read("radials.csv")["service_km"][0] == pytest.approx(3.71, abs=0.01)


@pytest.mark.parametrize(
    ("name", "people"), [("population-zip", 35_721), ("population-vector", 35_721), ("total-row", 2000)]
)
def test_people(run, read, name, people):
    assert run("plan", name).status == 0
    assert read("summary.json")["contours"]["emin"]["population"] == pytest.approx(people, rel=0.001)


@pytest.mark.parametrize("table", ["stations.csv", "stations-heff.csv"])
def test_a_station_off_the_terrain_interferes(case, cli, read, tmp_path, table):
    case("network-no-terrain")
    options = ("--settings", "site.toml", "--radius-km", 15, "--resolution-m", 250, "--out", tmp_path / "out")
    cli("network", table, *options)
    home = read("stations.csv").reset_index().set_index("name").loc["Home"]
    assert (home["interferers"], home["protected_km2"]) == (1, pytest.approx(40.56, rel=0.01))
    assert home["complete"] == (table == "stations-heff.csv")


def test_a_wide_beam(case, cli):
    case("wide-beam", "misc")
    assert "250" in cli("pattern", "slot.csv").out


@pytest.mark.parametrize("file", ["site.toml", "panel.pafx"])
def test_a_pattern_of_another_format(case, cli, file):
    case("unknown-pattern-format", "misc")
    refused = cli("pattern", file)
    assert (refused.status, "MSI" in refused.err) == (2, True)
    assert not [word for word in ("Mend it", "spreadsheet", "password") if word in refused.err]


def test_bearings_with_a_degree_sign(case, cli, read, tmp_path):
    case("degree-sign", "misc")
    done = cli("network-exposure", "antennas.csv", "--settings", "site.toml", "--out", tmp_path / "out")
    [(quotient, verdict)] = read("buildings.csv")[["quotient", "verdict"]].to_numpy()
    assert (done.status, verdict, quotient) == (0, "clear", pytest.approx(0.02 / 4.5, rel=0.1))
