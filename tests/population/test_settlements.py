import math

import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import Point, box

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.geo.shapes import bounds_around
from geoemf._core.run.provenance import recording
from geoemf.errors import InputError
from geoemf.population.inputs.settlements import read_settlements, site_population
from geoemf.site.tables.layer import LayerSource
from tests.layers import in_degrees, site_with, write_layer, write_osm
from tests.support import shared

OZD = LocalFrame(48.2475, 20.29)
HERE = LocalFrame(47, 19)
WINDOW = bounds_around(47, 19, 20_000)
WEST, EAST = box(18.9, 47, 19, 47.1), box(19, 47, 19.1, 47.1)


def populations(settlements):
    return dict(zip(settlements["name"], settlements["population"], strict=True))


def ozd_headcount(folder, data):
    radials = pd.read_csv(shared("stations/ozd_expected.csv"))
    azimuth = np.radians(radials["azimuth_deg"].to_numpy())
    contour = shapely.Polygon(
        np.c_[np.sin(azimuth), np.cos(azimuth)] * 1000 * radials[["emin_km"]].to_numpy()
    )
    population = site_population(site_with(folder, data), bounds_around(OZD.lat, OZD.lon, 30_000))
    return population.in_crs(OZD.crs).count(contour, "the contour")


def test_ozd(tmp_path):
    with recording() as log:
        headcount = ozd_headcount(tmp_path, f"settlements = '{shared('places/hu_settlements.gpkg')}'")
    assert headcount.people == pytest.approx(60_718, rel=0.001)
    assert len(headcount.settlements) == 43
    assert 0.3 < headcount.no_data_share < 0.7  # the part in Slovakia
    assert "no settlement data" in next(iter(log.warnings))


def test_ozd_from_points_and_the_gazetteer(tmp_path):
    data = f"settlements = '{shared('places/osm-points')}'\ngazetteer = '{shared('places/IrszHnk.csv')}'"
    headcount = ozd_headcount(tmp_path, data)
    assert headcount.method == "points"
    assert headcount.people == pytest.approx(60_718, rel=0.03)


def test_the_gazetteers_rows_for_each_postcode_count_once(tmp_path):
    path = shared("places/hu_settlements.gpkg")
    data = f"settlements = {{ path = '{path}', columns = {{ population = 'dwellings' }} }}"
    site = site_with(tmp_path, f"{data}\ngazetteer = '{shared('places/IrszHnk.csv')}'")
    settlements = site_population(site, (16, 45, 23, 49)).settlements
    assert (len(settlements), settlements["population"].sum()) == (3177, 9_584_627)


def test_geonames_overlap_is_removed_or_reported():
    with recording() as log:
        places = read_settlements(
            LayerSource(path=shared("places/geonames_hu_si.csv"), where="countrycode = 'HU'")
        )
    assert places["name"][places["name"].str.startswith("Budapest")].tolist() == ["Budapest"]
    assert "Ljubljana" not in set(places["name"])
    assert any("may overlap" in text and "Pest, Buda" in text for text in log.warnings)


@pytest.mark.parametrize(
    ("districts", "expected"),
    [([WEST, EAST], {"0": 400, "1": 400}), ([WEST], {"Town": 1000}), ([Point(19, 47.05)], {"Town": 1000})],
)
def test_a_town_and_its_districts_count_once(tmp_path, districts, expected):
    columns = {"name": ["Town", *map(str, range(len(districts)))], "pop": [1000] + [400] * len(districts)}
    assert (
        populations(read_settlements(write_layer(tmp_path / "a.gpkg", [WEST | EAST, *districts], **columns)))
        == expected
    )


def test_a_settlement_in_several_rows_is_one_also_beyond_the_window(tmp_path):
    island = box(19.15, 47, 19.25, 47.1)
    path = write_layer(tmp_path / "a.gpkg", [WEST, island], name=["A", "A"], population=[100, 100])
    settlements = read_settlements(path, WEST.bounds)
    assert populations(settlements) == {"A": 100}
    assert settlements.geometry[0].equals(WEST | island)


def test_unknown_population_is_never_zero(tmp_path):
    points = [Point(19 + step, 47) for step in range(5)]
    path = write_layer(
        tmp_path / "a.gpkg", points, name=list("abcde"), népesség=["1 200", None, "0", "-99", "sok"]
    )
    np.testing.assert_array_equal(read_settlements(path)["population"], [1200] + [math.nan] * 4)


def test_settlements_with_no_population_column_are_refused(tmp_path):
    write_layer(tmp_path / "a.gpkg", [WEST], name=["A"])
    with pytest.raises(InputError, match="no population column"):
        site_population(site_with(tmp_path, "settlements = 'a.gpkg'"), WINDOW)
    assert site_population(site_with(tmp_path, ""), WINDOW) is None


@pytest.mark.parametrize(
    ("gazetteer", "expected"),
    [
        ("kód;lakónépesség\n123;10\n456;20\n", [10, 20]),
        ("település;népesség\nKÖMLŐ;20\nKomló;10\nKomló;10\n", [10, 20]),
        ("code;name;population\n123;Kömlő;20\n456;Komló;10\n", [10, 20]),  # another numbering
        ("name;population\nKomló;10\nKömlő;20\nKömlő;30\n", [10, math.nan]),
    ],
)
def test_the_gazetteer_is_joined_by_code_or_name(tmp_path, gazetteer, expected):
    write_layer(tmp_path / "a.gpkg", [WEST, EAST], name=["Komló", "Kömlő"], ksh_code=["00123", "00456"])
    (tmp_path / "g.csv").write_text(gazetteer, encoding="utf-8")
    population = site_population(site_with(tmp_path, "settlements = 'a.gpkg'\ngazetteer = 'g.csv'"), WINDOW)
    np.testing.assert_array_equal(population.settlements["population"], expected)


@pytest.mark.parametrize(
    ("gazetteer", "message"),
    [
        ("code;population\n123;10\n123;11\n", "row 3.*earlier row"),
        ("name;population\nEger;5\n", "none of the settlements"),
    ],
)
def test_a_gazetteer_that_does_not_fit_is_refused(tmp_path, gazetteer, message):
    write_layer(tmp_path / "a.gpkg", [WEST], name=["Komló"], ksh_code=["00123"])
    (tmp_path / "g.csv").write_text(gazetteer, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        site_population(site_with(tmp_path, "settlements = 'a.gpkg'\ngazetteer = 'g.csv'"), WINDOW)


def test_a_table_in_eov_as_a_spreadsheet_saves_it(tmp_path):
    text = "Települések\r\n\r\nTelepülés;EOV Y;EOV X;Népesség\r\nŐrhegy;649 439,1;239 562,9;12 345\r\n"
    (tmp_path / "a.csv").write_bytes(text.encode("cp1250"))
    places = read_settlements(tmp_path / "a.csv")
    assert populations(places) == {"Őrhegy": 12_345}
    assert places.geometry[0].distance(Point(19.04, 47.5)) < 3e-5


def test_places_from_an_extract(tmp_path):
    nodes = {
        1: (0, 0, {"place": "town", "name": "A", "population": "12 000"}),
        2: (50, 0, {"place": "suburb", "name": "B", "population": 3000}),
        3: (900, 0, {"place": "village", "name": "C"}),
    }
    assert populations(read_settlements(write_osm(tmp_path / "a.osm", nodes))) == pytest.approx(
        {"A": 12_000, "C": math.nan}, nan_ok=True
    )


@pytest.mark.parametrize(
    ("people", "spread", "expected"),
    [(100, "auto", 75), (100, "area", 50), (100_000, "auto", 50_000), (100_000, "buildings", 75_000)],
)
def test_people_live_in_residential_buildings_by_floor_area(tmp_path, people, spread, expected):
    write_layer(tmp_path / "a.gpkg", [in_degrees(HERE, box(-2000, -2000, 2000, 2000))], population=[people])
    footprints = [in_degrees(HERE, box(x, 0, x + 30, 30)) for x in (-500, 500, 900)]
    write_layer(
        tmp_path / "b.gpkg", footprints, building=["apartments", "yes", "warehouse"], levels=[3, 1, 9]
    )
    site = site_with(
        tmp_path, f"settlements = 'a.gpkg'\nbuildings = 'b.gpkg'\npopulation_spread = '{spread}'"
    )
    assert site_population(site, WINDOW).in_crs(HERE.crs).count(box(-9000, -9000, 0, 9000)).people == expected
