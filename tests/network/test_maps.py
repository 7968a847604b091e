"""The maps of both commands, in a browser and in Hungarian."""

import pytest

import geoemf
from geoemf.network.outputs.coverage import network_bundle
from geoemf.network.outputs.exposure import network_exposure_bundle
from tests.network.tables import antenna, at, square, station, write_layer, write_table
from tests.support import write_terrain
from tests.writers import viewers
from tests.writers.bundles import untranslated_labels

NAME = "<img src=x>{{7*7}}"


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    folder = tmp_path_factory.mktemp("network")
    return geoemf.compute_network(
        write_table(folder / "stations.csv", [station("West", -4), station(NAME, 4, frequency_mhz=99)]),
        dtm=write_terrain(folder / "flat.tif", 100),
        settlements=write_layer(folder / "towns.gpkg", [square(0, 0, 2000)], name=["A"], population=[100]),
        radius_km=6,
        resolution_m=200,
        parts=folder / "parts",
    )


@pytest.fixture(scope="module")
def exposure(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exposure")
    return geoemf.assess_network_exposure(
        write_table(folder / "antennas.csv", [antenna(NAME, 10, 10)]),
        buildings=write_layer(folder / "buildings.gpkg", [square(10.015, 10, 8)], height=[30]),
        parts=folder / "parts",
    )


def test_a_click_names_the_best_server_and_the_main_source(network, exposure, tmp_path):
    geoemf.write_results(network, tmp_path / "network", crs="EOV")
    geoemf.write_results(exposure, tmp_path / "exposure")
    with viewers.chromium() as browser:
        with viewers.opened(browser, tmp_path / "network" / "map.html") as page:
            page.get_by_label("Best server").check()
            assert NAME in str(viewers.click_map(page, *at(7, 2).values(), 11))
        with viewers.opened(browser, tmp_path / "exposure" / "map.html") as page:
            assert f"{NAME}, 0°, 100 MHz" in str(viewers.click_map(page, *at(10.015, 10).values(), 19))


def test_every_label_has_its_hungarian(network, exposure, monkeypatch):
    for bundle in (network_bundle(network), network_exposure_bundle(exposure)):
        assert untranslated_labels(bundle, monkeypatch) <= {"West", NAME}
