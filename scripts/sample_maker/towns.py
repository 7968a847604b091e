"""The border, the settlements, the tender's area and the roads."""

import itertools

import geopandas as gpd
import numpy as np
import shapely
from scipy import ndimage
from scipy.spatial import Delaunay
from skimage.graph import route_through_array

from scripts.sample_maker.relief import CENTRE_M, GRID, noise

MAIN_TOWN = "Szellővár"

_STEMS = "Bűvös Csengő Derengő Fűzike Hullám Ködös Lengő Pitypang Rezgő Szitakötő Tűzkő Zengő Cinke Harmat"
_STEMS += " Mohás Parázs Gyűszű Kökörcsin"
_ENDINGS = "falva háza lak telek liget rév szállás kút berek halom"
_BORDER_KM = (
    *((-95, -10), (-62, 1), (-40, 6), (-27, 11), (-17, 13), (-8, 19), (3, 21), (12, 26), (22, 27), (40, 21)),
    *((75, 30), (120, 12), (150, -40), (135, -100), (70, -135), (0, -150), (-70, -120), (-125, -70)),
)
_ROAD_CELL = 4  # terrain cells to one of the grid on which roads are routed


def _warp(random, wavelengths_m, size_m):
    """A smooth displacement. Lines that share vertices still share them after it."""
    waves = random.normal(size=(2, 24, 2)) * 2 * np.pi / np.geomspace(*wavelengths_m, 24)[:, None] / 1.4
    phases = random.uniform(0, 2 * np.pi, (2, 24))
    sizes_m = np.geomspace(size_m, size_m * (wavelengths_m[1] / wavelengths_m[0]) ** 0.75, 24)
    return lambda xy: xy + np.column_stack([np.sin(xy @ waves[i].T + phases[i]) @ sizes_m for i in (0, 1)])


def make_border(random):
    outline = shapely.Polygon(CENTRE_M + 1000 * np.array(_BORDER_KM)).segmentize(300)
    country = shapely.transform(outline, _warp(random, (20_000, 1500), 600)).buffer(0).simplify(25)
    return gpd.GeoDataFrame(
        {"name": ["Mintaország"]}, geometry=[max(shapely.get_parts(country), key=shapely.area)]
    )


def _slope(land):
    return np.hypot(*np.gradient(land.height_m, GRID.resolution_m))


def _village_sites(random, land, home, main_town_m):
    """On gentle ground, the best first, and closer together in the hills than on the plain."""
    slope = _slope(land)
    appeal = -ndimage.gaussian_filter(slope, 4) * 25 + 0.25 * noise(random, GRID.rows, 60)
    appeal += 0.25 * np.log1p(ndimage.maximum_filter(np.minimum(land.drained_km2, 50), 9))
    spacing_m = 7200 - 2700 * np.minimum(ndimage.gaussian_filter(slope, 40) / 0.07, 1)
    rows, columns = random.integers(20, GRID.rows - 20, (2, 30_000))
    is_home = shapely.contains_xy(home.buffer(-1200), GRID.x_m[columns], GRID.y_m[rows])
    cells = sorted(zip(rows[is_home], columns[is_home], strict=True), key=lambda cell: -appeal[cell])
    sites, plainness = [main_town_m], [1.0]
    for row, column in cells:
        site = np.array([GRID.x_m[column], GRID.y_m[row]])
        if appeal[row, column] > -4.5 and np.hypot(*(site - sites).T).min() > spacing_m[row, column]:
            sites.append(site)
            plainness.append((spacing_m[row, column] - 4500) / 2700)
    return np.array(sites), np.array(plainness)


def make_settlements(random, land, country, main_town_m):
    """Administrative polygons that fill the country as far as the terrain goes, and their centres."""
    home = country.intersection(shapely.box(*GRID.bounds))
    centres, plainness = _village_sites(random, land, home, main_town_m)
    cells = shapely.voronoi_polygons(
        shapely.multipoints(centres), extend_to=home.buffer(20_000), only_edges=True
    )
    edges = shapely.transform(cells.segmentize(250), _warp(random, (7000, 900), 140)).simplify(15)
    faces = shapely.get_parts(shapely.polygonize([shapely.union(edges, home.boundary, grid_size=0.01)]))
    faces = faces[home.contains(shapely.point_on_surface(faces))]
    owner = shapely.STRtree(shapely.points(centres)).nearest(shapely.point_on_surface(faces))
    for face, centre in zip(*shapely.STRtree(shapely.points(centres)).query(faces, "contains"), strict=True):
        owner[face] = centre
    population = np.round(random.lognormal(6.3 + 1.3 * plainness, 0.75)).astype(int)
    population[0] = 41_380
    names = ["".join(pair) for pair in itertools.product(_STEMS.split(), _ENDINGS.split())]
    columns = {"name": [MAIN_TOWN, *random.permutation(names)[: len(centres) - 1]], "population": population}
    shapes = [shapely.union_all(faces[owner == index]) for index in range(len(centres))]
    return gpd.GeoDataFrame(columns, geometry=shapes), centres


def make_target_area(settlements, centres_m):
    """The main town and its district, as a tender lists them."""
    is_listed = np.hypot(*(centres_m - centres_m[0] - (2000, -3000)).T) < 14_500
    district = settlements[is_listed].union_all()
    return gpd.GeoDataFrame({"name": [f"{MAIN_TOWN} district"]}, geometry=[district])


def _neighbours(centres_m):
    """Pairs with no third centre much nearer to both."""
    triangles = Delaunay(centres_m).simplices
    pairs = sorted(
        {tuple(sorted(pair)) for corners in triangles for pair in itertools.combinations(corners, 2)}
    )
    apart_m = np.linalg.norm(centres_m[:, None] - centres_m, axis=2)
    return [
        (a, b)
        for a, b in pairs
        if 0 in (a, b) or np.maximum(apart_m[a], apart_m[b]).min() > 0.97 * apart_m[a, b]
    ]


def make_roads(land, centres_m, summit_m):
    """The least steep ways between neighbours, and one up to the transmitter."""
    effort = ndimage.uniform_filter(1 + (_slope(land) / 0.05) ** 2, _ROAD_CELL)
    effort = effort[_ROAD_CELL // 2 :: _ROAD_CELL, _ROAD_CELL // 2 :: _ROAD_CELL]
    ends = [(centres_m[a], centres_m[b]) for a, b in _neighbours(centres_m)]
    ends.append((centres_m[np.argmin(np.hypot(*(centres_m - summit_m).T))], summit_m))
    lines = []
    for pair in ends:
        columns, rows = ~GRID.transform @ tuple(np.transpose(pair))
        cells = np.column_stack([rows, columns]).astype(int) // _ROAD_CELL
        path = (np.array(route_through_array(effort, *cells)[0]) + 0.5) * _ROAD_CELL
        points = np.column_stack(GRID.transform @ (path[:, 1], path[:, 0]))
        points = ndimage.gaussian_filter1d(points, 1.5, axis=0, mode="nearest")
        lines.append(shapely.LineString([pair[0], *points[1:-1], pair[1]]).simplify(10))
    return gpd.GeoDataFrame(
        {"name": [f"Road {2101 + number}" for number in range(len(lines))]}, geometry=lines
    )
