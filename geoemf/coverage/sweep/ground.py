"""The terrain, clutter and sea around one transmitter, in the form that the kernels sample."""

import math

import numpy as np
import shapely
from numpy.typing import NDArray

from geoemf._core.geo import shapes
from geoemf._core.geo.geodesy import WGS84, LocalFrame, transformer
from geoemf._core.geo.grid import Grid
from geoemf._core.run import progress
from geoemf._core.run.parallel import map_threads
from geoemf._core.run.provenance import notify
from geoemf._core.units import FloatArray
from geoemf.coverage.settings import PropagationData, Settings
from geoemf.coverage.sweep.layout import INLAND, NEAR_SEA, SEA, GroundArrays
from geoemf.coverage.sweep.warp import DEGREE, disc_points, fit_warp
from geoemf.terrain.mosaic import Terrain
from geoemf.terrain.reader import LatticeReader, Usage
from geoemf.terrain.tiles import tile_corner

Heights = NDArray[np.float32]

_MOST_PIXELS = 100e6
_WARP_TOLERANCE_PIXELS = 0.02
_TILE_PIXELS = 256
_NOTABLE_SHARE = 0.02
_COAST_REACH_M = 50_000.0
_COAST_CELL_M = 1000.0


def read_ground(
    surroundings: PropagationData,
    frame: LocalFrame,
    settings: Settings,
    threads: int | None = None,
    toward_m: FloatArray | None = None,
) -> GroundArrays:
    """Everything within reach of the rays, or at least of the one path to `toward_m` east and north."""
    grid = Grid.around(frame, settings.ray_samples * settings.step_m, settings.step_m)
    terrain = surroundings.terrain
    ground_m, warp = _own_pixels(terrain, frame, grid, threads, toward_m) or _resampled(
        terrain, grid, threads
    )
    zones, clutter_m = _zones(surroundings, frame, grid), np.zeros((0, 0), np.float32)
    if surroundings.clutter:
        clutter_m = np.array(surroundings.clutter.on_grid(grid).values, np.float32, order="C")
        if zones.size:
            clutter_m[(zones == SEA) & np.isnan(clutter_m)] = 0  # maps of land cover end at the coast
    return GroundArrays(ground_m, warp, clutter_m, zones, settings.step_m)


def warn_of_unmarked_sea(ground: GroundArrays, surroundings: PropagationData) -> None:
    """Terrain models give the sea as 0 m, but only a mask makes it sea for the radio models."""
    if surroundings.sea or surroundings.terrain.sea_area is not None:
        return
    marked_share = np.mean(ground.zones[::8, ::8] == SEA) if ground.zones.size else 0.0
    if np.mean(ground.ground_m[::8, ::8] == 0) - marked_share > _NOTABLE_SHARE:
        notify("sea-not-marked")


def _own_pixels(
    terrain: Terrain, frame: LocalFrame, grid: Grid, threads: int | None, toward_m: FloatArray | None
) -> tuple[Heights, FloatArray] | None:
    """The DTM's pixels as they are, if they form one image here. Resampling would round off every ridge."""
    east_m, north_m = disc_points(grid.north_m)
    needed = slice(None)
    if toward_m is not None:
        needed = slice(len(east_m), None)
        east_m, north_m = np.hstack([np.array([east_m, north_m]), np.outer(toward_m, np.linspace(0, 1, 20))])
    lat, lon = frame.to_lat_lon(east_m, north_m)
    usage = Usage()
    images = []
    for lattice in terrain.lattices:
        reader = LatticeReader(lattice, grid.resolution_m, usage)
        x, y = transformer(WGS84, lattice.first.crs).transform(lon, lat)
        if lattice.first.crs.is_geographic:
            x = x[0] + (x - x[0] + 180) % 360 - 180
        images += [(reader, *cells) for cells in reader.cells(x, y)]
    if len(images) != 1 or not np.isfinite(images[0][1:]).all():
        return None
    reader, rows, columns = images[0]
    margin = math.ceil(0.002 * max(np.ptp(rows), np.ptp(columns))) + 2  # the rim bulges between its points
    top, left = math.floor(rows[needed].min()) - margin, math.floor(columns[needed].min()) - margin
    shape = math.ceil(rows[needed].max()) + margin - top, math.ceil(columns[needed].max()) + margin - left
    warp, error = fit_warp(east_m, north_m, rows - top - 0.5, columns - left - 0.5)
    if error > _WARP_TOLERANCE_PIXELS or math.prod(shape) > _MOST_PIXELS:
        return None
    heights_m = _read_pixels(reader, (top, left), shape, threads)
    if (terrain.sea_tiles or terrain.sea_area is not None) and np.isnan(heights_m).any():
        return None  # declared sea stands in for missing pixels, which only the mosaic knows
    usage.report()
    return heights_m, warp


def _read_pixels(
    reader: LatticeReader, corner: tuple[int, int], shape: tuple[int, int], threads: int | None
) -> Heights:
    heights_m = np.empty(shape, np.float32)

    def spans(axis: int) -> list[range]:
        """Cut on multiples of the tile size, so that a tile lies in one of the reader's blocks."""
        first, last = corner[axis], corner[axis] + shape[axis]
        starts = range(first // _TILE_PIXELS * _TILE_PIXELS, last, _TILE_PIXELS)
        return [range(max(start, first), min(start + _TILE_PIXELS, last)) for start in starts]

    def read_strip(rows: range) -> None:
        for columns in spans(1):
            centres = np.meshgrid(np.array(rows) + 0.5, np.array(columns) + 0.5, indexing="ij")
            tile_m = np.full((len(rows), len(columns)), np.nan)
            reader.fill(centres[0].ravel(), centres[1].ravel(), tile_m.ravel())
            row, column = rows.start - corner[0], columns.start - corner[1]
            heights_m[row : row + len(rows), column : column + len(columns)] = tile_m
        advance(1)

    strips = spans(0)
    apart = strips[::2] + strips[1::2]  # neighbours would read the same blocks at once
    with progress.tracking("Terrain", len(strips)) as advance:
        map_threads(read_strip, apart, threads)
    return heights_m


def _resampled(terrain: Terrain, grid: Grid, threads: int | None) -> tuple[Heights, FloatArray]:
    """The mosaic on a local grid, twice as fine as the profiles where memory allows."""
    if 4 * grid.rows * grid.columns <= _MOST_PIXELS:
        cell_m = grid.resolution_m / 2
        side = 2 * grid.rows - 1
        grid = Grid(grid.crs, -side * cell_m / 2, side * cell_m / 2, cell_m, side, side)
    warp = np.zeros((2, DEGREE + 1, DEGREE + 1))
    warp[:, 0, 0] = grid.rows // 2
    warp[0, 0, 1], warp[1, 1, 0] = -1 / grid.resolution_m, 1 / grid.resolution_m
    return terrain.on_grid(grid, threads).values, warp


def _zones(surroundings: PropagationData, frame: LocalFrame, grid: Grid) -> NDArray[np.uint8]:
    """Sea, and the land near enough to it to be coastal if it is low. Empty where all is inland."""
    none = np.zeros((0, 0), np.uint8)
    terrain = surroundings.terrain
    if not (surroundings.sea or terrain.sea_tiles or terrain.sea_area is not None):
        return none
    wide = Grid.around(frame, grid.north_m + _COAST_REACH_M, _COAST_CELL_M)
    is_sea, is_wide_sea = (_is_sea(surroundings, cells) for cells in (grid, wide))
    if not (is_sea.any() or is_wide_sea.any()):
        return none
    from scipy.ndimage import distance_transform_edt

    is_near = (distance_transform_edt(~is_wide_sea) * _COAST_CELL_M <= _COAST_REACH_M) & is_wide_sea.any()
    nearest = np.rint(grid.x_m / _COAST_CELL_M).astype(int) + wide.rows // 2
    zones = np.where(is_near, np.uint8(NEAR_SEA), np.uint8(INLAND))[np.ix_(nearest, nearest)]
    zones[is_sea] = SEA
    return zones


def _is_sea(surroundings: PropagationData, grid: Grid) -> NDArray[np.bool_]:
    from rasterio.features import geometry_mask

    terrain = surroundings.terrain
    corners = [tile_corner(name) for name in sorted(terrain.sea_tiles)]
    areas = [shapely.box(west, south, west + 1, south + 1) for south, west in corners] + [terrain.sea_area]
    windows = shapes.turns_of(shapes.widened(shapes.grid_bounds_deg(grid), _COAST_CELL_M))
    nearby = shapes.polygons_of(np.concatenate([shapely.clip_by_rect(areas, *window) for window in windows]))
    is_sea = surroundings.sea.on_grid(grid).values > 0 if surroundings.sea else np.zeros(grid.shape, bool)
    if len(nearby):
        is_sea |= geometry_mask(
            shapes.reproject(nearby, WGS84, grid.crs), grid.shape, grid.transform, invert=True
        )
    return is_sea
