"""Each publisher's layout and traps, and the second choices."""

import json

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely

import geoemf
from geoemf.download.sources import ghs_pop, worldcover
from geoemf.site.site_file import as_site
from geoemf.terrain.inputs.site_terrain import site_terrain
from tests.download import mirror as publishers
from tests.download import world
from tests.download.mirror import OVERTURE, RELEASE, copernicus_path, ghs_path, stem

pytestmark = pytest.mark.usefixtures("mirror")
INDEX = f"/stac.overturemaps.org/{RELEASE}/collections.parquet"
LISTS = [f"/copernicus-dem-{metres}m.s3.amazonaws.com/tileList.txt" for metres in (30, 90)]


@pytest.fixture
def fetch(new_site):
    """Fetches one kind. Returns the outcome, and the site as a job sees it."""

    def run(kind, place=world.INLAND, also=(), radius_km=None, **tables):
        site = new_site(place, only=(kind, *also), **tables)
        return geoemf.fetch_data(site, radius_km=radius_km), as_site(site)

    return run


def names_of(fetched, kind):
    return [source.name for source in fetched.sources.get(kind, ())]


def said(fetched):
    return " ".join(fetched.provenance.warnings)


def sampled(path, lat, lon):
    with rasterio.open(path) as file:
        return [value[0] for value in file.sample(zip(lon, lat, strict=True))]


def shape_of(layer):
    return gpd.read_file(layer.path).union_all()


def test_a_withheld_tile_comes_from_glo_90_and_is_not_sea(fetch):
    fetched, site = fetch("terrain", (40.95, 44.5))
    assert [source.version for source in fetched.sources["terrain"]] == ["GLO-30", "GLO-90"]
    assert "WorldDEM™-90" in fetched.sources["terrain"][1].credit
    lat = np.linspace(40.99, 41.01, 500)
    np.testing.assert_allclose(site_terrain(site).heights_m(lat, 44.5), world.ground_m(lat, 44.5), atol=5)


@pytest.mark.parametrize("lists", ["whole", "only of GLO-30", "short", "none"])
def test_the_ocean_has_no_tiles(fetch, mirror, lists):
    short = stem(43, 5).encode()
    mirror.files |= {
        "whole": {},
        "only of GLO-30": {LISTS[1]: None},
        "short": dict.fromkeys(LISTS, short),
    }.get(lists, dict.fromkeys(LISTS))
    fetched, site = fetch("terrain", world.COAST)
    assert (fetched.status["terrain"], fetched.notices) == ("fetched", ())
    assert site.data.sea_tiles == ("N42E005", "N42E006")


@pytest.mark.parametrize("lists", ["whole", "none", "none, and no outlines", "without the tile"])
def test_a_land_tile_that_is_not_found_is_not_sea(fetch, mirror, lists):
    mirror.files |= {copernicus_path(45, 14): None, copernicus_path(45, 14, 3): None, "/s3.opengeohub*": None}
    if lists.startswith("none"):
        mirror.files |= dict.fromkeys(LISTS)
    if lists.endswith("outlines"):
        mirror.files |= {"/stac*": None, "/naciscdn*": None}
    if lists == "without the tile":
        mirror.files |= {LISTS[0]: mirror.files.get(LISTS[0]).replace(b"N45_00_E014", b""), LISTS[1]: None}
    fetched, site = fetch("terrain")
    assert (fetched.status["terrain"], "N45E014" in said(fetched)) == ("failed", True)
    with pytest.raises(geoemf.MissingTerrainError, match=r"N45E014.*--fetch"):
        geoemf.compute_plan(site)
    assert geoemf.assess_exposure(site, zones=False).ground.site_m == pytest.approx(360, abs=0.1)


def test_gedtm_holds_metres_whatever_its_scale_says(fetch, mirror):
    fetched, site = fetch("terrain", fetch={"terrain": "bare-earth"})
    terrain = site_terrain(site)
    assert (terrain.heights_m(*world.INLAND), terrain.is_surface_model) == (355, False)
    assert names_of(fetched, "terrain") == ["GEDTM30"]


def test_gedtm_in_another_unit_is_refused(fetch, mirror):
    mirror.files["/s3.opengeohub*"] = publishers.gedtm(unit_m=10)
    fetched, _ = fetch("terrain", fetch={"terrain": "bare-earth"})
    assert names_of(fetched, "terrain") == ["Copernicus DEM"]
    assert "differ from those of Copernicus" in said(fetched)


def test_tiles_are_named_as_their_publishers_do():
    assert [*ghs_pop.tiles_in((9.995, 39.2, 19.99, 49.09))] == ["R5_C20"]
    assert [*ghs_pop.tiles_in((19.995, 49.05, 19.999, 49.15))] == ["R4_C21", "R5_C21"]
    assert [*worldcover.tiles_in((-0.5, -0.5, 0.5, -0.1))] == ["S03W003", "S03E000"]


@pytest.mark.parametrize("place", [(47.5, 19.99), (-16.5, 179.98)], ids=["a seam", "180 degrees"])
def test_the_grid_is_joined_cell_by_cell(new_site, place):
    site = new_site(place)
    assert set(geoemf.fetch_data(site).status.values()) == {"fetched"}
    result = geoemf.compute_plan(site)
    emin = result.plan.contours["emin"]
    cell_km2 = (111.0 / 1200) ** 2 * np.cos(np.radians(place[0]))
    assert emin.population == pytest.approx(emin.area_km2 / cell_km2 * world.PEOPLE_PER_CELL, rel=0.01)
    assert (emin.headcount.no_data_share, len(emin.headcount.settlements)) == (0, 1)
    assert geoemf.compute_coverage(site, resolution_m=200).gap is None


def test_a_tile_of_people_that_is_not_found_is_not_empty_land(fetch, mirror):
    mirror.files |= {ghs_path(5, 21): None, "/data.worldpop*": None}
    fetched, site = fetch("population", (47.5, 19.99))
    assert (fetched.status["population"], site.data.population_grid) == ("failed", None)


def test_worldpop_is_added_across_a_border(fetch, mirror):
    mirror.files["/jeodpp*"] = None
    fetched, site = fetch("population", (43.1, 6.15))  # France has -99 for its code in Natural Earth
    assert (names_of(fetched, "population"), "GHS-POP failed" in said(fetched)) == (["WorldPop"], True)
    lat, lon = [43.1, 43.1, 43.1, 43.0], [6.15, 6.1999, 6.25, 6.15]
    assert sampled(site.data.population_grid.path, lat, lon) == [0.5, 0.5, 0.5, 0]


@pytest.mark.parametrize(
    ("hidden", "source", "has_villages"),
    [
        ("/download.geonames.org/export/dump/SI.zip", "GeoNames", False),
        ("/download.geonames*", "Overture Maps", True),
    ],
)
def test_second_choices_of_names(fetch, mirror, hidden, source, has_villages):
    mirror.files[hidden] = None
    fetched, site = fetch("names")
    names = set(gpd.read_file(site.data.settlements.path)["name"])
    assert (names_of(fetched, "names"), {"Osrednje", "Grenzdorf"} <= names) == ([source], True)
    assert ('"Mala" Vas' in names, "Četrt" in names) == (has_villages, False)
    assert ("under 500" in said(fetched)) != has_villages


def test_the_second_choice_of_border_follows_a_redirect_within_the_mirror(fetch, mirror):
    mirror.files["/stac*"] = None
    fetched, site = fetch("border", world.COAST)
    assert shape_of(site.data.border).equals(world.COUNTRIES["FR", "FRA", "France"][0])
    assert "A survey office" in fetched.sources["border"][0].credit
    assert "encloses land only" in said(fetched)


@pytest.mark.parametrize(
    ("hidden", "source"),
    [((), "Overture Maps"), (("/stac*",), "Natural Earth"), (("/stac*", "/naciscdn*"), "Copernicus DEM")],
)
def test_the_sea_begins_at_the_shore(fetch, mirror, hidden, source):
    mirror.files |= dict.fromkeys(hidden)
    fetched, site = fetch("sea", world.COAST, also=["terrain"])
    assert names_of(fetched, "sea") == [source]
    lat = np.array([42.5, 43.045, 43.055, 43.5])
    assert shapely.contains_xy(shape_of(site.data.sea), 5.93, lat).tolist() == [True, True, False, False]


@pytest.mark.parametrize(("place", "country"), [(world.INLAND, "AT"), (world.COAST, "IT")])
def test_a_country_that_the_outlines_lack_is_not_sea(fetch, mirror, place, country):
    [(key, rows)] = [item for item in publishers.overture_files().items() if "division_area" in item[0]]
    mirror.files[f"/{OVERTURE}/{key}"] = publishers.geoparquet([r for r in rows if r["country"] != country])
    _, site = fetch("sea", place, also=["terrain"])
    assert site.data.sea is None or shape_of(site.data.sea).intersection(world.LAND).area == 0
    assert (site.data.sea is None) == (country == "AT")


def test_land_cover_has_water_where_the_sea_has_no_class_or_no_tile(fetch):
    _, site = fetch("land-cover", world.COAST, radius_km=130)
    assert sampled(site.coverage.land_cover[0], [43.2, 42.5, 41.95], [5.9, 6.1, 5.9]) == [30, 80, 80]


def test_overture_is_read_only_where_the_site_is(fetch, mirror):
    _, site = fetch("buildings")
    table = gpd.read_file(site.data.buildings.path).set_index("id")
    assert set(table.index) == {"tower", "low", "guessed", "bare", "floors", "church", "spire"}
    assert (np.isnan(table.loc["guessed", "height"]), table.loc["guessed", "guessed_height_m"]) == (True, 6)
    [path] = [path for path in mirror.sent_bytes if "type=building/" in path]
    assert mirror.sent_bytes[path] < 0.5 * len(mirror.files.get(path))


@pytest.mark.parametrize(
    "assets",
    [
        lambda key: {"aws-s3": {"href": f"s3://overturemaps-us-west-2/{key}"}},
        lambda key: json.dumps(
            {"azure": {"href": f"https://azure.invalid/{key}"}, "a": f"https://{OVERTURE}/{key}"}
        ),
    ],
)
def test_other_forms_of_overtures_index(fetch, mirror, assets):
    mirror.files[INDEX] = publishers.overture_index(lambda _: None, assets)
    assert names_of(fetch("buildings")[0], "buildings") == ["Overture Maps"]


def test_an_expired_release_is_replaced_by_the_newest(fetch, mirror):
    mirror.files |= {"/stac.overturemaps.org/catalog.json": b'{"latest": "2030-01-01.0"}', "/download*": None}
    assert fetch("buildings")[0].status["buildings"] == "failed"
    mirror.files.clear()
    assert fetch("buildings")[0].sources["buildings"][0].version == RELEASE


def test_the_second_choice_of_buildings_is_the_smallest_extract(fetch, mirror):
    mirror.files["/stac*"] = None
    fetched, site = fetch("buildings")
    assert fetched.sources["buildings"][0].version == "2031-05-01"
    buildings = geoemf.assess_exposure(site, zones=False).buildings.set_index("id")
    assert (len(buildings), buildings.loc["w1", "height_m"]) == (6, 40)


def test_a_server_that_sends_only_whole_files(mirror, new_site):
    mirror.has_ranges = False
    fetched = geoemf.fetch_data(new_site(world.COAST))
    assert (set(fetched.status.values()), "failed" in said(fetched)) == ({"fetched"}, False)
    paths = [path for _, path, _ in mirror.requests]
    assert len(paths) == len(set(paths))
