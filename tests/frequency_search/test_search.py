"""The search agrees with the plan on every channel, and says what it does not know."""

import json
import pickle

import numpy as np
import pytest

import geoemf
from geoemf.frequency_search.erp_limits import ErpLimits
from geoemf.frequency_search.headroom import tolerable_dbuvm
from geoemf.plan.interference.summation_kernels import SummationRule
from geoemf.plan.interference.to_others import NuisanceFields
from tests.plan.sites import BEAM_DB, read_csv, station, write_site, write_stations, write_towns
from tests.support import ROOT, write_terrain


def crowd(count, frequencies_mhz, **columns):
    random = np.random.default_rng(count)
    return [
        station(f"S{number}", random.uniform(0, 360), random.uniform(70, 400), **columns)
        | {"frequency_mhz": random.choice(frequencies_mhz), "erp_dbw": random.uniform(15, 40)}
        for number in range(count)
    ]


def by_frequency(result):
    return {channel.frequency_mhz: channel for channel in result.channels}


def worst_increase_db(site):
    return max((entry.worst_change_db for entry in geoemf.compute_plan(site).plan.affected), default=0)


def test_ten_channels_serve_the_people_of_their_plans():
    site = geoemf.load_site(ROOT / "geoemf/sample/plan.toml")
    channels = geoemf.search_frequencies(site, from_mhz=98, to_mhz=98.9).channels
    assert len({channel.population for channel in channels}) == 10
    for channel in channels:
        tuned = site.replace(antenna={"frequency_mhz": channel.frequency_mhz})
        contour = geoemf.compute_plan(tuned).plan.contours["service"]
        assert channel.population == contour.population
        assert channel.edges_km == pytest.approx(contour.edges_km)


@pytest.mark.parametrize(
    ("service", "frequencies_mhz"),
    [("fm-stereo", [round(99 + step / 10, 1) for step in range(12)]), ("dvb-t", list(range(602, 690, 8)))],
)
def test_harm_and_the_limits_of_erp_are_what_a_plan_finds(tmp_path, service, frequencies_mhz):
    antenna = {
        "frequency_mhz": frequencies_mhz[0],
        "erp_dbw": {"dvb-t": 42}.get(service, 25),
        "attenuation_db": BEAM_DB,
    }
    stations = crowd(24, frequencies_mhz)
    site = geoemf.load_site(
        write_site(tmp_path, antenna=antenna, plan={"service": service}, stations=stations)
    )
    band = {"from_mhz": frequencies_mhz[0], "to_mhz": frequencies_mhz[-1]}
    channels = geoemf.search_frequencies(site, **band, least_area_percent=0, max_erp_dbw=50).channels
    assert {channel.usable for channel in channels} == {True, False}
    for channel in channels:
        tuned = site.replace(antenna={"frequency_mhz": channel.frequency_mhz})
        assert channel.usable == (worst_increase_db(tuned) <= 0.5)
        if channel.usable and channel.limits.restrictions:
            most_dbw = channel.limits.max_erp_dbw
            attenuation_db = (most_dbw - channel.limits.radial_erp_dbw).tolist()
            at_limits, above = (
                tuned.replace(antenna={"erp_dbw": most_dbw + more_db, "attenuation_db": attenuation_db})
                for more_db in (0, 1.01)
            )
            assert worst_increase_db(at_limits) <= 0.5 < worst_increase_db(above)


@pytest.mark.parametrize("sigma_db", [0.0, 8.3])
def test_the_tolerable_field_raises_the_usable_one_by_just_the_allowance(sigma_db):
    fields = -np.sort(-np.random.default_rng(1).uniform(0, 30, (50, 20)) - np.linspace(0, 40, 50)[:, None])
    background = NuisanceFields(fields, SummationRule(54.0, sigma_db, 0.0, 90.0, 0.0, 0.0, 1.0))
    before = background.usable_dbuvm(np.full(50, -np.inf))
    assert background.usable_dbuvm(tolerable_dbuvm(background, 0.5)) - before == pytest.approx(0.5, abs=1e-3)


def test_the_one_gap_of_a_full_band_is_found_among_two_countries_lists(tmp_path, cli):
    taken = [step / 10 for step in range(876, 1080) if abs(step - 1013) > 2]
    rows = [station(f"On {mhz}", 37 * n, 45, frequency_mhz=mhz) for n, mhz in enumerate(taken)]
    lists = [
        write_stations(tmp_path / f"{name}.csv", rows[half::2]) for half, name in enumerate(("hu", "sk"))
    ]
    towns = write_towns(tmp_path / "towns.geojson", ("Near", 900, 0, 3), ("Far", 5000, 90, 14))
    site = write_site(tmp_path, data={"stations": lists, "settlements": towns})
    assert cli("frequencies", site, "--out", tmp_path / "out").status == 0
    table = read_csv(tmp_path / "out/frequencies.csv")
    assert list(table[0])[:4] == ["frequency_mhz", "population", "usable", "reason"]
    assert len(table) == 204
    assert [table[0][key] for key in ("frequency_mhz", "population", "usable")] == ["101.3", "5900", "true"]
    others = [row for row in table if abs(float(row["frequency_mhz"]) - 101.3) > 0.15]
    assert all(row["usable"] == "false" and "On " in row["reason"] for row in others)
    assert json.loads((tmp_path / "out/summary.json").read_bytes())["best"]["frequency_mhz"] == 101.3
    assert (tmp_path / "out/band.png").stat().st_size > 10_000


def test_sectors_are_written_as_the_authority_writes_them():
    erp_dbw = np.full(36, 30.0)
    erp_dbw[[35, 0, 1]], erp_dbw[10:13] = 26, 27
    assert ErpLimits(erp_dbw).restrictions == "100°-120°/3 dB; 350°-10°/4 dB"


def test_a_weak_station_suffers_without_harming(tmp_path):
    giant = station("Giant", 0, 170, erp_dbw=50, heff_m=600)
    site = write_site(tmp_path, antenna={"erp_dbw": 0}, stations=[giant])
    channel = by_frequency(geoemf.search_frequencies(site, from_mhz=100, to_mhz=100))[100]
    assert (channel.usable, channel.harms, channel.suffers_from.name) == (False, None, "Giant")
    assert channel.population is None


def test_the_own_entry_moves_but_the_masts_other_stations_stay(tmp_path):
    stations = [station("Itself", 0, 0), station("Tenant", 0, 0.1, frequency_mhz=101)]
    sister = {"name": "Sister", "frequency_mhz": 102, "height_agl_m": 30, "erp_dbw": 30}
    site = write_site(tmp_path, stations=stations, more_antennas=[sister], plan={"antenna": "FM"})
    channels = by_frequency(geoemf.search_frequencies(site, from_mhz=100, to_mhz=102))
    assert [channels[mhz].usable for mhz in (100, 100.1, 101, 101.9, 102)] == [
        True,
        True,
        False,
        False,
        False,
    ]
    assert "Sister" in channels[102].reasons[0].text("hu")


def test_a_station_without_heights_leaves_its_channels_undecided(tmp_path):
    write_terrain(tmp_path / "flat.tif", 100)
    abroad = station("Abroad", 90, 120, heff_m=None, height_agl_m=80)
    site = write_site(tmp_path, data={"dtm": "flat.tif"}, stations=[abroad])
    result = geoemf.search_frequencies(site, from_mhz=100, to_mhz=101)
    channels = by_frequency(result)
    assert (channels[100].usable, channels[100].area_km2, channels[101].usable) == (None, None, True)
    assert "Abroad" in channels[100].reasons[0].text()
    assert "channels-undecided" in {notice.code for notice in result.notices}
    geoemf.write_results(pickle.loads(pickle.dumps(result)), tmp_path / "out", language="hu")
    row = next(row for row in read_csv(tmp_path / "out/frequencies.csv") if row["frequency_mhz"] == "100.0")
    assert (row["usable"], row["population"], row["max_erp_dbw"]) == ("", "", "")


@pytest.mark.parametrize(
    ("service", "channel", "count", "first_mhz"),
    [("dab", "12C", 38, 174.928), ("tv-analogue", 41, 49, 471.25)],
)
def test_named_channels_come_from_the_antennas_raster(tmp_path, cli, service, channel, count, first_mhz):
    antenna = {"frequency_mhz": None, "channel": channel}
    site = write_site(tmp_path, antenna=antenna, plan={"service": service}, stations=[station("FM", 0, 300)])
    channels = by_frequency(geoemf.search_frequencies(site))
    assert (len(channels), min(channels)) == (count, first_mhz)


def test_a_band_with_nothing_usable_is_a_result(tmp_path, cli):
    site = write_site(tmp_path, stations=[station("Next door", 0, 30)])
    run = cli("frequencies", site, "--out", tmp_path / "out", "--from-mhz", 100, "--to-mhz", 100)
    assert (run.status, "0 of 1" in run.out, "Next door" in run.out) == (0, True, True)


@pytest.mark.parametrize(
    ("stations", "options", "words"),
    [
        (None, [], "stations = ["),
        ([station("A", 0, 90)], ["--from-mhz", 200], "87.6 to 107.9"),
        ([station("A", 0, 90)], ["--allowed-increase-db", "nan"], "allowed_increase_db = nan"),
        ([station("A", 0, 90)], ["--max-erp-dbw", 10], "give 30 to 80"),
    ],
)
def test_bad_input_is_named(tmp_path, cli, stations, options, words):
    run = cli("frequencies", write_site(tmp_path, stations=stations), "--out", tmp_path / "out", *options)
    assert (run.status, words in run.err) == (2, True)
