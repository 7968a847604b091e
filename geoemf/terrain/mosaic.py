"""A terrain model made of any rasters. Where it has no height the answer is NaN, never sea level."""

import math
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from pyproj import CRS

from geoemf._core.geo.geodesy import WGS84, transformer
from geoemf._core.geo.grid import Grid, Raster
from geoemf._core.locale.catalogue import some_of
from geoemf._core.run import progress
from geoemf._core.run.parallel import map_threads
from geoemf._core.units import FloatArray
from geoemf.errors import InputError, MissingTerrainError
from geoemf.terrain import tiles
from geoemf.terrain.lattice import Lattice, group_sources
from geoemf.terrain.rasters.datums import above_sea_level
from geoemf.terrain.reader import DOUBTFUL_DEPTH_M, LatticeReader, Usage
from geoemf.terrain.sampling import refine_lattice
from geoemf.terrain.sources import Source, find_sources, is_url

_TILE_CELLS = 384
_TESTED_ZEROS = 200
_NOTABLE_SHARE = 0.005
# Between exact transformations. Interpolating errs by about 1 cm at the least, and 16 cm for coarse cells.
_NODE_SPACINGS_M = (1000, 4000)


@dataclass(frozen=True, eq=False)
class Terrain:
    """Headers only: heights are read when asked for, a window at a time."""

    locations: tuple[str, ...]
    lattices: tuple[Lattice, ...]
    sea_tiles: frozenset[str] = frozenset()
    sea_area: Any = None  # a WGS 84 geometry
    is_surface_model: bool = False
    attributions: tuple[str, ...] = ()
    fetched_for: str = ""  # the site whose fetch chose these rasters

    @classmethod
    def open(
        cls,
        locations: str | Path | Sequence[str | Path],
        *,
        crs: str | None = None,
        unit: str | None = None,
        sea_tiles: Iterable[str] = (),
        sea_area: Any = None,
        geoid_m: float | None = None,
    ) -> "Terrain":
        """Open a terrain model. Only the rasters' headers are read.

        Parameters
        ----------
        locations : path, URL, or a list of these
            Rasters, lists of points on a grid, archives, or folders of them.
        crs : str, optional
            The coordinate system of the rasters that state none, such as ``"EPSG:23700"``.
        unit : {"m", "ft", "us-ft"}, optional
            The unit of the heights. It prevails over the rasters' own.
        sea_tiles : list of str, optional
            One-degree tiles that are open sea, such as ``"N42E007"``.
        sea_area : shapely geometry, optional
            The sea, in WGS 84. Declared sea is at 0 m wherever the rasters have no height or a negative one.
        geoid_m : float, optional
            The geoid's height above the ellipsoid, -120 to 120 m. It is taken off the rasters that state
            heights above the ellipsoid.

        Returns
        -------
        Terrain
            The model. Reuse it between jobs, since the blocks that were read stay in memory.

        Raises
        ------
        InputError
            If there is no raster, one is damaged or has no coordinate system, or their vertical datums differ.
        """
        places = [locations] if isinstance(locations, str | Path) else list(locations)
        try:
            sources = [source for place in places for source in find_sources(place, crs, unit)]
        except OSError as error:
            raise InputError(f"{error.filename}: {error.strerror}. Check the path of the terrain.") from error
        if not sources:
            raise InputError(
                f"{', '.join(map(str, places))} holds no terrain raster. Check the path, or download terrain "
                "with 'geoemf dtm fetch'."
            )
        records = [tiles.TileRecord.read(Path(place)) for place in places if not is_url(place)]
        attributions = [r.attribution for r in records] + [s.attribution for s in sources]
        return cls(
            locations=tuple(map(str, places)),
            lattices=tuple(group_sources(above_sea_level(sources, geoid_m))),
            sea_tiles=frozenset(name for record in records for name in record.sea_tiles),
            is_surface_model=any(r.surface_model for r in records)
            or any(s.is_surface_model for s in sources),
            attributions=tuple(dict.fromkeys(filter(None, attributions))),
        ).with_sea(sea_tiles, sea_area)

    def with_sea(self, sea_tiles: Iterable[str], sea_area: Any) -> "Terrain":
        """The same rasters, and so the same blocks in memory, with more declared as sea."""
        names = {tiles.tile_name(*tiles.tile_corner(name)) for name in sea_tiles}
        areas = [area for area in (self.sea_area, sea_area) if area is not None]
        joined = shapely.union_all(areas) if len(areas) > 1 else next(iter(areas), None)
        return replace(self, sea_tiles=self.sea_tiles | names, sea_area=joined)

    @property
    def sources(self) -> list[Source]:
        return [source for lattice in self.lattices for source, _ in lattice.placed]

    def heights_m(self, lat: ArrayLike, lon: ArrayLike, resolution_m: float = 50) -> FloatArray:
        """Read bilinear heights above sea level.

        Parameters
        ----------
        lat, lon : float or array
            Degrees on WGS 84. Arrays broadcast.
        resolution_m : float, default 50
            The step of the calculation in m. Much finer rasters are averaged to two cells a step.

        Returns
        -------
        array
            Metres, or NaN where the terrain is missing.
        """
        lats, lons = np.broadcast_arrays(np.asarray(lat, float), np.asarray(lon, float))
        usage = Usage()
        readers = self._readers(resolution_m, usage)
        heights_m = _read_points(readers, lats.ravel(), lons.ravel())
        self._settle(heights_m, lambda points: (lats.ravel()[points], lons.ravel()[points]), readers, usage)
        usage.report()
        return heights_m.reshape(lats.shape)

    def on_grid(self, grid: Grid, threads: int | None = None) -> Raster:
        """Heights at the centres of a grid's cells, as float32."""
        usage = Usage()
        readers = self._readers(grid.resolution_m, usage)
        heights_m = np.empty(grid.shape, np.float32)

        def fill_tile(corner: tuple[int, int]) -> None:
            row, column = corner
            tile = grid.part(row, column, _TILE_CELLS, _TILE_CELLS)
            heights_m[row : row + tile.rows, column : column + tile.columns] = self._on_tile(
                tile, readers, usage
            )
            advance(1)

        corners = [
            (r, c) for r in range(0, grid.rows, _TILE_CELLS) for c in range(0, grid.columns, _TILE_CELLS)
        ]
        # Each new thread must set up PROJ again, which outweighs a few tiles.
        with progress.tracking("Reading terrain", len(corners)) as advance:
            map_threads(fill_tile, corners, threads if len(corners) > 16 else 1)
        usage.report()
        return Raster(grid, heights_m)

    def _readers(self, resolution_m: float, usage: Usage) -> list[LatticeReader]:
        is_sea = self._is_sea if self._has_sea else None
        return [LatticeReader(lattice, resolution_m, usage, is_sea) for lattice in self.lattices]

    @property
    def _has_sea(self) -> bool:
        return bool(self.sea_tiles) or self.sea_area is not None

    def _on_tile(self, tile: Grid, readers: list[LatticeReader], usage: Usage) -> FloatArray:
        spacing_m = np.clip(4 * tile.resolution_m, *_NODE_SPACINGS_M)
        step = int(min(64, max(1, spacing_m // tile.resolution_m)))
        node_x, node_y = np.meshgrid(
            tile.x_m[0] + np.arange(math.ceil(tile.columns / step) + 1) * step * tile.resolution_m,
            tile.y_m[0] - np.arange(math.ceil(tile.rows / step) + 1) * step * tile.resolution_m,
        )

        def nodes_in(crs: CRS) -> tuple[FloatArray, FloatArray]:
            x, y = _project(tile.crs, crs, node_x, node_y)
            return (
                x[0, 0] + (x - x[0, 0] + 180) % 360 - 180 if crs.is_geographic else x
            ), y  # no jump at 180°

        def at_cells(nodes: FloatArray) -> FloatArray:
            return refine_lattice(nodes, step, *tile.shape)

        heights_m = np.full(tile.rows * tile.columns, np.nan)
        for reader in readers:
            for rows, columns in reader.cells(*nodes_in(reader.lattice.first.crs)):
                reader.fill(at_cells(rows), at_cells(columns), heights_m)
            if not np.isnan(heights_m).any():
                break

        def positions(points: NDArray[np.intp]) -> tuple[FloatArray, FloatArray]:
            lon, lat = (at_cells(nodes)[points] for nodes in nodes_in(CRS.from_user_input(WGS84)))
            return lat, lon

        self._settle(heights_m, positions, readers, usage)
        return heights_m.reshape(tile.shape)

    def _settle(
        self,
        heights_m: FloatArray,
        positions: Callable[[NDArray[np.intp]], tuple[FloatArray, FloatArray]],
        readers: list[LatticeReader],
        usage: Usage,
    ) -> None:
        """Fill the gaps that can be filled, raise the sea floor, and note the low heights that are not sea."""
        if not len(low := np.flatnonzero(~(heights_m > 0))):
            return
        zeros = low[heights_m[low] == 0]
        zeros = zeros[:: len(zeros) // _TESTED_ZEROS + 1]
        if len(zeros) and not (self._has_sea and self._is_sea(*positions(zeros)).mean() > 0.9):
            usage.has_zeros_on_land = True
        if (self._has_sea or len(readers) > 1) and len(low := low[heights_m[low] != 0]):
            lat, lon = positions(low)
            is_gap, is_placed = np.isnan(heights_m[low]), np.isfinite(lat + lon)
            gaps, depths = is_gap & is_placed, ~is_gap
            heights_m[low[gaps]] = self._in_gaps_m(readers, lat[gaps], lon[gaps])
            heights_m[low[depths][self._is_sea(lat[depths], lon[depths])]] = 0
        usage.has_gaps |= bool(np.isnan(heights_m).any())
        usage.has_depths_on_land |= bool((heights_m < -DOUBTFUL_DEPTH_M).mean() > _NOTABLE_SHARE)

    def _in_gaps_m(self, readers: list[LatticeReader], lat: FloatArray, lon: FloatArray) -> FloatArray:
        """Heights where no raster has one: the sea, and the strip that a tile leaves to its neighbour.

        A Copernicus tile stops half a cell short of its south and east edges. If the next tile is sea, or has
        finer cells, nothing covers that strip, and it takes the height just across the edge.
        """
        heights_m = np.where(self._is_sea(lat, lon), 0.0, np.nan)
        cells = [each.first.transform for each in self.lattices if each.first.crs.is_geographic]
        if not (cells and lat.size and (self.sea_tiles or len(readers) > 1)):
            return heights_m
        cell_deg = max(abs(cell.e) for cell in cells), max(abs(cell.a) for cell in cells)
        for is_moved, next_lat, next_lon in tiles.across_edges(lat, lon, cell_deg):
            if len(strip := np.flatnonzero(is_moved & np.isnan(heights_m))):
                there_m = _read_points(readers, next_lat[strip], next_lon[strip])
                is_sea = np.isnan(there_m) & self._is_sea(next_lat[strip], next_lon[strip])
                heights_m[strip] = np.where(is_sea, 0, there_m)
        return heights_m

    def _is_sea(self, lat: FloatArray, lon: FloatArray) -> NDArray[np.bool_]:
        is_sea = tiles.in_tiles(lat, lon, self.sea_tiles) if self.sea_tiles else np.zeros(lat.shape, bool)
        if self.sea_area is not None:
            is_sea |= shapely.intersects_xy(self.sea_area, (lon + 180) % 360 - 180, lat)
        return is_sea

    def files_under(self, lat: ArrayLike, lon: ArrayLike) -> list[Source]:
        """The rasters that the bounding box of some points meets."""
        lats, lons = (np.ravel(values).astype(float) for values in np.broadcast_arrays(lat, lon))
        found = {}
        for lattice in self.lattices:
            reader = LatticeReader(lattice, 0, Usage())
            for rows, columns in reader.cells(*_project(WGS84, lattice.first.crs, lons, lats)):
                for source, (row, column) in lattice.placed:
                    meets_rows = rows.min() <= row + source.rows and rows.max() >= row
                    if meets_rows and columns.min() <= column + source.columns and columns.max() >= column:
                        found[source.uri] = source
        return list(found.values())

    @property
    def _folder(self) -> str | None:
        return next((place for place in self.locations if os.path.isdir(place)), None)  # noqa: PTH112 - or URL

    def fetch_command(self, tile_names: Sequence[str]) -> str:
        """The command that downloads these tiles, into this terrain's own folder if it has one."""
        if self.fetched_for:
            return f"geoemf data fetch {self.fetched_for} --radius-km KM"
        folder = self._folder or "terrain"
        out = f'"{folder}"' if " " in folder else folder
        return f"geoemf dtm fetch --tiles {','.join(tile_names)} --out {out}"

    def missing_error(self, what: str, lat: ArrayLike, lon: ArrayLike) -> MissingTerrainError:
        """An error that names the tiles under points that lack terrain, and the ways to get them."""
        names, usage = tiles.tiles_under(lat, lon), Usage()
        _read_points(
            self._readers(50, usage),
            *(np.ravel(each).astype(float) for each in np.broadcast_arrays(lat, lon)),
        )
        padding = (
            f"There {some_of(sorted(usage.padded))} drops sheer to a field of exact zeros, which is padding and no "
            "terrain. "
        )
        if self.fetched_for:
            return MissingTerrainError(
                f"The fetched terrain has no heights for {what}, in {', '.join(names)}. Run the command with "
                "--fetch to get them. If a source fails, name terrain of your own as [data] dtm."
            )
        return MissingTerrainError(
            f"{', '.join(self.locations)} has no terrain for {what}: it is missing, or has a large void, in "
            f"{', '.join(names)}. {padding if usage.padded else ''}Download it with\n  {self.fetch_command(names)}\n"
            + ("" if self._folder else "and add that folder to the DTM. ")
            + "If it is open sea, declare it with [data] sea_tiles (for heff and dtm build, --sea-tiles)."
        )


def _read_points(readers: list[LatticeReader], lat: FloatArray, lon: FloatArray) -> FloatArray:
    heights_m = np.full(lat.size, np.nan)
    for reader in readers:
        if not np.isnan(heights_m).any():
            break
        for rows, columns in reader.cells(*_project(WGS84, reader.lattice.first.crs, lon, lat)):
            reader.fill(rows, columns, heights_m)
    return heights_m


def _project(source: CRS | str, target: CRS, x: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray]:
    new_x, new_y = transformer(source, target).transform(
        x.ravel().tolist() if x.size == 1 else x, y.ravel().tolist() if y.size == 1 else y
    )
    return np.reshape(new_x, x.shape), np.reshape(new_y, y.shape)
