"""A population grid that comes as a layer of polygons."""

import numpy as np
import shapely

from geoemf._core.geo.shapes import Bounds, Geometries, beside, unwrapped
from geoemf._core.run.provenance import notify
from geoemf.errors import InputError
from geoemf.population.inputs import gazetteer
from geoemf.population.people_areas import PeopleAreas
from geoemf.readers.vector.kind import LayerKind
from geoemf.readers.vector.layer import read_layer
from geoemf.site.tables.layer import LayerSource

_AREAS = LayerKind(
    "population grid",
    {"population": (*gazetteer.POPULATION_COLUMNS, "tot_p", "tot_p_2021", "einwohner", "persons")},
    ("population", "people", "census", "nepesseg"),
)


def read_population_areas(source: LayerSource, bounds_deg: Bounds) -> PeopleAreas:
    """The polygons that touch the window. An empty or negative figure, as for a withheld one, is no value."""
    layer = read_layer(source, bounds_deg, _AREAS)
    if len(layer) and "population" not in layer:
        raise InputError(
            f"{source.path}: the polygons have no population column. Name it, as in "
            '{ path = "…", columns = { population = "…" } }.'
        )
    shapes = layer.geometry.to_numpy()
    is_area = shapely.area(shapes) > 0
    if len(layer) and not is_area.any():
        raise InputError(
            f"{source.path}: a population grid needs a raster or polygons, and the layer has none. "
            "Give points with their populations as [data] settlements."
        )
    people = gazetteer.populations_of(layer)
    is_used = is_area & ~np.isnan(people)
    if count := int((~is_used).sum()):
        notify("population-areas-without-value", file=source.path.name, count=count)
    west, _, east, _ = unwrapped(bounds_deg)
    polygons = beside(shapes[is_used], (west + east) / 2)
    _refuse_overlaps(polygons[people[is_used] > 0], source)
    if not len(polygons):
        notify("population-grid-elsewhere", file=source.path.name)
    return PeopleAreas(polygons, people[is_used], (west + east) / 2)


def _refuse_overlaps(polygons: Geometries, source: LayerSource) -> None:
    """One file often holds grids of several sizes or years."""
    points = shapely.point_on_surface(polygons)
    outer, inner = shapely.STRtree(points).query(polygons, predicate="contains")
    if len(covered := inner[outer != inner]) > 0.01 * len(polygons):
        raise InputError(
            f"{source.path}: its polygons lie over one another, as at latitude {points[covered[0]].y:.5f}, "
            f"longitude {points[covered[0]].x:.5f}, so people would count twice. Pick one grid and one year with "
            '{ path = "…", where = "…" }.'
        )
