"""People inside polygons. Everything is projected and indexed once, so each further count is cheap."""

import numpy as np
import shapely
from pyproj import CRS

from geoemf._core.geo.geodesy import WGS84, transformer
from geoemf._core.geo.shapes import Geometries, mended, polygons_of, reproject
from geoemf._core.run.notices import Notice
from geoemf._core.units import FloatArray
from geoemf.population.distribution import Distribution
from geoemf.population.headcount import Headcount, TargetShare, counted_area, served_people, tally

# Two outlines of one boundary differ by rounding, which must not list the neighbour as served.
_LEAST_AREA_SHARE = 1e-7


class Census:
    """Counts in one metric system, in which every polygon must be given."""

    def __init__(self, distribution: Distribution, crs: CRS) -> None:
        self.distribution = distribution
        self.crs = crs
        settlements, homes = distribution.settlements, distribution.homes
        self.population = settlements["population"].to_numpy()
        self.method = settlements["method"].to_numpy(dtype=object)
        self.shapes = mended(reproject(settlements.geometry.to_numpy(), WGS84, crs))
        self.is_point = shapely.get_dimensions(self.shapes) == 0
        self.home_x, self.home_y = map(np.asarray, transformer(WGS84, crs).transform(homes.lon, homes.lat))
        self._areas = shapely.area(self.shapes)
        self._tree = shapely.STRtree(self.shapes)

    @property
    def is_grid_alone(self) -> bool:
        """Whether totals come straight from a population grid, for want of boundaries."""
        return self.distribution.grid is not None and bool(self.is_point.all())

    def people(self, polygon: shapely.Geometry) -> float:
        """Only the known people, unrounded: for comparing many polygons."""
        polygon = _as_area(polygon)
        if self.distribution.grid and self.is_grid_alone:
            return float(self.distribution.grid.sums(np.array([polygon]), self.crs).people[0])
        return served_people(self.population, self.shares(polygon))

    def count(self, polygon: shapely.Geometry, what: Notice | str | None = None) -> Headcount:
        """People by settlement. With `what`, the area's name, gaps in the data are warned of."""
        polygon = _as_area(polygon)
        no_data_share, grid_people = self._rest(polygon)
        headcount = tally(self.distribution.settlements, self.shares(polygon), no_data_share, grid_people)
        if what:
            headcount.warn_of_gaps(what)
        return headcount

    def target(self, served: shapely.Geometry, target: shapely.Geometry) -> TargetShare:
        """The area and the people of a target that lie inside a served polygon."""
        target = _as_area(target)
        both = _as_area(target.intersection(_as_area(served)))
        whole = self.count(target, counted_area("target"))
        people = None if whole.people is None else round(self.people(both))
        return TargetShare(
            area_km2=target.area / 1e6,
            served_area_km2=both.area / 1e6,
            area_share=min(both.area / target.area, 1.0) if target.area else 0.0,
            people=whole.people,
            served_people=people,
            people_share=min(people / whole.people, 1.0) if people is not None and whole.people else None,
            no_data_share=whole.no_data_share,
        )

    def shares(self, polygon: shapely.Geometry) -> FloatArray:
        """The share of each settlement's people that lives inside a valid polygon."""
        shapely.prepare(polygon)
        homes, grid = self.distribution.homes, self.distribution.grid
        is_inside = shapely.intersects_xy(polygon, self.home_x, self.home_y)
        shares = np.bincount(homes.settlement[is_inside], homes.share[is_inside], len(self.shapes)).astype(
            float
        )
        rows = self._tree.query(polygon, predicate="intersects")
        rows = rows[(self.method[rows] == "area") | (self.method[rows] == "grid")]
        is_whole = shapely.contains_properly(polygon, self.shapes[rows])
        shares[rows[is_whole]] = 1
        cut = rows[~is_whole]
        pieces = shapely.intersection(self.shapes[cut], polygon)
        area_shares = shapely.area(pieces) / self._areas[cut]
        shares[cut] = np.where(area_shares > _LEAST_AREA_SHARE, area_shares, 0)
        on_grid = (self.method[cut] == "grid") & (shares[cut] > 0)
        if grid and on_grid.any():
            people = grid.sums(pieces[on_grid], self.crs).people
            shares[cut[on_grid]] = people / self.distribution.grid_totals[cut[on_grid]]
        return np.minimum(shares, 1)

    def known_land(self, within: shapely.Geometry) -> Geometries:
        """Polygons of the land near an area whose people are known: boundaries, and circles around points."""
        reach_m = self.distribution.reach_m
        rows = self._tree.query(within.envelope.buffer(reach_m * self.is_point.any()))
        rows = rows[~np.isnan(self.population[rows])]
        land, is_point = self.shapes[rows], self.is_point[rows]
        land[is_point] = shapely.buffer(land[is_point], reach_m)
        return land

    def _rest(self, polygon: shapely.Geometry) -> tuple[float, float | None]:
        """The share of a polygon with no data, and the grid's people outside all boundaries."""
        grid = self.distribution.grid
        if polygon.is_empty:
            return 0.0, None
        if grid and self.is_grid_alone:
            sums = grid.sums(np.array([polygon]), self.crs)
            return 1 - float(sums.known_share[0]), float(sums.people[0])
        land = self.known_land(polygon)
        rest = _as_area(polygon.difference(shapely.union_all(land[shapely.intersects(polygon, land)])))
        people = float(grid.sums(np.array([rest]), self.crs).people[0]) if grid else None
        return rest.area / polygon.area, people


def _as_area(geometry: shapely.Geometry) -> shapely.Geometry:
    """A contour may touch itself, or shrink to a spike on a radial with no service."""
    if isinstance(geometry, shapely.Polygon) and geometry.is_valid:
        return geometry
    return shapely.union_all([shapely.Polygon(), *polygons_of(mended(np.array([geometry])))])
